"""A decision is added, withdrawn or kept, and never dropped."""

import shutil

import openpyxl
import pytest

import sparqlcoref
from sparqlcoref import Decision, UsageError
from tests.support.publisher import read_rows, thing, write_rows
from tests.support.upkeep import Towns, item


def is_published(user, town):
    return thing(town) in {target for _, target in user.published()}


@pytest.mark.parametrize(
    "rewritten", [(), ("-o", "l.csv")], ids=["the same sheet", "the next sheet"]
)
@pytest.mark.parametrize("verdict", ["wrong", "none"])
def test_a_decision_that_is_cleared_in_the_sheet_stays_withdrawn_until_it_is_typed_again(
    user, published, rewritten, verdict
):
    town = user.held[0]

    def decide(word):
        rows = read_rows(user.folder / "l.csv")
        typed = [r | {"decision": word} if r["source_label"] == town["name"] else r for r in rows]
        write_rows(user.folder / "l.csv", typed)
        user.update("--decisions", "l.csv", *rewritten)

    for _ in range(2):
        decide(verdict)
        assert not is_published(user, town)
        user.link("--previous", "l.json", "-o", "copy.csv")
        decide("")
        assert (user.published(), user.decisions()) == (published, set())
        user.update("--decisions", "copy.csv")
        assert (user.published(), user.decisions()) == (published, set())
        (user.folder / "copy.csv").unlink()


def test_a_withdrawn_confirmation_is_published_no_more(user, published):
    user.link("--unlinked", "-o", "l.csv")
    rows, chosen = read_rows(user.folder / "l.csv"), user.spare[0]
    rows[-1] |= {"target": thing(chosen), "decision": "right"}
    write_rows(user.folder / "l.csv", rows)
    user.update("--decisions", "l.csv", "-o", "next.csv")
    assert is_published(user, chosen)
    user.decide({thing(chosen): ""}, "next.csv")
    for sheets in (["next.csv"], [], ["l.csv"]):  # The first sheet still says right.
        user.update(*(word for sheet in sheets for word in ("--decisions", sheet)))
        assert user.published() == published


def test_an_older_sheet_withdraws_nothing_unless_it_says_so(user, published):
    shutil.copy(user.folder / "l.csv", user.folder / "older.csv")
    user.decide({thing(town := user.held[0]): "wrong"})
    user.update("--decisions", "l.csv")
    assert "Decisions kept" in user.update("--decisions", "older.csv").stderr
    assert not is_published(user, town)
    user.decide({thing(town): "withdrawn"}, "older.csv")
    user.update("--decisions", "older.csv")
    assert is_published(user, town)


def test_two_refusals_of_one_row_both_hold(user):
    town = user.held[0]
    twin = town | {"key": "twin", "founded": "1066-10-14"}
    user.load([*user.held, twin])
    user.publish()
    source = next(a for a, b in user.published() if b == thing(town))
    for refused in (town, twin):
        (user.folder / "new.csv").write_text(
            f"source,target,decision\n{source},{thing(refused)},wrong\n"
        )
        user.update("--decisions", "new.csv")
    assert user.decisions() == {(town["name"], thing(one), False) for one in (town, twin)}
    assert source not in dict(user.published())


def test_a_later_answer_replaces_those_that_it_contradicts(tmp_path):
    towns = Towns(tmp_path)
    row, result = towns.iri(towns.rows[3]["name"]), towns.link()
    steps = [
        ((item(1003), False), {(item(1003), False)}),
        ((item(1048), True), {(item(1003), False), (item(1048), True)}),
        ((item(1049), True), {(item(1003), False), (item(1049), True)}),
        (("", False), {(item(1003), False), ("", False)}),
        ((item(1003), True), {(item(1003), True)}),
        ((item(1003), None), set()),
        ((item(1003), False), {(item(1003), False)}),
    ]
    for answer, standing in steps:
        result = towns.link(previous=result, decisions=[Decision(row, *answer)])
        assert {(d.target, d.same) for d in result.decisions} == standing


def test_a_seed_does_not_drop_an_earlier_refusal(tmp_path):
    towns = Towns(tmp_path)
    pair = towns.iri(towns.rows[3]["name"]), item(1003)
    result = towns.link(previous=towns.link(decisions=[Decision(*pair, False)]), seeds=[pair])
    assert (result.decisions, pair in result.pairs()) == ((Decision(*pair, False),), False)


@pytest.mark.parametrize("word", ["wrong", "wrnog"])
def test_a_sheet_with_decisions_is_not_overwritten(user, published, word):
    user.decide({thing(user.held[0]): word})
    sheet = (user.folder / "l.csv").read_bytes()
    ran = user.publish("-o", "l.csv", "--max-requests", 1, status=2)
    assert ("--decisions" in ran.stderr, (user.folder / "l.csv").read_bytes()) == (True, sheet)
    with pytest.raises(UsageError, match="does not carry on"):
        sparqlcoref.write(sparqlcoref.read_result(user.folder / "l.json"), user.folder / "l.csv")


def test_a_workbook_or_a_result_with_decisions_gives_way_only_to_a_run_that_has_them(
    user, published
):
    user.link("-o", "l.xlsx")
    book = openpyxl.load_workbook(user.folder / "l.xlsx")
    book.active["E2"] = "wrong"
    book.save(user.folder / "l.xlsx")
    user.link("-o", "l.xlsx", status=2)
    user.publish("--decisions", "l.xlsx", "-o", "l.xlsx")
    user.link("-o", "l.xlsx", status=2)
    assert "--previous" in user.publish(status=2).stderr
    user.update("-o", "l.xlsx")
    assert openpyxl.load_workbook(user.folder / "l.xlsx").active["E55"].value == "wrong"


def test_a_sheet_without_decisions_of_the_users_is_overwritten(user, published):
    user.load(user.held[1:])
    for _ in range(2):
        user.audit("l.json", "-o", "l.csv")
    assert [row["status"] for row in read_rows(user.folder / "l.csv")].count("rejected") == 1
    user.link("-o", "l.csv")
