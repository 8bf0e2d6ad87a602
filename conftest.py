"""Keeps every test, doctests included, away from the user's files and from name servers."""

import os
import socket

import pytest


@pytest.fixture(autouse=True)
def _isolated(tmp_path_factory, monkeypatch):
    home = tmp_path_factory.mktemp("home")
    for name in list(os.environ):
        ours = name.startswith("SPARQLCOREF_") and not name.startswith("SPARQLCOREF_TEST_")
        if ours or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("SPARQLCOREF_CACHE_DIR", str(home / "cache"))
    monkeypatch.setenv("SPARQLCOREF_DATA_DIR", str(home / "data"))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / "config"))
    resolve = socket.getaddrinfo

    def loopback_only(host, *args, **options):
        if host not in ("127.0.0.1", "::1", "localhost"):
            raise socket.gaierror(socket.EAI_NONAME, "tests look up no names")
        return resolve(host, *args, **options)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
