"""Frequent property combinations (ObjectCoref §5): properties that identify only together."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

from sparqlcoref.model.entity import Entity, sample
from sparqlcoref.model.prefixes import PREFIXES, expand
from sparqlcoref.model.results import Combination
from sparqlcoref.model.terms import (
    DATE_TYPES,
    FLOAT_TYPES,
    INTEGER_TYPES,
    XSD,
    Literal,
    Term,
    canonical,
    is_iri,
)
from sparqlcoref.sources.web import Web

CONFIDENCE = 0.98
# A departure: the paper has no minimum support. Without one, any two properties that only a few
# subjects have would seem to imply each other.
LEAST_SUPPORT = 10
CLOSE = 0.1  # The most by which two properties' AVs, and their ACs, may differ.

# Too few stores have enough data for these to be mined; the paper's own Figure 2 has not.
WELL_KNOWN = tuple(
    (expand(first), expand(second))
    for first, second in (
        ("geo:lat", "geo:long"),
        ("schema:latitude", "schema:longitude"),
        ("sdo:latitude", "sdo:longitude"),
        ("foaf:givenName", "foaf:familyName"),
        ("foaf:firstName", "foaf:lastName"),
        ("foaf:firstName", "foaf:surname"),
        ("foaf:givenName", "foaf:surname"),
        ("foaf:givenname", "foaf:surname"),
        ("foaf:givenname", "foaf:family_name"),
        ("schema:givenName", "schema:familyName"),
        ("sdo:givenName", "sdo:familyName"),
        ("vcard:given-name", "vcard:family-name"),
    )
)
_BUILT_IN = tuple(PREFIXES[prefix] for prefix in ("rdf", "rdfs", "owl", "dc", "dcterms"))
_RANGE = expand("rdfs:range")
_THING = "thing"


def partners(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """For each property, those that it combines with."""
    found: dict[str, list[str]] = defaultdict(list)
    for first, second in dict.fromkeys(pairs):
        found[first].append(second)
        found[second].append(first)
    return dict(found)


def class_sample(web: Web, smallest: int, size: int) -> list[Entity]:
    """At most `size` members of each class that has `smallest`, so that no class dominates."""
    store = web.endpoints[0]
    classes = [cls for cls, count in store.classes().items() if count >= smallest]
    chosen: set[str] = set()
    for done, cls in enumerate(classes):
        web.run.progress("Sampling classes", done, len(classes))
        chosen.update(sample(store.members(cls, 5 * size), size))
    return [
        Entity.of(iri, (((p,), value) for p, value in edges or ()))
        for iri, edges in sorted(store.outgoing(chosen).items())
    ]


def average_values(entities: Sequence[Entity], predicate: str) -> float:
    """AV, equation 10: distinct values over all values."""
    values = [canonical(term) for entity in entities for term in entity.objects([predicate])]
    return len(set(values)) / len(values)


def average_cardinality(entities: Sequence[Entity], predicate: str) -> float:
    """AC, equation 11: values for each subject that has any."""
    counts = [len(found) for entity in entities if (found := entity.objects([predicate]))]
    return sum(counts) / len(counts)


def frequent(entities: Sequence[Entity]) -> dict[tuple[str, str], float]:
    """The pairs of properties that imply each other, with their confidence (equations 8 and 9)."""
    shapes = Counter(tuple(p for (p,) in e.values if not p.startswith(_BUILT_IN)) for e in entities)
    support: Counter[str] = Counter()
    together: Counter[tuple[str, str]] = Counter()
    for shape, count in shapes.items():
        support.update(dict.fromkeys(shape, count))
        together.update(dict.fromkeys(combinations(shape, 2), count))
    confidences = {(a, b): both / max(support[a], support[b]) for (a, b), both in together.items()}
    least = min(LEAST_SUPPORT, len(entities))
    return {
        pair: c for pair, c in confidences.items() if c > CONFIDENCE and together[pair] >= least
    }


def refined(
    entities: Sequence[Entity], pairs: Mapping[tuple[str, str], float], ranges: Mapping[str, str]
) -> list[Combination]:
    """The pairs with compatible ranges, and with close AVs and ACs.

    The paper takes ranges from the vocabulary alone. Where that says nothing, the values decide.
    """
    predicates = {predicate for pair in pairs for predicate in pair}
    category = {
        p: _category(ranges[p]) if p in ranges else _observed(entities, p) for p in predicates
    }
    av = {p: average_values(entities, p) for p in predicates}
    ac = {p: average_cardinality(entities, p) for p in predicates}
    return [
        Combination((a, b), confidence, (av[a], av[b]), (ac[a], ac[b]))
        for (a, b), confidence in sorted(pairs.items())
        if (category[a] == category[b] or _THING in (category[a], category[b]))
        and abs(av[a] - av[b]) < CLOSE
        and abs(ac[a] - ac[b]) < CLOSE
    ]


def declared_ranges(web: Web, predicates: Sequence[str]) -> dict[str, str]:
    web.dereference(predicates)
    return {s.subject: s.object for s in web.outgoing(predicates, [_RANGE]) if is_iri(s.object)}


def _category(cls: str) -> str:
    for name, types in (("float", FLOAT_TYPES), ("integer", INTEGER_TYPES), ("date", DATE_TYPES)):
        if cls in types:
            return name
    if cls in (expand("owl:Thing"), expand("rdfs:Resource"), expand("rdfs:Literal")):
        return _THING
    is_text = not cls or cls.startswith(XSD) or cls == expand("rdf:langString")
    return "string" if is_text else "uri"


def _observed(entities: Sequence[Entity], predicate: str) -> str:
    def category(term: Term) -> str:
        return _category(term.datatype) if isinstance(term, Literal) else "uri"

    found = Counter(category(term) for e in entities for term in e.objects([predicate]))
    return min(found, key=lambda name: (-found[name], name))
