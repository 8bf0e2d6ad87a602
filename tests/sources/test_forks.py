import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support import synthetic

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Workers are forked only on Linux.")

# In a process of its own, since the tests' process has threads.
START = """
import os, time
from sparqlcoref.sources.forks import Forks

parent = os.getpid()

def in_forks(work, batches):
    forks = Forks(work, 2)
    return [outcome() for outcome in list(map(forks.start, batches))]
"""


def printed(program):
    ran = subprocess.run(
        [sys.executable, "-c", START + program], capture_output=True, text=True, check=True
    )
    return ran.stdout.strip()


def test_outcomes_come_in_order_from_other_processes():
    program = "print(in_forks(lambda n: (n * n, os.getpid() == parent), range(3)))"
    assert printed(program) == "[(0, False), (1, False), (4, False)]"


def test_the_parent_finishes_what_a_killed_worker_left():
    program = """
def work(n):
    if n == 3 and os.getpid() != parent:
        os.kill(os.getpid(), 9)
    return n
print(in_forks(work, range(6)))
"""
    assert printed(program) == "[0, 1, 2, 3, 4, 5]"


def test_a_workers_error_reaches_the_caller():
    program = """
try:
    in_forks(lambda n: 1 / n, range(2))
except ZeroDivisionError:
    print("raised")
"""
    assert printed(program) == "raised"


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


def test_workers_do_not_outlive_a_killed_parent():
    work = "lambda n: (os.write(1, b'%d\\n' % os.getpid()), time.sleep(600))"
    command = [sys.executable, "-c", f"{START}in_forks({work}, range(2))"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as parent:
        workers = [int(parent.stdout.readline()) for _ in range(2)]
        parent.send_signal(signal.SIGKILL)
    for _ in range(300):
        time.sleep(0.1 * any(map(is_running, workers)))
    assert not any(map(is_running, workers))


@pytest.mark.parametrize("job", ["link", "dedupe"])
def test_forked_workers_give_the_links_of_one_process(tmp_path, job):
    made = (
        synthetic.link_task(tmp_path, shared=200)
        if job == "link"
        else synthetic.dedupe_task(tmp_path)
    )
    files = [str(path) for path in made[:-1]]
    program = f"""
import sparqlcoref
from sparqlcoref.blocking import index
from sparqlcoref.deciding import merging
from sparqlcoref.jobs.dedupe import candidates
from sparqlcoref.jobs.link import batches, planning, surveying
from sparqlcoref.sources import executor

index._BATCH = batches.BATCH = surveying.PILOT = 20
merging.BATCH, planning.TRAINING, candidates._TRAINING = 300, 40, 60
forked, found = [], []
executor.Forks = lambda *given: forked.append(1) or Forks(*given)
for cores in (1, 2):
    executor.usable_cores = lambda: cores
    found.append(sparqlcoref.{job}(*{files}, options=sparqlcoref.RunOptions(cache=False)).links)
print(bool(forked), len(found[0]) > 50, found[0] == found[1])
"""
    assert printed(program) == "True True True"
