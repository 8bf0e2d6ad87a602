import pytest

from sparqlcoref.judging.comparison.alignment import align
from sparqlcoref.judging.comparison.fields import levels_of
from sparqlcoref.judging.comparison.pairs import Pairs
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from tests.support.synthetic import people
from tests.support.tables import columns, path, row_by_row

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


def test_when_a_record_was_modified_is_not_compared():
    rows = [{"name": p["name"], "modified": p["born"]} for p in PEOPLE]
    assert set(fields(rows, rows)) == {("name", "name")}


def test_founding_dates_are_trusted_less_than_births_since_sources_date_by_different_events():
    left, right = ([{"name": "Norland College", "founded": year}] for year in ("1850", "1902"))
    assert 0.5 < fields(left, right)["founded", "founded"].trust < 1


def test_properties_that_agree_for_only_a_minority_are_trusted_little():
    everyone = people(200)
    left = [{"name": p["name"], "p1": p["street"]} for p in everyone[:100]]
    streets = (everyone[n if n % 4 == 0 else 100 + n]["street"] for n in range(100))
    right = [{"name": row["name"], "p2": street} for row, street in zip(left, streets, strict=True)]
    assert fields(left, right)["p1", "p2"].trust < 0.7


def test_unnamed_columns_of_single_words_may_each_be_part_of_a_name():
    rows = [dict(zip(("p1", "p2"), p["name"].split(), strict=True)) for p in people(40)]
    assert {field.kind for field in fields(rows, rows).values()} == {ValueKind.NAME_PART}


def test_a_property_that_mostly_holds_the_other_sides_name_holds_aliases():
    others = people(24)[12:]
    right = [{"name": o["name"], "p7": p["name"]} for p, o in zip(PEOPLE, others, strict=True)]
    (name,) = fields([{"name": p["name"]} for p in PEOPLE], right).values()
    assert name.right.aliases == (path("p7"),)


def test_model_numbers_in_names_are_compared_on_their_own():
    left, right = (
        [{"name": f"Kestrel CN{gap}{900 + n} printer"} for n in range(9)] for gap in "- "
    )
    assert fields(left, right)["code in name", "code in name"].kind is ValueKind.CODE


def test_near_is_nearer_for_numbers_that_hardly_vary():
    def scale(step):
        rows = [
            {"name": p["name"], "height": round(1.7 + step * n, 3)} for n, p in enumerate(PEOPLE)
        ]
        return fields(rows, rows)["height", "height"].scale

    assert scale(0.002) < scale(0.5) / 5


def test_near_is_nearer_within_one_data_set():
    rows = [{"name": p["name"], "lat": 4.5 * n, "lon": 3.5 * n} for n, p in enumerate(PEOPLE)]
    two = row_by_row(rows, rows)
    across, within = (align(p)[1].scale for p in (two, Pairs(two.left, two.left, two.i, two.j)))
    assert within < across / 5


@pytest.mark.parametrize(("same_town", "ignored"), [(True, {"unlocked"}), (False, set())])
def test_a_word_that_one_side_adds_is_a_stop_word_unless_the_things_differ(same_town, ignored):
    left = [{"name": p["name"], "town": p["street"].split()[1]} for p in people(30)]
    right = [
        {"name": f"{row['name']} Unlocked", "town": left[n if same_town else n - 1]["town"]}
        for n, row in enumerate(left)
    ]
    assert fields(left, right)["name", "name"].right.corrections.stop_words == ignored


def test_a_loose_alias_does_not_hide_that_two_names_contrast():
    pairs = row_by_row(
        [{"name": "Rocky II"}], [{"name": "Rocky III", "skos:altLabel": "Rocky II Tribute Night"}]
    )
    assert levels_of(align(pairs)[0], pairs).tolist() == [Level.CONTRASTING]


def test_a_fact_under_either_of_two_properties_is_one_field():
    left = [{"name": p["name"], "street": p["street"]} for p in people(40)]
    right = [{"name": r["name"], f"p{n % 2}": r["street"]} for n, r in enumerate(left)]
    _, street = fields(left, right).values()
    assert set(street.right.paths) == {path("p0"), path("p1")}
