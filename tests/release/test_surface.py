"""A program written against a release keeps working: the surface may only grow."""

import json
from pathlib import Path

import pytest

from tests.release.surface import surface

RELEASED = json.loads((Path(__file__).parent / "v1/surface.json").read_text())
TODAY = surface()


def assert_callable_as_before(released, today):
    positional = [p for p in released if p["kind"] != "KEYWORD_ONLY"]
    assert today[: len(positional)] == positional
    assert [p for p in released if p not in today] == []
    assert [p for p in today if p not in released and p["default"] is None] == []


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_public_name_keeps_its_arguments_fields_and_members(name):
    released, today = RELEASED["names"][name], TODAY["names"][name]
    assert_callable_as_before(released.get("parameters", []), today.get("parameters", []))
    for method, parameters in released.get("methods", {}).items():
        assert_callable_as_before(parameters, today["methods"][method])
    assert released.get("members", {}).items() <= today.get("members", {}).items()
    for part in ("bases", "attributes"):
        assert set(released.get(part, ())) <= set(today.get(part, ()))


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_a_command_keeps_its_arguments_and_flags(name):
    released, today = RELEASED["commands"][name], TODAY["commands"][name]
    assert today["arguments"] == released["arguments"]
    for flag, was in released["flags"].items():
        now = today["flags"][flag]
        assert now | {key: was[key] for key in ("choices", "repeatable")} == was, flag
        assert now["repeatable"] >= was["repeatable"], flag
        assert set(was["choices"]) <= set(now["choices"]), flag
    assert [f for f, now in today["flags"].items() if now["required"]] == [
        f for f, was in released["flags"].items() if was["required"]
    ]
