"""Tasks in which few sources have a counterpart, or none."""

from itertools import product
from pathlib import Path
from random import Random

THINNED = ("restaurants", "person1", "doremus", "abt-buy", "dblp-acm")
TENTH, NONE = "tenth-kept", "none-kept"
DRAWS = 3


def thin(task, share, folder, draw=0, **settings):
    """Only this share of the gold pairs keeps both its ends."""
    pairs = Random(draw).sample(task.gold, len(task.gold))
    others = pairs[round(share * len(pairs)) :]
    sources, targets = {a for a, _ in others[::2]}, {b for _, b in others[1::2]}
    gold = [(a, b) for a, b in task.gold if a not in sources and b not in targets]
    return task.variant(folder, gold, {"source": sources, "target": targets}, **settings)


def family(tasks, folder, is_wanted=lambda name: True):
    """The later draws are named like abt-buy.2.none-kept."""
    for name, draw in product((name for name in THINNED if name in tasks), range(DRAWS)):
        base = f"{name}.{draw + 1}" if draw else name
        for kept, share in ((TENTH, 0.1), (NONE, 0)):
            if is_wanted(f"{base}.{kept}"):
                place = Path(folder, f"{base}.{kept}")
                yield thin(tasks[name], share, place, draw, base=base, kept=kept)
