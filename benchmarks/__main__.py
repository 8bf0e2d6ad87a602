"""Start real stores on loopback, run the tasks of a folder, and print Markdown tables."""

import argparse

from benchmarks import accuracy, cost, families, open_data, resolving, robustness, store_size, tasks
from benchmarks.calibration import calibration
from benchmarks.cluster_cost import cluster_cost
from benchmarks.comparing import compare, matches
from benchmarks.dedupe_cost import scaling, splink
from benchmarks.engines import engines
from benchmarks.graph import graph
from benchmarks.reconciling import reconciling
from benchmarks.searching import searching
from benchmarks.single_rows import single_rows
from benchmarks.upkeep import answers, upkeep
from benchmarks.versions import commit_of
from tests.support.stores import STORES, installed

PARTS = {
    part.__name__: part
    for part in (
        *(open_data.open_data, accuracy.link, accuracy.dedupe, accuracy.papers, accuracy.ablations),
        *(
            resolving.networks,
            resolving.cold_start,
            resolving.round_trips,
            single_rows,
            reconciling,
        ),
        *(cost.cost, cost.other_way, cluster_cost, splink, scaling, store_size.store_size),
        *(families.thinned, families.spoiled, robustness.few_sources, calibration, graph, engines),
        *(upkeep, answers, open_data.no_class, searching),
    )
}
SLOW = ("ablations", "graph", "engines", "answers", "searching")

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("folder", help="one subfolder for each task")
parser.add_argument(
    "--parts", nargs="+", choices=PARTS, help=f"by default all but {', '.join(SLOW)}"
)
parser.add_argument("--tasks", nargs="+", help="only these; * stands for any text")
parser.add_argument("--stores", nargs="+", choices=STORES, default=list(STORES)[:3])
parser.add_argument("--against", metavar="REF", help="compare with a git ref, on the first store")
parser.add_argument("--quick", action="store_true", help="the comparison's table, on samples")
arguments = parser.parse_args()

is_comparison = arguments.against or arguments.quick
stores = arguments.stores[:1] if is_comparison else arguments.stores
if missing := [store for store in stores if not installed(store)]:
    parser.error(f"{missing[0]} is not installed; leave it out with --stores")
found = tasks.load(arguments.folder)

if is_comparison:
    commit = arguments.against and commit_of(arguments.against)
    if arguments.against and not commit:
        parser.error(f"{arguments.against} names no commit of this repository")
    if not found:
        parser.error(f"{arguments.folder} has no subfolder with a task.json")
    if commit and arguments.parts == ["other_way"]:
        cost.other_way(found, stores, commit)
    elif arguments.parts:
        parser.error("Of the parts, only other_way goes with --against, and none with --quick")
    elif failed := compare(found, stores[0], commit, arguments.tasks, arguments.quick):
        parser.exit(1, f"The working tree failed on {', '.join(failed)}.\n")
else:
    chosen = {name: task for name, task in found.items() if matches(name, arguments.tasks or ["*"])}
    if not chosen:
        parser.error(f"{arguments.folder} has no such subfolder with a task.json")
    for name in arguments.parts or [part for part in PARTS if part not in SLOW]:
        PARTS[name](chosen, stores)
