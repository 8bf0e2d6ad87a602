"""The real OpenRefine, driven through its own dialogs in a browser."""

import json
import os
import shutil

import pytest
import requests
from selenium.common import ElementClickInterceptedException, StaleElementReferenceException
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait

from tests.conftest import require
from tests.service.conftest import CITY, IRIS, THING, TOWNS, VALUES
from tests.support import browser
from tests.support.processes import free_port, gets, running

ROWS = [*range(8), -1]


@pytest.fixture(scope="module")
def refine(tmp_path_factory):
    """It runs west of Greenwich, where a date that is read as local time would shift."""
    tmp_path = tmp_path_factory.mktemp("refine")
    require(shutil.which("openrefine") and browser.installed(), "openrefine or chromium")
    address = f"http://127.0.0.1:{(port := free_port())}"
    command = ["env", "TZ=America/New_York", "openrefine", "-i", "127.0.0.1", "-p", str(port)]
    command += ["-d", tmp_path, "-m", "512m", "-x", "refine.headless=true"]
    with running(command, tmp_path, f"{address}/command/core/get-version", gets):
        yield address


def command(refine, name, data, **options):
    token = requests.get(f"{refine}/command/core/get-csrf-token", timeout=60).json()["token"]
    return requests.post(
        f"{refine}/command/core/{name}?csrf_token={token}", data, timeout=60, **options
    )


def project_of(refine, table):
    settings = {
        "project-name": "Towns",
        "format": "text/line-based/*sv",
        "options": '{"separator": ","}',
    }
    files = {"project-file": ("towns.csv", table)}
    return command(refine, "create-project-from-upload", settings, files=files).url


def test_added_numbers_dates_and_booleans_arrive_with_their_value_and_type(refine, url):
    project = {"project": project_of(refine, f"iri\n{THING}\n").rpartition("=")[2]}
    spaces = {"identifierSpace": "urn:ids", "schemaSpace": "urn:ids"}
    properties = [{"id": f"{THING}/{n}", "name": f"p{n}"} for n in range(len(VALUES))]
    steps = {
        "recon-use-values-as-identifiers": {"columnName": "iri", "service": url},
        "extend-data": {"baseColumnName": "iri", "endpoint": url, "columnInsertIndex": 1}
        | {"extension": json.dumps({"properties": properties})},
    }
    for step, settings in steps.items():
        done = command(refine, step, project | spaces | settings | {"engine": '{"facets": []}'})
        assert done.json()["code"] != "error", done.text
    cells = WebDriverWait(None, 60, 0.1).until(
        lambda _: command(refine, "get-rows", project).json()["rows"][0]["cells"][1:]
    )
    held = [{"date": cell["v"]} if cell.get("t") == "date" else cell.get("v") for cell in cells]
    assert dict(zip(VALUES, map(repr, held), strict=True)) == {
        k: repr(v) for k, v in VALUES.items()
    }


def test_a_column_is_reconciled_with_a_second_as_a_property_and_a_third_is_added(
    refine, url, tmp_path
):
    # With no service registered, OpenRefine would look for Wikidata's.
    unused = json.dumps([{"name": "Unused", "url": f"{url}unused"}])
    command(refine, "set-preference", {"name": "reconciliation.standardServices", "value": unused})
    table = "town,land\n" + "".join(f"{TOWNS[n]['name']},{TOWNS[n]['country']}\n" for n in ROWS)
    project = project_of(refine, f"{table}Atlantis,Norland\n")

    with browser.chromium(tmp_path) as page:
        passing = [ElementClickInterceptedException, StaleElementReferenceException]
        patiently = WebDriverWait(page, 30, 0.1, passing).until

        def shown(selector, text=""):
            found = page.find_elements(By.CSS_SELECTOR, selector)
            return next((one for one in found if one.is_displayed() and text in one.text), None)

        def click(selector, text=""):
            patiently(lambda _: (one := shown(selector, text)) and not one.click())

        def choose(*items):
            click(".data-table-header th:nth-child(2) a.column-header-menu")
            for item in items:
                click(".menu-item", item)

        page.get(project)
        page.execute_script("$.fx.off = true")  # No animation, so that nothing is half shown.
        choose("Reconcile", "Start reconciling")
        click("[bind=addStandardServiceButton]")
        patiently(lambda _: shown("input[bind=input]")).send_keys(url)
        click("[bind=addButton]")
        city = f"input[name=type-choice][value='{CITY}']"
        patiently(lambda _: shown(city))
        if shown(".recon-dialog-service-list"):  # It lies over the types.
            click(".recon-dialog-service-opener")
        click(city)
        click("input[name=include]")
        shown("input[name=property]").send_keys("count")
        click(".fbs-item", "country")
        click("[bind=reconcileButton]")
        patiently(lambda _: shown(".data-table-recon-action", "Choose new match"))
        choose("Edit column", "Add columns from reconciled values")
        click(".suggested-property a", "population")
        patiently(lambda _: shown(".dialog-frame td", "1137"))
        click(".dialog-frame [bind=okButton]")
        patiently(lambda _: shown(".column-header-name", "population"))
        if path := os.getenv("SPARQLCOREF_TEST_SCREENSHOT"):
            page.save_screenshot(path)

    rows = command(refine, "get-rows", {"project": project.rpartition("=")[2]}).json()
    recons = [rows["pool"]["recons"][row["cells"][0]["r"]] for row in rows["rows"]]
    assert [(recon.get("m") or {}).get("id") for recon in recons] == [
        *(IRIS[n] for n in ROWS),
        None,
    ]
    populations = [row["cells"][2]["v"] for row in rows["rows"][:-1]]
    assert populations == [1000 + 137 * IRIS.index(IRIS[n]) for n in ROWS]
