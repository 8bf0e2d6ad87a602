"""Groups of options that several commands share."""

import re
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Option

from sparqlcoref.cli.terminal import progress, remark
from sparqlcoref.formats.config import Config, load_config
from sparqlcoref.model.errors import InputError, UsageError
from sparqlcoref.model.extras import require
from sparqlcoref.model.options import (
    KernelOptions,
    ObjectCorefOptions,
    PathOptions,
    RunOptions,
    StringMeasure,
)
from sparqlcoref.model.prefixes import parse_iri
from sparqlcoref.model.upkeep import Decision
from sparqlcoref.sources.endpoint import DateOrder, DecimalMark, Endpoint, TableOptions
from sparqlcoref.sources.files.text_files import read_text

if TYPE_CHECKING:
    from distributed import Client

    from sparqlcoref.formats.reading import Encoded

T = TypeVar("T", Endpoint, TableOptions, ObjectCorefOptions)

_LONE_URL = re.compile(r"""\s*[<"]?https?://[^\s,;]+[,;]*\s*""")
_LONGEST_LIST = 1 << 20
_MAPPING = re.compile(r"(.+?)=\s*(<?[\w.-]*:.+)")

Many = list[str] | None
Files = list[Path] | None
Endpoints = Annotated[
    list[str],
    Option(
        "--endpoint",
        "-e",
        metavar="ENDPOINT",
        help="A SPARQL URL, an RDF file, a name from the config file, or a preset: dbpedia, "
        "wikidata, wikidata-next, wikidata-scholarly, wikidata-scholarly-next or demo. Repeat it "
        "to search several as one.",
    ),
]
Graphs = Annotated[
    Many, Option("--graph", metavar="IRI", help="Query this named graph. Repeatable.")
]
NoDeref = Annotated[bool, Option("--no-deref", help="Fetch no documents; only ask the endpoints.")]
Decisions = Annotated[
    Files,
    Option(
        metavar="FILE",
        help="Decisions saved by the HTML report, or an edited CSV output. Repeatable.",
    ),
]
TrustRows = Annotated[
    bool,
    Option(
        "--trust-row-numbers", help="Apply decisions whose file knows rows only by their numbers."
    ),
]
AcceptMissing = Annotated[
    bool,
    Option(
        "--accept-missing", help="Go on although the store has lost many things that were linked."
    ),
]
Seeds = Annotated[Files, Option(metavar="FILE", help="Pairs that are known to be right.")]
Threshold = Annotated[
    float | None,
    Option(help="The confidence from which a link is accepted.  [default: 0.6; paths: 0.7]"),
]
Require = Annotated[
    Many,
    Option(
        metavar="COLUMN", help="A clash in this column or property rules a pair out. Repeatable."
    ),
]
DateOrderOption = Annotated[DateOrder | None, Option(help="How a table's 01/02/2024 is read.")]
DecimalOption = Annotated[DecimalMark | None, Option(help="A table's decimal mark.")]
Annotate = Annotated[
    Path | None,
    Option(metavar="OUT", help="Write your own table with new columns, as .xlsx, .csv or .tsv."),
]
Encoding = Annotated[
    str | None, Option(help="The encoding of input files that do not mark theirs, such as cp1251.")
]


def overridden(settings: T, **flags: Any) -> T:
    """The settings with the flags that were given."""
    return replace(
        settings, **{name: value for name, value in flags.items() if value not in (None, [])}
    )


@dataclass
class Access:
    """How a run reaches its data."""

    config: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            envvar="SPARQLCOREF_CONFIG",
            help="The TOML config file.  [default: sparqlcoref.toml]",
        ),
    ] = None
    no_cache: Annotated[bool, Option("--no-cache", help="Neither read nor write the cache.")] = (
        False
    )
    timeout: Annotated[float | None, Option(help="Seconds for one request.  [default: 30]")] = None
    max_requests: Annotated[int | None, Option(help="Stop after this many requests.")] = None
    max_seconds: Annotated[float | None, Option(help="Stop asking after this time.")] = None
    allow_private: Annotated[
        bool,
        Option(
            "--allow-private", help="Let IRIs in the data and redirects lead to private addresses."
        ),
    ] = False
    encoding: Encoding = None

    @cached_property
    def settings(self) -> Config:
        return load_config(self.config, remark)

    def run(self, trust_row_numbers: bool = False, accept_missing: bool = False) -> RunOptions:
        flags = {"max_requests": self.max_requests, "max_seconds": self.max_seconds}
        return RunOptions(
            cache=not self.no_cache,
            allow_private=self.allow_private,
            prefixes=self.settings.prefixes,
            progress=progress,
            trust_row_numbers=trust_row_numbers,
            accept_missing=accept_missing,
            **{**self.settings.limits, **{name: n for name, n in flags.items() if n is not None}},
        )

    def endpoint(self, name: str, graphs: Many = None, **table: Any) -> Endpoint:
        found = self.settings.endpoint(name)
        table_options = overridden(found.table, **table)
        return overridden(
            found, graphs=graphs, timeout=self.timeout, encoding=self.encoding, table=table_options
        )

    def endpoints(self, names: Sequence[str], graphs: Many) -> list[Endpoint]:
        return [self.endpoint(name, graphs) for name in names]

    def files(self, paths: Files) -> list["Encoded"]:
        from sparqlcoref.formats.reading import Encoded

        return [Encoded(path, self.encoding) for path in paths or ()]

    def links(self, paths: Files) -> list[Decision]:
        from sparqlcoref.jobs.given import links_in

        return links_in(self.files(paths), self.run()) if paths else []

    def decisions(self, paths: Files) -> list[Decision]:
        from sparqlcoref.jobs.given import decisions_in

        return decisions_in(self.files(paths), self.run()) if paths else []

    def iris(self, path: Path) -> list[str]:
        from sparqlcoref.formats.lists import iri_list

        return iri_list(read_text(path, remark, self.encoding), str(path), self.settings.prefixes)

    def lists_urls(self, path: Path) -> bool:
        """Whether the file is one column of URLs, and so neither RDF nor a table."""
        if not path.is_file() or path.stat().st_size > _LONGEST_LIST:
            return False
        try:
            lines = read_text(path, lambda _: None, self.encoding).splitlines()
        except InputError:  # It is a workbook, or its reader will say what is wrong.
            return False
        urls = sum(map(bool, map(_LONE_URL.fullmatch, lines)))
        return urls >= max(sum(bool(line.strip()) and line[0] != "#" for line in lines) / 2, 1)

    def iri(self, typed: str) -> str:
        return parse_iri(typed, self.settings.prefixes)


@dataclass
class Cluster:
    """Where the batches of a large job are worked on."""

    workers: Annotated[
        int | None, Option(metavar="N", min=1, help="Start N Dask workers on this machine.")
    ] = None
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Use the workers of this Dask scheduler.")
    ] = None

    def client(self) -> AbstractContextManager["Client | None"]:
        if self.workers is None and self.scheduler is None:
            return nullcontext()
        if self.workers and self.scheduler is not None:
            raise UsageError("Give --workers or --scheduler, not both.")
        require("distributed", "dask", "--workers" if self.workers else "--scheduler")
        from sparqlcoref.sources.cluster.clients import local_client, remote_client

        return local_client(self.workers) if self.workers else remote_client(self.scheduler or "")


@dataclass
class Table:
    """How a source that is a table is read."""

    sheet: Annotated[
        str | None, Option(help="A workbook's sheet, by name or number.  [default: the first]")
    ] = None
    id_column: Annotated[
        str | None, Option(help="A table's column of row ids.  [default: guessed]")
    ] = None
    base: Annotated[
        str | None,
        Option(metavar="IRI", help="A row's IRI is this and its id, or a digest of its cells."),
    ] = None
    date_order: DateOrderOption = None
    decimal: DecimalOption = None
    ignore: Annotated[
        Many, Option(metavar="COLUMN", help="Keep this column out of the matching. Repeatable.")
    ] = None
    map: Annotated[
        Many, Option(metavar="COLUMN=PROPERTY", help="Say which property a column is. Repeatable.")
    ] = None

    def settings(self) -> dict[str, Any]:
        meant = {}
        for given in self.map or ():
            if not (pair := _MAPPING.fullmatch(given)):
                raise UsageError(f"--map {given!r} is not COLUMN=PROPERTY, such as born=wdt:P569.")
            meant[pair[1]] = pair[2]
        return vars(self) | {"map": meant or None}


@dataclass
class Kernel:
    same_as: Annotated[Many, Option(metavar="PROPERTY", help="Follow it like owl:sameAs.")] = None
    inverse_functional: Annotated[
        Many, Option(metavar="PROPERTY", help="Holders of one value of it are the same.")
    ] = None
    functional: Annotated[
        Many, Option(metavar="PROPERTY", help="One holder's values of it are the same.")
    ] = None
    ban: Annotated[Many, Option(metavar="PROPERTY", help="Draw no identity from it.")] = None
    max_size: Annotated[int, Option(help="The most IRIs in a kernel.")] = KernelOptions.max_size
    max_depth: Annotated[int, Option(help="The longest chain of links.")] = KernelOptions.max_depth
    max_holders: Annotated[int, Option(help="A unique value with more holders joins nothing.")] = (
        KernelOptions.max_holders
    )

    def options(self) -> KernelOptions:
        return KernelOptions(
            same_as=self.same_as or (),
            inverse_functional=self.inverse_functional or (),
            functional=self.functional or (),
            banned=self.ban or (),
            max_size=self.max_size,
            max_depth=self.max_depth,
            max_holders=self.max_holders,
        )


@dataclass
class SelfTraining:
    similarity: Annotated[
        float, Option(help="objectcoref: the I-Sub above which values match.")
    ] = ObjectCorefOptions.similarity
    discriminability: Annotated[
        float, Option(help="objectcoref: the least that a value must have.")
    ] = ObjectCorefOptions.discriminability
    iterations: Annotated[
        int | None, Option(help="Rounds of self-training.  [default: 10; link: 2]")
    ] = None
    pool: Annotated[int, Option(help="The most IRIs that one round learns from.")] = (
        ObjectCorefOptions.pool
    )

    def options(self, *, combinations: bool = True) -> ObjectCorefOptions:
        return ObjectCorefOptions(**vars(self), combinations=combinations)


@dataclass
class Paths:
    depth: Annotated[int, Option(help="paths: the neighbourhood's depth, 1 or 2.")] = (
        PathOptions.depth
    )
    no_discriminability: Annotated[
        bool, Option("--no-discriminability", help="paths: weigh all predicates alike.")
    ] = False
    no_discount: Annotated[bool, Option("--no-discount", help="paths: no factor discount.")] = False
    all_nodes: Annotated[bool, Option("--all-nodes", help="paths: compare inner nodes too.")] = (
        False
    )
    measure: Annotated[StringMeasure, Option(help="paths: the string measure.")] = (
        PathOptions.measure
    )
    mapping: Annotated[
        Files, Option(metavar="FILE", help="paths: pairs of comparable properties.")
    ] = None

    def options(self, access: Access) -> PathOptions:
        return PathOptions(
            depth=self.depth,
            discriminability=not self.no_discriminability,
            discount=not self.no_discount,
            all_nodes=self.all_nodes,
            measure=self.measure,
            mapping=[(x.source, x.target) for x in access.links(self.mapping)],
        )
