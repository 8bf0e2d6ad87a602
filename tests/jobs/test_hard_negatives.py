"""Floors on precision and recall where every thing has relatives, so that a loss of accuracy shows."""

from datetime import date, timedelta
from itertools import product
from random import Random

import pytest

import sparqlcoref
from tests.support.answers import X
from tests.support.hard_negatives import (
    FAMILIES,
    household,
    twins,
    two_sources,
    with_errors,
    write_table,
)

each_family = pytest.mark.parametrize(("family", "count"), list(product(FAMILIES, [2, 8, 80])))


def check(links, gold, **options):
    score = sparqlcoref.evaluate(links, gold, **options)
    assert score.precision >= 0.98, score.wrong
    assert score.recall >= 0.9, score.missed


@each_family
def test_link_keeps_relatives_apart(tmp_path, family, count):
    left, right, gold = two_sources(family, count, seed=count)
    check(
        sparqlcoref.link(
            write_table(tmp_path / "a.csv", left), write_table(tmp_path / "b.csv", right)
        ),
        gold,
    )


@each_family
def test_dedupe_keeps_relatives_apart(tmp_path, family, count):
    left, right, gold = two_sources(family, count, seed=count + 1)
    check(sparqlcoref.dedupe(write_table(tmp_path / "all.csv", left | right)), gold, closure=True)


@each_family
def test_resolve_accepts_no_relative(tmp_path, family, count):
    left, right, gold = two_sources(family, count, seed=count + 2)
    files = [write_table(tmp_path / "a.csv", left), write_table(tmp_path / "b.csv", right)]
    result = sparqlcoref.resolve(
        [f"http://x.example/{key}" for key in left][:12], files, dereference=False
    )
    assert set(result.pairs()) <= gold
    assert {(link.source, link.target) for link in result.accepted + result.possible} & gold


@pytest.mark.parametrize("family", [household, twins])
def test_errors_in_the_data_do_not_excuse_another_given_name(tmp_path, family):
    left, right, gold = two_sources(family, 200, seed=1)
    table = write_table(tmp_path / "all.csv", left | with_errors(right, seed=2))
    check(sparqlcoref.dedupe(table), gold, closure=True)


@pytest.mark.parametrize(("size", "shared"), [(120, 20), (14, 5)])
def test_strangers_who_were_found_by_their_birthday_are_not_linked(tmp_path, size, shared):
    """The store has someone for every other day, and few of the table's people."""
    dice = Random(3)

    def word():
        return "".join(
            dice.choice("bdfgklmnprstv") + dice.choice("aeiou") for _ in range(3)
        ).title()

    def person():
        born = date(1950, 1, 1) + timedelta(dice.randrange(8000))
        return {"name": f"{word()} {word()}", "born": born.isoformat(), "sex": dice.choice("FMMMM")}

    people = {f"t{n}": person() for n in range(4000)}
    rows = {f"s{n}": people[f"t{n}"] if n < shared else person() for n in range(size)}
    ends = write_table(tmp_path / "a.csv", rows), write_table(tmp_path / "b.csv", people)
    result = sparqlcoref.link(*ends, scan_budget=0)
    assert set(result.pairs()) == {(f"{X}s{n}", f"{X}t{n}") for n in range(shared)}
