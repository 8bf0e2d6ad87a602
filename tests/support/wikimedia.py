"""Wikimedia's services as their documentation describes them, in front of a store on loopback."""

import json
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
