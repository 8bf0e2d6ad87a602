"""The HTML report, in a real browser."""

from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select

import sparqlcoref
from sparqlcoref import Decision, Status
from tests.formats.conftest import PAIRS, link, result_of
from tests.support import cinema, synthetic, upkeep, wikis
from tests.support.browser import saved


def test_data_stays_text_and_doubtful_pairs_come_first(driver, show, result):
    find = show(result)
    assert [head.text for head in find("article th:first-child")] == [
        "possible 0.40",
        "accepted 0.70",
        "accepted 0.99",
    ]
    assert find("img") == []
    assert driver.title == "sparqlcoref report"
    assert all(
        "</script><img src=x" in find(part)[-1].text for part in ("article", "#learnt", ".gap")
    )
    assert "cut 0.6" in find("#histogram")[0].text


def test_decisions_made_with_keyboard_and_mouse_are_saved(driver, show, result):
    find = show(result)
    ActionChains(driver).send_keys("yyku").perform()
    find("article [value=wrong]")[2].click()
    assert sparqlcoref.read_decisions(saved(driver)) == [
        Decision("urn:x:doubt", "urn:y:doubt", True),
        Decision(*PAIRS[0], False),
    ]


def test_ten_thousand_links_are_paged_and_filtered(driver, show):
    find = show(
        result_of(
            *(
                link(f"urn:s:{n}", f"urn:t:{n}", Status.ACCEPTED, 0.9, f"name{n}x")
                for n in range(10_000)
            )
        )
    )
    assert len(find("article")) == 50
    find("#next")[0].click()
    assert find("#position")[0].text == "51–100 of 10,000"
    ActionChains(driver).send_keys("/", "NAME9876X", Keys.ENTER).perform()
    assert ["urn:s:9876" in card.text for card in find("article")] == [True]
    Select(find("#show")[0]).select_by_visible_text("possible")
    assert find("#position")[0].text == "no rows"
    Select(find("#show")[0]).select_by_visible_text("accepted")
    ActionChains(driver).send_keys("n").perform()
    assert find("#save")[0].text == "Save 1 decision"
    ActionChains(driver).send_keys("u").perform()


def test_the_identity_graph_colours_edges_by_kind_and_marks_distrust(show):
    find = show(sparqlcoref.resolve("dbr:Beijing", "demo"))
    assert len({edge.get_attribute("stroke") for edge in find("#graph path")}) == 11
    assert len(find("#graph path.distrusted")) == 1
    assert "is distrusted" in find("#distrusted")[0].text


def test_each_cluster_can_be_drawn(show, tmp_path):
    data, clusters = synthetic.dedupe_task(tmp_path)
    find = show(sparqlcoref.dedupe(data))
    assert len(find("#graph circle")) == 3
    Select(find("#group")[0]).select_by_index(len(clusters) - 1)
    assert len(find("#graph circle")) == 2


def test_the_report_says_what_a_target_is_and_why_a_source_got_no_link(show, tmp_path, turtle):
    rows = wikis.towns(12)
    find = show(sparqlcoref.link(wikis.table(tmp_path, rows), turtle(wikis.wikibase(rows[1:]))))
    assert "(Q" in find("article")[0].text
    assert "town in " in find("article")[0].text
    Select(find("#show")[0]).select_by_visible_text("unlinked")
    assert [card.text.split("\n")[0] for card in find("article")] == [rows[0]["name"]]
    assert "No link: " in find("article")[0].text


def test_the_alignment_of_whole_graphs_is_shown(show, tmp_path):
    files = cinema.write(tmp_path, cinema.films(), stated="source", inverse=True)
    find = show(sparqlcoref.link(*files, all_classes=True))
    assert "same director: " in find("article")[0].text
    rows = [row.text for row in find("#alignment tr")]
    assert f"class {cinema.A}Film {cinema.B}Movie 90 100% 100%" in rows
    assert any(f"{cinema.A}director inverse of {cinema.B}made" in row for row in rows)


def test_a_row_is_given_another_candidate_a_pasted_iri_or_none(driver, show, tmp_path):
    towns = upkeep.Towns(tmp_path)
    find = show(towns.link())

    def open_row(name, *keys):
        find("#filter")[0].clear()
        ActionChains(driver).send_keys("/", name, Keys.ENTER, *keys).perform()

    open_row(upkeep.TWICE)
    assert "Owner\nkeeper 0" in find("article aside")[0].text
    open_row(upkeep.TWICE, "2")
    open_row(upkeep.ABSENT, "p", "https://www.wikidata.org/wiki/Q77", Keys.ENTER)
    open_row(towns.rows[5]["name"], "x")
    driver.refresh()
    assert find("#save")[0].text == "Save 4 decisions"
    file = saved(driver)
    towns.insert_at_the_top()
    links = {x.source_label: x.target for x in towns.link(decisions=file).accepted}
    assert (links[upkeep.TWICE], links[upkeep.ABSENT]) == (upkeep.NAMESAKE, upkeep.item(77))
    assert towns.rows[6]["name"] not in links


def test_a_target_that_another_row_holds_is_marked_until_that_link_is_refused(driver, show):
    find = show(
        result_of(
            link("urn:s:1", "urn:t:1", Status.POSSIBLE, 0.3, "Ada"),
            link("urn:s:2", "urn:t:1", Status.ACCEPTED, 0.9, "Adah"),
        )
    )
    assert [mark.text for mark in find("th mark")] == ["linked to another row: Adah"]
    ActionChains(driver).send_keys("y").perform()
    assert len(find("th mark")) == 2
    ActionChains(driver).send_keys("n").perform()
    assert [mark.text for mark in find("th mark")] == ["linked to another row: Ada"]


def test_twenty_decisions_of_the_report_stay_with_their_rows(driver, show, tmp_path):
    towns = upkeep.Towns(tmp_path)
    find = show(towns.link())
    Select(find("#show")[0]).select_by_visible_text("accepted")
    ActionChains(driver).send_keys("yn" * 10).perform()
    file = saved(driver)
    made = {(d.source_label, d.target, d.same) for d in sparqlcoref.read_decisions(file)}
    towns.insert_at_the_top()
    result = towns.link(decisions=file)
    assert (len(made), upkeep.decided(result)) == (20, made)
    assert show(result)("#save")[0].text == "Save 20 decisions"


def test_two_possible_namesakes_are_shown_with_what_tells_them_apart(show, tmp_path):
    table = tmp_path / "towns.csv"
    table.write_text("name,country\nOslo,NO\nLima,PE\nNairobi,KE\nLondon,\n")
    find = show(sparqlcoref.link(table, "demo", target_class="schema:City"))
    card = find("article")[0].text
    assert (card.count("possible"), card.count("candidate")) == (2, 0)
    assert "addressCountry GB" in card
    assert "addressCountry CA" in card
