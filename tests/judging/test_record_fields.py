"""A date or an identifier may describe the record, and then parts no duplicates."""

from itertools import combinations, cycle
from random import Random

import pytest

import sparqlcoref
from tests.support import wikis
from tests.support.hard_negatives import write_table

SIZE, CHANGED, COPIED = 240, 60, 30


def day(dice, year):
    return f"{year}-{dice.randrange(2, 13):02}-{dice.randrange(2, 29):02}"


def deduped(folder, names, facts):
    """`facts(n, dice, again)` are a row's. Gives the share of the changed rows joined, and the notes."""
    rows = {
        f"r{n}-{again}": {"name": names[n], **facts(n, Random(f"{n} {again}"), again)}
        for n in range(SIZE)
        for again in range(1 + (n < CHANGED))
    }
    rows |= {f"r{n}-c": rows[f"r{n}-0"] for n in range(CHANGED, CHANGED + COPIED)}
    result = sparqlcoref.dedupe(write_table(folder / "all.csv", rows))
    joined = [pair for one in result.clusters for pair in combinations(one.members, 2)]
    assert all(a[:-1] == b[:-1] for a, b in joined)
    assert sum(b.endswith("c") for _, b in joined) == COPIED
    return sum(b.endswith("1") for _, b in joined) / CHANGED, " ".join(result.notes)


@pytest.fixture(scope="module")
def names():
    given = cycle(["Margaret", "Robert", "Susan", "Thomas", "Elizabeth", "William", "Deborah"])
    return [f"{next(given)} {town['name']}" for town in wikis.towns(SIZE)]


def phone(n):
    return {"phone": f"+47 9{Random(n).randrange(10**6, 10**7)}"}


def born(n):
    return {"born": day(Random(n), 1930 + n % 70)}


def test_people_who_sign_up_again_are_joined(tmp_path, names):
    def facts(n, dice, _):
        return phone(n) | {"joined": day(dice, dice.randrange(2010, 2024))}

    share, notes = deduped(tmp_path, names, facts)
    assert share > 0.9
    assert "--ignore" not in notes
    assert "doubtful" not in notes


def test_people_who_get_a_second_account_are_joined_by_their_birth_dates(tmp_path, names):
    def facts(n, dice, _):
        return phone(n) | born(n) | {"account code": f"AC{dice.randrange(10**6, 10**7)}"}

    assert deduped(tmp_path, names, facts)[0] > 0.9


@pytest.mark.parametrize(("column", "is_noted"), [("c3", True), ("born", False)])
def test_fathers_and_sons_of_one_name_stay_apart(tmp_path, names, column, is_noted):
    def facts(n, dice, is_son):
        return phone(n) | {column: day(dice, 1930 + n % 40 + dice.randrange(22, 35) * is_son)}

    share, notes = deduped(tmp_path, names, facts)
    assert (share, "--ignore" in notes) == (0, is_noted)


def test_a_series_stays_apart_and_a_note_names_the_column(tmp_path):
    def facts(n, dice, _):
        return phone(n) | {"date": day(dice, dice.randrange(2010, 2024))}

    share, notes = deduped(tmp_path, [town["name"] for town in wikis.towns(SIZE)], facts)
    assert share < 0.1
    assert "alike in all but date" in notes


def test_a_fit_in_which_most_duplicates_have_moved_is_called_doubtful(tmp_path):
    towns = [town["name"] for town in wikis.towns(2 * SIZE)]

    def facts(n, dice, _):
        return {
            "street": f"{dice.randrange(1, 900)} {dice.choice(towns)} Road",
            "ward": f"w{n % 9}",
        }

    share, notes = deduped(tmp_path, [f"{town} School" for town in towns[:SIZE]], facts)
    assert share > 0.9
    assert "differ in street and share no rare fact" in notes
