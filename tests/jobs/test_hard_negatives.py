"""Floors on precision and recall where every thing has relatives, so that a loss of accuracy shows."""

import pytest

import sparqlcoref
from tests.support.hard_negatives import FAMILIES, two_sources, write_table

pytestmark = [
    pytest.mark.parametrize("family", FAMILIES),
    pytest.mark.parametrize("count", [2, 8, 80]),
]


def check(links, gold, **options):
    score = sparqlcoref.evaluate(links, gold, **options)
    assert score.precision >= 0.98, score.wrong
    assert score.recall >= 0.9, score.missed


def test_link_keeps_relatives_apart(tmp_path, family, count):
    left, right, gold = two_sources(family, count, seed=count)
    check(
        sparqlcoref.link(
            write_table(tmp_path / "a.csv", left), write_table(tmp_path / "b.csv", right)
        ),
        gold,
    )


def test_dedupe_keeps_relatives_apart(tmp_path, family, count):
    left, right, gold = two_sources(family, count, seed=count + 1)
    check(sparqlcoref.dedupe(write_table(tmp_path / "all.csv", left | right)), gold, closure=True)


def test_resolve_accepts_no_relative(tmp_path, family, count):
    left, right, gold = two_sources(family, count, seed=count + 2)
    files = [write_table(tmp_path / "a.csv", left), write_table(tmp_path / "b.csv", right)]
    result = sparqlcoref.resolve(
        [f"http://x.example/{key}" for key in left][:12], files, dereference=False
    )
    assert set(result.pairs()) <= gold
    assert {(link.source, link.target) for link in result.accepted + result.possible} & gold
