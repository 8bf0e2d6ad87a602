"""Which of a kernel's withheld links hold: DBpedia's redirects, and its shared homepages."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from sparqlcoref.describing.web_describer import WebDescriber
from sparqlcoref.identity.constraints import is_dbpedia, not_an_entity, redirect_of
from sparqlcoref.identity.kernel import Kernel
from sparqlcoref.judging.comparison.pairs import Side
from sparqlcoref.judging.verdicts import Verifier
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.vocabulary import HOMEPAGE, words_of
from sparqlcoref.sources.run import Run
from sparqlcoref.values.levels import Level
from sparqlcoref.values.names.words import words_in
from sparqlcoref.values.text import TELLING_START, readable_name, texts, without_qualifier


def without_homepage(entity: Entity) -> Entity:
    """A DBpedia article's homepage may be that of its wider topic, and so shows nothing."""
    pages = set(entity.objects([HOMEPAGE])) if is_dbpedia(entity.iri) else ()
    if not pages:
        return entity
    return Entity.of(entity.iri, (f for f in entity.facts() if f[1] not in pages), entity.source)


def borne_out(
    kernel: Kernel, pool: Callable[[], Sequence[Entity]], describer: WebDescriber, run: Run
) -> list[Evidence]:
    """The withheld links whose far end has the name of the `pool` of members, or fits their facts."""
    graph, found = kernel.graph, []
    waiting = {
        link: end
        for link in kernel.withheld
        for end in (link.left, link.right)
        if end not in graph.members
    }
    for link in waiting:
        if link.kind is Kind.DBPEDIA_REDIRECT and link.left == graph.start:
            run.note(
                f"{shorten(link.left)} is a redirect, and was followed to {shorten(link.right)}."
            )
            return [link]
    if waiting:
        whole = Entity.merged(graph.start, pool())
        verifier = Verifier(Side([whole], describer.vocabulary))
        ends = describer.describe(list(waiting.values()))
        for link, end in zip(waiting, ends, strict=True):
            side = Side([without_homepage(end)], describer.vocabulary)
            if not_an_entity(end):
                continue
            if verifier.name_level(side) <= Level.NEAR and _is_qualified_as(end, whole):
                found.append(replace(link, reason=f"{link.reason}, and their names agree"))
            elif (verdict := verifier.verdict(side)).accepted:
                found.append(
                    replace(link, reason=f"{link.reason}, and {verdict.evidence[0].reason}")
                )
    return found


def _is_qualified_as(end: Entity, whole: Entity) -> bool:
    """Whether the title's qualifier, if any, fits the thing. "X (soundtrack)" redirects to the film X."""
    title = end.label or readable_name(end.iri)
    qualifier = set(words_in(title[len(without_qualifier(title)) :]))
    said = {word for cls in whole.types for word in words_of(cls)}
    said.update(
        word
        for _, term in whole.facts()
        for text in texts([term])
        for word in words_in(text[:TELLING_START])
    )
    return qualifier <= said or not redirect_of(end)


def doubt(link: Evidence) -> Evidence:
    how = "a redirect" if link.kind is Kind.DBPEDIA_REDIRECT else "a shared homepage"
    reason = (
        f"only {how} joins them, as it does a subtopic, and neither names nor facts bear it out"
    )
    return Evidence(Kind.SUBTOPIC, link.left, link.right, reason, -1, endpoint=link.endpoint)
