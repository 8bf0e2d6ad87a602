"""The first stage of `link`: a look at some entities of each side."""

from collections.abc import Sequence
from dataclasses import dataclass

from sparqlcoref.blocking.scope import Scope
from sparqlcoref.blocking.subject import naming_columns
from sparqlcoref.blocking.survey import Survey, survey
from sparqlcoref.describing.profiles import Profiles, profile_properties
from sparqlcoref.describing.vocabulary import Definitions
from sparqlcoref.jobs.link.sources import Sources, sources_in
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.terms import shown
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.scholarly import are_papers, what_is_missing, where_papers_are
from sparqlcoref.sources.web import Web
from sparqlcoref.values.codes import scheme_of

PILOT = 200  # Sources on which every blocking key and every route is tried.


@dataclass(frozen=True)
class Surveyed:
    task: Task
    scope: Scope
    """That of the targets."""
    sources: Sources
    first: Sequence[Entity]
    """The first sources, from which their `profiles` are taken."""
    profiles: Profiles
    target: Survey
    definitions: tuple[Definitions, Definitions]
    naming: tuple[str, ...]
    """The columns that were taken for the rows' names, where the header does not say."""


def survey_sides(task: Task, scope: Scope, run: Run) -> Surveyed:
    """The sources come first, because their names show in which languages to read the target."""
    sources = sources_in(task.source, Web.of_documents(run) if task.dereference else None)
    ours, theirs = Definitions(task.source), Definitions(scope.store)
    ours.borrow(scope.store, task.source.fixed)
    first = sources.describe(task.members[:PILOT])
    profiles = profile_properties(first, ours.of(first))
    if columns := naming_columns(task.source.columns, first, profiles, scope):
        ours.declare_names(columns)
        profiles = profile_properties(first, ours.of(first))
    if (elsewhere := where_papers_are(scope.store.endpoint)) and _seeks_papers(scope, first):
        run.note(elsewhere)
    if missing := what_is_missing(scope.store.endpoint):
        run.note(missing)
    target = survey(scope, first, profiles, task.scan_budget)
    return Surveyed(task, scope, sources, first, profiles, target, (ours, theirs), columns)


def _seeks_papers(scope: Scope, sources: Sequence[Entity]) -> bool:
    """Whether the class is one of papers, or most sources have a DOI."""
    with_doi = sum(any(scheme_of(shown(v)) == "doi" for _, v in s.facts()) for s in sources)
    return are_papers(scope.listed) or with_doi > len(sources) / 2
