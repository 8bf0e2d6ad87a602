import csv
import os
import re
import signal
import sys
import time
from ipaddress import ip_address
from threading import Lock
from urllib.parse import unquote_plus

import psutil
import pytest
from distributed import WorkerPlugin, get_task_stream

import sparqlcoref
from sparqlcoref import Endpoint, EndpointError, RunOptions, UsageError
from sparqlcoref.blocking import index
from sparqlcoref.deciding import merging
from sparqlcoref.jobs.dedupe import candidates
from sparqlcoref.sources.cluster import clients, executor
from tests.support import cinema, synthetic
from tests.support.answers import interrupt_at
from tests.support.processes import free_port
from tests.support.proxy import forward, serving
from tests.support.synthetic import CLASSES

pytestmark = [pytest.mark.xdist_group("cluster"), pytest.mark.usefixtures("small_batches")]


def link(source, target, client=None, **options):
    return sparqlcoref.link(
        source, target, scan_budget=0, options=RunOptions(**options), client=client, **CLASSES
    )


def said(result):
    return result.links, result.unlinked, result.clusters, result.learnt, result.gaps, result.notes


def passing_on(store):
    return lambda request: request.reply(*forward(request, store))


class Unloadable(WorkerPlugin):
    def __init__(self, name, model):
        self.name = name

    def setup(self, worker):
        raise ModuleNotFoundError("No module named 'sparqlcoref'")


def leftovers(client):
    """What this package has installed on the scheduler and the workers."""
    names = client.run_on_scheduler(
        lambda dask_scheduler: [
            *dask_scheduler.plugins,
            *dask_scheduler.worker_plugins,
            *dask_scheduler.handlers,
        ]
    )
    for some in client.run(lambda dask_worker: list(dask_worker.plugins)).values():
        names += some
    return [name for name in names if name.startswith("sparqlcoref")]


@pytest.mark.parametrize("ends", ["stores", "files", "a table and a store"])
def test_two_workers_give_the_links_of_one_process(client, task, urls, tmp_path, ends):
    source, target = task[:2] if ends == "files" else urls
    settings = {"scan_budget": 0 if ends == "stores" else 100_000} | CLASSES
    if "table" in ends:
        source, people = tmp_path / "club.csv", synthetic.people(370)
        with source.open("w", newline="") as file:
            csv.writer(file).writerows([people[0], *(person.values() for person in people)])
        del settings["source_class"]
    with get_task_stream(client) as done:
        spread = sparqlcoref.link(source, target, client=client, **settings)
    assert len({one["worker"] for one in done.data}) == 2
    assert len(spread.accepted) > 300
    assert said(spread) == said(sparqlcoref.link(source, target, **settings))
    assert leftovers(client) == []


def test_two_workers_give_the_clusters_of_one_process(client, tmp_path, monkeypatch):
    monkeypatch.setattr(index, "_BATCH", 30)
    monkeypatch.setattr(merging, "BATCH", 100)
    monkeypatch.setattr(candidates, "_TRAINING", 40)
    file, clusters = synthetic.dedupe_task(tmp_path)
    with get_task_stream(client) as done:
        spread = sparqlcoref.dedupe(file, client=client)
    assert len(done.data) >= 10
    assert {cluster.members for cluster in spread.clusters} == clusters
    assert said(spread) == said(sparqlcoref.dedupe(file))


def test_a_worker_killed_half_way_with_the_hosts_only_turn_costs_no_link(client, urls):
    workers = set(client.run(os.getpid).values())
    linked, killed = [0], []

    def respond(request):
        if linked[-1] >= 160 and not killed:
            port = request.client_address[1]
            for pid in workers:
                if any(c.laddr.port == port for c in psutil.Process(pid).net_connections()):
                    os.kill(pid, signal.SIGKILL)
                    killed.append(pid)
        passing_on(urls[1])(request)

    with serving(respond) as proxy:
        target = Endpoint(proxy.url, concurrency=1)
        alone = link(urls[0], target)
        spread = link(urls[0], target, client, progress=lambda _, done, __: linked.append(done))
    assert len(killed) == 1
    assert said(spread) == said(alone)
    assert 370 in linked


def test_a_hosts_limits_and_the_login_hold_for_the_whole_cluster(client, urls):
    lock, under_way, most, ports = Lock(), [], [], set()

    def respond(request):
        with lock:
            under_way.append(request)
            most.append(len(under_way))
        ports.add(request.client_address[1])
        time.sleep(0.02)
        answer = forward(request, urls[1])
        under_way.remove(request)
        request.reply(*answer)

    with serving(respond) as proxy:
        result = link(urls[0], Endpoint(proxy.url, concurrency=1, token="secret"), client)
    assert result.complete
    assert max(most) == 1
    assert len(ports) >= 3
    assert {headers["Authorization"] for _, _, headers, _ in proxy.log} == {"Bearer secret"}


def test_the_budget_holds_for_the_whole_cluster_and_the_next_run_goes_on(client, urls):
    with serving(passing_on(urls[0])) as a, serving(passing_on(urls[1])) as b:
        whole = link(a.url, b.url, client)
        assert whole.cost.requests == len(a.log) + len(b.log)
        most = whole.cost.requests - 15
        cut = link(a.url, b.url, client, max_requests=most)
        assert cut.cost.requests == most
        assert len(a.log) + len(b.log) <= whole.cost.requests + most
        assert "sources were not tried; run again" in cut.gaps[0]
        rest = link(a.url, b.url, client)
    assert rest.cost.requests < whole.cost.requests / 2
    assert (rest.links, rest.unlinked, rest.gaps) == (whole.links, whole.unlinked, ())


def test_a_small_budget_is_not_spread_over_batches_of_which_none_ends(client, urls):
    whole = link(*urls, cache=False)
    with pytest.raises(KeyboardInterrupt):
        link(*urls, progress=interrupt_at(100))
    for _ in range(10):
        if (result := link(*urls, client, max_requests=25)).complete:
            break
    assert result.links == whole.links


def test_a_worker_without_the_package_is_named(client, task, monkeypatch):
    monkeypatch.setattr(executor, "JobPlugin", Unloadable)
    with pytest.raises(EndpointError, match=r"Install sparqlcoref .* on the cluster's workers"):
        link(*task[:2], client)
    assert leftovers(client) == []


def test_what_a_worker_could_not_fetch_is_a_gap(client, urls):
    linked, refused = [0], []

    def respond(request):
        asked = re.findall(r"http://club\.example/m/\d+", unquote_plus(request.body.decode()))
        if linked[-1] > 100 and not refused:
            refused.extend(asked[:1])
        if refused and refused[0] in asked:
            return request.reply(400, "no")
        return passing_on(urls[0])(request)

    with serving(respond) as proxy:
        result = link(proxy.url, urls[1], client, progress=lambda _, done, __: linked.append(done))
    assert f"gave no answer about {refused[0]}" in "".join(result.gaps)


def test_a_store_that_refuses_the_workers_stops_the_run(client, urls):
    linked = [0]

    def respond(request):
        return request.reply(403) if linked[-1] > 100 else passing_on(urls[1])(request)

    with serving(respond) as proxy, pytest.raises(EndpointError, match="403"):
        link(urls[0], proxy.url, client, progress=lambda _, done, __: linked.append(done))
    assert leftovers(client) == []


def test_a_worker_with_another_version_is_refused(client, task, monkeypatch):
    monkeypatch.setattr("sparqlcoref.sources.cluster.worker.__version__", "99")
    with pytest.raises(EndpointError, match="Install 99 on all"):
        link(*task[:2], client)


def test_a_client_that_vanishes_leaves_no_login_behind(client, task, monkeypatch):
    monkeypatch.setattr(executor.LedgerLine, "settle", lambda *_: None)
    with clients.remote_client(client.scheduler.address) as other:
        link(*task[:2], other)
        assert leftovers(client)
    deadline = time.monotonic() + 60
    while leftovers(client):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_local_cluster_listens_on_loopback_only(client):
    workers = client.run(os.getpid).values()
    sockets = [c for pid in (os.getpid(), *workers) for c in psutil.Process(pid).net_connections()]
    addresses = [c.laddr.ip for c in sockets if c.status == psutil.CONN_LISTEN]
    assert len(addresses) >= 5
    assert all(ip_address(address).is_loopback for address in addresses)


@pytest.mark.parametrize("flag", ["--workers", "--scheduler"])
def test_the_command_takes_a_cluster(cli, client, task, flag):
    command = "link", *task[:2], "--source-class", CLASSES["source_class"], "--format", "nt"
    spread = cli(*command, flag, 1 if flag == "--workers" else client.scheduler.address)
    assert spread.exit_code == 0
    assert spread.stdout == cli(*command).stdout != ""


def test_a_cluster_that_cannot_be_had_is_named(cli, monkeypatch):
    monkeypatch.setattr(clients, "_CONNECTING", 0.2)
    nobody = f"tcp://127.0.0.1:{free_port()}"
    assert (
        f"No Dask scheduler answers at {nobody}"
        in cli("dedupe", "demo", "--scheduler", nobody).stderr
    )
    assert "not an address" in cli("dedupe", "demo", "--scheduler", "pigeon://x").stderr
    assert "not both" in cli("dedupe", "demo", "--scheduler", nobody, "--workers", 2).stderr
    with pytest.raises(UsageError, match=r"distributed\.Client"):
        sparqlcoref.dedupe("demo", client=nobody)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install 'sparqlcoref[dask]'" in cli("dedupe", "demo", "--workers", 2).stderr


def test_neighbours_give_the_same_links_on_a_cluster(client, tmp_path):
    films = cinema.series(count=40, length=5)
    files = cinema.write(tmp_path, films)
    alone, together = (sparqlcoref.link(*files, client=c, **cinema.CLASSES) for c in (None, client))
    assert said(together) == said(alone)
    assert len(together.accepted) == len(films)
