"""A table of towns without ids, which a test can edit, and a Wikibase that has most of them."""

import csv

import sparqlcoref
from sparqlcoref import Kind
from tests.support import wikis

ABSENT = "Quuxborough"
"""The store lacks it."""
TWICE = wikis.towns(1)[0]["name"]
"""The store has it, and a namesake some way off."""


def item(number):
    return f"{wikis.WIKIDATA}entity/Q{number}"


NAMESAKE = item(900)


def decided(result):
    """(label, target, verdict) of each link that a person has judged."""
    said = ((x, e) for x in result.links for e in x.evidence if e.kind is Kind.DECISION)
    return {(link.source_label, link.target, evidence.weight > 0) for link, evidence in said}


class Towns:
    """The store also has the `spare` towns. `gold` is by name."""

    def __init__(self, folder, count=40, more=""):
        known = wikis.towns(count + 10)
        self.gold = {row["name"]: item(1000 + n) for n, row in enumerate(known)}
        rows = [row | {"Owner": f"keeper {n}"} for n, row in enumerate(known)]
        absent = {"name": ABSENT, "country": "Norland", "lat": 1.5, "lon": 2.5, "Owner": "none"}
        self.rows, self.spare = [*rows[:count], absent], rows[count:]
        point = f"Point({known[0]['lon']} {known[0]['lat'] + 0.3})"
        namesake = (
            f"e:Q900 d:P31 e:Q515 ; rdfs:label '{TWICE}'@en ; d:P17 e:Q10 ; "
            f"d:P625 '{point}'^^<http://www.opengis.net/ont/geosparql#wktLiteral> ."
        )
        self.table, self.store = folder / "towns.csv", folder / "wiki.ttl"
        self.store.write_text(f"{wikis.wikibase(known)}\n{namesake}\n{more}", encoding="utf-8")
        self.save()

    def save(self):
        with self.table.open("w", newline="", encoding="utf-8") as stream:
            writer = csv.DictWriter(stream, list(self.rows[0]))
            writer.writeheader()
            writer.writerows(self.rows)

    def insert_at_the_top(self):
        self.rows.insert(0, self.spare.pop())
        self.save()

    def iri(self, name):
        return f"urn:table:towns:{[row['name'] for row in self.rows].index(name) + 1}"

    def link(self, **options):
        return sparqlcoref.link(self.table, self.store, target_class="wd:Q515", **options)
