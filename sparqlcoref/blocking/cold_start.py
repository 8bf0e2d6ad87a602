"""Candidates for one entity, from its rarest values under any property of any store."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from sparqlcoref.describing.clues import Clue, Clues, ValueKind
from sparqlcoref.describing.describer import Describer
from sparqlcoref.describing.path_uses import LONGEST_KEY
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import XSD, Literal, Term, is_iri, is_valid_iri, shown
from sparqlcoref.model.vocabulary import BOOKKEEPING, names_something
from sparqlcoref.sources.web import Web
from sparqlcoref.values.text import SPELLINGS, readable_name, without_qualifier

MOST_HOLDERS = 150  # A value with more holders is too common to yield candidates.
MOST_CANDIDATES = 200  # Described in one round, the most promising first.
_TERMS = 200  # Looked up in one round.
_ROUTES = 4
_TEXT_HITS = 20
_OWNERS = 3
# How many values of each sort one round asks for, and how much a hit on one promises.
_QUOTA = {
    ValueKind.NAME: 6,
    ValueKind.IDENTIFIER: 10,
    ValueKind.NAME_PART: 3,
    ValueKind.DATE: 2,
    ValueKind.TEXT: 5,
}
_PROMISE = {ValueKind.NAME: 4.0, ValueKind.IDENTIFIER: 4.0}
_RESPELLINGS = {
    ValueKind.NAME: list(SPELLINGS)[:-1],
    ValueKind.IDENTIFIER: ["as written", "hyphens swapped", "unspaced", "upper case", "lower case"],
}


def describe(web: Web, iris: Sequence[str]) -> dict[str, Entity]:
    """What all stores say about the IRIs and their nearest neighbours."""
    answers = web.ask(
        lambda store: Describer(store, 2, routes=_ROUTES, backward=False, hub_names=False).describe(
            iris
        )
    )
    return {iri: Entity.merged(iri, (found[iri] for _, found in answers)) for iri in iris}


def spellings(text: str, language: str, names: Iterable[str]) -> list[Literal]:
    """The text in the named spellings, bare and with the tags that stores most often use."""
    spelt = dict.fromkeys(
        SPELLINGS[name](text if name == "as written" else " ".join(text.split())) for name in names
    )
    tags = dict.fromkeys(
        ["", "en", language, "mul"] if any(map(str.isalpha, text)) else ["", language, "en"]
    )
    return [Literal(one, "", tag) for one in spelt if one for tag in tags]


class Finder:
    """Asks for each value once. `holders` counts, by a clue's key, the most that one store has."""

    def __init__(self, web: Web, partners: Mapping[str, Sequence[str]]) -> None:
        self._web = web
        self._partners = partners
        self._asked: set[str] = set()
        self.holders: dict[str, int] = {}

    def look_up(self, pool: Sequence[Clues], known: Collection[str]) -> list[str]:
        """New IRIs that hold one of the pool's telling values, the most promising first."""
        askers: dict[Term, Clue] = {}
        for clue in self._worth_asking(pool):
            if len(askers) < _TERMS:
                self._asked.add(clue.key)
                askers = dict.fromkeys(_terms(clue), clue) | askers
        statements, crowded = self._web.holders(list(askers), each=MOST_HOLDERS)
        found: dict[tuple[str, str], set[str]] = defaultdict(set)
        parts = set()
        for s in statements:
            if is_iri(s.subject) and s.predicate not in BOOKKEEPING:
                found[askers[s.object].key, s.source].add(s.subject)
                if not names_something(s.predicate) and s.subject not in known:
                    parts.add(s.subject)
        self.holders |= dict.fromkeys((clue.key for clue in askers.values()), 1)
        for (key, _), subjects in found.items():
            self.holders[key] = max(self.holders[key], len(subjects))
        self.holders |= dict.fromkeys((askers[term].key for term in crowded), 10 * MOST_HOLDERS)
        sort_of = {clue.key: clue.sort for clue in askers.values()}
        promise: Counter[str] = Counter()
        for (key, _), subjects in sorted(found.items()):
            promise.update(
                dict.fromkeys(subjects, _PROMISE.get(sort_of[key], 1.0) / len(subjects) ** 0.5)
            )
        promise.update(self._combined(pool, [askers[term] for term in askers if term in crowded]))
        promise.update(
            self._owners(sorted(parts, key=lambda iri: (-promise[iri], iri))[:40], promise)
        )
        for name in sorted(
            {shown(askers[t].term) for t in crowded if askers[t].sort is ValueKind.NAME}
        ):
            self._web.run.note(
                f'"{name}" has more than {MOST_HOLDERS} bearers, which were not compared.'
            )
        ranked = sorted(promise.keys() - known, key=lambda iri: (-promise[iri], iri))
        if len(ranked) > MOST_CANDIDATES:
            self._web.run.note(
                f"Only the {MOST_CANDIDATES} most promising candidates were compared."
            )
        return ranked[:MOST_CANDIDATES]

    def search(self, pool: Sequence[Clues], known: Collection[str]) -> list[str]:
        """New IRIs that a text index finds for the pool's names."""
        names = [clue for clues in pool for clue in clues.names]
        texts = list(
            dict.fromkeys(without_qualifier(shown(c.term)) for c in sorted(names, key=_rank))
        )[:2]
        answers = self._web.ask(
            lambda store: store.search(texts, _TEXT_HITS) if texts and store.has_text_index else {}
        )
        hits = (some for _, found in answers for some in found.values() if len(some) <= _TEXT_HITS)
        return sorted({iri for some in hits for iri in some}.difference(known))

    def _worth_asking(self, pool: Sequence[Clues]) -> Iterator[Clue]:
        """Kind by kind, and first the values that several members share (ObjectCoref's matchability)."""
        clues = [
            c for member in pool for c in (*member.all, *filter(None, [member.name_from_parts]))
        ]
        sharers = Counter(key for member in pool for key in {clue.key for clue in member.all})
        left = Counter(_QUOTA | {ValueKind.RESOURCE: 2, ValueKind.NUMBER: 0})
        order = list(left)
        seen = set(self._asked)
        for clue in sorted(clues, key=lambda c: (order.index(c.sort), -sharers[c.key], _rank(c))):
            faint = clue.sort is ValueKind.TEXT and (len(clue.key) < 5 or not clue.own)
            faint |= clue.sort is ValueKind.DATE and len(clue.key) < 10
            if (
                clue.key not in seen
                and left[clue.sort]
                and not faint
                and len(clue.key) <= LONGEST_KEY
            ):
                seen.add(clue.key)
                left[clue.sort] -= 1
                yield clue

    def _combined(self, pool: Sequence[Clues], crowded: list[Clue]) -> dict[str, float]:
        """Holders of a common value together with its companion, such as a whole name (§5)."""
        found: dict[str, float] = {}
        for clue in list(dict.fromkeys(crowded))[:2]:
            for partner in self._partners.get(clue.path[0], ()) if len(clue.path) == 1 else ():
                for value in [v for member in pool for v in member.entity.objects([partner])][:1]:
                    both, _ = self._web.holders(
                        [clue.term], clue.path, MOST_HOLDERS, (partner, value)
                    )
                    found |= dict.fromkeys((s.subject for s in both if is_iri(s.subject)), 4.0)
        return found

    def _owners(self, parts: list[str], promise: Mapping[str, float]) -> dict[str, float]:
        """The entities that point at these holders, since a holder may be an address or id node."""
        statements, _ = self._web.holders(parts, each=_OWNERS)
        return {
            s.subject: promise[str(s.object)]
            for s in statements
            if is_iri(s.subject) and s.predicate not in BOOKKEEPING
        }


def _rank(clue: Clue) -> tuple[int, bool, bool, int, str]:
    """Values that other stores are likeliest to spell alike come first."""
    language = clue.term.language if isinstance(clue.term, Literal) else ""
    secondary = clue.is_byname or not clue.path
    return (
        language not in ("", "en", "mul"),
        secondary,
        " " not in clue.key and clue.sort is ValueKind.TEXT,
        len(clue.path),
        clue.key,
    )


def _terms(clue: Clue) -> list[Term]:
    term = clue.term
    if isinstance(term, str):
        code = [Literal(term.rpartition(":")[2])] if clue.sort is ValueKind.IDENTIFIER else []
        name = spellings(readable_name(term), "", ["as written"])
        return [*([term] if is_valid_iri(term) else []), *code, *name]
    if clue.sort is ValueKind.DATE:
        midnight = Literal(f"{clue.key}T00:00:00Z", XSD + "dateTime")
        return [term, Literal(clue.key), Literal(clue.key, XSD + "date"), midnight]
    return [
        term,
        *spellings(term.value, term.language, _RESPELLINGS.get(clue.sort, ["as written"])),
    ]
