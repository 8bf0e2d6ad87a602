"""`resolve` and `dedupe` use neighbours too."""

import random

import pytest

import sparqlcoref
from sparqlcoref import Decision
from tests.support import cinema
from tests.support.cinema import ours, theirs

X = "http://x.example/"


def resolve(starts, files, **options):
    return sparqlcoref.resolve(starts, list(files), dereference=False, **options)


@pytest.mark.parametrize("inverse", [False, True])
@pytest.mark.parametrize("stated", ["source", "target", "both"])
def test_resolve_takes_the_namesake_whose_director_is_the_same(tmp_path, stated, inverse):
    files = cinema.write(tmp_path, cinema.films(titles=30), stated=stated, inverse=inverse)
    (found,) = resolve(ours("f0"), files).accepted
    assert found.target == theirs("f0")
    assert f"{ours('d0')} = {theirs('d0')}" in found.reason


def test_resolve_takes_no_namesake_whose_director_is_unknown(tmp_path):
    assert resolve(ours("f0"), cinema.write(tmp_path, cinema.films(titles=30))).accepted == ()


def test_resolve_believes_a_decision_about_a_neighbour(tmp_path):
    files = cinema.write(tmp_path, cinema.films(titles=30))
    result = resolve(ours("f0"), files, decisions=[Decision(ours("d0"), theirs("d0"), True)])
    assert result.pairs() == [(ours("f0"), theirs("f0"))]


def test_a_neighbour_that_everything_has_bears_nothing_out(tmp_path):
    files = cinema.write(tmp_path, cinema.films(300, directors=1), stated="source")
    assert resolve(ours("f0"), files).accepted == ()


def test_resolve_finds_a_misspelt_counterpart_through_its_neighbour(tmp_path):
    files = cinema.write(tmp_path, films := cinema.films(), stated="source")
    title = films[0].title
    files[1].write_text(files[1].read_text().replace(title, f"{title[:-2]}x{title[-1]}"))
    assert theirs("f0") in [link.target for link in resolve(ours("f0"), files).links]


def families(joined_by):
    """Each child is recorded twice. Two children bear each name, and only their mothers differ."""
    dice, lines = random.Random(1), []
    names = [cinema.name(dice) for _ in range(30)]
    for n in range(60):
        for copy in (1, 2):
            child, parent = f":{copy}0{n:03}", f":{copy}1{n:03}"
            lines.append(
                f'{child} a foaf:Person ; foaf:name "{names[n // 2]}" ; :mother {parent} .'
            )
            if joined_by == "values":
                lines.append(f"{parent} a foaf:Person ; foaf:mbox <mailto:{n}@x.example> .")
        if joined_by == "statement":
            lines.append(f":11{n:03} owl:sameAs :21{n:03} .")
    return "\n".join(lines)


@pytest.mark.parametrize("joined_by", ["statement", "values"])
def test_dedupe_joins_the_namesakes_whose_mothers_are_one(turtle, joined_by):
    result = sparqlcoref.dedupe(turtle(families(joined_by)), cls="foaf:Person")
    children = {c.members for c in result.clusters if c.canonical[-4] == "0"}
    assert children == {(f"{X}10{n:03}", f"{X}20{n:03}") for n in range(60)}
    reason = next(x.reason for x in result.accepted if x.source == f"{X}20000")
    assert "same mother: " in reason
    assert " = " in reason
