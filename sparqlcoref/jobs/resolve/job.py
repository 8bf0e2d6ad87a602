"""The jobs about one entity: all its other IRIs, or why two IRIs are or are not the same."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from os import PathLike

from sparqlcoref.describing.captions import Captions, with_class_names
from sparqlcoref.identity.axioms import Axioms
from sparqlcoref.identity.kernel import Kernel, KernelBuilder, expect_start
from sparqlcoref.identity.types import TypeCheck
from sparqlcoref.jobs.given import Decisions, decisions_in, iris_in
from sparqlcoref.jobs.ignored_options import note_ignored
from sparqlcoref.jobs.resolve.dead_links import marked_if_gone
from sparqlcoref.jobs.resolve.extension import Extension
from sparqlcoref.jobs.resolve.neighbourhood import Neighbourhood
from sparqlcoref.jobs.resolve.rows import counterparts_of_rows
from sparqlcoref.model.errors import DataError, UsageError
from sparqlcoref.model.evidence import Evidence
from sparqlcoref.model.options import (
    KernelOptions,
    ObjectCorefOptions,
    ResolveMethod,
    RunOptions,
    check_choice,
)
from sparqlcoref.model.results import Link, Result, Status, ranked
from sparqlcoref.model.upkeep import Coverage
from sparqlcoref.papers import bocr
from sparqlcoref.papers.objectcoref.combinations import WELL_KNOWN, partners
from sparqlcoref.papers.objectcoref.self_training import self_train
from sparqlcoref.sources.endpoint import EndpointLike
from sparqlcoref.sources.profiles import saved_combinations
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.web import Web
from sparqlcoref.upkeep.decisions import as_written

_AUTO_READS = ("iterations", "pool", "combinations")


def resolve(
    iris: str | PathLike[str] | Iterable[str],
    endpoints: EndpointLike | Iterable[EndpointLike],
    *,
    method: ResolveMethod = "auto",
    dereference: bool = True,
    decisions: Decisions = (),
    kernel: KernelOptions | None = None,
    objectcoref: ObjectCorefOptions | None = None,
    options: RunOptions | None = None,
) -> Result:
    """Find the other IRIs of each given one, searching the endpoints as one web of data.

    >>> result = resolve("dbr:Beijing", "demo")
    >>> ("http://dbpedia.org/resource/Beijing", "http://www.wikidata.org/entity/Q956") in result.pairs()
    True
    """
    check_choice("method", method, ResolveMethod)
    with Run(options) as run:
        starts = list(dict.fromkeys(map(run.iri, iris_in(iris, run))))
        if not starts:
            raise UsageError("Give at least one IRI to resolve.")
        if method != "objectcoref":
            note_ignored(objectcoref, method, run, _AUTO_READS if method == "auto" else ())
        web = Web.open(endpoints, run, dereference)
        resolver = _Resolver(web, starts, method, decisions, kernel, objectcoref)
        found = []
        for done, start in enumerate(starts):
            with run.within("Resolving", done, len(starts)):
                found.append(resolver.resolve(start))
        _report_unknown(web, [f.start for f in found if not f.known], len(starts))
        links = with_class_names([link for f in found for link in f.links], web)
        if not links:
            run.note(f"Nothing was found.{_search_report(found, method)}{web.graph_hint()}")
        return Result(
            job="resolve",
            method=method,
            endpoints=web.names,
            links=links,
            distrusted=tuple(dict.fromkeys(link for f in found for link in f.distrusted)),
            decisions=resolver.decided.applied,
            given=resolver.decided.given,
            coverage=Coverage(is_partial=not run.complete),
            **run.remarks(),
        )


def explain(
    first: str,
    second: str,
    endpoints: EndpointLike | Iterable[EndpointLike],
    *,
    dereference: bool = True,
    decisions: Decisions = (),
    kernel: KernelOptions | None = None,
    options: RunOptions | None = None,
) -> Result:
    """The one link from `first` to `second`: its chain of evidence, or what holds them apart.

    >>> explain("dbr:Jaguar", "dbr:Jaguar_Cars", "demo").links[0].reason
    'a dbo:Mammal cannot be a dbo:Company'
    """
    with Run(options) as run:
        start, other = run.iri(first), run.iri(second)
        if start == other:
            raise UsageError("Give two different IRIs.")
        web = Web.open(endpoints, run, dereference)
        resolver = _Resolver(web, [start, other], "auto", decisions, kernel, None)
        web.dereference([other])
        found = resolver.resolve(start, also=[other])
        _report_unknown(web, [start] * (not found.known), 1)
        links = with_class_names([link for link in found.links if link.target == other], web)
        if not any(link.evidence for link in links) and not resolver.kernel(other).knows(other):
            _report_unknown(web, [other], 1)
        steps = {frozenset((e.left, e.right)) for link in links for e in link.evidence}
        return Result(
            job="explain",
            method="auto",
            endpoints=web.names,
            links=links,
            distrusted=tuple(e for e in found.distrusted if frozenset((e.left, e.right)) in steps),
            decisions=resolver.decided.applied,
            given=resolver.decided.given,
            coverage=Coverage(is_partial=True),
            **run.remarks(),
        )


@dataclass
class _Found:
    start: str
    known: bool
    links: list[Link]
    distrusted: list[Evidence]
    compared: int = 0


class _Resolver:
    """What all starts of one run share: connections, axioms, combinations and decisions."""

    def __init__(
        self,
        web: Web,
        named: Sequence[str],
        method: ResolveMethod,
        decisions: Decisions,
        kernel: KernelOptions | None,
        objectcoref: ObjectCorefOptions | None,
    ) -> None:
        for iri in named:
            web.run.http.trust(iri)
        self._web, self._method = web, method
        self._training = objectcoref or ObjectCorefOptions()
        self.decided = as_written(decisions_in(decisions, web.run.options))
        judged = [said for pair, said in self.decided.known.items() if pair[1]]
        self._refusals = [evidence for evidence in judged if evidence.weight < 0]
        self._links = [(e.left, e.right) for e in judged if e.weight > 0]
        """With those of the starts that have been resolved, which may be neighbours of the later ones."""
        web.together(
            lambda: expect_start(web, named[0]), lambda: web.expect(lambda s: s.declarations)
        )
        self._axioms = Axioms(web, kernel or KernelOptions())
        self._types = TypeCheck(self._axioms)
        self._builder = KernelBuilder(
            web,
            self._axioms,
            kernel or KernelOptions(),
            [e for e in judged if e.weight > 0],
            wary=method == "auto",
        )
        self._rows = counterparts_of_rows(named, web, judged) if method == "auto" else {}
        self._partners = {}
        if self._training.combinations and method in ("auto", "objectcoref"):
            mined = [pair for store in web.endpoints for pair in saved_combinations(store)]
            self._partners = partners([*WELL_KNOWN, *mined])

    def kernel(self, start: str) -> Kernel:
        return self._builder.build(start)

    def resolve(self, start: str, also: Sequence[str] = ()) -> _Found:
        kernel = self.kernel(start)
        if not kernel.knows(start):
            return _Found(start, False, [], [])
        if self._method == "auto":
            known = self._types, self._refusals, Neighbourhood(self._web, self._links)
            extension = Extension(kernel, self._builder, self._web, *known)
            extension.admit(self._rows.get(start, ()))
            extension.grow(self._training, self._partners, also)
            links = ranked(marked_if_gone(extension.links(), kernel, self._web, wary=True))
            self._links += ((start, x.target) for x in links if x.status is Status.ACCEPTED)
            return _Found(start, True, links, extension.repair.distrusted, extension.compared)
        if self._method == "objectcoref":
            self_train(kernel, self._web, self._training, self._partners)
        elif self._method == "bocr":
            bocr.extend_by_description(kernel, self._web)
        links = ranked(marked_if_gone(self._as_published(kernel), kernel, self._web, wary=False))
        return _Found(start, True, links, [])

    def _as_published(self, kernel: Kernel) -> Iterable[Link]:
        """The papers' methods accept every link of the graph, unless the user has refused it."""
        start, chains = kernel.graph.start, kernel.graph.chains()
        refused = {
            other: evidence
            for evidence in self._refusals
            for one, other in ((evidence.left, evidence.right), (evidence.right, evidence.left))
            if one == start
        }
        if self._method == "bocr":
            self._web.prefetch(chains)
        label = kernel.entity(start).label
        captions = Captions(map(kernel.entity, chains))
        for iri, (confidence, evidence) in chains.items():
            link = Link(
                start, iri, Status.ACCEPTED, confidence, evidence, label, kernel.entity(iri).label
            )
            link = captions.added(link, kernel.entity(iri))
            if iri in refused:
                yield replace(
                    link, status=Status.REJECTED, confidence=0, evidence=(*evidence, refused[iri])
                )
            elif iri != start and self._method == "bocr":
                status, confidence = bocr.rank(iri, confidence, self._web)
                yield replace(link, status=status, confidence=confidence)
            elif iri != start:
                yield link


def _search_report(found: Sequence[_Found], method: ResolveMethod) -> str:
    if method != "auto":
        return ""
    if compared := sum(one.compared for one in found):
        return f" Of {compared:,} that share a value, none stands out by a name or a code."
    return " Nothing else holds the names, codes or dates that were looked up."


def _report_unknown(web: Web, unknown: list[str], asked: int) -> None:
    """An IRI that nobody knows fails the run if it is all that was asked, and is a gap otherwise."""
    if unknown and web.run.budget.exhausted:
        web.run.gap(f"Not resolved: {', '.join(unknown)}.")
    elif unknown:
        sentence = f"No endpoint knows {', '.join(unknown)}.{web.graph_hint()}"
        if len(unknown) == asked and web.run.complete:
            raise DataError(sentence)
        web.run.gap(sentence)
