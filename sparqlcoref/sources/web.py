"""Several stores and the dereferenced documents, asked side by side as one web of data."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeVar, cast

from sparqlcoref.model.errors import BudgetError, EndpointError, UsageError
from sparqlcoref.model.terms import Statement, Term, sort_key
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.declarations import Declarations
from sparqlcoref.sources.dereferencing.documents import Documents
from sparqlcoref.sources.endpoint import DEMO_FILE, DataFrame, EndpointLike, as_endpoint, is_graph
from sparqlcoref.sources.net.threads import side_by_side
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Edge, Store

T = TypeVar("T")


class Web:
    """A store that fails is dropped and named as a gap, as long as another is left."""

    def __init__(
        self, stores: Sequence[Store], run: Run, documents: Documents | None = None
    ) -> None:
        self.run = run
        self._documents = documents
        self.endpoints = list(stores)
        self._live = list(stores)

    @classmethod
    def open(
        cls, endpoints: EndpointLike | Iterable[EndpointLike], run: Run, dereference: bool
    ) -> "Web":
        is_one = isinstance(endpoints, str | DataFrame) or is_graph(endpoints)
        several = endpoints if isinstance(endpoints, Iterable) and not is_one else [endpoints]
        given = [as_endpoint(cast("EndpointLike", endpoint)) for endpoint in several]
        if not given:
            raise UsageError("Name at least one endpoint.")
        online = dereference and all(endpoint.location != DEMO_FILE for endpoint in given)
        stores = [connect(endpoint, run, remember=True) for endpoint in given]
        return cls(stores, run, Documents(run) if online else None)

    @classmethod
    def of_documents(cls, run: Run) -> "Web":
        """A web of nothing but the documents that `dereference` fetches."""
        return cls([], run, Documents(run))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(store.name for store in self.endpoints)

    @property
    def dereferences(self) -> bool:
        return self._documents is not None

    @property
    def remembers(self) -> bool:
        """Whether asking ahead can save a wait."""
        return any(store.client.shelf for store in self._live)

    def dereference(self, iris: Iterable[str]) -> None:
        """Make what the IRIs' own documents say a part of later answers."""
        if self._documents:
            self._documents.visit(iris)

    def prefetch(self, iris: Iterable[str]) -> None:
        """Fetch documents side by side that `vocabulary` or `is_unreachable` will need."""
        if self._documents:
            self._documents.prefetch(iris)

    def vocabulary(self, term: str) -> Declarations | None:
        """The axioms in the term's own document, or None if that is not or cannot be fetched."""
        return self._documents.declarations(term) if self._documents else None

    def is_unreachable(self, iri: str) -> bool:
        """Whether dereferencing the IRI was tried and gave no RDF."""
        return self._documents is not None and not self._documents.read(iri).quads

    def absence(self, iri: str) -> str:
        """The status 404 or 410 in words, if dereferencing the IRI gave that."""
        return self._documents.absence(iri) if self._documents else ""

    def moves(self, iris: Collection[str]) -> list[tuple[str, str]]:
        """The permanent redirects from or to these IRIs that dereferencing met, as (old, new)."""
        moved = self._documents.moved if self._documents else {}
        return sorted((old, new) for old, new in moved.items() if old in iris or new in iris)

    def together(self, *questions: Callable[[], T]) -> list[T]:
        """The answers to independent questions, for the wait of one."""
        return side_by_side(lambda question: question(), questions)

    def expect(self, question: Callable[[Store], object]) -> None:
        """Ask ahead the stores that remember their answers, so that asking again costs no wait."""
        self.ask(lambda store: store.client.shelf and question(store))

    def ask(self, question: Callable[[Store], T]) -> list[tuple[Store, T]]:
        """Each live store's answer, in the order in which the user named the stores."""
        errors: list[EndpointError] = []

        def attempt(store: Store) -> list[tuple[Store, T]]:
            try:
                return [(store, question(store))]
            except EndpointError as error:
                errors.append(error)
                self._live = [other for other in self._live if other is not store]
                return []

        stores = self._live + ([self._documents.store] if self._documents else [])
        answers = [pair for pairs in side_by_side(attempt, stores) for pair in pairs]
        for error in sorted(errors, key=str):
            if not self._live and not isinstance(error, BudgetError):
                raise error
            self.run.gap(str(error))
        return answers

    def outgoing(self, iris: Collection[str], properties: Collection[str] = ()) -> list[Statement]:
        """What the IRIs state."""
        return _ordered(
            self.statement(store, iri, predicate, value)
            for store, found in self.ask(lambda store: store.outgoing(iris, properties))
            for iri, edges in found.items()
            for predicate, value in edges or ()
        )

    def holders(
        self,
        values: Collection[Term],
        properties: Collection[str] = (),
        each: int | None = None,
        also: Edge | None = None,
    ) -> tuple[list[Statement], set[Term]]:
        """The statements that end in the values, and the values with more than `each` holders."""
        second = (also[0], [also[1]]) if also else None
        answers = self.ask(lambda store: store.holders(values, properties, each, also=second))
        statements = _ordered(
            self.statement(store, subject, predicate, value)
            for store, found in answers
            for value, edges in found.items()
            for predicate, subject in edges or ()
        )
        return statements, {
            v for _, found in answers for v, edges in found.items() if edges is None
        }

    def statement(self, store: Store, subject: str, predicate: str, value: Term) -> Statement:
        if self._documents and store is self._documents.store:
            return Statement(
                subject, predicate, value, self._documents.origin(subject, predicate, value)
            )
        return Statement(subject, predicate, value, store.name)

    def graph_hint(self) -> str:
        return "".join(hint for _, hint in self.ask(Store.graph_hint))


def _ordered(statements: Iterable[Statement]) -> list[Statement]:
    return sorted(statements, key=lambda s: (s.subject, s.predicate, sort_key(s.object)))
