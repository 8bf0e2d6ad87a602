"""Write the spoiled tasks: each spoiler applied to a few small tables, cut from a folder of tasks."""

import argparse
from dataclasses import replace
from pathlib import Path
from random import Random

from benchmarks.records import as_rows
from benchmarks.spoilers import SPOILERS, UNSPOILED, Case, spoiled
from benchmarks.tasks import load


def sample(task, names, matched, unmatched=0):
    """So many sources with and without a counterpart, as a table with complete gold."""
    rows, dice = as_rows(task.source, task.classes["source_class"]), Random(0)
    linked = {a for a, _ in task.gold}
    groups = (sorted(linked), matched), (sorted(rows.keys() - linked), unmatched)
    chosen = {iri for group, size in groups for iri in dice.sample(group, min(size, len(group)))}
    whole = Case(rows, names, task.target, task.classes["target_class"], tuple(task.gold))
    return whole.with_only(chosen)


def name_and_year(case, born):
    rows = {i: {"name": case.name_of(r), "birth_year": r[born][:4]} for i, r in case.rows.items()}
    return replace(case, rows=rows, names=("name",))


_PARTS = ("first_name", "last_name")
# The gold of cities-wikidata is partial, so only its rows with a counterpart can be scored.
BASES = {
    "congress": ("congress-wikidata", lambda task: sample(task, _PARTS, 200, 100)),
    "name-year": ("congress-wikidata", lambda t: name_and_year(sample(t, _PARTS, 100), "birthday")),
    "cities": ("cities-wikidata", lambda task: sample(task, ("name",), 200)),
    "restaurants": ("restaurants", lambda task: sample(task, ("name",), 112, 1)),
    "airports": ("airports", lambda task: sample(task, ("title",), 200)),
}


def family(tasks, folder, is_wanted=lambda name: True):
    """The wanted spoiled tasks of the bases whose task is there, each base unspoiled first."""
    for base, (origin, cut) in BASES.items():
        wanted = [spoiler for spoiler in SPOILERS if is_wanted(f"{base}.{spoiler}")]
        if origin in tasks and (wanted or is_wanted(f"{base}.{UNSPOILED}")):
            case = cut(tasks[origin])
            for spoiler in (UNSPOILED, *wanted):
                place = Path(folder, f"{base}.{spoiler}")
                yield spoiled(case, spoiler).write(place, base=base, spoiler=spoiler)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.spoiling", description=__doc__)
    parser.add_argument("folder", help="one subfolder for each task")
    parser.add_argument("out", help="gets one subfolder for each spoiled task")
    arguments = parser.parse_args()
    written = list(family(load(arguments.folder), arguments.out))
    if not written:
        origins = sorted({origin for origin, _ in BASES.values()})
        parser.error(f"{arguments.folder} has none of the tasks {', '.join(origins)}")
    print(f"Wrote {len(written)} tasks to {arguments.out}.")
