"""What public services ask of their clients, by host."""

import os
from string import punctuation
from typing import NamedTuple
from urllib.parse import quote

import requests

from sparqlcoref.model.version import __version__

CONTACT_ADVICE = (
    "Wikimedia asks its clients for a contact. Set SPARQLCOREF_CONTACT to your e-mail address or a "
    "URL, and it joins the User-Agent."
)
_DAY = 86_400.0
_WIKIMEDIA = ("wikidata.org", "wikimedia.org", "wikipedia.org")


class Policy(NamedTuple):
    """The fields are those of an `Endpoint`."""

    rate: float | None = None
    concurrency: int | None = None
    timeout: float | None = None
    cache_seconds: float | None = None


# Timeouts lie above each service's own, so that its verdict is heard. Wikidata grants 60 s of query
# time a minute, which one request at a time cannot exceed.
_DBPEDIA = Policy(100.0, 50, 130.0, _DAY)
_WIKIDATA = Policy(5.0, 1, 90.0, _DAY)


def policy_of(host: str) -> Policy:
    return _WIKIDATA if is_wikidata(host) else _DBPEDIA if host == "dbpedia.org" else Policy()


def is_wikidata(host: str) -> bool:
    return _is_under(host, "wikidata.org")


def is_wikimedia(host: str) -> bool:
    return any(_is_under(host, domain) for domain in _WIKIMEDIA)


def _is_under(host: str, domain: str) -> bool:
    return f".{host.rstrip('.')}".endswith(f".{domain}")


def user_agent() -> str:
    contact = quote(os.getenv("SPARQLCOREF_CONTACT", "").strip(), safe=punctuation + " ")
    about = "; ".join(filter(None, ["finds coreferent IRIs", contact]))
    return f"sparqlcoref/{__version__} ({about}) python-requests/{requests.__version__}"


def names_contact(agent: str) -> bool:
    return "@" in agent or "://" in agent
