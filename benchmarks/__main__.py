"""Start real stores on loopback, run the tasks of a folder, and print Markdown tables."""

import argparse

from benchmarks import accuracy, cost, open_data, resolving, robustness, store_size, tasks
from benchmarks.cluster_cost import cluster_cost
from benchmarks.dedupe_cost import scaling, splink
from benchmarks.reconciling import reconciling
from tests.support.stores import STORES, installed

PARTS = {
    part.__name__: part
    for part in (
        *(open_data.open_data, accuracy.link, accuracy.dedupe, accuracy.papers, accuracy.ablations),
        *(resolving.networks, resolving.cold_start, resolving.round_trips, reconciling),
        *(cost.cost, cost.other_way, cluster_cost, splink, scaling, store_size.store_size),
        *(robustness.thinned, robustness.few_sources, robustness.calibration),
    )
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("folder", help="one subfolder for each task")
parser.add_argument(
    "--parts", nargs="+", choices=PARTS, default=[p for p in PARTS if p != "ablations"]
)
parser.add_argument("--tasks", nargs="+", help="only these")
parser.add_argument("--stores", nargs="+", choices=STORES, default=list(STORES))
arguments = parser.parse_args()

found = tasks.load(arguments.folder)
chosen = {name: task for name, task in found.items() if name in (arguments.tasks or found)}
if not chosen:
    parser.error(f"{arguments.folder} has no such subfolder with a task.json")
if missing := [store for store in arguments.stores if not installed(store)]:
    parser.error(f"{missing[0]} is not installed; leave it out with --stores")
for name in arguments.parts:
    PARTS[name](chosen, arguments.stores)
