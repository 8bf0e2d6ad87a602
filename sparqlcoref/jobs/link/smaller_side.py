"""Where the target is much smaller than the source, letting it point out the sources to learn from."""

from dataclasses import replace

from sparqlcoref.blocking.candidates import SPARSE, Candidates, Finds
from sparqlcoref.blocking.scope import Scope
from sparqlcoref.blocking.survey import EXAMPLES, usual_languages
from sparqlcoref.describing.describer import Describer
from sparqlcoref.describing.profiles import profile_properties
from sparqlcoref.describing.vocabulary import vocabulary_of
from sparqlcoref.jobs.link.training import PILOT, TRAINING, Plan
from sparqlcoref.model.entity import sample
from sparqlcoref.sources.run import Run


def led_by_target(plan: Plan, sources: Scope, targets: Scope, run: Run) -> Plan:
    """The plan with those sources first that share a value with a sample of the targets.

    All that a target finds stay together, so that the judge sees its namesakes too.
    """
    few, store = int(SPARSE * len(plan.members)), targets.store
    if len(plan.members) <= 2 * TRAINING or not targets.filter:
        return plan
    if store.count(targets.filter, few) == few:
        return plan
    run.progress("Looking for the target's things among the sources")
    iris, known = store.members(targets.filter), set(plan.members)
    drawn, likely, asked = sample(iris, TRAINING), dict[str, None](), 0
    languages = usual_languages(store.languages(drawn[:EXAMPLES]))
    describer = Describer(
        store, 2, backward=False, languages=languages, wikibase=store.schema.is_wikibase
    )
    candidates = None
    while len(likely) < TRAINING and (some := drawn[asked : asked + PILOT]):
        things = list(describer.describe(some).values())
        profiles = profile_properties(things, vocabulary_of(store, things))
        candidates = candidates or Candidates(sources, things, profiles, 0, run)
        for found in candidates.find(things, Finds()).values():
            asked += len(likely) < TRAINING
            likely |= dict.fromkeys(sorted(found & known) if len(likely) < TRAINING else ())
    if not likely:
        return plan
    members = [*likely, *(iri for iri in plan.members if iri not in likely)]
    # The first batch holds the counterparts of `asked` targets, where chance would give it its share.
    enrichment = asked / len(iris) * len(members) / TRAINING
    return replace(plan, members=members, enrichment=max(enrichment, 1))
