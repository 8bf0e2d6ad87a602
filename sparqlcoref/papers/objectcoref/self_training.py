"""ObjectCoref's Algorithm 1: growing a kernel with discriminative property-value pairs."""

from collections.abc import Mapping, Sequence
from random import Random

from sparqlcoref.identity.kernel import Kernel
from sparqlcoref.model.evidence import Evidence, Kind, clip
from sparqlcoref.model.options import ObjectCorefOptions, rounds
from sparqlcoref.model.prefixes import shorten
from sparqlcoref.model.terms import is_iri, shown
from sparqlcoref.papers.objectcoref.matchability import Matcher, Pool, PropertyValue
from sparqlcoref.sources.web import Web


def self_train(
    kernel: Kernel, web: Web, options: ObjectCorefOptions, partners: Mapping[str, Sequence[str]]
) -> None:
    """Add the extension to the kernel's graph. `partners` are the frequent combinations."""
    matcher, random = Matcher(options.similarity), Random(0)
    checked_properties: set[tuple[str, str]] = set()
    checked_values: set[PropertyValue] = set()
    for iteration in range(rounds(options)):
        web.run.progress("Self-training", iteration, rounds(options))
        members = sorted(kernel.graph.members)
        drawn = sorted(random.sample(members, min(options.pool, len(members))))
        pool = Pool([kernel.entity(iri) for iri in drawn], matcher)
        chosen = _next_pairs(pool, checked_properties, checked_values)
        if not chosen:
            break
        # §5: a combination is used when both properties of the pair have a counterpart.
        companions = [pool.companion(pair, partners.get(pair[0], ())) for pair in chosen]
        for pair, companion in dict(zip(chosen, companions, strict=True)).items():
            if pair not in checked_values:
                _label(kernel, web, pool, pair, companion if all(companions) else None, options)
        checked_values.update(chosen)


def _next_pairs(
    pool: Pool, checked_properties: set[tuple[str, str]], checked_values: set[PropertyValue]
) -> tuple[PropertyValue, ...]:
    """Lines 6 to 11: the commonest unchecked values of the most matchable properties."""
    matchability = pool.matchability()
    for properties in sorted(
        matchability.keys() - checked_properties, key=lambda p: (-matchability[p], p)
    ):
        for values in pool.common_values(*properties):
            if not checked_values.issuperset(values):
                return values
        checked_properties.add(properties)
    return ()


def _label(
    kernel: Kernel,
    web: Web,
    pool: Pool,
    pair: PropertyValue,
    companion: PropertyValue | None,
    options: ObjectCorefOptions,
) -> None:
    """Lines 12 to 23. Equation 7 needs no count: one holder too many settles it."""
    (predicate, value), graph = pair, kernel.graph
    labelled = pool.holders[pair]
    most = int(len(labelled) / options.discriminability)
    known = sum(value in kernel.entity(iri).objects([predicate]) for iri in graph.members)
    statements, crowded = web.holders([value], [predicate], most + known, also=companion)
    found = {
        s.subject: s.source
        for s in statements
        if is_iri(s.subject) and s.subject not in graph.members
    }
    if crowded or not found or len(found) > most:
        return
    discriminability = len(labelled) / len(found)
    confidence = round(0.5 + 0.3 * min(discriminability, 1), 4)
    shared = " and ".join(
        f'{shorten(p)} "{clip(shown(v), 50)}"' for p, v in filter(None, (pair, companion))
    )
    reason = f"same {shared}, with discriminability {discriminability:.2g}"
    for iri, source in found.items():
        quoted = clip(shown(value))
        evidence = Evidence(
            Kind.DISCRIMINATIVE,
            labelled[0],
            iri,
            reason,
            confidence,
            predicate,
            predicate,
            quoted,
            quoted,
            source,
        )
        graph.add([evidence])
    kernel.read(web, list(found))
