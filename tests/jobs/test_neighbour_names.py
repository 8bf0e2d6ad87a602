"""A table's text meets a neighbour's label, alias or code."""

import random

import pytest

import sparqlcoref
from sparqlcoref import Endpoint, TableOptions
from tests.support.cinema import word

WD = "http://www.wikidata.org/entity/"


def districts():
    dice = random.Random(3)
    return [(word(dice, 4), word(dice, 3), f"Q{'XZJWKV'[n % 6]}{'HY'[n // 6]}") for n in range(12)]


def task(turtle, tmp_path, shape, written):
    """Each name is that of three villages, of which the table has one."""
    dice, some, lines, rows = random.Random(4), districts(), [], ["id,name,district"]
    typed, inside, code = (
        ("wdt:P31", "wdt:P131", "wdt:P300") if shape == "wikibase" else ("a", ":in", ":key")
    )
    for n, (label, alias, short) in enumerate(some):
        lines.append(
            f'wd:Q8{n} rdfs:label "{label}"@en ; skos:altLabel "{alias}"@en ; {code} "{short}" .'
        )
        lines += [f'wd:Q8{n} :note "Remark number {k}" .' for k in range(70 * (shape == "hub"))]
    for n in range(48):
        name, homes = word(dice, 4), dice.sample(range(12), 3)
        for k, home in enumerate(homes):
            lines.append(
                f'wd:Q9{n}0{k} {typed} wd:Q532 ; rdfs:label "{name}"@en ; {inside} wd:Q8{home} .'
            )
        rows.append(f"r{n},{name},{some[homes[n % 3]][written[n % len(written)]]}")
    (tmp_path / "villages.csv").write_text("\n".join(rows))
    gold = {(f"urn:table:villages:r{n}", f"{WD}Q9{n}0{n % 3}") for n in range(48)}
    return (
        tmp_path / "villages.csv",
        turtle("\n".join(lines)),
        inside.replace(":", "http://x.example/", inside[0] == ":"),
        gold,
    )


@pytest.mark.parametrize("mapped", [False, True], ids=["found", "mapped"])
@pytest.mark.parametrize("written", [[1], [2], [0, 1]], ids=["aliases", "codes", "mixed"])
@pytest.mark.parametrize("shape", ["plain", "hub", "wikibase"])
def test_a_district_tells_namesakes_apart_however_it_is_called(
    turtle, tmp_path, shape, written, mapped
):
    table, graph, inside, gold = task(turtle, tmp_path, shape, written)
    source = Endpoint(table, table=TableOptions(map={"district": inside} if mapped else {}))
    assert set(sparqlcoref.link(source, graph, target_class="wd:Q532").pairs()) == gold
