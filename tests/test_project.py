"""The docs say what the product does, and the layout is the one that they describe."""

import ast
import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from sparqlcoref.formats.config import load_config

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = sorted((ROOT / "sparqlcoref").glob("*/**/*.py"))


def layer_of(module):
    return module.relative_to(ROOT / "sparqlcoref").parts[0]


def imported(module):
    for node in ast.walk(ast.parse(module.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if "." not in alias.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "console")], ids=lambda p: p.name)
def test_the_shell_examples_print_what_the_page_shows(page, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    demo = re.search(r"sparqlcoref resolve.*", (ROOT / "Makefile").read_text())[0]
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, _, shown = example.partition("\n")
        ran = subprocess.run(
            command.replace("make demo", demo),
            shell=True,
            cwd=tmp_path,
            env=os.environ | {"PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            check=True,
        )
        assert doctest.OutputChecker().check_output(f"{shown}...", ran.stdout, doctest.ELLIPSIS), (
            ran.stdout
        )


def test_the_python_examples_run():
    outcome = doctest.testfile(str(ROOT / "docs/api.md"), module_relative=False)
    assert (outcome.failed, bool(outcome.attempted)) == (0, True)


def test_the_example_config_loads(tmp_path):
    (tmp_path / "config.toml").write_text(*blocks(ROOT / "docs/endpoints.md", "toml"))
    assert list(load_config(tmp_path / "config.toml", pytest.fail).endpoints) == ["mine"]


def test_links_between_pages_lead_somewhere():
    links = [
        (p, x)
        for p in PAGES
        for x in re.findall(r"\]\(([^)#:]+)[)#]", p.read_text(encoding="utf-8"))
    ]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_to_sections_lead_to_a_heading():
    links = [
        (page.parent / (file or page.name), anchor)
        for page in PAGES
        for file, anchor in re.findall(r"\]\(([^)#:]*)#([^)]+)\)", page.read_text(encoding="utf-8"))
    ]
    assert links
    assert [(page.name, anchor) for page, anchor in links if anchor not in anchors(page)] == []


def test_every_row_of_a_table_has_all_its_cells():
    for page in PAGES:
        for table in re.findall(r"(?:^\|.*\n)+", page.read_text(encoding="utf-8"), re.M):
            widths = {len(re.findall(r"(?<!\\)\|", row)) for row in table.splitlines()}
            assert len(widths) == 1, (page.name, table.partition("\n")[0])


def test_imports_point_down_the_list_of_the_architecture_page():
    layers = re.findall(r"^\| `(\w+)/`", (ROOT / "docs/architecture.md").read_text(), re.M)
    assert set(layers) == set(map(layer_of, MODULES))
    upward = [
        (module.name, name)
        for module in MODULES
        for name in imported(module)
        if name.startswith("sparqlcoref.")
        if layers.index(name.split(".")[1]) < layers.index(layer_of(module))
    ]
    assert upward == []


def test_the_stages_see_no_sparql_http_threads_or_documents():
    stages = {"papers", "deciding", "judging", "blocking", "identity", "describing"}
    hidden = re.compile(
        r"sparqlcoref\.sources\.(?!store|statistics|declarations|web|run|executor)|threading|concurrent|requests"
    )
    assert [
        (module.name, name)
        for module in MODULES
        for name in imported(module)
        if layer_of(module) in stages and hidden.match(name)
    ] == []


def test_the_architecture_page_names_only_modules_that_exist():
    named = re.findall(r"[\w/]+\.py", (ROOT / "docs/architecture.md").read_text())
    homes = [ROOT, ROOT / "sparqlcoref", ROOT / "sparqlcoref/sources"]
    assert named
    assert [name for name in named if not any((home / name).exists() for home in homes)] == []


def test_every_query_is_a_commented_template_that_the_code_uses():
    code = "".join(module.read_text(encoding="utf-8") for module in MODULES)
    for template in (ROOT / "queries").iterdir():
        assert template.read_text().startswith("# ")
        assert f'"{template.stem}"' in code
    assert not re.search(r"SELECT (DISTINCT |\(|\?|\*)", code)
