"""The verdict of `audit` on each given link: from what has become of its target, and from the model."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from sparqlcoref.identity.constraints import SIGNS_OF_PAGES, not_an_entity, redirect_of
from sparqlcoref.judging.scoring import DOUBTFUL
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.results import Link, Status
from sparqlcoref.model.terms import Pair, is_valid_iri
from sparqlcoref.model.vocabulary import REDIRECTS, SAME_AS, TYPE_PROPERTIES
from sparqlcoref.sources.store import Store

_SIGNS = TYPE_PROPERTIES | SIGNS_OF_PAGES | {SAME_AS, REDIRECTS}
_REFUTED = 0.01  # Someone has made the link, so without a better one the model must be this sure.
_MOST_STEPS = 5  # Of redirects, which may run in a circle.


class Standing(NamedTuple):
    """`present` is the IRI under which a target is judged, if it is a thing. `fault` is what befell it."""

    present: str = ""
    fault: Evidence | None = None
    types: Sequence[str] = ()


def standing_of(
    iris: Collection[str], store: Store, steps: int = _MOST_STEPS
) -> dict[str, Standing]:
    """An IRI about which the store gave no answer has neither a fault nor a present."""

    def fault(kind: Kind, iri: str, what: str) -> Evidence:
        return Evidence(kind, iri, iri, f"{shorten(iri)} {what}", -1, endpoint=store.name)

    found = {
        i: Standing("", fault(Kind.GONE, i, "is not an IRI")) for i in iris if not is_valid_iri(i)
    }
    signs = store.outgoing(set(iris) - found.keys(), _SIGNS)
    bare = store.outgoing([iri for iri, edges in signs.items() if not edges], each=1)
    entities = [
        Entity.of(i, (((p,), v) for p, v in edges or ()), store.name) for i, edges in signs.items()
    ]
    moves = {entity.iri: to for entity in entities if (to := redirect_of(entity))}
    onward = standing_of(set(moves.values()), store, steps - 1) if moves and steps else {}
    for entity in entities:
        iri = entity.iri
        if iri in moves:
            end = onward.get(moves[iri], Standing())
            is_page = (REDIRECTS,) in entity.values
            kind, what = (
                (Kind.DBPEDIA_REDIRECT, "redirects to")
                if is_page
                else (Kind.WIKIDATA_REDIRECT, "was merged into")
            )
            found[iri] = end._replace(
                fault=fault(kind, iri, f"{what} {shorten(end.present or moves[iri])}")
            )
        elif bare.get(iri) == []:
            found[iri] = Standing(
                "", fault(Kind.GONE, iri, f"is gone: {store.name} says nothing of it")
            )
        elif entity.values or iri in bare:
            page = not_an_entity(entity)
            found[iri] = Standing("", page) if page else Standing(iri, None, entity.types)
    return {iri: found.get(iri, Standing()) for iri in iris}


def audited(
    given: Sequence[Pair],
    standing: Mapping[str, Standing],
    judged: Sequence[Link],
    said: Mapping[Pair, Evidence],
) -> list[Link]:
    """The given links with their verdicts, and the better targets.

    `judged` is what the model makes of the sources, with the given pairs among their candidates. What a
    person has `said` does not keep a link to a target that is gone.
    """
    by_source: dict[str, dict[str, Link]] = defaultdict(dict)
    for one in judged:
        evidence = tuple(e for e in one.evidence if e.kind is not Kind.AUDITED)
        by_source[one.source][one.target] = replace(one, evidence=evidence)
    own = {*given, *((source, standing[target].present) for source, target in given)}
    found: dict[Pair, Link] = {}
    for source, target in given:
        present, fault, _ = standing[target]
        links = by_source[source]
        better = [
            x
            for x in links.values()
            if x.status is Status.ACCEPTED and (source, x.target) not in own
        ]
        label = next((link.source_label for link in links.values()), "")
        link = _verdict(links[present], better) if present in links else None
        if link:
            found[source, present] = link
        if fault:
            grounds = (*map(_offer, better[:1] if not link else ()), fault)
            found[source, target] = Link(source, target, Status.REJECTED, 0.0, grounds, label)
        elif alone := said.get((source, "")):
            why = replace(alone, right=target)
            found[source, target] = Link(source, target, Status.REJECTED, 0.0, (why,), label)
        elif not link:
            why = Evidence(Kind.AUDITED, source, target, "it could not be checked", -1)
            found[source, target] = Link(source, target, Status.POSSIBLE, 0.5, (why,), label)
        for other in better if not link or link.status is not Status.ACCEPTED else ():
            found[source, other.target] = _offered(other, target)
    return list(found.values())


def _verdict(link: Link, better: Sequence[Link]) -> Link:
    """A link is rejected only if something speaks against it. With too little for it, it is possible."""
    if link.status is not Status.POSSIBLE:
        return link
    clashes = any(evidence.kind is Kind.CLASH for evidence in link.evidence)
    is_refuted = link.confidence < (DOUBTFUL if better else _REFUTED * clashes)
    # That a rival leads says less than which one, or than what clashes.
    evidence = (e for e in link.evidence if e.kind is not Kind.RIVAL or not (better or is_refuted))
    status = Status.REJECTED if is_refuted else Status.POSSIBLE
    return replace(link, status=status, evidence=(*evidence, *map(_offer, better[:1])))


def _offer(better: Link) -> Evidence:
    named = shorten(better.target) + f' "{clip(better.target_label, 50)}"' * bool(
        better.target_label
    )
    return Evidence(Kind.BETTER, better.source, better.target, f"{named} fits better", -1)


def _offered(better: Link, instead_of: str) -> Link:
    """Nobody has asked for this link, so it waits for a person, unless one has confirmed it."""
    if any(evidence.kind is Kind.DECISION for evidence in better.evidence):
        return better
    why = Evidence(
        Kind.BETTER,
        better.source,
        better.target,
        f"offered in the place of {shorten(instead_of)}",
        1,
    )
    return replace(better, status=Status.POSSIBLE, evidence=(why, *better.evidence))
