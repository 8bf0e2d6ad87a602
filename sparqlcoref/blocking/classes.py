"""Choosing the classes to work on from the data, or listing the choices."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from sparqlcoref.blocking.scope import MOST_SUBCLASSES, Hierarchy, Scope
from sparqlcoref.describing.captions import item_labels
from sparqlcoref.identity.constraints import PAGE_CLASSES
from sparqlcoref.model.entity import sample
from sparqlcoref.model.errors import DataError, UsageError
from sparqlcoref.model.prefixes import PREFIXES, shorten
from sparqlcoref.model.terms import is_valid_iri
from sparqlcoref.model.vocabulary import BOOKKEEPING, TYPE_PROPERTIES
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store

_SCHEMA_CLASSES = (
    *(PREFIXES[prefix] for prefix in ("rdf", "rdfs", "owl", "void")),
    *("http://www.openlinksw.com/", "http://www.w3.org/ns/sparql-service-description#"),
    *("http://www.w3.org/ns/ldp#", "http://wikiba.se/ontology#"),
)
# Of the sure matches. The rest may be namesakes that were not so sure after all.
_NEARLY_ALL = 0.85
_STEPS_UP = 3  # Further up, a hierarchy's classes hold nearly everything.
_LISTED = 12
_SAMPLE = 50
_LARGE = 100_000


class Choice(NamedTuple):
    cls: str
    covered: int
    """How many of the matches are its members."""


def checked_scope(store: Store, classes: Sequence[str]) -> Scope:
    """The scope of classes that the user has named, each of which must have members."""
    scopes = [Scope(store, [cls]) for cls in classes]
    for cls, scope in zip(classes, scopes, strict=True):
        if scope.filter and not store.count(scope.filter, 1):
            hint = (
                store.graph_hint() or f" Its classes: {_listed(store, classes_of_things(store))}."
            )
            raise DataError(f"{store.name} has no instance of {cls}.{hint}")
    return scopes[0] if len(scopes) == 1 else Scope(store, classes)


def whole_scope(store: Store) -> Scope:
    """That of the things of every class."""
    if not (sizes := classes_of_things(store)):
        raise DataError(f"{store.name} has no typed resources.{store.graph_hint()}")
    if len(sizes) > MOST_SUBCLASSES:
        raise UsageError(
            f"{store.name} has more than the {MOST_SUBCLASSES} classes that --all-classes takes. Name "
            f"some with --source-class or --target-class: {_listed(store, sizes)}."
        )
    return Scope(store, list(sizes))


def members_of(scope: Scope, run: Run, most: int | None = None) -> list[str]:
    """All members or the store's first `most`, in an order of which every prefix is a fair sample."""
    if not scope.filter:
        run.gap(
            f"{shorten(scope.classes[0])} has more than {MOST_SUBCLASSES} subclasses, and the members "
            "of the further ones were left out. Name a narrower class."
        )
    members = scope.store.members(scope.listed, most)
    return sample(members, len(members))


def only_class(store: Store) -> str | None:
    """The class of a file that has just one."""
    sizes = {} if store.is_remote else classes_of_things(store)
    return min(sizes) if len(sizes) == 1 else None


def main_class(store: Store, flag: str) -> str:
    """The one class that the data is about: the largest of those that are not parts of others."""
    sizes = classes_of_things(store)
    if not sizes:
        raise DataError(f"{store.name} has no typed resources.{store.graph_hint()}")
    roots = [cls for cls in list(sizes)[:_LISTED] if len(sizes) == 1 or not _is_part(store, cls)]
    if roots:
        members = store.members(roots[0], _SAMPLE)
        typed = store.outgoing(members, TYPE_PROPERTIES).values()
        # Other classes of the same members, such as superclasses, are no alternative choice.
        also = {cls for edges in typed for _, cls in edges or ()}
        if all(cls in also or 3 * sizes[cls] <= sizes[roots[0]] for cls in roots[1:]):
            return roots[0]
    raise UsageError(
        f"{store.name} has several classes. Choose with {flag}: {_listed(store, sizes)}."
    )


def common_class(store: Store, matches: Sequence[Collection[str]]) -> Choice | None:
    """The narrowest class of nearly all the sure matches, which are given by their types."""
    hierarchy = Hierarchy(store)
    hierarchy.above(set().union(*matches), _STEPS_UP)  # All at once, a level at a time.
    votes = Counter(cls for types in matches for cls in hierarchy.above(types, _STEPS_UP))
    wide = [
        cls
        for cls, count in votes.items()
        if count >= _NEARLY_ALL * len(matches) and is_valid_iri(cls)
        if not cls.startswith(_SCHEMA_CLASSES)
    ]
    hierarchy.above(wide, _STEPS_UP)
    outer = {cls for inner in wide for cls in hierarchy.above([inner], _STEPS_UP) - {inner}}
    narrow = sorted(set(wide) - outer or wide)[:_LISTED]
    # DBpedia gives a thing all its classes, and an extract of it may lack their hierarchy.
    sizes = {cls: store.count(cls, _LARGE) for cls in narrow} if len(narrow) > 1 else {}
    best = min(narrow, key=lambda cls: (sizes.get(cls) or _LARGE, -votes[cls]), default=None)
    if best is None:
        return None
    # Rivers and a few streams are watercourses.
    wider = max(sorted(hierarchy.above([best], 1) & set(wide)), key=votes.__getitem__)
    best = wider if votes[wider] > votes[best] + 1 else best
    return Choice(best, votes[best])


def classes_of_things(store: Store) -> dict[str, int]:
    """Those of things. A Wikibase also types its sitelinks and its statements."""
    idle = (*_SCHEMA_CLASSES, *[PREFIXES["schema"] + "Article"] * store.schema.is_wikibase)
    sizes = store.classes().items()
    return {cls: n for cls, n in sizes if not cls.startswith(idle) and cls not in PAGE_CLASSES}


def _is_part(store: Store, cls: str) -> bool:
    """Whether most members are pointed at from outside the class, as addresses are."""
    members = store.members(cls, _SAMPLE)
    if not members:
        return False
    incoming = store.holders(members, each=_SAMPLE)
    pointing = [{s for p, s in edges or () if p not in BOOKKEEPING} for edges in incoming.values()]
    typed = store.outgoing(set().union(*pointing), TYPE_PROPERTIES)
    peers = {iri for iri, edges in typed.items() if any(other == cls for _, other in edges or ())}
    hubs = sum(edges is None for edges in incoming.values())
    return hubs + sum(bool(subjects - peers) for subjects in pointing) > len(members) / 2


def _listed(store: Store, sizes: dict[str, int]) -> str:
    shown = list(sizes)[:_LISTED]
    labels = item_labels(store, shown)
    names = (shorten(cls) + f' "{labels[cls]}"' if cls in labels else shorten(cls) for cls in shown)
    return (
        ", ".join(f"{name} ({sizes[cls]:,})" for name, cls in zip(names, shown, strict=True))
        or "none"
    )
