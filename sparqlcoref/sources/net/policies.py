"""What public services ask of their clients, by host."""

import os
import re
from string import punctuation
from typing import NamedTuple
from urllib.parse import quote, urlsplit

import requests

from sparqlcoref.model.version import __version__

CONTACT_ADVICE = (
    "Wikimedia asks its clients for a contact. Set SPARQLCOREF_CONTACT to your e-mail address or a "
    "URL, and it joins the User-Agent."
)
CALLS_WITH_CONTACT, CALLS_WITHOUT = 200, 10  # In a minute, to all of Wikimedia's APIs together.
_DAY = 86_400.0
_OLD_SERVICE = re.compile(r"query(?:-main|(-scholarly))?\.wikidata\.org\.?")
_WIKIMEDIA = ("wikidata.org", "wikimedia.org", "wikipedia.org")


class Policy(NamedTuple):
    """The fields are those of an `Endpoint`."""

    rate: float | None = None
    concurrency: int | None = None
    timeout: float | None = None
    cache_seconds: float | None = None


# Timeouts lie above each service's own, so that its verdict is heard. Wikidata grants 60 s of query
# time a minute, which one request at a time cannot exceed, and three a second are under 200 a minute.
_DBPEDIA = Policy(100.0, 50, 130.0, _DAY)
_WIKIDATA = Policy(3.0, 1, 90.0, _DAY)


def policy_of(host: str) -> Policy:
    return _WIKIDATA if is_wikidata(host) else _DBPEDIA if host == "dbpedia.org" else Policy()


def is_wikidata(host: str) -> bool:
    return _is_under(host, "wikidata.org")


def is_wikimedia(host: str) -> bool:
    return any(_is_under(host, domain) for domain in _WIKIMEDIA)


def calls_a_minute(url: str, agent: str) -> int | None:
    """What Wikimedia allows this User-Agent, if the URL is one of its APIs."""
    parts = urlsplit(url)
    if not (is_wikimedia(parts.hostname or "") and parts.path.endswith("/api.php")):
        return None
    return CALLS_WITH_CONTACT if names_contact(agent) else CALLS_WITHOUT


class Successor(NamedTuple):
    host: str
    preset: str


def successor_of(host: str) -> Successor | None:
    """The new query service, if the host is one of those that Wikidata is closing.

    >>> successor_of("query-scholarly.wikidata.org")
    Successor(host='query-scholarly-next.wikidata.org', preset='wikidata-scholarly-next')
    """
    if not (old := _OLD_SERVICE.fullmatch(host)):
        return None
    graph = old[1] or ""
    return Successor(f"query{graph}-next.wikidata.org", f"wikidata{graph}-next")


def advice_to_move(host: str) -> str:
    """A sentence for one whom the old service turns away. For any other host, an empty string."""
    if not (new := successor_of(host)):
        return ""
    return f" Wikidata is closing this service; the endpoint {new.preset} is the new one."


def _is_under(host: str, domain: str) -> bool:
    return f".{host.rstrip('.')}".endswith(f".{domain}")


def user_agent() -> str:
    contact = quote(os.getenv("SPARQLCOREF_CONTACT", "").strip(), safe=punctuation + " ")
    about = "; ".join(filter(None, ["finds coreferent IRIs", contact]))
    return f"sparqlcoref/{__version__} ({about}) python-requests/{requests.__version__}"


def names_contact(agent: str) -> bool:
    return "@" in agent or "://" in agent
