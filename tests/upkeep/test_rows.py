"""A row keeps its IRI and its decisions, and no other row gets them."""

from datetime import date

import pytest

from tests.support.publisher import BASE, read_rows, thing, write_rows

PREVIOUS = pytest.mark.parametrize(
    "previous", [(), ("--previous", "l.json")], ids=["afresh", "previous"]
)


def without(title):
    return lambda row: {key: value for key, value in row.items() if key != title}


SAVINGS = {
    "dates rewritten": lambda r: r | {"founded": f"{date.fromisoformat(r['founded']):%m/%d/%Y}"},
    "dates cut to years": lambda r: r | {"founded": r["founded"][:4]},
    "positions rounded": lambda r: r | {key: f"{float(r[key]):.1f}" for key in ("lat", "lon")},
    "header renamed": lambda r: {"town": r["name"]} | without("name")(r),
    "column dropped": without("country"),
    "column replaced": lambda r: without("founded")(r) | {"remark": "seen"},
}


@PREVIOUS
def test_no_iri_passes_to_another_row(user, published, previous):
    gone = user.rows.pop(0)
    user.rows = [user.spare[0], *user.rows[::-1]]
    user.save()
    user.publish(*previous)
    ((new, target),) = user.published() - published
    assert (target, new in dict(published)) == (thing(user.spare[0]), False)
    assert [target for _, target in published - user.published()] == [thing(gone)]


def test_numbered_rows_keep_their_numbers_and_a_deleted_rows_is_not_used_again(user):
    words = [
        "link",
        user.table,
        user.target.url,
        "--target-graph",
        user.graph,
        "-o",
        "l.json",
        "-o",
        "l.ru",
    ]
    user.run(*words)
    before, last = user.published(), user.rows[58]
    for rows in (user.rows[:58], [*user.rows[:58], user.spare[0]]):
        write_rows(user.table, rows)
        user.run(*words, "--previous", "l.json")
    assert before - user.published() == {("urn:table:towns:59", thing(last))}
    assert "urn:table:towns:59" not in dict(user.published())
    write_rows(user.table, user.rows[::-1])
    user.run(*words, "--previous", "l.json")
    assert user.published() == before


@pytest.mark.parametrize("edit", [{"country": "Westrey"}, {"lat": "12.34"}, {"name": "Renamed"}])
def test_an_edited_row_keeps_its_iri_and_a_row_with_its_old_cells_gets_another(
    user, published, edit
):
    user.decide({thing(old := user.rows[0]): "right"})
    user.rows[0] = old | edit
    user.save()
    user.update("--decisions", "l.csv")
    assert user.published() == published
    user.rows.append(old)
    user.save()
    user.update()
    assert (len(user.result()["rows"]), published <= user.published()) == (61, True)


@PREVIOUS
@pytest.mark.parametrize("saving", SAVINGS)
def test_decisions_follow_their_rows_when_the_table_is_saved_in_another_way(
    user, published, saving, previous
):
    verdicts = {thing(town): ("right", "wrong")[n % 2] for n, town in enumerate(user.held[:20])}
    user.decide(verdicts)
    user.rows = list(map(SAVINGS[saving], user.rows[::-1]))
    user.save()
    user.publish("--decisions", "l.csv", *previous)
    assert user.decisions() == {
        (t["name"], thing(t), n % 2 == 0) for n, t in enumerate(user.held[:20])
    }
    assert not any(verdicts.get(target) == "wrong" for _, target in user.published())
    assert not previous or user.published() <= published


@pytest.mark.parametrize("verdict", ["wrong", "none"])
def test_a_refusal_that_cannot_be_placed_makes_the_run_incomplete_and_holds_its_link_back(
    user, published, verdict
):
    user.decide({thing(town := user.rows[0]): verdict})
    user.update("--decisions", "l.csv")
    user.rows[0] = town | {"lat": f"{town['lat']}1", "lon": f"{town['lon']}1"} | {"founded": ""}
    user.save()
    for _ in range(2):
        assert town["name"] in user.update("-o", "l.csv", status=3).stderr
        assert thing(town) not in dict(map(reversed, user.published()))
    rows = read_rows(user.folder / "l.csv")
    write_rows(
        user.folder / "l.csv",
        [r | {"decision": "right"} if r["status"] == "possible" else r for r in rows],
    )
    user.update("--decisions", "l.csv")
    assert len(user.published()) == 54


def test_the_refusal_of_a_deleted_row_is_a_gap_only_once(user, published):
    user.decide({thing(user.rows.pop(0)): "wrong"})
    user.save()
    user.update("--decisions", "l.csv", status=3)
    user.update("--decisions", "l.csv")
    assert len(user.result()["unapplied"]) == 1


@PREVIOUS
@pytest.mark.parametrize("is_new", [False, True], ids=["the next row", "a new row"])
def test_a_namesake_that_takes_a_renumbered_id_does_not_take_its_decision(user, previous, is_new):
    def save(rows):
        write_rows(user.table, [{"id": n} | row for n, row in enumerate(rows, 1)])

    town = user.rows[0]
    namesake = user.spare[0] | {"name": town["name"], "country": town["country"], "key": "far"}
    user.load([*user.held[:54], namesake])
    row = without("key")(namesake)
    save([town, *[row] * (not is_new), *user.rows[1:]])
    user.publish("-o", "l.csv")
    user.decide({thing(town): "right"})
    save([row, *user.rows[1:]])
    user.publish("--decisions", "l.csv", *previous)
    assert user.decisions() == set()
    assert [b for a, b in user.published() if a == f"{BASE}1"] == [thing(namesake)]


def test_a_fingerprint_has_no_digest_of_an_ignored_cell(user):
    def cells(salary):
        write_rows(user.table, [row | {"salary": salary + n} for n, row in enumerate(user.rows)])
        user.publish("--ignore", "salary")
        return [fingerprint.partition(".")[2] for fingerprint in user.result()["rows"].values()]

    assert cells(1000) == cells(2000) != [""] * 60


def test_a_decision_by_row_number_finds_a_row_with_a_minted_iri(user, published):
    (user.folder / "typed.csv").write_text(
        f"source,target,decision\n2,{thing(user.rows[1])},wrong\n"
    )
    user.publish("--decisions", "typed.csv")
    assert [target for _, target in published - user.published()] == [thing(user.rows[1])]
