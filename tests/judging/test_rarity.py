import numpy as np

from sparqlcoref.judging.comparison.alignment import align
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.judging.comparison.rarity import Rarity, compare
from sparqlcoref.judging.training import train_to_cluster
from tests.support.synthetic import people
from tests.support.tables import row_by_row


def chances(left, right, column):
    """For each row, the chance that a stranger agrees in the column as well as its partner does."""
    pairs = row_by_row(left, right)
    (field,) = (field for field in align(pairs) if str(field.left) == column)
    sides = pairs.left.read(field.left), pairs.right.read(field.right)
    return compare(field, Rarity(field.kind, *(side.frequencies for side in sides)), pairs)[1]


def test_where_names_do_not_repeat_a_name_of_common_words_is_rare_too():
    firsts, lasts = ("North", "South", "Upper", "Lower"), ("Hall", "Gate", "Park", "Farm", "Mill")
    rows = [{"name": f"{a} {b}"} for a in firsts for b in lasts]
    by_words = (8 / 140) * (6 / 140)
    assert chances(rows, rows, "name")[0] < by_words / 4


def test_where_dates_repeat_one_that_was_seen_once_is_not_unique():
    rows = [
        {"name": p["name"], "born": f"1950-03-{2 + n % 20:02}"} for n, p in enumerate(people(200))
    ]
    rows[0]["born"] = "1877-09-14"
    assert chances(rows, rows, "born")[0] > 1 / 1000


def test_a_word_that_nobody_else_has_is_rare_however_short():
    rows = [{"name": "Xu"}, *({"name": p["name"]} for p in people(300))]
    longer = [{"name": "Xu Orchestra"}, *rows[1:]]
    assert chances(rows, longer, "name")[0] < 0.03


def test_a_large_group_of_copies_counts_as_one_thing():
    rows = people(20) + people(1, seed=1) * 20
    side, every = row_by_row(rows, rows).left, np.arange(40 * 40)
    pairs = Pairs(side, side, *np.divmod(every[every % 41 > 0], 40))
    unknown = np.zeros(len(pairs), dtype=bool)
    patterns = train_to_cluster(pairs, unknown, unknown)[0].candidates.patterns
    assert patterns.u[-1, 0] < 0.01
