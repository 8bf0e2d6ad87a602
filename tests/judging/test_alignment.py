import pytest

from sparqlcoref.judging.comparison.alignment import align
from sparqlcoref.values.kinds import ValueKind
from tests.support.synthetic import people
from tests.support.tables import columns, row_by_row

PEOPLE = people(12)


def fields(left, right):
    return {(str(f.left), str(f.right)): f for f in align(row_by_row(left, right))}


def test_numbered_properties_are_paired_by_their_values():
    numbered = [{f"p{n}": value for n, value in enumerate(person.values())} for person in PEOPLE]
    found = fields(PEOPLE, numbered)
    assert set(found) == {(name, f"p{n}") for n, name in enumerate(PEOPLE[0])}
    assert found["name", "p0"].kind is ValueKind.NAME


def test_a_birth_is_never_compared_with_a_death():
    left = [{"name": p["name"], "born": p["born"]} for p in PEOPLE]
    right = [{"name": p["name"], "died": p["born"]} for p in PEOPLE]
    assert set(fields(left, right)) == {("name", "name")}


def test_a_fact_that_is_stated_twice_is_one_field():
    rows = [{"name": p["name"], "sortKey": ", ".join(p["name"].split()[::-1])} for p in PEOPLE]
    assert len(fields(rows, rows)) == 1


def test_properties_that_are_called_alike_are_compared_even_if_they_never_agree():
    found = fields(
        [{"name": "Ada Lind", "dob": "1950-03-04"}],
        [{"label": "Ada Lind", "birthDate": "1981-07-09"}],
    )
    assert found["dob", "birthDate"].trust == 1


@pytest.mark.parametrize(("step", "low", "high"), [(0.002, 0.05, 0.2), (2, 30, 30)])
def test_near_is_nearer_for_shops_than_for_cities(step, low, high):
    rows = columns(
        name=[p["name"] for p in PEOPLE], lat=[30 + n * step for n in range(12)], long=[5.5] * 12
    )
    assert low <= fields(rows, rows)["position", "position"].scale <= high
