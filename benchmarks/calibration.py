"""Whether confidences are probabilities, and whether a run knows how many errors it made."""

from statistics import mean

from benchmarks.accuracy import linked
from benchmarks.tasks import DASH, leaders, table

BANDS = ((0, 0.6), (0.6, 0.9), (0.9, 2))


def has_complete_gold(task):
    return task.job != "resolve" and not task.partial


def missed_links(task, outcome):
    """For `dedupe`, the further links that it would take to join each true cluster."""
    accepted = [(a, b) for a, b, _ in outcome.accepted]
    if task.job == "link":
        return len(set(task.gold).difference(accepted))
    found = leaders(accepted)
    pieces = {(leader, found.get(iri, iri)) for iri, leader in task.clusters.items()}
    return len(pieces) - len(set(task.clusters.values()))


def _beside(expected, true):
    return f"{DASH if expected is None else format(expected, ',.0f')} / {true:,}"


def calibration_row(task, outcome):
    links = [(c, task.is_right(a, b)) for a, b, c in outcome.accepted + outcome.possible]
    bands = [[link for link in links if low <= link[0] < high] for low, high in BANDS]
    cells = (
        f"{len(band):,}: {mean(c for c, _ in band):.2f} / {mean(r for _, r in band):.2f}"
        if band
        else ""
        for band in bands
    )
    gaps = sum(abs(sum(c - right for c, right in band)) for band in bands)
    wrong = sum(not task.is_right(a, b) for a, b, _ in outcome.accepted)
    return (
        task.name,
        *cells,
        gaps / len(links) if links else None,
        _beside(outcome.expected_wrong, wrong),
        _beside(outcome.expected_missed, missed_links(task, outcome)),
    )


def calibration_table(rows):
    header = ["Task", "Under 0.6", "0.6 to 0.9", "Above", "Error"]
    counts = ["Wrong links: expected / true", "Missed links: expected / true"]
    table("Calibration (links: mean confidence / share right)", header + counts, rows)


def calibration(tasks, engines):
    chosen = filter(has_complete_gold, tasks.values())
    calibration_table(calibration_row(task, linked(task, engines[0])) for task in chosen)
