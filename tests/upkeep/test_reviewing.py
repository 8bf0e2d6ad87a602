"""The report loses no answer, in the real browser."""

import json
from urllib.parse import quote

import pytest
from selenium.webdriver import ActionChains, Keys

import sparqlcoref
from sparqlcoref import Decision
from tests.support.browser import saved
from tests.support.publisher import thing
from tests.support.upkeep import ABSENT, TWICE, Towns, item


@pytest.fixture
def press(driver):
    return lambda *keys: ActionChains(driver).send_keys(*keys).perform()


@pytest.fixture
def answers(driver):
    return lambda: {(d.source_label, d.same) for d in sparqlcoref.read_decisions(saved(driver))}


@pytest.fixture
def report(show, tmp_path):
    return show(Towns(tmp_path).link())


def name(card):
    return card.text.split("\n")[0]


def test_undo_takes_back_the_last_answer_and_not_the_next_rows(driver, report, press, answers):
    first, second = map(name, report("article")[:2])
    press("jyk", "kn")
    driver.refresh()
    press("u")
    assert (answers(), name(report(".current")[0])) == ({(second, True)}, first)


def test_undo_takes_back_all_that_an_answer_implied(report, press, driver):
    press("/", TWICE, Keys.ENTER, "y", "2")
    assert report("#save")[0].text == "Save 2 decisions"
    press("u")
    assert [(d.target, d.same) for d in sparqlcoref.read_decisions(saved(driver))] == [
        (item(1000), True)
    ]


def test_keys_act_on_the_row_that_was_clicked_or_scrolled_to(driver, report, press, answers):
    clicked, scrolled = (name(report("article")[n]) for n in (2, 20))
    report("article aside b")[2].click()
    press("n")
    driver.execute_script("arguments[0].scrollIntoView()", report("article")[20])
    press("y")
    assert answers() == {(clicked, False), (scrolled, True)}


def test_two_tabs_keep_each_others_answers(driver, report, press, answers):
    first, second, third = map(name, report("article")[:3])
    one, address = driver.current_window_handle, driver.current_url
    driver.switch_to.new_window("tab")
    driver.get(address)
    other = driver.current_window_handle
    for tab, keys in ((one, "y"), (other, "jn"), (one, "jy")):
        driver.switch_to.window(tab)
        press(keys)
    driver.switch_to.window(other)
    assert answers() == {(first, True), (second, False), (third, True)}
    driver.close()
    driver.switch_to.window(one)


def test_unsaved_answers_outlive_a_report_that_is_written_again(driver, show, press, tmp_path):
    towns = Towns(tmp_path)
    town = name(show(towns.link())("article")[0])
    press("n")
    towns.insert_at_the_top()
    sparqlcoref.write(towns.link(), tmp_path / "report.html")
    driver.refresh()
    assert [link.source_label for link in towns.link(decisions=saved(driver)).rejected] == [town]


@pytest.mark.parametrize("keys", ["u", "c"])
@pytest.mark.parametrize("report", ["the same", "the next"])
def test_an_answer_that_is_taken_back_stays_withdrawn(user, driver, show, press, report, keys):
    user.publish("-o", "report.html")
    before, chosen = user.published(), thing(user.spare[0])
    show()
    press("/", user.rows[9]["name"], Keys.ENTER, "p", chosen, Keys.ENTER)
    first = saved(driver).rename(user.folder / "first.json")
    user.update("--decisions", first, *["-o", "report.html"] * (report == "the next"))
    assert {target for _, target in user.published() - before} == {chosen}
    if report == "the next":
        show()
        press("/", user.rows[9]["name"], Keys.ENTER)
    press(keys)
    for files in ([saved(driver)], [], [first]):
        user.update(*(word for file in files for word in ("--decisions", file)))
        assert (user.published(), user.decisions()) == (before, set())


def test_the_refusal_that_is_shown_and_saved_for_a_cluster_is_the_one_that_was_made(
    driver, show, tmp_path
):
    towns = Towns(tmp_path)
    towns.rows += [row | {"Owner": f"other {n}"} for n in range(2) for row in towns.rows[:8]]
    towns.save()
    members = sparqlcoref.dedupe(towns.table).clusters[0].members
    for pair in ((members[0], members[1]), (members[0], members[2]), (members[2], members[1])):
        result = sparqlcoref.dedupe(towns.table, decisions=[Decision(*pair, False)])
        assert [(link.source, link.target) for link in result.rejected] == [pair]
        (card,) = (
            x for x in show(result)("article") if x.find_elements("css selector", "table.wrong")
        )
        assert {line for line in card.text.split("\n") if line.startswith("urn:")} == set(pair)
        assert sparqlcoref.read_decisions(saved(driver)) == [Decision(*pair, False)]


TITLE = "Dasmariñas"
DBR, WIKIPEDIA = "http://dbpedia.org/resource/", "https://en.wikipedia.org/wiki/"


@pytest.mark.parametrize(
    ("pasted", "stored", "more"),
    [
        (DBR + TITLE, DBR + quote(TITLE), ""),
        (DBR + quote(TITLE), DBR + TITLE, ""),
        (WIKIPEDIA + quote(TITLE), DBR + TITLE, ""),
        (f"https://en.m.wikipedia.org/wiki/{TITLE}#History", item(77), f"<{WIKIPEDIA}{quote(TITLE)}> a schema:Article ; schema:about wd:Q77 ."),
        (WIKIPEDIA + TITLE, "urn:x:town", f"<urn:x:town> foaf:isPrimaryTopicOf <http://en.wikipedia.org/wiki/{TITLE}> ."),
        (WIKIPEDIA + TITLE, None, ""),
    ],
    ids=["raw", "encoded", "dbpedia", "wikidata", "foaf", "unknown"],
)  # fmt: skip
def test_a_pasted_address_is_published_as_the_stores_own_iri(
    driver, show, press, tmp_path, pasted, stored, more
):
    described = f"<{stored}> d:P31 e:Q515 ; rdfs:label '{TITLE}'@en . {more}" if stored else ""
    towns = Towns(tmp_path, more=described)
    show(towns.link())
    press("/", ABSENT, Keys.ENTER, "p", pasted, Keys.ENTER)
    result = towns.link(decisions=(file := saved(driver)))
    assert dict(result.pairs()).get(towns.iri(ABSENT)) == stored
    assert (result.complete, len(result.unapplied)) == (bool(stored), int(not stored))
    assert json.loads(file.read_bytes())["decisions"][0]["target"] == pasted


def test_an_article_that_the_store_lacks_can_be_cleared_or_replaced(driver, show, press, tmp_path):
    towns = Towns(tmp_path)
    show(towns.link())
    press("/", ABSENT, Keys.ENTER, "p", WIKIPEDIA + TITLE, Keys.ENTER)
    stuck = towns.link(decisions=saved(driver))
    assert not stuck.complete
    for answer in (
        Decision(towns.iri(ABSENT), WIKIPEDIA + TITLE, None),
        Decision(towns.iri(ABSENT), "", False),
    ):
        assert towns.link(previous=stuck, decisions=[answer]).complete
    show(stuck)
    press("/", ABSENT, Keys.ENTER, "c")
    assert towns.link(previous=stuck, decisions=saved(driver)).complete


def test_an_answer_from_before_an_edit_does_not_overrule_a_later_one(user, driver, show, press):
    town = user.held[0]
    user.publish()
    show(sparqlcoref.read_result(user.folder / "l.json"))
    press("/", town["name"], Keys.ENTER, "n")
    town["country"] = "Westeria"
    user.save()
    user.update()
    show(sparqlcoref.read_result(user.folder / "l.json"))
    press("/", town["name"], Keys.ENTER, "y")
    assert [one.same for one in sparqlcoref.read_decisions(saved(driver))] == [True]
