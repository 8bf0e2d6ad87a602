"""The share of the gold that blocking finds. It is the one measure that looks inside the product.

It watches the arguments of `sift`, `settled_odds` and `Merger.compare`, once `Merger.merge`, in whichever
modules have them.
"""

import sys
from collections import Counter
from contextlib import ExitStack, contextmanager
from math import comb
from unittest.mock import patch

from benchmarks.tasks import leaders


def _watched_places():
    modules = [module for name, module in sys.modules.items() if name.startswith("sparqlcoref.")]
    for name in ("sift", "settled_odds"):
        yield from ((module, name) for module in modules if callable(vars(module).get(name)))
    mergers = {vars(module).get("Merger") for module in modules}
    yield from ((m, name) for m in mergers for name in ("merge", "compare") if hasattr(m, name))


class Candidates:
    """The right pairs among those that a run of the task compared."""

    def __init__(self, task):
        self._task = task
        self._right, self._has_seen = set(), False

    @contextmanager
    def watching(self):
        """The job's modules must have been imported."""
        with ExitStack() as patches:
            for owner, name in list(_watched_places()):
                patches.enter_context(patch.object(owner, name, self._watch(getattr(owner, name))))
            yield

    def _watch(self, function):
        def watched(*arguments, **keywords):
            for argument in (*arguments, *keywords.values()):
                if hasattr(type(argument), "iris"):
                    self._has_seen = True
                    self._right.update(pair for pair in argument.iris if self._task.is_right(*pair))
                    break
            return function(*arguments, **keywords)

        return watched

    def share(self):
        """For `dedupe`, both are closed transitively first. None if no candidates were seen."""
        if not self._has_seen or not self._task.gold:
            return None
        if self._task.job == "link":
            return len(self._right) / len(set(self._task.gold))
        found = Counter(leaders(self._right).values()).values()
        true = Counter(self._task.clusters.values()).values()
        return sum(comb(size, 2) for size in found) / sum(comb(size, 2) for size in true)
