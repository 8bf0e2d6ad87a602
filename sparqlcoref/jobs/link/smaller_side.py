"""Where the target is much smaller than the source, letting it point out the sources to learn from."""

from collections.abc import Sequence
from dataclasses import replace

from sparqlcoref.blocking.blocker import Blocker, widest_blocker
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.blocking.survey import EXAMPLES, survey, usual_languages
from sparqlcoref.describing.describer import Describer
from sparqlcoref.describing.profiles import Profiles, profile_properties
from sparqlcoref.describing.vocabulary import vocabulary_of
from sparqlcoref.jobs.link.planning import TRAINING
from sparqlcoref.jobs.link.surveying import PILOT
from sparqlcoref.jobs.link.task import Task
from sparqlcoref.model.entity import Entity, sample
from sparqlcoref.sources.run import Run

_SPARSE = 0.05  # Of the sources. If fewer have a counterpart, a random sample shows too few links.
_SCANNED_ROWS = 3  # For each source: one lists it, one gives its name and one its position.


def led_by_target(task: Task, sources: Scope, targets: Scope, run: Run) -> Task:
    """The task with those sources first that share a value with a sample of the targets.

    All that a target finds stay together, so that the model sees its namesakes too.
    """
    few, store = int(_SPARSE * len(task.members)), targets.store
    if len(task.members) <= 2 * TRAINING or not targets.filter:
        return task
    if store.count(targets.filter, few) == few:
        return task
    run.progress("Looking for the target's things among the sources")
    iris, known = store.members(targets.filter), set(task.members)
    drawn, likely, asked = sample(iris, TRAINING), dict[str, None](), 0
    languages = usual_languages(store.languages(drawn[:EXAMPLES]))
    describer = Describer(
        store, 2, backward=False, languages=languages, wikibase=store.schema.is_wikibase
    )
    # Look-ups alone miss the counterparts that are spelt otherwise, and so make the overlap seem small.
    blocker, budget = None, min(task.scan_budget, _SCANNED_ROWS * len(task.members))
    while len(likely) < TRAINING and (some := drawn[asked : asked + PILOT]):
        things = list(describer.describe(some).values())
        profiles = profile_properties(things, vocabulary_of(store, things))
        blocker = blocker or _blocker(things, profiles, sources, budget, run)
        for found in blocker.find(things).candidates.values():
            asked += len(likely) < TRAINING
            likely |= dict.fromkeys(sorted(found & known) if len(likely) < TRAINING else ())
    if not likely:
        return task
    members = [*likely, *(iri for iri in task.members if iri not in likely)]
    # The first batch holds the counterparts of `asked` targets, where chance would give it its share.
    enrichment = asked / len(iris) * len(members) / TRAINING
    return replace(task, members=members, enrichment=max(enrichment, 1))


def _blocker(
    things: Sequence[Entity], profiles: Profiles, sources: Scope, budget: int, run: Run
) -> Blocker:
    """One that takes only a thing's nearest neighbour, so that the batch has room for many things."""
    widest = widest_blocker(
        sources, profiles, survey(sources, things, profiles, budget), budget, run
    )
    return replace(widest, neighbours=widest.neighbours and replace(widest.neighbours, count=1))
