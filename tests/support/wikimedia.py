"""Wikimedia's services as their documentation describes them, in front of a store on loopback."""

import json
import time
from collections import Counter
from urllib.parse import parse_qs, urlsplit

from sparqlcoref import Endpoint
from tests.support.proxy import forward

JSON = {"Content-Type": "application/json"}
_LANGUAGES = {"en", "de", "fr", "es", "it", "nl", "pl", "sv"}
_MOST_HITS = 50


def as_wikidata(server, host="query.wikidata.org", **settings):
    """An endpoint with Wikidata's host name. The server is its proxy, and so gets every request."""
    return Endpoint(
        f"http://{host}/sparql", proxy=server.url, rate=1000, cache_seconds=0, **settings
    )


def refusing_search(store, status=400):
    """Answers as the store does, but turns away the search SERVICE."""

    def respond(request):
        if b"mwapi" in request.body:
            return request.reply(status, "Service URI is not allowed")
        return request.reply(*forward(request, store))

    return respond


class Wikimedia:
    """The query services and the API behind one proxy. The API keeps Wikimedia's limits.

    They are 200 calls in a minute for a User-Agent with a contact, and 10 for any other. Here every
    span of a minute counts, which is the strictest reading. `counts` has the API's replies by status.
    """

    def __init__(self, queries, names, clock=time):
        self._queries, self._search, self._clock = queries, entity_search(names), clock
        self._calls, self.counts = [], Counter()

    def __call__(self, request):
        if urlsplit(request.path).path != "/w/api.php":
            return self._queries(request)
        agent, now = request.headers["User-Agent"], self._clock.monotonic()
        recent = [moment for moment in self._calls if moment > now - 60]
        if len(recent) >= (200 if "@" in agent or "://" in agent else 10):
            self.counts[429] += 1
            wait = {"Retry-After": str(int(recent[0] + 61 - now))}
            return request.reply(429, "You are making too many requests to the API.", wait)
        self._calls = [*recent, now]
        self.counts[200] += 1
        return self._search(request)


def with_api(server, host="query.wikidata.org", **settings):
    """As the preset, with its rate, but by http so that the server can be its proxy."""
    settings = {"search_api": "http://www.wikidata.org/w/api.php", "cache_seconds": 0} | settings
    return Endpoint(f"http://{host}/sparql", proxy=server.url, **settings)


def parameters_of(path):
    return {name: value for name, (value,) in parse_qs(urlsplit(path).query).items()}


def entity_search(names):
    """The module wbsearchentities, over (IRI, language, name) from the best known down.

    It matches the start of a name in the language, in English or in `mul`, and reports errors with
    status 200.
    """

    def respond(request):
        asked = parameters_of(request.path)
        language, text = asked["language"], asked["search"]
        if (asked["action"], asked["format"]) != ("wbsearchentities", "json"):
            return request.reply(200, "<!DOCTYPE html><html>MediaWiki API help</html>")
        if language not in _LANGUAGES:
            info = f'Unrecognized value for parameter "language": {language}.'
            return request.reply(
                200, json.dumps({"error": {"code": "badvalue", "info": info}}), JSON
            )
        hits = [
            {"id": iri.rpartition("/")[2], "concepturi": iri, "label": name}
            | {"match": {"type": "label", "language": tag, "text": name}}
            for iri, tag, name in names
            if tag in (language, "en", "mul") and name.lower().startswith(text.lower())
        ]
        limit = min(int(asked.get("limit", 7)), _MOST_HITS)
        answer = {"searchinfo": {"search": text}, "search": hits[:limit], "success": 1}
        answer |= {"search-continue": limit} if len(hits) > limit else {}
        return request.reply(200, json.dumps(answer), JSON)

    return respond
