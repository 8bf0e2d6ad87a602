"""What lets a link set be reviewed, published and kept up to date."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Decision:
    """A person's answer about a pair. With an empty `target`, it says that the source has no counterpart.

    With None for `same`, it takes back an earlier answer: the one with its `id`, or else any on the pair.

    A decision from a file has the fingerprints and labels of the rows that it was made on, or empty
    strings if the file does not say. With None, its IRIs are taken as they are.
    """

    source: str
    target: str
    same: bool | None
    source_row: str | None = field(default=None, kw_only=True, compare=False, repr=False)
    target_row: str | None = field(default=None, kw_only=True, compare=False, repr=False)
    source_label: str = field(default="", kw_only=True, compare=False, repr=False)
    target_label: str = field(default="", kw_only=True, compare=False, repr=False)
    id: str = field(default="", kw_only=True, compare=False, repr=False)
    """It names this very answer in every file that holds it."""
    cell: str = field(default="", kw_only=True, compare=False, repr=False)
    """The cell of a file that it was read from. With no `same` and no `id`, that cell is blank."""
    is_unapplied: bool = field(default=False, kw_only=True, compare=False, repr=False)
    """Whether a run has said before that it could not be applied."""
    made_for: str = field(default="", kw_only=True, compare=False, repr=False)
    """If it was made for another target than the run's, that one's `Coverage.target` and classes."""


@dataclass(frozen=True, slots=True)
class Row:
    """A source as the run read it, or a linked row of a target table.

    Its `fingerprint` changes when it does. `titles` and `cells` are for the report, and are not saved.
    """

    iri: str
    fingerprint: str
    titles: tuple[str, ...] = field(default=(), compare=False)
    cells: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True, slots=True)
class Candidate:
    """A target that was compared with the source, and is no link, or only a possible one."""

    source: str
    target: str
    target_label: str
    description: str
    confidence: float


@dataclass(frozen=True, slots=True)
class Change:
    """An accepted link that was `added`, `removed` or `changed` since the previous run, as `kind` says.

    A link has `moved` if it joins the same two rows, of which one has another IRI now.
    """

    kind: str
    source: str
    source_label: str
    target: str = ""
    target_label: str = ""
    previous_source: str = ""
    previous_target: str = ""
    previous_label: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Coverage:
    """What a run has covered. It changes nothing outside that."""

    target: str = ""
    """A digest of the target's name, and of its graphs or its sheet."""
    scope: str = ""
    """A digest of both sides' graphs and sheets, and of the target's classes."""
    is_partial: bool = False
    """Whether the link set may have links of which this result knows nothing."""
    pending: tuple[str, ...] = ()
    """The sources in the result that the run could not settle. They keep any earlier links."""
    column: str = field(default="", compare=False)
    """The column in which an annotated source has its links to this target."""


@dataclass(frozen=True, slots=True, kw_only=True)
class History:
    """What the runs of one link set hand on, so that nothing is lost or comes back."""

    withdrawn: tuple[Decision, ...] = ()
    retracted: tuple[tuple[str, str], ...] = ()
    """The links that were accepted once. Each update deletes them, in case one was never applied."""
    missing: tuple[tuple[str, str], ...] = ()
    """Those of them that lapsed with nothing in their place. Each run asks about them again."""
    retired: tuple[Row, ...] = ()
    """The earlier rows of a table without ids that the result does not have. Their IRIs stay theirs."""
    keeps_iris: bool = False
    """Whether some rows have IRIs that only this result knows."""
    graph: str = field(default="", compare=False)
    """The one that the user has named for the links."""
    predicates: tuple[str, ...] = field(default=(), compare=False)
    """Those that the links have been written with."""
    creator: str = field(default="", compare=False)
    license: str = field(default="", compare=False)


@dataclass(frozen=True, kw_only=True)
class Publication:
    """What is said about a published link set. What is left out is worked out, or left unsaid.

    `creator` is a name or an IRI, and `license` an IRI or an SPDX name such as CC0-1.0. `graph` is where
    N-Quads and SPARQL Update put the links. With `rejections`, SSSOM has the refused pairs too.
    """

    iri: str | None = None
    creator: str | None = None
    license: str | None = None
    graph: str | None = None
    rejections: bool = False
