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


def where_papers_are(endpoint: Endpoint | None) -> str:
    """A sentence for a user of Wikidata's main graph. For any other store, an empty string."""
    host = host_of(str(endpoint.location)) if endpoint and endpoint.is_remote else ""
    if not is_wikidata(host) or "scholarly" in host:
        return ""
    preset = "wikidata-scholarly-next" if "-next." in host else "wikidata-scholarly"
    return f"Wikidata's main graph has no scholarly articles or theses; the endpoint {preset} has them."
