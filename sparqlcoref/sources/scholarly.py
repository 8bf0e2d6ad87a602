"""Wikidata's split: scholarly articles are served apart from its main graph."""

from collections.abc import Collection

from sparqlcoref.model.prefixes import expand
from sparqlcoref.sources.endpoint import Endpoint
from sparqlcoref.sources.net.http import host_of
from sparqlcoref.sources.net.policies import is_wikidata

# The large ones among the classes by which Wikidata draws the line: scholarly, review and journal
# article, case report, meta-analysis, erratum, conference paper, preprint, and three kinds of thesis.
_NUMBERS = "13442814 7318358 18918145 2782326 815382 1348305 23927052 580922 1266946 187685 1907875"
_CLASSES = frozenset(expand(f"wd:Q{number}") for number in _NUMBERS.split())


def are_papers(classes: Collection[str]) -> bool:
    return not _CLASSES.isdisjoint(classes)


def _wikidata_host(endpoint: Endpoint | None) -> str:
    host = host_of(str(endpoint.location)) if endpoint and endpoint.is_remote else ""
    return host if is_wikidata(host) else ""


def what_is_missing(endpoint: Endpoint | None) -> str:
    """A sentence for a user of Wikidata's scholarly graph. For any other store, an empty string."""
    if "scholarly" not in _wikidata_host(endpoint):
        return ""
    return (
        "Wikidata keeps classes and authors in its main graph. So here a class does not include its "
        "subclasses, which --target-class can name too, and authors' items have no names to compare."
    )


def where_papers_are(endpoint: Endpoint | None) -> str:
    """A sentence for a user of Wikidata's main graph. For any other store, an empty string."""
    if not (host := _wikidata_host(endpoint)) or "scholarly" in host:
        return ""
    preset = "wikidata-scholarly-next" if "-next." in host else "wikidata-scholarly"
    return f"Wikidata's main graph has no scholarly articles or theses; the endpoint {preset} has them."
