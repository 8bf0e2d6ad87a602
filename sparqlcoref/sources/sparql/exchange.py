"""Complete answers to single queries: notices a cut, and pages past it."""

from collections.abc import Mapping
from threading import Lock
from typing import Protocol

from tenacity import Retrying, retry_if_exception_type, stop_after_attempt, stop_after_delay

from sparqlcoref.model.errors import EndpointError
from sparqlcoref.model.terms import is_blank
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.sparql import templates
from sparqlcoref.sources.sparql.answers import Answer, OverloadError, QueryError, Row
from sparqlcoref.sources.sparql.dialects import Dialect, dialect_of
from sparqlcoref.sources.sparql.protocol import ATTEMPTS, BACKOFF
from sparqlcoref.sources.sparql.templates import Query

PAGE = 9_999  # With the marker row, the cap of a stock Virtuoso and of DBpedia.
_HOPELESS = 60  # Failures in a row. Bisecting four batches down to one bad key each takes fewer.
_PATTERN = 3
_SLOW, _SLOW_ATTEMPTS = 20, 4  # A query that fails slowly may be too heavy, and is repeated less.


class Transport(Protocol):
    """What answers queries: a remote endpoint or the embedded store."""

    width: int

    def hello(self) -> Answer: ...

    def ask(self, query: str) -> Answer: ...


class CutError(OverloadError):
    """The store stopped at its row cap. `rows` are the ones that came."""

    def __init__(self, rows: list[Row]) -> None:
        super().__init__(f"it cut the answer at {len(rows)} rows")
        self.rows = rows


class Exchange:
    """`page` is the most rows that one answer is known to hold whole."""

    def __init__(self, name: str, transport: Transport, run: Run) -> None:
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
                self._dialect = dialect_of(self.transport.hello().engine)
                self._sorted = not self._dialect.unions_in_order
            return self._dialect

    def text(self, query: Query, slots: Mapping[str, object] | None = None) -> str:
        exact = {"exact_o": self.dialect.exact_number.format("o"), "exact_k": ""}
        return templates.render(query.template, {**exact, **query.slots, **(slots or {})})

    def once(self, select: str) -> list[Row]:
        """All rows of a query, from one request."""
        order = "ORDER BY ?eof" if self.dialect and self._sorted else ""
        framed = templates.render("frame_complete", {"query": select, "order": order})
        try:
            rows = self.transport.ask(framed).rows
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
            return self.once(select)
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
        """All rows, or `limit` of them, of a query that cannot be split: paged if need be."""
        retrying = self._retrying()
        size, cuts = min(limit or PAGE, self.page), set[int]()

        def fetch(offset: int | None) -> list[Row]:
            nonlocal size
            slots = {"query": select, "columns": " ".join(f"?{name}" for name in columns)}
            try:
                if offset is None:
                    return self.once(f"{select} LIMIT {size}")
                window = {"limit": size, "offset": offset}
                return self.once(templates.render(self.dialect.page_template, slots | window))
            except CutError as cut:
                # Paging sorts the whole answer, which one accidental cut is not worth.
                if len(cut.rows) in cuts:
                    size = min(size, max(len(cut.rows) - 1, size // 100, 1))
                cuts.add(len(cut.rows))
                raise

        rows = retrying(fetch, None)
        if len(rows) < size or size == limit:
            return rows
        rows = []
        while limit is None or len(rows) < limit:
            size = min(self.page, limit - len(rows) if limit else PAGE)
            page = retrying(fetch, len(rows))
            rows += page
            if len(page) < size:
                break
        # The queries are DISTINCT, so a row seen twice means that another was skipped.
        named = [frozenset(row.items()) for row in rows if not any(map(is_blank, row.values()))]
        if len(set(named)) < len(named):
            raise OverloadError("its rows changed order from one page to the next")
        return rows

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
