"""Tasks in which few sources have a counterpart, or none."""

from pathlib import Path
from random import Random

THINNED = ("restaurants", "person1", "doremus", "abt-buy", "dblp-acm")
TENTH, NONE = "tenth-kept", "none-kept"


def thin(task, share, folder, **settings):
    """Only this share of the gold pairs keeps both its ends."""
    pairs = Random(0).sample(task.gold, len(task.gold))
    others = pairs[round(share * len(pairs)) :]
    sources, targets = {a for a, _ in others[::2]}, {b for _, b in others[1::2]}
    gold = [(a, b) for a, b in task.gold if a not in sources and b not in targets]
    return task.variant(folder, gold, {"source": sources, "target": targets}, **settings)


def family(tasks, folder, is_wanted=lambda name: True):
    for name in (name for name in THINNED if name in tasks):
        for kept, share in ((TENTH, 0.1), (NONE, 0)):
            if is_wanted(f"{name}.{kept}"):
                yield thin(tasks[name], share, Path(folder, f"{name}.{kept}"), base=name, kept=kept)
