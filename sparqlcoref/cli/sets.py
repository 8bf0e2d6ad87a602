"""The commands about whole data sets."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import sparqlcoref
from sparqlcoref.cli import tables
from sparqlcoref.cli.options import (
    AcceptMissing,
    Access,
    Annotate,
    Cluster,
    Decisions,
    Encoding,
    Graphs,
    Many,
    Paths,
    Require,
    Seeds,
    SelfTraining,
    Table,
    Threshold,
    TrustRows,
)
from sparqlcoref.cli.output import Output, Plain, print_out
from sparqlcoref.formats import records
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.options import SCAN_BUDGET, CardinalityChoice, DedupeMethod, LinkMethod
from sparqlcoref.sources.endpoint import Endpoint, FoafProfiles, as_endpoint

_Data = Annotated[
    str,
    Argument(
        help="A SPARQL URL, an RDF file, a table (CSV, workbook, JSON, Parquet), - for standard "
        "input, a name from the config file, or a preset."
    ),
]
_Class = Annotated[str | None, Option(metavar="CLASS", help="[default: chosen from the data]")]
_Graphs = Annotated[Many, Option(metavar="IRI", help="A named graph. Repeatable.")]


@dataclass
class TargetTable:
    target_sheet: Annotated[str | None, Option(help="--sheet for a target workbook.")] = None
    target_id_column: Annotated[str | None, Option(help="--id-column for a target table.")] = None
    target_base: Annotated[str | None, Option(metavar="IRI", help="--base for a target table.")] = (
        None
    )


def _both(
    names: tuple[str, str],
    graphs: tuple[Many, Many],
    table: Table,
    theirs: TargetTable,
    access: Access,
) -> tuple[Endpoint, Endpoint]:
    if names == ("-", "-"):
        raise UsageError("Only one side can come from standard input.")
    return as_endpoint(access.endpoint(names[0], graphs[0], **table.settings())), access.endpoint(
        names[1],
        graphs[1],
        sheet=theirs.target_sheet,
        id_column=theirs.target_id_column,
        base=theirs.target_base,
        date_order=table.date_order,
        decimal=table.decimal,
    )


def link(
    *,
    source: _Data,
    target: _Data,
    source_class: _Class = None,
    target_class: Annotated[
        Many,
        Option(
            metavar="CLASS", help="With its subclasses. Repeatable. [default: chosen from the data]"
        ),
    ] = None,
    all_classes: Annotated[
        bool, Option("--all-classes", help="Link the things of every class, and align the classes.")
    ] = False,
    neighbours: Annotated[
        bool, Option("--neighbours", help="Also give the links of neighbours outside the class.")
    ] = False,
    embeddings: Annotated[
        str | None,
        Option(
            metavar="MODEL",
            help="Compare names across languages: default, a model on huggingface.co, or a folder.",
        ),
    ] = None,
    source_graph: _Graphs = None,
    target_graph: _Graphs = None,
    seeds: Seeds = None,
    decisions: Decisions = None,
    trust_row_numbers: TrustRows = False,
    previous: Annotated[
        Path | None,
        Option(
            metavar="OLD.json",
            help="Keep its model and links, and ask only about what has changed.",
        ),
    ] = None,
    accept_missing: AcceptMissing = False,
    cardinality: Annotated[
        CardinalityChoice, Option(help="1:n lets one source have many targets.")
    ] = "auto",
    threshold: Threshold = None,
    require: Require = None,
    scan_budget: Annotated[
        int, Option(metavar="ROWS", help="The most rows to scan in the target.")
    ] = SCAN_BUDGET,
    limit: Annotated[int | None, Option(metavar="N", help="Try a sample of N sources.")] = None,
    deref: Annotated[
        bool, Option("--deref/--no-deref", help="Also fetch the sources' own documents.")
    ] = False,
    method: Annotated[
        LinkMethod, Option(help="auto learns a model; the others are as published.")
    ] = "auto",
    unlinked: Annotated[
        bool, Option("--unlinked", help="Also list the sources that got no link, and why.")
    ] = False,
    annotate: Annotate = None,
    add: Annotated[
        Many,
        Option(metavar="PROPERTY", help="Fetch it as a column of the linked rows. Repeatable."),
    ] = None,
    add_all: Annotated[
        bool, Option("--add-all", help="Give every value of --add, not only the best.")
    ] = False,
    out: Output,
    table: Table,
    target_table: TargetTable,
    access: Access,
    cluster: Cluster,
    paths: Paths,
    training: SelfTraining,
) -> bool:
    """Link a data set to another, with no rules to write.

    \b
    Examples:
      sparqlcoref link demo demo --source-class http://atlas.example/terms#Town
      sparqlcoref link cities.csv dbpedia --base https://example.org/city/ -o links.nt -o report.html
      sparqlcoref link cities.xlsx wikidata --annotate linked.xlsx --add wdt:P1082
    """
    data, targets = _both(
        (source, target), (source_graph, target_graph), table, target_table, access
    )
    inputs = data.location, targets.location, *(seeds or ())
    out.check(access, *inputs)
    annotation = out.annotation(annotate, data, *inputs, *(decisions or ()))
    if add and not (annotation or out.has_columns):
        raise UsageError(
            "--add needs a place for its columns: --annotate, or JSON or a table as output."
        )
    before = sparqlcoref.read_result(previous) if previous else None
    sown, answers = access.links(seeds), access.decisions(decisions)
    out.check_work("link", [*sown, *answers], before)
    with cluster.client() as client:
        result = sparqlcoref.link(
            data,
            targets,
            source_class=source_class,
            target_class=target_class,
            method=method,
            seeds=sown,
            decisions=answers,
            previous=before,
            cardinality=cardinality,
            threshold=threshold,
            require=require or (),
            scan_budget=scan_budget,
            limit=limit,
            dereference=deref,
            add=add or (),
            add_all=add_all,
            all_classes=all_classes,
            neighbours=neighbours,
            embeddings=embeddings,
            paths=paths.options(access),
            objectcoref=training.options(),
            options=access.run(trust_row_numbers, accept_missing),
            client=client,
        )
    return out.deliver(result, unlinked, annotation)


def audit(
    *,
    links: Annotated[str, Argument(help="A file of links in any format, or a column of SOURCE.")],
    source: _Data,
    target: _Data,
    target_class: Annotated[
        Many,
        Option(
            metavar="CLASS", help="Where better targets are sought. [default: that of the links]"
        ),
    ] = None,
    source_graph: _Graphs = None,
    target_graph: _Graphs = None,
    decisions: Decisions = None,
    trust_row_numbers: TrustRows = False,
    accept_missing: AcceptMissing = False,
    threshold: Threshold = None,
    scan_budget: Annotated[
        int, Option(metavar="ROWS", help="The most rows to scan in the target.")
    ] = SCAN_BUDGET,
    annotate: Annotate = None,
    out: Output,
    table: Table,
    target_table: TargetTable,
    access: Access,
) -> bool:
    """Check links that exist, without trusting them, and offer better targets.

    \b
    Examples:
      sparqlcoref audit links.nt cities.csv wikidata --base https://example.org/city/ -o audit.html
      sparqlcoref audit wikidata_id cities.xlsx wikidata --annotate checked.xlsx
    """
    data, targets = _both(
        (source, target), (source_graph, target_graph), table, target_table, access
    )
    inputs = links, data.location, targets.location
    out.check(access, *inputs)
    annotation = out.annotation(annotate, data, *inputs, *(decisions or ()))
    result = sparqlcoref.audit(
        access.files([Path(links)])[0] if Path(links).is_file() else links,
        data,
        targets,
        target_class=target_class,
        decisions=access.decisions(decisions),
        threshold=threshold,
        scan_budget=scan_budget,
        options=access.run(trust_row_numbers, accept_missing),
    )
    return out.deliver(result, annotation=annotation)


def dedupe(
    *,
    source: Annotated[
        str, Argument(help="As for link; or a file that lists FOAF profile URLs, one a line.")
    ],
    cls: Annotated[
        str | None, Option("--class", metavar="CLASS", help="[default: chosen from the data]")
    ] = None,
    graphs: Graphs = None,
    method: Annotated[
        DedupeMethod, Option(help="auto learns a model; the others are as published.")
    ] = "auto",
    seeds: Seeds = None,
    decisions: Decisions = None,
    trust_row_numbers: TrustRows = False,
    threshold: Threshold = None,
    require: Require = None,
    follow: Annotated[
        int, Option(help="For profiles: how many foaf:knows and rdfs:seeAlso links to follow.")
    ] = FoafProfiles.follow,
    annotate: Annotate = None,
    out: Output,
    table: Table,
    access: Access,
    cluster: Cluster,
    paths: Paths,
) -> bool:
    """Find the duplicates inside one data set.

    \b
    Examples:
      sparqlcoref dedupe demo --class foaf:Person
      sparqlcoref dedupe customers.xlsx --annotate clustered.xlsx -o duplicates.html
    """
    endpoint = as_endpoint(access.endpoint(source, graphs, **table.settings()))
    inputs = endpoint.location, *(seeds or ())
    out.check(access, *inputs)
    annotation = out.annotation(annotate, endpoint, *inputs, *(decisions or ()))
    data: Endpoint | FoafProfiles = endpoint
    if not annotation and access.lists_urls(Path(source)):
        data = FoafProfiles(access.iris(Path(source)), follow=follow)
    sown, answers = access.links(seeds), access.decisions(decisions)
    out.check_work("dedupe", [*sown, *answers])
    with cluster.client() as client:
        result = sparqlcoref.dedupe(
            data,
            cls=cls,
            method=method,
            seeds=sown,
            decisions=answers,
            threshold=threshold,
            require=require or (),
            paths=paths.options(access),
            options=access.run(trust_row_numbers),
            client=client,
        )
    return out.deliver(result, annotation=annotation)


def evaluate(
    *,
    links: Annotated[Path, Argument(help="Links, in any output format but html and table.")],
    gold: Annotated[
        Path, Argument(help="The right links: two columns, RDF, an Alignment or SSSOM.")
    ],
    errors: Annotated[
        bool, Option("--errors", help="List the wrong and the missed links.")
    ] = False,
    partial: Annotated[
        bool, Option("--partial", help="Count only links with an end that is in GOLD.")
    ] = False,
    closure: Annotated[
        bool, Option("--closure", help="Close both transitively first, as for dedupe.")
    ] = False,
    form: Plain = "table",
    encoding: Encoding = None,
) -> bool:
    """Score links against a gold standard: precision, recall and F1.

    \b
    Example:
      sparqlcoref evaluate links.nt gold.tsv --errors
    """
    found, right = (sparqlcoref.read_links(path, encoding=encoding) for path in (links, gold))
    score = sparqlcoref.evaluate(found, right, partial=partial, closure=closure)
    figures = {name: getattr(score, name) for name in ("precision", "recall", "f1")}
    record = records.heading("sparqlcoref-evaluation") | figures | asdict(score)
    print_out(records.dumps(record) if form == "json" else tables.evaluation_table(score, errors))
    return True
