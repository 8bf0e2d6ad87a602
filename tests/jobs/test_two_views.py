"""What the text adds to the fields, what it must leave alone, and what a run says when the two disagree."""

from collections import Counter
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from scipy.special import expit

import sparqlcoref
from sparqlcoref import UsageError
from sparqlcoref.judging import views, weights
from sparqlcoref.judging.estimation import clustering
from sparqlcoref.judging.text import TextView
from tests.support.answers import X
from tests.support.hard_negatives import FAMILIES, word, write_table
from tests.support.synthetic import people
from tests.support.tables import row_by_row


@pytest.fixture
def table(tmp_path):
    def written(name, rows):
        return write_table(tmp_path / f"{name}.csv", {f"{name}{n}": r for n, r in enumerate(rows)})

    return written


def right_and_wrong(result):
    counts = Counter(a.replace("/a", "/b") == b for a, b in result.pairs())
    return counts[True], counts[False]


def societies(count, seed):
    """Each under its old name and its present one, which has another word at each end."""
    dice = Random(seed)
    kinds = ["Society", "Institute", "Trust", "League", "Guild", "Council", "Union"]
    for _ in range(count):
        core, (old, new) = f"{word(dice, 3)} {word(dice, 3)}", dice.sample(kinds, 2)
        yield {"name": f"{core} {old}"}, {"name": f"{word(dice, 1)} {core} {new}"}


def test_names_that_the_fields_refuse_are_linked_by_their_text_with_a_reason(table):
    old, new = zip(*societies(400, seed=1), strict=True)
    result = sparqlcoref.link(table("a", old[:150]), table("b", new))
    right, wrong = right_and_wrong(result)
    assert (right >= 140, wrong) == (True, 0)
    assert result.learnt.overlap > 0.9
    assert all(x.confidence == pytest.approx(expit(x.log_odds), abs=0.005) for x in result.accepted)


def test_the_text_links_nothing_where_no_source_has_a_counterpart(table):
    old, new = zip(*societies(550, seed=1), strict=True)
    result = sparqlcoref.link(table("a", old[:150]), table("b", new[150:]))
    assert (result.accepted, result.expected_missed) == ((), None)


def test_a_column_of_prose_is_enough(table):
    dice = Random(2)
    words = [word(dice, 3) for _ in range(400)]
    texts = [dice.sample(words, 18) for _ in range(200)]
    left = [{"description": " ".join(text)} for text in texts]
    right = [{"description": " ".join(text[:9] + text[10:])} for text in texts]
    assert right_and_wrong(sparqlcoref.link(table("a", left), table("b", right))) == (200, 0)


def test_codes_in_two_forms_are_not_taken_to_clash(table):
    rows = [{"name": row["name"], "born": row["born"]} for row in people(60)]
    left = [row | {"code": f"AB{n:05}"} for n, row in enumerate(rows)]
    right = [row | {"code": f"{n * 7 + 1000}xy{n:02}"} for n, row in enumerate(rows)]
    result = sparqlcoref.link(table("a", left), table("b", right))
    assert right_and_wrong(result) == (60, 0)
    assert not any("code" in link.reason for link in result.accepted)


@pytest.mark.parametrize("column", ["name", "city"])
def test_a_value_that_recurs_is_a_name(table, column):
    dice = Random(3)
    cities = [word(dice, 3) for _ in range(50)]
    chosen = [dice.randrange(20) for _ in range(1000)]
    orders = table("a", [{column: cities[n]} for n in chosen])
    result = sparqlcoref.link(orders, table("b", [{"name": city} for city in cities]))
    assert set(result.pairs()) == {(f"{X}a{n}", f"{X}b{m}") for n, m in enumerate(chosen)}
    assert result.learnt.cardinality == "n:1"
    assert sorted(len(c.members) for c in sparqlcoref.dedupe(orders).clusters) == sorted(
        Counter(chosen).values()
    )


def test_equal_records_with_only_common_values_are_not_joined_for_that(table):
    rows = [{"answer": "yes" * (n % 2) or "no", "score": n % 5} for n in range(100)]
    links = sparqlcoref.dedupe(table("a", rows)).links
    assert not any("every value is the same" in link.reason for link in links)
    assert len(links) < 20


def test_a_refusal_parts_equal_records(table):
    rows = [*people(20), *people(1, seed=5) * 5]
    refusal = sparqlcoref.Decision(f"{X}a22", f"{X}a24", False)
    clusters = sparqlcoref.dedupe(table("a", rows), decisions=[refusal]).clusters
    assert not any({refusal.source, refusal.target} <= set(c.members) for c in clusters)
    assert max(len(c.members) for c in clusters) == 4


def test_clusters_do_not_depend_on_the_rows_ids_or_order(tmp_path):
    dice = Random(4)
    rows = [row | {"street": dice.choice(["", row["street"]])} for row in people(80) * 3]
    rows = [row | {"name": row["name"][: dice.randint(7, 14)]} for row in rows]

    def clustered(order):
        file = write_table(tmp_path / "a.csv", {f"r{n}": rows[m] for n, m in enumerate(order)})
        numbers = (
            (order[int(x[len(X) + 1 :])] for x in c.members)
            for c in sparqlcoref.dedupe(file).clusters
        )
        return set(map(frozenset, numbers))

    assert clustered(range(240)) == clustered(dice.sample(range(240), 240)) != set()


def test_a_required_column_rules_a_pair_out(table):
    rows = people(40)
    moved = [row | {"town": "Elsewhere"} if n < 12 else row for n, row in enumerate(rows)]
    moved[12] = rows[12] | {"town": ""}
    ends = table("a", rows), table("b", moved)
    assert right_and_wrong(sparqlcoref.link(*ends)) == (40, 0)
    result = sparqlcoref.link(*ends, require="Town")
    assert right_and_wrong(result) == (28, 0)
    assert len(result.unlinked) == 12
    assert any("--require rules that out" in one.reason for one in result.unlinked)
    with pytest.raises(UsageError, match="Did you mean 'town'"):
        sparqlcoref.link(*ends, require="twn")


def test_a_record_without_the_required_value_joins_no_two_that_clash(table):
    rows = people(40)
    copies = [row | {"town": town} for row in rows for town in ("Elsewhere", "")]
    file = table("a", rows + copies)
    assert {len(c.members) for c in sparqlcoref.dedupe(file).clusters} == {3}
    assert {len(c.members) for c in sparqlcoref.dedupe(file, require=["town"]).clusters} == {2}


def test_a_year_is_required_with_whatever_punctuation_a_citation_gives_it(table):
    rows = [{"name": row["name"], "phone": row["phone"], "year": "1991."} for row in people(40)]
    copies = [row | {"year": "(1992)." if n < 10 else "[1991]"} for n, row in enumerate(rows)]
    assert len(sparqlcoref.dedupe(table("a", rows + copies), require="year").clusters) == 30


def test_pairs_that_the_user_rules_out_cast_no_doubt_on_the_fit(table):
    rows = people(60)
    moved = [row | {"town": "Elsewhere"} if n >= 10 else row for n, row in enumerate(rows)]
    result = sparqlcoref.link(table("a", rows), table("b", moved), require="town")
    assert right_and_wrong(result) == (10, 0)
    assert not any("same rare name" in note for note in result.notes)


def test_a_required_column_that_the_target_lacks_is_an_error(table):
    rows = people(30)
    right = [{"name": row["name"], "born": row["born"]} for row in rows]
    with pytest.raises(UsageError, match="nothing was found to compare it with"):
        sparqlcoref.link(table("a", rows), table("b", right), require="phone")


def test_the_text_compares_the_closest_names_and_their_numbers():
    left = [{"name": "Kestrel 200"}, {"name": "Kestrel"}, {"name": "Osprey; Kestrel 200"}]
    pairs = row_by_row(left, [{"name": "Kestrel 300"}, *[{"name": "Kestrel 200"}] * 2])
    texts = TextView.learnt_from(pairs, []).compare(pairs)
    assert (
        np.array([texts.other_numbers, texts.added_number, texts.shared_number]).tolist()
        == np.eye(3).tolist()
    )
    assert texts.name[2] == pytest.approx(1)
    assert texts.name[1] < texts.name_covered[1] == pytest.approx(1)


def test_every_input_has_a_shipped_weight_and_every_weight_an_input(table, monkeypatch):
    seen = set()

    def weighed(known, inputs):
        assert known.keys() == inputs.keys()
        seen.add(tuple(known))
        return weights.weighed(known, inputs)

    monkeypatch.setattr(views, "weighed", weighed)
    sparqlcoref.link(table("a", people(12)), table("b", people(12)))
    assert len(seen) == len(weights.shipped())


def songs(count):
    """Each from three sources, of which two write the artist or the album into the title."""
    dice = Random(6)
    for n in range(count):
        title, artist, album = (f"{word(dice, 2)} {word(dice, 3)}" for _ in range(3))
        yield {"title": title, "artist": artist, "album": album, "track": n % 17}
        yield {"title": f"{artist} - {title}", "artist": "", "album": album, "track": n % 17}
        yield {"title": f"{title} - {album}", "artist": artist, "album": "", "track": n % 17}


@pytest.fixture
def collapsed(monkeypatch):
    """A fit that takes every duplicate for a lookalike. Real data does this, but no small invented table."""
    fit = clustering.fit

    def refusing(candidates, priors):
        mixture, linked = fit(candidates, priors)
        return clustering.Fit(replace(mixture, odds=1e-30), 0 * linked)

    monkeypatch.setattr(clustering, "fit", refusing)


def test_the_text_joins_duplicates_that_the_fields_take_for_lookalikes(table, collapsed):
    result = sparqlcoref.dedupe(table("a", songs(150)))
    things = [{int(iri[len(X) + 1 :]) // 3 for iri in c.members} for c in result.clusters]
    assert (len(result.accepted), max(map(len, things))) == (300, 1)
    assert result.expected_missed is None
    assert any("The fields and the text disagree" in note for note in result.notes)
    assert all("the two read" in link.reason for link in result.accepted)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_text_joins_no_siblings_though_the_fields_join_nothing(table, collapsed, family):
    dice = Random(7)
    assert not sparqlcoref.dedupe(table("a", [x for _ in range(80) for x in family(dice)])).clusters


def test_a_branch_that_only_a_neighbour_proposes_is_not_judged_without_its_rivals(table):
    dice = Random(4)

    def shop(name, town, phone):
        street = f"{dice.randrange(1, 200)} {word(dice, 3).title()} Road"
        site = f"https://{name.lower()}.example"
        return {"name": name, "address": street, "town": town, "phone": phone, "website": site}

    towns = [word(dice, 3).title() for _ in range(6)]
    names = [word(dice, 3).title() for _ in range(17)]
    phones = {name: f"01632 {dice.randrange(10**5, 10**6)}" for name in names}
    both = [shop(name, dice.choice(towns), phones[name]) for name in names + names[:3] * 2]
    left, right = (
        both + [shop(row["name"], town, row["phone"]) for row in both[:3] for town in some]
        for some in (towns[:3], towns[2:5])
    )
    result = sparqlcoref.link(table("a", left), table("b", right), dereference=False)
    assert {(x.source, x.target) for x in result.accepted} == {
        (f"{X}a{n}", f"{X}b{n}") for n in range(len(both))
    }
