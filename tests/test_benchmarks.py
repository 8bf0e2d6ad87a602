"""The benchmark's own yardsticks, on examples that can be worked out by eye."""

import numpy as np
import pytest

import sparqlcoref
from benchmarks import hard, rule
from benchmarks.calibration import missed_links
from benchmarks.files import lines_of, members, write
from benchmarks.fitting import Choices, Example, likeliest
from benchmarks.outcomes import Outcome
from benchmarks.plain import plain_f1
from benchmarks.spoilers import SPOILERS, UNSPOILED, Case, spoiled
from benchmarks.tables import tables_of
from benchmarks.tasks import write_task
from sparqlcoref.judging.weights import shipped
from tests.support.spoiled import club
from tests.support.synthetic import CLASSES, TARGET, resident


def contents(task):
    read = {".csv": lambda file: file.read_text(), ".gz": lambda file: list(lines_of(file))}
    return [read[file.suffix](file) for file in task.files]


@pytest.mark.parametrize("spoiler", SPOILERS)
def test_a_spoiler_changes_the_data_the_same_way_each_time_and_keeps_the_gold_true(
    spoiler, tmp_path
):
    case = club(tmp_path)
    plain, first, second = (
        spoiled(case, name).write(tmp_path / str(n))
        for n, name in enumerate((UNSPOILED, spoiler, spoiler))
    )
    assert contents(plain) != contents(first) == contents(second)
    sides = zip(
        first.files, ("source_class", "target_class"), zip(*first.gold, strict=True), strict=True
    )
    for file, cls, ends in sides:
        assert set(ends) <= set(members(file, first.classes[cls]))


@pytest.mark.parametrize(
    ("name", "born", "found"),
    [
        ("ZOE O'Hara (poet)", "", 0),
        ("Zoë O'Hara", "c. 1950", 0),
        ("Zoë O'Hara", "1951", None),
        ("Zoë Hara", "1950", None),
        ("Ann Lee", "", None),
        ("Ann Lee", "1970", 2),
    ],
)
def test_the_rule_takes_the_only_target_with_an_equal_name_and_no_other_year(
    name, born, found, tmp_path
):
    people = [("Zoë O'Hara", 1950), ("Ann Lee", 1960), ("Ann Lee", 1970)]
    lines = (
        resident(n, {"name": name, "born": f"{year}-01-02", "street": "", "town": ""})
        for n, (name, year) in enumerate(people)
    )
    target = write(tmp_path / "census.nt.gz", lines)
    case = Case(
        {"urn:row": {"name": name, "born": born}}, ("name",), target, CLASSES["target_class"], ()
    )
    expected = [] if found is None else [("urn:row", f"{TARGET}r/{found}")]
    assert list(rule.links(case.write(tmp_path / "task"))) == expected


def test_a_cluster_found_in_three_pieces_lacks_two_links(tmp_path):
    gold = [("a", "b"), ("b", "c"), ("c", "d"), ("x", "y")]
    task = write_task(tmp_path, gold, {"job": "dedupe"})
    accepted = [("a", "c", 1.0), ("y", "x", 1.0), ("d", "z", 1.0)]
    assert missed_links(task, Outcome([], accepted, [], None, None, None, 0, 0)) == 2


def test_the_fit_finds_the_weights_by_which_choices_were_made():
    dice = np.random.default_rng(0)
    x, groups = dice.normal(size=9000), np.arange(9000) // 3
    scores = np.column_stack([(2 * x - 1).reshape(-1, 3), np.zeros(3000)])
    chosen = (scores + dice.gumbel(size=scores.shape)).argmax(axis=1)
    is_right, rows = np.arange(9000) % 3 == chosen[groups], np.arange(9000)
    choices = Choices.of({"x": x, "start": 1.0}, rows, 0 * x, groups, is_right, 1)
    assert likeliest([choices]) == pytest.approx({"x": 2, "start": -1}, abs=0.15)


def test_a_saved_table_scores_as_its_run_does(tmp_path):
    task = next(t for t in hard.family(tmp_path / "tasks") if t.name == "hard-series-25-15")
    (table,) = tables_of(task, tmp_path / "tables", is_real=False)
    f1, wrong, _ = Example(table).scores(shipped())
    assert (f1, wrong) == (pytest.approx(task.f1(sparqlcoref.link(task.source, task.target))), 0)
    assert plain_f1(task) < f1
