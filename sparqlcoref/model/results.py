"""What the jobs return."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from sparqlcoref.model import views
from sparqlcoref.model.deferred import allow_deferred
from sparqlcoref.model.evidence import Evidence, Kind
from sparqlcoref.model.terms import escape_iri, is_iri
from sparqlcoref.model.upkeep import Candidate, Change, Coverage, Decision, History, Row
from sparqlcoref.model.vocabulary import SAME_AS

if TYPE_CHECKING:
    from rdflib import Graph

_COMPARISONS = (Kind.AGREEMENT, Kind.CLASH, Kind.PROMINENCE)


class Status(StrEnum):
    """Only accepted links are published. Possible ones are for a person to review."""

    ACCEPTED = "accepted"
    POSSIBLE = "possible"
    REJECTED = "rejected"


@dataclass(frozen=True, slots=True)
class Link:
    """Whether two IRIs denote the same thing. `evidence` leads from `source` to `target`."""

    source: str
    target: str
    status: Status
    confidence: float
    evidence: tuple[Evidence, ...] = ()
    source_label: str = ""
    target_label: str = ""
    target_description: str = ""
    target_classes: tuple[str, ...] = ()
    """The narrowest ones, for people to read."""
    log_odds: float | None = field(default=None, compare=False)
    """Those of the confidence, where it was weighed against rivals. They tell sure links apart."""

    @property
    def reason(self) -> str:
        """The evidence that counts most, in one line. It always holds the strongest disagreement."""
        against = [e for e in self.evidence if e.weight < 0 and e.kind not in _COMPARISONS]
        clashes = (e for e in self.evidence if e.kind is Kind.CLASH)
        worst = min(clashes, key=lambda e: e.weight, default=None)
        if against and self.status is not Status.ACCEPTED:
            said = [*(e for e in against[:-1] if e.kind is Kind.BETTER), against[-1]][::-1]
        else:
            last = [e for e in self.evidence if self.target in (e.left, e.right)] or self.evidence
            said = sorted(last, key=lambda e: (e.kind in _COMPARISONS, -abs(e.weight)))[:3]
        return "; ".join(e.reason for e in dict.fromkeys([*said, *filter(None, [worst])]))


allow_deferred(Link, "evidence")
allow_deferred(Link, "source_label")


@dataclass(frozen=True, slots=True)
class Unlinked:
    """A source that got no link, not even a possible one. `candidate` is the best that it had."""

    source: str
    source_label: str
    reason: str
    candidate: str = ""
    confidence: float = 0.0


@dataclass(frozen=True, slots=True)
class AddedValue:
    """A value that the target has. `iri` is set where it is a thing, and `value` is then its label."""

    target: str
    value: str | int | float
    iri: str = ""


@dataclass(frozen=True, slots=True)
class Added:
    """One more property of the linked targets. `title` is its name for people to read."""

    property: str
    title: str
    values: tuple[AddedValue, ...]


@dataclass(frozen=True, slots=True)
class Cluster:
    """Duplicates of one thing. `members` includes `canonical`."""

    canonical: str
    members: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Weight:
    """How much the agreement of two properties counts in a learnt model."""

    source_property: str
    target_property: str
    weight: float


@dataclass(frozen=True, slots=True)
class Column:
    """How a column or property of the `source` or `target` side was read.

    Of the `values` that the model learnt from, `unread` were not of its `kind`, and count as missing.
    """

    side: str
    property: str
    kind: str
    unit: str = ""
    values: int = 0
    unread: int = 0
    example: str = ""
    """One of the unread values."""
    placeholders: tuple[str, ...] = ()
    """Values that were taken to mean "unknown"."""
    is_compared: bool = True


@dataclass(frozen=True, slots=True)
class Correspondence:
    """Two classes or two properties, as `kind` says, that so many `links` show to go together.

    `of_source` is the share of the source's uses that the target's meets, and `of_target` the other way
    round. So where only the first is high, the target's is the wider. A `target` that starts with `^` is
    the inverse of that property.
    """

    kind: str
    source: str
    target: str
    links: int
    of_source: float
    of_target: float


@dataclass(frozen=True, slots=True)
class Learnt:
    """What `link` or `dedupe` worked out for itself.

    Spaces part several classes. `target_class` is empty where things of any class were linked.
    """

    source_class: str
    target_class: str
    cardinality: str
    threshold: float
    weights: tuple[Weight, ...] = ()
    seeds: int = 0
    lookups: tuple[str, ...] = ()
    columns: tuple[Column, ...] = ()
    alignment: tuple[Correspondence, ...] = ()
    overlap: float | None = None
    """The share of the sources that have a counterpart, as `link` estimates it."""


@dataclass(frozen=True, slots=True)
class Cost:
    """What a run asked of the stores."""

    requests: int = 0
    rows: int = 0
    seconds: float = 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    """What every job says about its run. `gaps` names what is missing; `notes` are remarks."""

    gaps: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    cost: Cost = Cost()

    @property
    def complete(self) -> bool:
        return not self.gaps


def _today() -> str:
    return datetime.now(UTC).date().isoformat()


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class Result(Report):
    """The outcome of `resolve`, `explain`, `link`, `dedupe` or `audit`."""

    job: str
    method: str
    endpoints: tuple[str, ...] = ()
    links: tuple[Link, ...] = ()
    clusters: tuple[Cluster, ...] = ()
    distrusted: tuple[Evidence, ...] = ()
    learnt: Learnt | None = None
    unlinked: tuple[Unlinked, ...] = ()
    added: tuple[Added, ...] = ()
    expected_missed: float | None = None
    """How many right links were not accepted, where `link` or `dedupe` under `auto` can tell."""
    numbering: str = field(default="", repr=False, compare=False)
    """Where the source's rows have no ids, a digest of them, for `annotate` to check."""
    date: str = field(default_factory=_today, compare=False)
    link_set: str = ""
    """The IRI of the link set, if a previous run has handed it on."""
    decisions: tuple[Decision, ...] = ()
    """Those that were applied."""
    unapplied: tuple[Decision, ...] = ()
    """Those whose rows were not found. They are written out again, so that none is lost."""
    changes: tuple[Change, ...] | None = None
    """Since the previous run, if there was one."""
    candidates: tuple[Candidate, ...] = ()
    rows: tuple[Row, ...] = ()
    target_rows: tuple[Row, ...] = ()
    model: str = field(default="", compare=False)
    """What `link` has learnt, for a later run. Its form is private."""
    coverage: Coverage = field(default_factory=Coverage)
    history: History = field(default_factory=History)
    given: frozenset[Decision] = field(default=frozenset(), compare=False)
    """The decisions that the run was given, as they came. A file may be replaced if it has no others."""

    def __repr__(self) -> str:
        return f"<Result of {self.job}: {views.counts(self)}>"

    def _repr_html_(self) -> str:
        return views.html(self)

    def to_frame(self, *, unlinked: bool = False) -> Any:
        """A pandas data frame with a row for each link, and with `unlinked` for each source without one."""
        return views.frame(self, unlinked)

    @property
    def accepted(self) -> tuple[Link, ...]:
        return tuple(link for link in self.links if link.status is Status.ACCEPTED)

    @property
    def possible(self) -> tuple[Link, ...]:
        return tuple(link for link in self.links if link.status is Status.POSSIBLE)

    @property
    def rejected(self) -> tuple[Link, ...]:
        return tuple(link for link in self.links if link.status is Status.REJECTED)

    @property
    def sources(self) -> set[str]:
        """Those that have a link of any status, or are listed as unlinked."""
        return {link.source for link in self.links} | {one.source for one in self.unlinked}

    @property
    def expected_wrong(self) -> float | None:
        """How many accepted links are wrong, by their confidences. The papers' scores cannot tell."""
        if self.method != "auto":
            return None
        return round(sum(1.0 - link.confidence for link in self.accepted), 2)

    @property
    def publishable(self) -> tuple[Link, ...]:
        """The accepted links between two IRIs, with any illegal characters percent-encoded."""
        return tuple(
            replace(link, source=escape_iri(link.source), target=escape_iri(link.target))
            for link in self.accepted
            if is_iri(link.source) and is_iri(link.target)
        )

    def pairs(self) -> list[tuple[str, str]]:
        """The source and target of each publishable link."""
        ends = ((link.source, link.target) for link in self.accepted)
        return [(escape_iri(a), escape_iri(b)) for a, b in ends if is_iri(a) and is_iri(b)]

    def to_graph(self, predicate: str = SAME_AS) -> "Graph":
        """The accepted links as an rdflib graph."""
        from rdflib import Graph, URIRef

        graph = Graph()
        for source, target in self.pairs():
            graph.add((URIRef(source), URIRef(predicate), URIRef(target)))
        return graph


allow_deferred(Result, "rows")


@dataclass(frozen=True, slots=True)
class Hit:
    """An entity that bears the name searched for."""

    iri: str
    label: str
    types: tuple[str, ...]
    description: str
    endpoint: str
    type_names: tuple[str, ...] = ()
    """The `types` for people to read, with their labels where the store has any."""


@dataclass(frozen=True, slots=True, kw_only=True)
class SearchResult(Report):
    """The outcome of `search`, best hit first."""

    hits: tuple[Hit, ...] = ()


@dataclass(frozen=True, slots=True)
class Combination:
    """Two properties that identify only together, with ObjectCoref's statistics of each."""

    properties: tuple[str, str]
    confidence: float
    average_values: tuple[float, float]
    average_cardinalities: tuple[float, float]


@dataclass(frozen=True, slots=True, kw_only=True)
class Profile(Report):
    """The outcome of `profile`, which is saved at `path` if it is complete."""

    endpoint: str
    sampled: int
    combinations: tuple[Combination, ...]
    path: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Capabilities(Report):
    """The outcome of `probe`. `row_cap` is None where `rows_tried` rows came whole."""

    endpoint: str
    engine: str
    row_cap: int | None
    rows_tried: int
    text_search: bool
    hidden_graphs: tuple[str, ...]
    unknown: tuple[str, ...] = ()
    """The fields above on which the store gave no answer."""


def ranked(links: Iterable[Link]) -> list[Link]:
    """Accepted before possible before rejected, and the surest first."""
    order = {status: n for n, status in enumerate(Status)}
    return sorted(links, key=lambda x: (order[x.status], -x.confidence, x.source, x.target))


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class Evaluation:
    """The outcome of `evaluate`: how many links are right, and those that are wrong or missed."""

    correct: int
    wrong: tuple[tuple[str, str], ...]
    missed: tuple[tuple[str, str], ...]

    def __repr__(self) -> str:
        return f"<Evaluation: precision {self.precision:.3f}, recall {self.recall:.3f}, F1 {self.f1:.3f}>"

    @property
    def precision(self) -> float:
        return self.correct / ((self.correct + len(self.wrong)) or 1)

    @property
    def recall(self) -> float:
        return self.correct / ((self.correct + len(self.missed)) or 1)

    @property
    def f1(self) -> float:
        return 2 * self.correct / ((2 * self.correct + len(self.wrong) + len(self.missed)) or 1)
