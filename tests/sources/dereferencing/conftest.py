"""A small web on loopback, and `resolve` from an IRI in it."""

import pytest

import sparqlcoref
from sparqlcoref import RunOptions
from tests.support.proxy import serving


@pytest.fixture
def web():
    """Serves `pages`: by path, a body, or (status, body, headers), or a function of the request."""

    def respond(request):
        page = server.pages.get(request.path, (404, ""))
        if callable(page):
            return page(request)
        return request.reply(*(page if isinstance(page, tuple) else (200, page)))

    with serving(respond) as server:
        server.pages = {}
        yield server


@pytest.fixture
def resolve(web, turtle):
    def run(path="/doc#it", data=":x :y :z .", method="kernel", **options):
        store = turtle(f'<{web.url}{path}> rdfs:comment "known" . {data}')
        result = sparqlcoref.resolve(
            web.url + path, store, method=method, options=RunOptions(**options)
        )
        assert result.complete
        return result

    return run
