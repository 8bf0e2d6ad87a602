"""Invented towns as a table, and in the shapes of a Wikibase and of DBpedia."""

from random import Random

from sparqlcoref.model.prefixes import PREFIXES
from tests.support.answers import X
from tests.support.hard_negatives import write_table

WIKIDATA = "http://www.wikidata.org/"
COUNTRIES = ("Norland", "Osteria", "Sudmark", "Westrey")
_LANGUAGES = ("de", "fr", "es", "it", "nl", "pl", "sv")


def towns(count):
    dice = Random(1)

    def word():
        return "".join(
            dice.choice("bdfgklmnprstv") + dice.choice("aeiou") for _ in range(4)
        ).title()

    return [
        {
            "name": word(),
            "country": COUNTRIES[n % len(COUNTRIES)],
            "lat": round(dice.uniform(-60, 60), 3),
            "lon": round(dice.uniform(-170, 170), 3),
        }
        for n in range(count)
    ]


def table(folder, rows):
    return write_table(folder / "towns.csv", {row["name"]: row for row in rows})


def _header(**prefixes):
    return "".join(f"@prefix {name}: <{base}> .\n" for name, base in (PREFIXES | prefixes).items())


def item_links(rows, base=WIKIDATA):
    return {(X + row["name"], f"{base}entity/Q{1000 + n}") for n, row in enumerate(rows)}


def wikibase(rows, base=WIKIDATA, instance="P31", subclass="P279"):
    """Each town lies in one of three classes, and shares its name with pages and a statement node."""
    lines = [
        f"e:Q2 d:{subclass} e:Q515 ; rdfs:label 'port'@en . e:Q3 d:{subclass} e:Q2 ; rdfs:label 'free port'@en .",
        "e:Q515 rdfs:label 'city'@en .",
    ]
    labels = {
        instance: "instance of",
        subclass: "subclass of",
        "P17": "country",
        "P625": "coordinate location",
    }
    lines += (
        f"e:{p} <http://wikiba.se/ontology#directClaim> d:{p} ; rdfs:label '{label}'@en, 'x'@de ."
        for p, label in labels.items()
    )
    lines += (f"e:Q{10 + n} rdfs:label '{name}'@en ." for n, name in enumerate(COUNTRIES))
    for n, row in enumerate(rows):
        name, item, node = row["name"], f"e:Q{1000 + n}", f"<{base}entity/statement/Q{1000 + n}-1>"
        names = [
            f"'{name}'@{'mul' if n % 5 == 4 else 'en'}",
            *(f"'{name}{tag}'@{tag}" for tag in _LANGUAGES),
        ]
        point = (
            f"'Point({row['lon']} {row['lat']})'^^<http://www.opengis.net/ont/geosparql#wktLiteral>"
        )
        lines += [
            f"{item} d:{instance} e:{('Q515', 'Q2', 'Q3')[n % 3]} ; rdfs:label {', '.join(names)} ; "
            f"d:P17 e:Q{10 + COUNTRIES.index(row['country'])} ; d:P625 {point} ; <{base}prop/P625> {node} ; "
            f"schema:description 'town in {row['country']}'@en .",
            f"{node} <{base}prop/statement/P625> {point} ; <{base}prop/qualifier/P1810> '{name}' .",
            f"<https://en.wikipedia.example/wiki/{name}> a schema:Article ; schema:about {item} ; "
            f"schema:name '{name}'@en .",
            f"e:Q{5000 + n} d:{instance} wd:Q4167410 ; rdfs:label '{name}'@en .",
        ]
    return _header(e=f"{base}entity/", d=f"{base}prop/direct/") + "\n".join(lines)


def _title(n, row):
    name = row["name"]
    return (name, f"{name} (town)", f"{name}, {row['country']}", f"Old {name[::-1].title()}")[n % 4]


def _article(title):
    return PREFIXES["dbr"] + title.replace(" ", "_")


def article_links(rows):
    return {(X + row["name"], _article(_title(n, row))) for n, row in enumerate(rows)}


def dbpedia(rows, crowd=0):
    """Titles are plain, qualified, or behind a redirect. A `crowd` of towns lies in the first one."""
    lines = []
    for n, row in enumerate(rows):
        title = _title(n, row)
        lines.append(
            f"<{_article(title)}> a dbo:Town ; rdfs:label '{title}'@en ; geo:lat {row['lat']} ; geo:long {row['lon']} ."
        )
        if title.startswith("Old "):
            lines.append(
                f"dbr:{row['name']} rdfs:label '{row['name']}'@en ; dbo:wikiPageRedirects <{_article(title)}> ."
            )
        lines.append(
            f"<{_article('Category:' + row['name'])}> a dbo:Town ; rdfs:label '{row['name']}'@en ."
        )
    lines += (
        f"dbr:Zone_{n} a dbo:Town ; dbp:region '{rows[0]['name']}'@en ." for n in range(crowd)
    )
    return _header() + "\n".join(lines)
