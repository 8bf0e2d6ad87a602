"""The stages of `link` up to its candidates, for tests that do not depend on the match model."""

from sparqlcoref.blocking.classes import main_class, members_of
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.jobs.link.batches import pair_up
from sparqlcoref.jobs.link.fetching import fetch
from sparqlcoref.jobs.link.planning import make_plan
from sparqlcoref.jobs.link.surveying import survey_sides
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.model.options import SCAN_BUDGET
from sparqlcoref.sources.connect import connect_both
from sparqlcoref.sources.run import Run


def candidates(source, target, cls, scan_budget=SCAN_BUDGET):
    """The pairs of all sources, and what was fetched for them."""
    with Run() as run:
        ours, theirs = connect_both(source, target, run)
        members = members_of(Scope(ours, [main_class(ours, "")]), run)
        task = Task(ours, members, {}, scan_budget, dereference=False, is_lean=True)
        sides = survey_sides(task, Scope(theirs, [run.iri(cls)]), run)
        planned = make_plan(sides, run)
        others = [*planned.training, *planned.sources.describe(planned.rest)]
        fetched = fetch(planned.plan, others, planned.pilot)
        assert run.complete
        return set(pair_up(planned.plan, fetched).pairs.iris), fetched
