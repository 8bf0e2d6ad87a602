"""Whether the previous result can serve this run."""

from collections.abc import Sequence
from os import PathLike

from sparqlcoref.formats.loading import read_result
from sparqlcoref.jobs.link.methods import Method
from sparqlcoref.jobs.link.stored_model import StoredModel, unpacked
from sparqlcoref.model.errors import UsageError
from sparqlcoref.model.results import Result
from sparqlcoref.sources.run import Run
from sparqlcoref.sources.store import Store
from sparqlcoref.upkeep.targets import is_target_of


def previous_result(given: Result | str | PathLike[str] | None) -> Result | None:
    result = read_result(given) if isinstance(given, str | PathLike) else given
    if result and result.job != "link":
        raise UsageError(f"--previous takes a result of link, and this is one of {result.job}.")
    return result


def settings_of(
    source: Store, classes: Sequence[str], method: Method, *flags: object
) -> tuple[str, ...]:
    """What a model and its links depend on, besides the data."""
    table = source.endpoint.table if source.endpoint and source.rows else None
    reading = table and (sorted(source.columns), table.date_order, table.decimal)
    return tuple(
        map(
            repr,
            (reading, sorted(classes), method.name, method.cardinality, method.threshold, *flags),
        )
    )


def usable_model(
    previous: Result, settings: tuple[str, ...], target: Store, classes: Sequence[str], run: Run
) -> StoredModel | None:
    """`classes` are those that the user has named for the target. Without a model, a note says why."""
    stored = unpacked(previous.model)
    if not (stored and previous.learnt):
        why = "holds no model that this version can use"
    elif stored.settings != settings or (
        classes and set(classes) != set(previous.learnt.target_class.split())
    ):
        why = "was made with other columns, classes or options"
    elif not is_target_of(previous, target):
        why = "was made with another store or graph"
    elif stored.rests_on_graph:
        why = "rests on its links' neighbours, which a few sources cannot show"
    elif not previous.accepted:
        why = "has no link to have learnt from"
    else:
        return stored
    run.note(f"The previous result {why}, so every source was linked afresh.")
    return None
