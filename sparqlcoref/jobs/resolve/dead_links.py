"""Links to an IRI whose own host says that it has no such thing."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from sparqlcoref.identity.kernel import Kernel
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Link, Status
from sparqlcoref.model.vocabulary import IDENTITY_PROPERTIES
from sparqlcoref.sources.web import Web

_UNDECIDED = 0.5


def marked_if_gone(
    links: Iterable[Link], kernel: Kernel, web: Web, *, wary: bool
) -> Iterator[Link]:
    """Each such link says so. A `wary` method does not accept one that no store describes either.

    Many data sets never serve their IRIs, so for one that a store describes a 404 proves nothing.
    """
    for link in links:
        iri = link.target
        if not (status := web.absence(iri)):
            yield link
            continue
        stated = kernel.stated.get(iri)
        is_unknown = stated is not None and all(s.predicate in IDENTITY_PROPERTIES for s in stated)
        reason = f"{shorten(iri)} answers {status}" + ", and no store describes it" * is_unknown
        mark = Evidence(Kind.GONE, iri, iri, reason, -_UNDECIDED, endpoint=iri)
        is_confirmed = any(
            e.kind is Kind.DECISION and iri in (e.left, e.right) for e in link.evidence
        )
        link = replace(link, evidence=(*link.evidence, mark))
        if wary and is_unknown and not is_confirmed and link.status is Status.ACCEPTED:
            link = replace(link, status=Status.POSSIBLE, confidence=_UNDECIDED)
        yield link
