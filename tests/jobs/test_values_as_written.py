"""Small tables in which one side writes a fact in its own way, or has a related thing in a thing's place."""

from random import Random

import pytest

import sparqlcoref
from tests.support.answers import X
from tests.support.hard_negatives import write_table
from tests.support.synthetic import people

SIZE, HARD = 25, 5
WORDS = [person["name"].split()[1] for person in people(400, seed=3)]
ROWS = range(SIZE)


def linked(tmp_path, left, right):
    """The result, and the numbers of the rows of each accepted link."""
    tables = (
        write_table(tmp_path / f"{side}.csv", {f"{side}{n}": row for n, row in enumerate(rows)})
        for side, rows in (("a", left), ("b", right))
    )
    result = sparqlcoref.link(*tables)
    return result, {tuple(int(iri[len(X) + 1 :]) for iri in pair) for pair in result.pairs()}


def same(rows):
    return {(n, n) for n in rows}


def with_namesakes(left, right):
    """The first rows come twice on each side, with the fact of a later row, which alone tells them apart."""
    return (
        [*rows, *(rows[-1 - n] | {"name": rows[n]["name"]} for n in range(HARD))]
        for rows in (left, right)
    )


HEIGHTS = [round(300 * 1.13**n) for n in ROWS]
COUNTRIES = [
    ("Suède", "SE"),
    ("Allemagne", "DE"),
    ("Espagne", "ES"),
    ("Grèce", "GR"),
    ("Japon", "JP"),
]
FUELS = [("Kohle", "coal"), ("Wasser", "hydro"), ("Sonne", "solar"), ("Kernkraft", "nuclear")]
PLACES = [(10 + 2 * n, 5 + 3 * n) for n in ROWS]
TWO_WAYS = {
    "units in headers": [({"height (m)": h}, {"height_ft": round(h / 0.3048)}) for h in HEIGHTS],
    "units in cells": [
        ({"area": f"{h} km²"}, {"area": f"{h / 2.58999:.1f} sq mi"}) for h in HEIGHTS
    ],
    "no unit written": [({"poids": h}, {"weight": round(h / 0.45359237)}) for h in HEIGHTS],
    "countries": [({"état": COUNTRIES[n // 5][0]}, {"cc": COUNTRIES[n // 5][1]}) for n in ROWS],
    "categories": [({"energie": FUELS[n // 7][0]}, {"fuel": FUELS[n // 7][1]}) for n in ROWS],
    "degrees and minutes": [
        ({"lat": y + 0.5, "lon": -x - 0.25}, {"c1": f"{y}°30′N", "c2": f"{x}°15′W"})
        for y, x in PLACES
    ],
    "coordinates with no header": [
        ({"c1": y + 0.501, "c2": x + 0.251}, {"lat": y + 0.5, "lon": x + 0.25}) for y, x in PLACES
    ],
    "vague years": [({"built": f"c. {1700 + 11 * n}"}, {"built": 1701 + 11 * n}) for n in ROWS],
}


@pytest.mark.parametrize("way", TWO_WAYS)
def test_a_fact_written_in_two_ways_tells_namesakes_apart(tmp_path, way):
    sides = ([{"name": WORDS[n]} | TWO_WAYS[way][n][side] for n in ROWS] for side in (0, 1))
    assert linked(tmp_path, *with_namesakes(*sides))[1] == same(range(SIZE + HARD))


def test_the_run_says_how_it_read_each_column_and_what_it_could_not_read(tmp_path):
    left = [
        {"name": WORDS[n], "height (m)": "tall" if n < 2 else HEIGHTS[n], "poids": HEIGHTS[-n]}
        for n in ROWS
    ]
    right = [
        {"name": WORDS[n], "height": f"{HEIGHTS[n]} m", "mass": HEIGHTS[-n] * 1000} for n in ROWS
    ]
    result, links = linked(tmp_path, left, right)
    assert links == same(ROWS)
    assert (
        sparqlcoref.Column("source", "height_m", "number", "m", SIZE, 2, "tall")
        in result.learnt.columns
    )
    notes = " ".join(result.notes)
    assert '2 of 25 values seen in the source\'s height_m, such as "tall"' in notes
    assert "multiplied by 0.001" in notes


def test_a_date_that_is_far_too_frequent_is_no_clash(tmp_path):
    right = [{"name": p["name"], "born": p["born"]} for p in people(SIZE)]
    left = [row | {"born": "1900-01-01"} if n < 3 else row for n, row in enumerate(right)]
    result, links = linked(tmp_path, left, right)
    assert links == same(ROWS)
    assert any('"1900-01-01" is so frequent' in note for note in result.notes)


def test_the_years_in_a_heading_meet_dates_of_birth(tmp_path):
    names = [person["name"] for person in people(SIZE)]
    rows = [(names[n % 20], 1700 + 9 * n) for n in ROWS]
    left = [{"name": name, "born": f"{year}-03-04"} for name, year in rows]
    right = [
        {"name": "{1}, {0}, ".format(*name.split()) + f"{year}-{year + 60}"} for name, year in rows
    ]
    assert linked(tmp_path, left, right)[1] == same(ROWS)


@pytest.mark.parametrize("header", ["maiden name", "nazwisko rodowe"])
def test_an_earlier_surname_in_a_column_of_its_own_is_another_name(tmp_path, header):
    left = [{"name": p["name"], "born": p["born"]} for p in people(SIZE)]
    right = [
        row | {"name": f"{row['name'].split()[0]} {WORDS[n]}", header: row["name"].split()[1]}
        if n < HARD
        else row | {header: ""}
        for n, row in enumerate(left)
    ]
    result, links = linked(tmp_path, left, right)
    assert links == same(ROWS)
    assert all(e.weight > 0 for link in result.accepted for e in link.evidence)


def test_another_name_does_not_outweigh_a_position_and_a_measurement(tmp_path):
    left = [
        {"name": WORDS[n], "lat": y, "lon": x, "population": HEIGHTS[n]}
        for n, (y, x) in enumerate(PLACES)
    ]
    right = [row | {"name": WORDS[100 + n]} if n < HARD else row for n, row in enumerate(left)]
    assert linked(tmp_path, left, right)[1] == same(ROWS)


def test_qualifiers_in_two_languages_are_no_clash(tmp_path):
    left, right = (
        [{"name": WORDS[n] + f" ({word})" * (n < HARD)} for n in ROWS]
        for word in ("Fluss", "river")
    )
    assert linked(tmp_path, left, right)[1] == same(ROWS)


def test_a_word_that_most_names_have_is_no_difference(tmp_path):
    left = [
        {"name": WORDS[n] + " Regional" * (n < HARD), "lat": y, "lon": x}
        for n, (y, x) in enumerate(PLACES)
    ]
    right = [row | {"name": f"{WORDS[n]} Airfield"} for n, row in enumerate(left)]
    result, links = linked(tmp_path, left[:12], right)
    assert links == same(range(12))
    assert all(e.weight > 0 for link in result.accepted for e in link.evidence)


def firm(n):
    return {
        "name": f"{WORDS[n]} Tools",
        "town": WORDS[50 + n % 6],
        "site": f"{WORDS[n].lower()}.example",
    }


VARIANTS = {
    "subsidiary": (firm, lambda row: {"name": f"{row['name']} Iberia", "town": "Vigo"}),
    "district": (
        lambda n: {"name": WORDS[n], "type": "town", "lat": PLACES[n][0], "lon": PLACES[n][1]},
        lambda row: {"type": "district"},
    ),
    "audiobook": (
        lambda n: {"title": WORDS[n], "author": WORDS[50 + n % 6], "pages": HEIGHTS[n]},
        lambda row: {"title": f"{row['title']} (Hörbuch)", "pages": 8},
    ),
    "other medium": (
        lambda n: {"title": WORDS[n], "year": 1950 + n, "Einband": ("Leinen", "Karton")[n % 2]},
        lambda row: {"Einband": "Kassette"},
    ),
    "subspecies": (
        lambda n: {"name": f"{WORDS[n]} {WORDS[99 + n]}", "family": WORDS[50 + n % 3]},
        lambda row: {"name": f"{row['name']} alpina"},
    ),
    "longer title": (
        lambda n: {"title": WORDS[n], "year": 1950 + n},
        lambda row: {"title": f"Madame {row['title']}"},
    ),
    "later sailing": (
        lambda n: {"name": WORDS[n], "departs": f"2031-05-{n + 1:02}T09:15:00"},
        lambda row: {"departs": row["departs"].replace("T09", "T17")},
    ),
    "namesake of another size": (
        lambda n: {"name": WORDS[n], "height": HEIGHTS[n]},
        lambda row: {"height": row["height"] * 47},
    ),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_variants_that_stand_in_for_counterparts_are_not_accepted(tmp_path, variant):
    thing, change = VARIANTS[variant]
    left = list(map(thing, ROWS))
    right = [row | change(row) if n < HARD else row for n, row in enumerate(left)]
    result, links = linked(tmp_path, left, right)
    assert links == same(range(HARD, SIZE))
    assert all(any(e.weight < 0 for e in link.evidence) for link in result.possible)


def test_branches_of_a_chain_are_told_apart_by_their_streets(tmp_path):
    streets = [person["street"] for person in people(2 * SIZE)]
    left = [
        firm(n // 2 if n < 6 else n) | {"town": WORDS[50 + n % 6], "street": streets[n]}
        for n in ROWS
    ]
    right = [row | {"street": streets[SIZE + n]} if n < 6 else row for n, row in enumerate(left)]
    assert linked(tmp_path, left, right)[1] == same(range(6, SIZE))


@pytest.mark.parametrize("born", [True, False])
def test_things_that_have_moved_are_no_variants(tmp_path, born):
    left = [row | ({} if born else {"born": "1950"}) for row in people(SIZE)]
    others = people(SIZE, seed=9)
    moved = [{fact: other[fact] for fact in ("street", "phone")} for other in others]
    right = [row | moved[n] if n < HARD else row for n, row in enumerate(left)]
    assert linked(tmp_path, left, right)[1] == same(ROWS)


def test_errors_that_come_together_only_by_chance_are_no_sign_of_variants(tmp_path):
    dice, left = Random(0), [firm(n) | {"owner": WORDS[200 + n % 9]} for n in range(150)]
    right = [
        row | {c: dice.choice(WORDS) for c in ("town", "owner") if dice.random() < 0.2}
        for row in left
    ]
    assert linked(tmp_path, left, right)[1] == same(range(150))


def test_of_bare_namesakes_the_far_more_prominent_is_preferred_but_not_certain(tmp_path):
    right = [{"name": f"{WORDS[n]}, {WORDS[50 + n]}", "population": 500 + n} for n in ROWS]
    right += [{"name": f"{WORDS[0]}, Texas", "population": 2_000_000}]
    result, links = linked(tmp_path, [{"name": WORDS[n]} for n in range(10)], right)
    assert links == same(range(1, 10)) | {(0, SIZE)}
    (link,) = (link for link in result.accepted if link.target.endswith(f"b{SIZE}"))
    assert link.confidence < 0.98
    assert "more prominent than most, with population 2,000,000" in link.reason


def test_a_class_whose_namesakes_are_never_the_match_is_held_against_one(tmp_path, turtle):
    def thing(iri, cls, n, more=""):
        return f':{iri}{n} a :Area, :{cls}; rdfs:label "{WORDS[n]}" {more} .'

    towns = (thing("t", "Borough", n, f"; :code 'K{7919 * n + 10_000}'") for n in range(1, 40))
    target = turtle("\n".join([*towns, *(thing("d", "Constituency", n) for n in range(40))]))
    rows = {f"a{n}": {"name": WORDS[n], "code": f"K{7919 * n + 10_000}"} for n in range(40)}
    result = sparqlcoref.link(
        write_table(tmp_path / "a.csv", rows), target, target_class=f"{X}Area"
    )
    assert set(result.pairs()) == {(f"{X}a{n}", f"{X}t{n}") for n in range(1, 40)}


@pytest.mark.parametrize("scan_budget", [0, 1000])
def test_a_string_means_the_organisations_that_it_names(tmp_path, scan_budget):
    names = [f"University of {word}" for word in WORDS[:SIZE]]
    right = [{"name": name, "town": WORDS[50 + n]} for n, name in enumerate(names)]
    right += [{"name": "Institute of Optics", "town": "Vigo"}, {"name": names[0], "town": "Skerry"}]
    left = [
        f"Institute of Optics, {name}, {WORDS[50 + n]}, Ruritania" for n, name in enumerate(names)
    ]
    left += [f"Tide Lab, {names[1]} and {names[2]}", f"Tide Lab, {names[3]}; Reef Lab, {names[4]}"]
    tables = (
        write_table(
            tmp_path / "a.csv", {f"a{n}": {"affiliation": text} for n, text in enumerate(left)}
        ),
        write_table(tmp_path / "b.csv", {f"b{n}": row for n, row in enumerate(right)}),
    )
    wanted = same(ROWS) | {(SIZE, 1), (SIZE, 2), (SIZE + 1, 3), (SIZE + 1, 4)}
    found = sparqlcoref.link(*tables, scan_budget=scan_budget).pairs()
    assert set(found) == {(f"{X}a{i}", f"{X}b{j}") for i, j in wanted}


def test_where_names_recur_the_column_that_tells_them_apart_is_found_by_its_values(tmp_path):
    rows = [(WORDS[n // 4], 250 * 2 ** (n % 4)) for n in range(24)]
    left = [{"produit": name, "poids": f"{grams} g"} for name, grams in rows]
    right = [{"article": name, "contenu": f"{grams / 1000} kg"} for name, grams in rows]
    assert linked(tmp_path, left, right)[1] == same(range(24))


def test_figures_of_one_length_are_quantities_where_matches_have_near_ones(tmp_path):
    left, right = (
        [{"name": WORDS[n], "Einwohner": 120_001 + 30_011 * n + drift} for n in ROWS]
        for drift in (0, 137)
    )
    kinds = {c.property: c.kind for c in linked(tmp_path, left, right)[0].learnt.columns}
    assert kinds["Einwohner"] == "number"


def test_a_town_that_things_are_called_after_is_no_alias(tmp_path):
    left = [{"name": WORDS[n]} for n in ROWS]
    right = [{"name": f"{WORDS[100 + n if n < 2 else n]} Field", "town": WORDS[n]} for n in ROWS]
    assert linked(tmp_path, left, right)[1] == same(range(2, SIZE))


def test_dedupe_keeps_subsidiaries_from_their_parents(tmp_path):
    thing, change = VARIANTS["subsidiary"]
    rows = {f"a{n}": thing(n) for n in ROWS}
    rows |= {f"b{n}": thing(n) | (change(thing(n)) if n < HARD else {}) for n in ROWS}
    clusters = sparqlcoref.dedupe(write_table(tmp_path / "all.csv", rows)).clusters
    assert {c.members for c in clusters} == {(f"{X}a{n}", f"{X}b{n}") for n in range(HARD, SIZE)}
