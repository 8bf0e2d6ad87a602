"""Complete answers to single queries: notices a cut, and pages past it."""

from collections.abc import Callable, Mapping
from functools import partial
from threading import Lock
from typing import Protocol

from tenacity import Retrying, retry_if_exception_type, stop_after_attempt, stop_after_delay

from sparqlcoref.model.errors import EndpointError
from sparqlcoref.model.terms import is_blank
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.sparql import templates
from sparqlcoref.sources.sparql.answers import Answer, OverloadError, QueryError, RejectedError, Row
from sparqlcoref.sources.sparql.dialects import Dialect
from sparqlcoref.sources.sparql.protocol import ATTEMPTS, BACKOFF, MOST_BYTES
from sparqlcoref.sources.sparql.templates import Query

PAGE = 9_999  # With the marker row, the cap of a stock Virtuoso and of DBpedia.
_WIDEST = 250_000  # Rows in one answer of a store that has no cap: some seconds, and 30 MB.
_HOPELESS = 60  # Failures in a row. Bisecting four batches down to one bad key each takes fewer.
_FRAMES = 500  # Bytes
_PATTERN = 3
_SLOW, _SLOW_ATTEMPTS = 20, 4  # A query that fails slowly may be too heavy, and is repeated less.


class Transport(Protocol):
    """What answers queries: a remote endpoint or the embedded store."""

    width: int
    room: float
    """For one query, in bytes of a form."""

    def ask(self, query: str) -> Answer: ...

    def attempt(self, query: str, *, briefly: bool = True) -> Answer: ...


class CutError(OverloadError):
    """The store stopped at its row cap. `rows` are the ones that came."""

    def __init__(self, rows: list[Row]) -> None:
        super().__init__(f"it cut the answer at {len(rows)} rows")
        self.rows = rows


class Exchange:
    """`page` is the most rows that one answer is known to hold whole. `greet` is called first."""

    def __init__(
        self, name: str, transport: Transport, greet: Callable[[], Dialect], run: Run
    ) -> None:
        self._greet = greet
        self.name = name
        self.transport = transport
        self.page = PAGE
        self.given_up = 0
        self._run = run
        self._dialect: Dialect | None = None
        self._sorted = True
        self._last_cut = self._longest = self._failures = 0
        self._lock = Lock()

    @property
    def dialect(self) -> Dialect:
        with self._lock:
            if self._dialect is None:
                self._dialect = self._greet()
                self._sorted = not self._dialect.unions_in_order
            return self._dialect

    def text(self, query: Query, slots: Mapping[str, object] | None = None) -> str:
        exact = {f"exact_{name}": self.dialect.exact_number.format(name) for name in "oab"}
        exact["exact_k"] = ""
        return templates.render(query.template, {**exact, **query.slots, **(slots or {})})

    def fits(self, select: str) -> bool:
        """Whether a request can carry the query, with the frames that go around it."""
        return templates.form_bytes(select) + _FRAMES <= self.transport.room

    def once(self, select: str, *, briefly: bool = False, is_optional: bool = False) -> list[Row]:
        """All rows of a query, from one request. `briefly` gives it a short time only.

        A store that turns away such a query, or one that `is_optional`, is still asked others.
        """
        order = "ORDER BY ?eof" if self.dialect and self._sorted else ""
        slots = {"query": select, "order": order, "hints": self.dialect.hints}
        framed = templates.render("frame_complete", slots)
        if templates.form_bytes(framed) > self.transport.room:
            raise RejectedError(f"the query would be longer than {MOST_BYTES:,} bytes")
        try:
            attempt = partial(self.transport.attempt, briefly=briefly)
            rows = (attempt if briefly or is_optional else self.transport.ask)(framed).rows
        except QueryError as error:
            self._count_failure(error)
            raise
        self._run.count_rows(len(rows))
        if rows and "eof" in rows[-1] and (len(rows) == 1 or "eof" not in rows[0]):
            self._failures = 0
            self._longest = max(self._longest, len(rows))
            if len(rows) > self.page + 1:
                self.page = PAGE
            return rows[:-1]
        if any("eof" in row for row in rows):
            if order:
                raise EndpointError(
                    f"{self.name} ignores ORDER BY, so its answers cannot be checked."
                )
            self._sorted = True
            return self.once(select, briefly=briefly, is_optional=is_optional)
        # One cut may be an accident. Two at the same length, never exceeded, are the store's cap.
        if len(rows) == self._last_cut >= max(self._longest, 2):
            self.page = len(rows) - 1
        self._last_cut = len(rows)
        cut = CutError(rows)
        self._count_failure(cut)
        raise cut

    def _count_failure(self, error: QueryError) -> None:
        self._failures += 1
        if self._failures >= _HOPELESS:
            raise EndpointError(f"{self.name} fails every query: {error}.")

    def single(self, select: str) -> list[Row]:
        """All rows of a query whose answer must come in one piece."""
        return self._retrying()(self.once, select)

    def whole(self, select: str, columns: tuple[str, ...], limit: int | None = None) -> list[Row]:
        """All rows, or `limit` of them, of a DISTINCT query that cannot be split.

        Pages come in the store's own order, which SPARQL does not promise to keep. They hold as many
        rows as the answer has, so none is missing unless another came twice. Only then are they sorted.
        """
        rows, pages = self.paged(select, limit)
        if pages == 1 or not (_has_repeats(rows) or any(map(_has_blank, rows))):
            return rows
        rows, _ = self.paged(select, limit, order=columns)
        if _has_repeats([row for row in rows if not _has_blank(row)]):
            raise OverloadError("its rows changed order from one page to the next")
        return rows

    def paged(
        self, select: str, limit: int | None = None, order: tuple[str, ...] = ()
    ) -> tuple[list[Row], int]:
        """The rows, and in how many pages they came.

        Pages grow until the store balks, so that all the rows that it skips add up to few.
        """
        rows: list[Row] = []
        size, ceiling, cuts, pages = self.page, _WIDEST, set[int](), 0
        if not self.dialect.keeps_order and self.page == PAGE:
            size = _WIDEST  # Its pages would shift, and all be asked for again.
        template = self.dialect.page_template if order else "frame_window"
        slots = {"query": select, "columns": " ".join(f"?{name}" for name in order)}

        def fetch() -> list[Row]:
            nonlocal size, ceiling
            try:
                if not (rows or order):
                    return self.once(f"{select} LIMIT {size}")
                window = {"limit": size, "offset": len(rows)}
                return self.once(templates.render(template, slots | window))
            except OverloadError as error:
                if size > self.page:
                    ceiling = size = self.page if isinstance(error, CutError) else size // 2
                elif isinstance(error, CutError):
                    if len(error.rows) in cuts:  # The first may have been an accident.
                        ceiling = size = min(size, max(len(error.rows) - 1, size // 100, 1))
                    cuts.add(len(error.rows))
                raise

        while limit is None or len(rows) < limit:
            size = min(max(size, 3 * len(rows)), ceiling, limit - len(rows) if limit else ceiling)
            page = self._retrying()(fetch)
            rows += page
            pages += 1
            if len(page) < size:
                break
        return rows, pages

    def _retrying(self) -> Retrying:
        # Once a store has kept failing on several queries, its failures are no accidents.
        attempts = ATTEMPTS if self.given_up < _PATTERN else 2
        return Retrying(
            retry=retry_if_exception_type(OverloadError),
            stop=stop_after_attempt(attempts)
            | (stop_after_delay(_SLOW) & stop_after_attempt(_SLOW_ATTEMPTS)),
            wait=BACKOFF,
            reraise=True,
        )


def _has_repeats(rows: list[Row]) -> bool:
    return len({frozenset(row.items()) for row in rows}) < len(rows)


def _has_blank(row: Row) -> bool:
    """A blank node's label holds for one page only."""
    return any(map(is_blank, row.values()))
