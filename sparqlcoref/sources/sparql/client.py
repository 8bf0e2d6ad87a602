"""Questions about many keys: batched, cached by key, and split until every key has its answer."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from sparqlcoref.model.errors import EndpointError
from sparqlcoref.model.evidence import clip
from sparqlcoref.model.terms import XSD, Literal, Term, canonical, is_blank, shown, sort_key
from sparqlcoref.sources.cache import Cache, Cells, digest
from sparqlcoref.sources.net.threads import side_by_side
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.sparql import patterns, templates
from sparqlcoref.sources.sparql.answers import (
    OverloadError,
    QueryError,
    RefusedError,
    RejectedError,
    Row,
)
from sparqlcoref.sources.sparql.exchange import PAGE, CutError, Exchange
from sparqlcoref.sources.sparql.templates import Query

Found = dict[Term, list[Cells]]

_FIRST_BATCH = 200  # Before anything is known of the rows that a key brings.
_MOST_KEYS = 1000  # Larger batches save little, and Virtuoso refuses 4,200.
_MOST_BRANCHES = 50  # Virtuoso takes 200 UNION branches, and compiles each one.
_ROOM_FOR_FRAMES = 600
_MOST_GAPS = 100
_FILL = 0.6  # Of a page, leaving room for batches with more rows than usual.


@dataclass(frozen=True)
class Shelf:
    """Where a client's answers are kept, and for how many seconds."""

    cache: Cache
    scope: str
    seconds: float


class Client:
    """A key that gets no answer is left out of the result, and recorded as a gap in the run."""

    def __init__(self, exchange: Exchange, run: Run) -> None:
        self.exchange = exchange
        self.shelf: Shelf | None = None
        self._run = run
        self._rows_per_key: dict[str, float] = {}

    def select(self, query: Query, limit: int | None = None) -> list[Cells]:
        """All rows, or `limit` of them, of a query without keys."""
        question = digest(query.identity, limit)
        if known := self.recall(question, [""]):
            return known[""]
        text = self.exchange.text(query)
        # Virtuoso moves a LIMIT on a bare aggregate into its subquery, and so counts too few.
        rows = (
            self.exchange.single(text)
            if query.one_row
            else self.exchange.whole(text, query.columns, limit)
        )
        found: Found = {"": [tuple(map(row.get, query.columns)) for row in rows]}
        self.keep(question, found)
        return found[""]

    def require(self, query: Query, what: str, limit: int | None = None) -> list[Cells]:
        """As `select`, for an answer without which the job cannot go on."""
        try:
            return self.select(query, limit)
        except QueryError as error:
            raise EndpointError(f"{self.exchange.name} could not {what}: {error}.") from None

    def attempt(self, select: str, columns: tuple[str, ...]) -> list[Cells]:
        """The rows that one short try gives, for a question that the job can do without."""
        question = digest(select)
        if known := self.recall(question, [""]):
            return known[""]
        rows = self.exchange.once(select, briefly=True)
        return self.keep(question, {"": [tuple(map(row.get, columns)) for row in rows]})[""]

    def distinct(self, query: Query, count: Callable[[int], int]) -> list[Cells] | None:
        """The rows without blank nodes of a query that repeats some, or None if one may be missing.

        A repeat may also mean that the pages have shifted, which `count(most)` of those rows rules out.
        """
        question = digest(query.identity)
        if known := self.recall(question, [""]):
            return known[""]
        try:
            rows, pages = self.exchange.paged(self.exchange.text(query))
        except QueryError:
            return None
        cells = (tuple(map(row.get, query.columns)) for row in rows)
        named = list(dict.fromkeys(c for c in cells if not any(map(is_blank, filter(None, c)))))
        if pages > 1 and len(named) < len(rows) and count(len(named) + 1) != len(named):
            return None
        return self.keep(question, {"": named})[""]

    def lookup(self, query: Query, keys: Iterable[Term], each: int | None = None) -> Found:
        """The rows of each key. A key that has more than `each` gets `each` + 1 of them."""
        question = digest(query.identity, each)
        wanted = sorted({key for key in keys if not is_blank(key)}, key=sort_key)
        found = self.recall(question, wanted)
        todo: list[Term] = []
        for key in wanted:
            if key in found:
                continue
            if query.words or templates.can_write(key):
                todo.append(key)
            elif isinstance(key, str):
                found |= self.keep(question, self._alone(query, key, each))
            else:  # An ill-typed literal equals no value.
                found[key] = []
        for group in _compatible(todo):
            found |= self._all(query, question, group, each)
        return found

    def _all(self, query: Query, question: str, todo: list[Term], each: int | None) -> Found:
        found: Found = {}
        width = self.exchange.transport.width
        if self.exchange.dialect.compiles_in_turn and isinstance(todo[-1], Literal):
            width = 1
        while todo:
            # One batch shows how many rows to expect; then a few waves' worth go at a time.
            known = question in self._rows_per_key
            batches = self._batches(query, question, todo, 4 * width if known else 1)
            todo = todo[sum(map(len, batches)) :]
            answers = side_by_side(lambda b: self._batch(query, question, b, each), batches, width)
            for answer in answers:
                found |= answer
            rows = sum(len(rows) for answer in answers for rows in answer.values())
            self._rows_per_key[question] = rows / sum(map(len, batches))
        return found

    def note(self, what: str) -> None:
        self._run.note(f"{self.exchange.name} {what}.")

    def gap(self, what: str) -> None:
        """Record what the store failed to do."""
        self._run.gap(f"{self.exchange.name} {what}.")
        self.exchange.given_up += 1
        if self.exchange.given_up > _MOST_GAPS:
            raise EndpointError(
                f"{self.exchange.name} has failed on more than {_MOST_GAPS} questions."
            )

    def _batches(
        self, query: Query, question: str, keys: list[Term], most: int
    ) -> list[list[Term]]:
        size = min(_FIRST_BATCH, max(self.exchange.page // 10, 1))
        if (expected := self._rows_per_key.get(question)) is not None:
            size = min(_MOST_KEYS, max(int(_FILL * self.exchange.page / max(expected, 0.1)), 1))
        if query.words:
            size = min(size, _MOST_BRANCHES)
        most_literals, literals = self.exchange.dialect.most_literals, 0
        batches: list[list[Term]] = [[]]
        sample = self._select(query, keys[:1], None, branched=bool(query.words))
        frame = templates.form_bytes(sample) + _ROOM_FOR_FRAMES
        room, taken = self.exchange.transport.room - frame, 0
        for key in keys:
            length, count = 0, 0
            if room < math.inf:
                spelt = [shown(key)] if query.words else self.spellings(key)
                length = templates.form_bytes(" ".join(spelt)) + (frame if query.words else 1)
                count = len(spelt) * isinstance(key, Literal)
            is_full = taken + length > room or literals + count > most_literals
            if batches[-1] and (len(batches[-1]) == size or is_full):
                if len(batches) == most:
                    break
                batches.append([])
                taken = literals = 0
            batches[-1].append(key)
            taken, literals = taken + length, literals + count
        return batches

    def _batch(
        self, query: Query, question: str, keys: list[Term], each: int | None, crowded: bool = False
    ) -> Found:
        """`crowded` says that some key is likely to have more rows than `each`."""
        if len(keys) <= 1 and not (keys and query.control):
            return self.keep(question, self._alone(query, keys[0], each)) if keys else {}
        branched = bool(query.words) or (each is not None and len(keys) <= _MOST_BRANCHES)
        select = self._select(query, keys, each, branched)
        # Each branch repeats the whole pattern, which may name hundreds of classes.
        if branched and not (query.words or crowded or self.exchange.fits(select)):
            select, branched = self._values(query, keys), False
        done: Found = {}
        if (branched or not crowded) and self.exchange.fits(select):
            limit = self._most_rows(question, len(keys), each)
            try:
                try:
                    rows = self.exchange.once(
                        f"{select} LIMIT {limit}", is_optional=bool(query.control)
                    )
                    whole = len(rows) < limit
                except CutError as cut:
                    rows, whole = cut.rows, False
                found = _by_key(query, keys, rows, each)
            except QueryError as error:
                self._check_feature(query, error)
            else:
                if whole:
                    return self.keep(question, found)
                # A key with too many rows is settled, however the answer ended.
                done = {k: r for k, r in found.items() if each is not None and len(r) > each}
                self.keep(question, done)
        if len(keys) == 1:
            return done or self.keep(question, self._alone(query, keys[0], each))
        rest = [key for key in keys if key not in done]
        crowded = crowded or bool(done)
        size = (len(rest) + 1) // 2 or 1
        if crowded and not branched:
            size = _MOST_BRANCHES
        parts = [rest[start : start + size] for start in range(0, len(rest), size)]
        width = self.exchange.transport.width if crowded and not branched else 1
        for answer in side_by_side(
            lambda part: self._batch(query, question, part, each, crowded), parts, width
        ):
            done |= answer
        return done

    def _check_feature(self, query: Query, error: QueryError) -> None:
        """After a failure: if the feature itself is refused, no smaller batch would do better."""
        if query.control and not any(code in str(error) for code in self.exchange.dialect.no_hits):
            try:
                self.exchange.once(query.control, briefly=True)
            except QueryError as refusal:
                raise RefusedError(str(refusal)) from None

    def _most_rows(self, question: str, keys: int, each: int | None) -> int:
        """The size of a first batch is a guess, and a wrong one is cut off sooner."""
        if each is not None:
            return min(PAGE, keys * (each + 1) + 1)
        return PAGE if question in self._rows_per_key else int(_FILL * PAGE)

    def _alone(self, query: Query, key: Term, each: int | None) -> Found:
        dialect = self.exchange.dialect
        selects = []
        if query.words:
            selects.append(self.search_text(query, key, 0))
        elif templates.can_write(key):
            selects.append(self._values(query, [key]))
        if isinstance(key, str) and not query.words and templates.can_write(Literal(key)):
            odd = dialect.odd_iri.format(text=templates.write(Literal(key)))
            selects.append(self.exchange.text(query, {"keys": odd}))
        failure: QueryError = RejectedError("it cannot be written in SPARQL")
        for select in selects:
            try:
                rows = self.exchange.whole(
                    select, query.columns, None if each is None else each + 1
                )
                return {key: [tuple(map(row.get, query.columns)) for row in rows]}
            except QueryError as error:
                failure = error
                if query.words and any(code in str(error) for code in dialect.no_hits):
                    return {key: []}
                if not isinstance(error, RejectedError):
                    break
        self.gap(f"gave no answer about {clip(shown(key))}: {failure}")
        return {}

    def spellings(self, term: Term) -> list[str]:
        """The term as written in SPARQL, in each way in which this store may hold it."""
        is_string = isinstance(term, Literal) and not (term.datatype or term.language)
        suffixes = self.exchange.dialect.string_suffixes if is_string else ("",)
        return [templates.write(term) + suffix for suffix in suffixes]

    def _values(self, query: Query, keys: Sequence[Term]) -> str:
        terms = " ".join(spelt for key in keys for spelt in self.spellings(key))
        if self.exchange.dialect.confuses_numbers and any(map(_is_typed, keys)):
            terms += f" <urn:sparqlcoref:keys:{digest(terms)}>"  # It matches nothing.
        bound = f" {query.bound}" if query.bound and self.exchange.dialect.binds_properties else ""
        slots = {"keys": f"VALUES ?k {{ {terms} }}{bound}"}
        if query.bound and self.exchange.dialect.hides_properties:
            slots["properties"] = patterns.hidden(query.slots["properties"])
        # Only where it is needed: on a string that it does not hold, Virtuoso fails it (SR586).
        if _is_rounded(keys[0]):
            slots["exact_k"] = self.exchange.dialect.exact_number.format("k")
        return self.exchange.text(query, slots)

    def search_text(self, query: Query, key: Term, number: int) -> str:
        assert query.words
        words = templates.write(Literal(query.words(shown(key))))
        return self.exchange.text(query, {"words": words, "number": number})

    def _select(self, query: Query, keys: Sequence[Term], each: int | None, branched: bool) -> str:
        if not branched:
            return self._values(query, keys)
        selects = (
            self.search_text(query, key, number) if query.words else self._values(query, [key])
            for number, key in enumerate(keys)
        )
        return templates.union(selects, None if each is None else each + 1)

    def remember(self, scope: str) -> None:
        """Keep the answers in the run's memory, unless they are kept already."""
        self.shelf = self.shelf or Shelf(self._run.memory, scope, math.inf)

    def recall(self, question: str, keys: Sequence[Term]) -> Found:
        shelf = self.shelf
        return shelf.cache.get(shelf.scope, question, keys, shelf.seconds) if shelf else {}

    def keep(self, question: str, found: Found) -> Found:
        if self.shelf and found:
            self.shelf.cache.put(self.shelf.scope, question, found, self.shelf.seconds)
        return found


def _is_typed(key: Term) -> bool:
    return isinstance(key, Literal) and bool(key.datatype)


def _is_rounded(key: Term) -> bool:
    return isinstance(key, Literal) and key.datatype in (XSD + "double", XSD + "float")


def _compatible(keys: list[Term]) -> list[list[Term]]:
    """Groups that may share a batch: floats apart, and no two that are echoed alike, as 7 and 7.0."""
    seen: Counter[Term] = Counter()
    groups: dict[tuple[int, bool], list[Term]] = {}
    for key in keys:
        spelling = canonical(key)
        groups.setdefault((seen[spelling], _is_rounded(key)), []).append(key)
        seen[spelling] += 1
    return list(groups.values())


def _by_key(query: Query, keys: Sequence[Term], rows: list[Row], each: int | None) -> Found:
    """The rows of a batch by the key that each answers. Stores respell the keys that they echo."""
    found: Found = {key: [] for key in keys}
    owners = {str(n) if query.words else canonical(key): found[key] for n, key in enumerate(keys)}
    for row in rows:
        echoed = row.get("k", "")
        owner = owners.get(echoed)
        if owner is None:
            owner = owners.get(shown(echoed) if query.words else canonical(echoed))
        if owner is None:
            raise OverloadError("a key came back in a spelling that was not asked for")
        if each is None or len(owner) <= each:
            owner.append(tuple(map(row.get, query.columns)))
    return found
