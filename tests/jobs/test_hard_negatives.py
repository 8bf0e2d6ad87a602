"""Floors on precision and recall where every thing has relatives, so that a loss of accuracy shows."""

from itertools import product

import pytest

import sparqlcoref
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
