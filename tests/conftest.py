import gc
import os
from contextlib import ExitStack

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

import sparqlcoref
from sparqlcoref.cli import app
from sparqlcoref.jobs.link import batches, planning, smaller_side, surveying
from sparqlcoref.model.prefixes import PREFIXES
from tests.support import stores

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

TURTLE_PREFIXES = "".join(
    f"@prefix {prefix}: <{base}> .\n"
    for prefix, base in (PREFIXES | {"": "http://x.example/"}).items()
)


def pytest_collection_finish():
    """Or the collector would keep walking through the imported modules."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


@pytest.fixture
def turtle(tmp_path):
    """Writes Turtle to a new file. The usual prefixes are declared, and `:` is x.example."""

    def write(text, name=None):
        path = tmp_path / (name or f"data{len(list(tmp_path.glob('data*')))}.ttl")
        path.write_text(TURTLE_PREFIXES + text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def small_batches(monkeypatch):
    """A few hundred sources then take the path of a large job."""
    for module in (surveying, smaller_side):
        monkeypatch.setattr(module, "PILOT", 70)
    for module in (planning, smaller_side):
        monkeypatch.setattr(module, "TRAINING", 70)
    monkeypatch.setattr(batches, "BATCH", 30)


@pytest.fixture
def cli():
    """Runs the command in this process. An exception other than an exit fails the test."""
    return lambda *args, **options: CliRunner().invoke(
        app, list(map(str, args)), catch_exceptions=False, **options
    )


@pytest.fixture(scope="session")
def start_store():
    """Starts a real store for the rest of the test run, or skips the test if it is not installed."""
    with ExitStack() as running:

        def start(name, files, **options):
            require(stores.installed(name), name)
            return running.enter_context(stores.STORES[name](files, **options))

        yield start


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    from tests.support import browser

    require(browser.installed(), "chromium")
    downloads = tmp_path_factory.mktemp("downloads")
    with browser.chromium(downloads) as running:
        running.downloads = downloads
        yield running


@pytest.fixture
def show(driver, tmp_path):
    """Opens the report of a result, or the report.html that is there, in a browser with no memory."""

    def open_(result=None):
        if result:
            sparqlcoref.write(result, tmp_path / "report.html")
        driver.get((tmp_path / "report.html").as_uri())
        driver.execute_script("localStorage.clear(); sessionStorage.clear()")
        driver.get((tmp_path / "report.html").as_uri())
        return lambda selector: driver.find_elements("css selector", selector)

    yield open_
    assert driver.get_log("browser") == []
    assert driver.execute_script("return performance.getEntriesByType('resource').length") == 0


def require(present, name):
    if not present and os.getenv("SPARQLCOREF_TEST_NO_SKIPS"):
        pytest.fail(f"{name} is not installed")
    if not present:
        pytest.skip(f"{name} is not installed; see docs/architecture.md")
