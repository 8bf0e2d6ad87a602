"""Many sources ask a small class only for the values that it holds."""

import pytest

import sparqlcoref
from sparqlcoref.blocking import blocker
from sparqlcoref.blocking.holdings import Holdings
from sparqlcoref.model.terms import XSD, Literal
from sparqlcoref.sources.store import Store
from tests.support import wikis
from tests.support.answers import X
from tests.support.hard_negatives import write_table

TOWNS = wikis.towns(600)
HELD = TOWNS[::20]


@pytest.fixture
def run(tmp_path, monkeypatch, small_batches):
    """Links the towns to a few of them. Gives the result, and the names that were looked up."""
    asked, holders = set(), Store.holders

    def noting(store, values, *more, **options):
        values = list(values)
        asked.update(value.value for value in values if isinstance(value, Literal))
        return holders(store, values, *more, **options)

    def link(**options):
        asked.clear()
        target = write_table(tmp_path / "t.csv", {f"t{t['name']}": t for t in HELD})
        found = sparqlcoref.link(wikis.table(tmp_path, TOWNS), target, **options)
        return found, asked & {town["name"] for town in TOWNS}

    monkeypatch.setattr(Store, "holders", noting)
    return link


def test_the_links_and_reasons_are_those_of_asking_for_everything(run, monkeypatch):
    spared, few = run()
    monkeypatch.setattr(blocker, "holdings_of", lambda *_: None)
    whole, many = run()
    assert set(spared.pairs()) == {(X + t["name"], f"{X}t{t['name']}") for t in HELD}
    assert (spared.links, spared.unlinked) == (whole.links, whole.unlinked)
    assert len(many) == len(TOWNS) > 2 * len(few)


def test_a_class_is_not_read_beyond_the_scan_budget(run):
    found, asked = run(scan_budget=4 * len(HELD))
    assert len(asked) == len(TOWNS)
    assert len(found.accepted) == len(HELD)


@pytest.mark.parametrize(
    ("term", "is_asked"),
    [
        (Literal("Olmos", "", "es"), True),
        (Literal("olmos"), False),
        (Literal("09800", XSD + "integer"), True),
        (Literal("9.8e3", XSD + "double"), True),
        (Literal("9801", XSD + "decimal"), False),
        (Literal("0.1", XSD + "float"), True),
        (Literal("1900", XSD + "gYear"), True),
        (X + "a", True),
        (X + "b", False),
    ],
)
def test_only_what_no_store_could_find_is_ruled_out(term, is_asked):
    assert Holdings(frozenset({"Olmos", "9800", X + "a"})).may_hold(term) is is_asked


def test_a_target_that_states_its_source_is_still_found(turtle, tmp_path, small_batches):
    strangers = [town["name"] for town in TOWNS[1::20]]
    target = turtle(
        "".join(f":t{n} a :T ; rdfs:label '{t['name']}' ." for n, t in enumerate(HELD))
        + "".join(f":u{name} a :T ; owl:sameAs :{name} ." for name in strangers)
    )
    found = sparqlcoref.link(wikis.table(tmp_path, TOWNS), target, target_class=X + "T")
    assert {(X + name, f"{X}u{name}") for name in strangers} <= set(found.pairs())
