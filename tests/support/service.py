"""The reconciliation service in a process of its own, and a client that checks the API's rules."""

import json
import sys
import tempfile
from contextlib import contextmanager

import requests

from tests.support.processes import free_port, gets, running


@contextmanager
def service(endpoint, *flags):
    url = f"http://127.0.0.1:{(port := free_port())}/"
    command = [sys.executable, "-m", "sparqlcoref", "serve", endpoint, f"--port={port}", *flags]
    with tempfile.TemporaryDirectory() as folder, running(command, folder, url, gets):
        yield url


def _are_named(things):
    return all(isinstance(one["id"], str) and isinstance(one["name"], str) for one in things)


def _answer(reply):
    assert reply.status_code == 200, reply.text
    assert reply.headers["Content-Type"] == "application/json"
    return reply.json()


def manifest(url):
    found = _answer(requests.get(url, timeout=60))
    assert "0.2" in found["versions"]
    assert all(isinstance(found[key], str) for key in ("name", "identifierSpace", "schemaSpace"))
    assert _are_named(found["defaultTypes"])
    assert all("{{id}}" in found[key]["url"] for key in ("view", "preview"))
    assert all(isinstance(found["preview"][key], int) for key in ("width", "height"))
    return found


def reconcile(url, queries):
    """The candidates of each query of a list."""
    batch = {f"q{n}": query for n, query in enumerate(queries)}
    found = _answer(requests.post(url, {"queries": json.dumps(batch)}, timeout=600))
    assert list(found) == list(batch)
    for candidates in (one["result"] for one in found.values()):
        scores = [one["score"] for one in candidates]
        assert scores == sorted(scores, reverse=True)
        assert _are_named(candidates)
        for one in candidates:
            assert isinstance(one["match"], bool)
            assert _are_named(one["type"])
            assert all(
                isinstance(f["id"], str) and isinstance(f["value"], int | float)
                for f in one["features"]
            )
    return [one["result"] for one in found.values()]


def matches(url, queries):
    """For each query, the id that OpenRefine would match it to, or None."""
    return [
        some[0]["id"] if some and some[0]["match"] else None for some in reconcile(url, queries)
    ]


def suggest(url, kind, prefix, **more):
    route = manifest(url)["suggest"][kind]
    address = route["service_url"] + route["service_path"]
    found = _answer(requests.get(address, {"prefix": prefix, **more}, timeout=60))["result"]
    assert _are_named(found)
    return [one["id"] for one in found]


def extend(url, ids, properties):
    query = {"ids": ids, "properties": [{"id": pid} for pid in properties]}
    found = _answer(requests.post(url, {"extend": json.dumps(query)}, timeout=60))
    assert [one["id"] for one in found["meta"]] == properties
    assert _are_named(found["meta"])
    assert {id_: list(row) for id_, row in found["rows"].items()} == dict.fromkeys(ids, properties)
    shapes = [{"id": str, "name": str}, {"str": str}, {"int": int}, {"float": float}]
    shapes += [{"bool": bool}, {"date": str}]
    for cell in (cell for row in found["rows"].values() for some in row.values() for cell in some):
        assert {key: type(value) for key, value in cell.items()} in shapes
    return found
