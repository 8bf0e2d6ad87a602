import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Workers are forked only on Linux.")

# In a process of its own, since the tests' process has threads.
START = "import os, time\nfrom sparqlcoref.sources.forks import in_forks\nparent = os.getpid()\n"


def printed(program):
    ran = subprocess.run(
        [sys.executable, "-c", START + program], capture_output=True, text=True, check=True
    )
    return ran.stdout.strip()


def test_outcomes_come_in_order_from_other_processes():
    program = "print(list(in_forks(lambda n: (n * n, os.getpid() == parent), range(3), 2)))"
    assert printed(program) == "[(0, False), (1, False), (4, False)]"


def test_the_parent_finishes_what_a_killed_worker_left():
    program = """
def work(n):
    if n == 3 and os.getpid() != parent:
        os.kill(os.getpid(), 9)
    return n
print(list(in_forks(work, range(6), 2)))
"""
    assert printed(program) == "[0, 1, 2, 3, 4, 5]"


def test_a_workers_error_reaches_the_caller():
    program = """
try:
    list(in_forks(lambda n: 1 / n, range(2), 2))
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
    command = [sys.executable, "-c", f"{START}list(in_forks({work}, range(2), 2))"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as parent:
        workers = [int(parent.stdout.readline()) for _ in range(2)]
        parent.send_signal(signal.SIGKILL)
    for _ in range(300):
        time.sleep(0.1 * any(map(is_running, workers)))
    assert not any(map(is_running, workers))
