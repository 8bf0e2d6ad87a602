"""`link` has no cliffs: a table that a person could still link loses little when it is spoiled."""

from functools import cache

import pytest

import sparqlcoref
from benchmarks.rule import rule_f1
from benchmarks.spoilers import NAME_ONLY, SPOILERS, UNSPOILED, spoiled
from benchmarks.spoiling import name_and_year
from tests.support.spoiled import club

# One worker runs them all, and so links each unspoiled table once.
pytestmark = pytest.mark.xdist_group("spoiled")

# A name and a year leave least to fall back on. More columns matter where a spoiler acts on them.
OF_COLUMNS = (
    "vague-facts",
    "wrong-facts",
    "idle-columns",
    "meaningless-headers",
    "source-duplicates",
)
SPOILED = [
    *(("name-year", spoiler) for spoiler in SPOILERS if spoiler != NAME_ONLY),
    *(("all-columns", spoiler) for spoiler in OF_COLUMNS),
]


@pytest.fixture(scope="module")
def task(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spoiled")
    whole = club(folder)
    tables = {"all-columns": whole, "name-year": name_and_year(whole, "born")}

    @cache
    def task(table, spoiler):
        return spoiled(tables[table], spoiler).write(folder / table / spoiler)

    return task


@cache
def f1(task):
    return task.f1(sparqlcoref.link(task.source, task.target, **task.classes))


@pytest.mark.parametrize("table", ["all-columns", "name-year"])
def test_an_unspoiled_table_is_linked_almost_perfectly(task, table):
    assert f1(task(table, UNSPOILED)) >= 0.95


@pytest.mark.parametrize(("table", "spoiler"), SPOILED)
def test_no_spoiler_costs_more_than_a_tenth_of_f1(task, table, spoiler):
    assert f1(task(table, spoiler)) >= f1(task(table, UNSPOILED)) - 0.1


def test_a_table_of_names_alone_is_linked_no_worse_than_by_the_rule(task):
    names = task("all-columns", NAME_ONLY)
    assert f1(names) >= rule_f1(names)
