"""A real scheduler with two worker processes, and a task that takes them ten batches."""

import pytest

from sparqlcoref.sources.cluster.clients import local_client
from tests.support import synthetic


@pytest.fixture(scope="package")
def cluster():
    with local_client(2) as client:
        yield client


@pytest.fixture
def client(cluster):
    cluster.wait_for_workers(2, timeout=120)
    return cluster


@pytest.fixture(scope="package")
def task(tmp_path_factory):
    return synthetic.link_task(tmp_path_factory.mktemp("task"), shared=320, extra=50)


@pytest.fixture(scope="package")
def urls(start_store, task):
    return [start_store("oxigraph", {file: ""}) for file in task[:2]]
