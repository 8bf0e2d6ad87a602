"""Someone who keeps a table of towns linked to a store, and applies the updates to a store of their own."""

import csv
import json
from itertools import count

import requests
from typer.testing import CliRunner

from sparqlcoref.cli import app
from tests.support.synthetic import people

BASE, TOWN = "https://towns.example/id/", "http://atlas.example/Town"
SAME_AS = "http://www.w3.org/2002/07/owl#sameAs"
_GRAPHS = count()


def towns(number):
    """Each has a name, a position and a date of its own. The table spells the date as ISO 8601 does."""
    return [
        {
            "name": person["name"].split()[1],
            "country": ("Norland", "Osteria", "Sudmark")[n % 3],
            "lat": f"{(n * 37 % 1201 - 600) / 10 + 0.03:.2f}",
            "lon": f"{(n * 101 % 3401 - 1700) / 10 + 0.07:.2f}",
            "founded": f"{1500 + n}{person['born'][4:]}",
        }
        for n, person in enumerate(people(number))
    ]


def thing(town, site="atlas"):
    return f"http://{site}.example/town/{town.get('key', town['name'])}"


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def write_rows(path, rows):
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


class Remote:
    """A real store, by its query URL."""

    def __init__(self, url, updates=None):
        self.url, self._updates = url, updates or url.replace("/query", "/update")

    def update(self, text):
        reply = requests.post(self._updates, {"update": text}, timeout=60)
        assert reply.ok, reply.text

    def quads(self, test="true"):
        query = f"SELECT ?g ?s ?p ?o {{ GRAPH ?g {{ ?s ?p ?o }} FILTER({test}) }}"
        wanted = {"Accept": "application/sparql-results+json"}
        found = requests.post(self.url, {"query": query}, headers=wanted, timeout=60).json()
        return {tuple(row[v]["value"] for v in "gspo") for row in found["results"]["bindings"]}


class Publisher:
    """Nine in ten of the `rows` are in the target's `graph`, and so are the `spare` towns."""

    def __init__(self, folder, target, own, size=200):
        self.folder, self.target, self.own = folder, Remote(target), Remote(own)
        everything = towns(size + 20)
        self.rows, self.spare = everything[:size], everything[size:]
        self.held = [*(town for n, town in enumerate(self.rows) if n % 10 != 9), *self.spare]
        self.graph, self.table = f"urn:target:{next(_GRAPHS)}", folder / "towns.csv"
        self.own.update("DROP ALL")
        self.load(self.held)
        self.save()

    def load(self, some, graph=None, site="atlas", cls=TOWN, *, replace=True):
        graph = graph or self.graph
        statements = (
            f'<{thing(t, site)}> a <{cls}> ; rdfs:label "{t["name"]}" ; geo:lat {t["lat"]} ; geo:long {t["lon"]} ; '
            f':country "{t["country"]}" ; :founded "{t["founded"]}"^^xsd:date .'
            for t in some
        )
        self.target.update(
            "PREFIX : <http://atlas.example/> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> "
            "PREFIX geo: <http://www.w3.org/2003/01/geo/wgs84_pos#> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "
            + f"DROP SILENT GRAPH <{graph}> ; " * replace
            + f"INSERT DATA {{ GRAPH <{graph}> {{ {' '.join(statements)} }} }}"
        )

    def save(self):
        write_rows(self.table, self.rows)

    def run(self, *words, status=0):
        """A word that ends in a file's extension is in the folder. A new l.ru is applied."""
        suffixes = (".json", ".ru", ".csv", ".xlsx", ".html", ".nt", ".rdf", ".ttl")
        (update := self.folder / "l.ru").unlink(missing_ok=True)
        words = [str(self.folder / x) if str(x).endswith(suffixes) else str(x) for x in words]
        ran = CliRunner().invoke(app, words, catch_exceptions=False)
        assert status is None or ran.exit_code == status, ran.output
        if update.exists():
            self.own.update(update.read_text(encoding="utf-8"))
        return ran

    def sides(self, graph=None, table=None):
        graphs = [] if graph == "" else ["--target-graph", graph or self.graph]
        return [table or self.table, self.target.url, "--base", BASE, *graphs]

    def link(self, *words, graph=None, table=None, status=0):
        return self.run("link", *self.sides(graph, table), *words, status=status)

    def publish(self, *words, **options):
        return self.link("-o", "l.json", "-o", "l.ru", *words, **options)

    def update(self, *words, **options):
        return self.publish("--previous", "l.json", *words, **options)

    def audit(self, links, *words, graph=None, status=0):
        return self.run("audit", links, *self.sides(graph), *words, status=status)

    def published(self):
        return {(s, o) for _, s, _, o in self.own.quads()}

    def result(self, name="l.json"):
        return json.loads((self.folder / name).read_bytes())

    def accepted(self, name="l.json"):
        return {
            (x["source"], x["target"])
            for x in self.result(name)["links"]
            if x["status"] == "accepted"
        }

    def decisions(self):
        return {
            (d["source_label"], d["target"], d["same"]) for d in self.result().get("decisions", ())
        }

    def decide(self, verdicts, name="l.csv"):
        """Types into the review sheet, by target."""
        rows = read_rows(self.folder / name)
        assert set(verdicts) <= {row["target"] for row in rows}
        write_rows(
            self.folder / name,
            [r | {"decision": verdicts.get(r["target"], r["decision"])} for r in rows],
        )
