"""The domain of each task. A task is scored with weights that were fitted without its domain."""

import json
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

INVENTED = "hard"
HELD_OUT = Path(__file__).parent.parent / ".bench/held-out.json"
_STARTS = {
    "people": ("person", "congress", "whitney", "name-year"),
    "places": ("places", "airports", "cities", "countries", "towns", "tough-cities"),
    "products": ("abt-buy", "amazon-google", "wdc", "beer", "tariffs"),
    "papers": ("dblp",),
    "works": ("films", "doremus", "games", "amazon-itunes"),
    "organisations": ("crossref", "restaurants"),
    "concepts": ("anatomy", "periods", "drugs"),
    "autofj": ("autofj",),
    INVENTED: (INVENTED,),
}


def domain_of(name):
    """None for a task that no weights are fitted on."""
    return next((domain for domain, starts in _STARTS.items() if name.startswith(starts)), None)


def without_domain_of(task):
    """Within this, `link` has the weights that `benchmarks.fitting --write` left for the task, if any."""
    try:
        from sparqlcoref.judging import weights

        found = json.loads(HELD_OUT.read_text(encoding="utf-8"))[domain_of(task.name)]
    except (ImportError, FileNotFoundError, KeyError):  # An earlier version has no weights.
        return nullcontext()
    return patch.object(weights, "shipped", lambda: weights.Weights(*found))
