"""Choosing the classes to work on from the data, or listing the choices."""

from collections import defaultdict
from collections.abc import Sequence

from sparqlcoref.blocking.spellings import probes
from sparqlcoref.describing.profiles import comparable, key_paths, profile_properties
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.errors import DataError, UsageError
from sparqlcoref.model.prefixes import PREFIXES, shorten
from sparqlcoref.model.terms import Term, is_iri, is_valid_iri
from sparqlcoref.model.vocabulary import BOOKKEEPING
from sparqlcoref.sources.store import Store
from sparqlcoref.values.kinds import ValueKind

_SCHEMA_CLASSES = (
    *(PREFIXES[prefix] for prefix in ("rdf", "rdfs", "owl", "void")),
    *("http://www.openlinksw.com/", "http://www.w3.org/ns/sparql-service-description#"),
    "http://www.w3.org/ns/ldp#",
)
_LISTED = 12
_SAMPLE = 50
_LARGE = 100_000


def check_class(store: Store, cls: str) -> None:
    if not store.count(cls, 1):
        hint = store.graph_hint() or f" Its classes: {_listed(_classes(store))}."
        raise DataError(f"{store.name} has no instance of {cls}.{hint}")


def main_class(store: Store, flag: str) -> str:
    """The one class that the data is about: the largest of those that are not parts of others."""
    sizes = _classes(store)
    if not sizes:
        raise DataError(f"{store.name} has no typed resources.{store.graph_hint()}")
    roots = [cls for cls in list(sizes)[:_LISTED] if len(sizes) == 1 or not _is_part(store, cls)]
    if roots:
        members = store.members(roots[0], _SAMPLE)
        typed = store.outgoing(members, [store.type_property]).values()
        # Other classes of the same members, such as superclasses, are no alternative choice.
        also = {cls for edges in typed for _, cls in edges or ()}
        if all(cls in also or 3 * sizes[cls] <= sizes[roots[0]] for cls in roots[1:]):
            return roots[0]
    raise UsageError(f"{store.name} has several classes. Choose with {flag}: {_listed(sizes)}.")


def matching_class(store: Store, sources: Sequence[Entity], flag: str, unlike: str | None) -> str:
    """The narrowest class of those that hold the sources' key values."""
    keys = key_paths(profile_properties(sources))
    keys = [key for key in keys if len(key.path) <= 1 and key.kind is not ValueKind.PROSE][:3]
    askers: dict[Term, set[str]] = defaultdict(set)
    for entity in sources[:_SAMPLE]:
        for key in keys:
            for term in comparable(entity).get(key.path, ())[:1]:
                for probe in probes(term, key.kind, respell=False):
                    askers[probe.term].add(entity.iri)
    found: dict[str, set[str]] = defaultdict(set)
    for term, holders in store.holders(askers, each=20).items():
        for _, holder in holders or ():
            found[holder] |= askers[term] - {holder}
    votes: dict[str, set[str]] = defaultdict(set)
    for holder, edges in store.outgoing(found, [store.type_property]).items():
        for _, cls in edges or ():
            if (
                is_iri(cls)
                and is_valid_iri(cls)
                and cls != unlike
                and not cls.startswith(_SCHEMA_CLASSES)
            ):
                votes[cls] |= found[holder]
    most = max(map(len, votes.values()), default=0)
    if most < min(3, len(sources)):
        return main_class(store, flag)
    leaders = sorted(cls for cls, voters in votes.items() if len(voters) == most)[:_LISTED]
    return min(leaders, key=lambda cls: store.count(cls, _LARGE))


def _classes(store: Store) -> dict[str, int]:
    return {cls: n for cls, n in store.classes().items() if not cls.startswith(_SCHEMA_CLASSES)}


def _is_part(store: Store, cls: str) -> bool:
    """Whether most members are pointed at from outside the class, as addresses are."""
    members = store.members(cls, _SAMPLE)
    if not members:
        return False
    incoming = store.holders(members, each=_SAMPLE)
    pointing = [{s for p, s in edges or () if p not in BOOKKEEPING} for edges in incoming.values()]
    typed = store.outgoing(set().union(*pointing), [store.type_property])
    peers = {iri for iri, edges in typed.items() if any(other == cls for _, other in edges or ())}
    hubs = sum(edges is None for edges in incoming.values())
    return hubs + sum(bool(subjects - peers) for subjects in pointing) > len(members) / 2


def _listed(sizes: dict[str, int]) -> str:
    return (
        ", ".join(f"{shorten(cls)} ({n:,})" for cls, n in list(sizes.items())[:_LISTED]) or "none"
    )
