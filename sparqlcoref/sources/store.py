"""The small, batched interface through which the algorithms see one store."""

import pickle
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, cast

from sparqlcoref.model import wikibase
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.prefixes import PREFIXES
from sparqlcoref.model.terms import Literal, Path, Term, is_blank, is_iri, sort_key
from sparqlcoref.model.vocabulary import INSTANCE_OF, SUBCLASS_PROPERTIES, TYPE
from sparqlcoref.sources import statistics
from sparqlcoref.sources.declarations import Declarations, read_declarations
from sparqlcoref.sources.endpoint import Endpoint
from sparqlcoref.sources.entity_search import EntitySearch
from sparqlcoref.sources.files.row_identity import Rows
from sparqlcoref.sources.net.threads import side_by_side
from sparqlcoref.sources.schema import Schema, read_schema
from sparqlcoref.sources.scholarly import where_papers_are
from sparqlcoref.sources.sparql import patterns, probing, templates
from sparqlcoref.sources.sparql.answers import QueryError
from sparqlcoref.sources.sparql.client import Client, Found
from sparqlcoref.sources.sparql.templates import Query
from sparqlcoref.sources.text_search import Hits, TextSearch, Ways

Edge = tuple[str, Term]
"""A predicate and the term at its other end."""

Holders = Mapping[Term, list[tuple[str, str]] | None]
Classes = str | Sequence[str]
"""One class or several. Only their direct instances count."""

_LONGEST_CODE = 6  # As "US-OR". Longer ones are mostly the keys of other databases.
_LONGEST_LIST = 40_000  # Characters of IRIs in a query, which leaves it room for its keys.
_MOST_UNHELD = 200_000
_MOST_USES = 50_000
_MOST_CHECKED = 20_000  # Holders of one value. Fuseki checks their classes in half a second.
_NAMES_IN_A_FILE, NAMES_IN_A_STORE = 1_000_000, 50_000  # Scanned for each property.


class BlankPath(NamedTuple):
    """Two steps through the blank node `node`, whose label holds among one IRI's paths only."""

    first: str
    node: str
    second: str
    value: Term


class Store:
    """With `each`, a key that has more statements than that maps to None: it is a hub.

    Any Wikibase's "instance of", its class of categories and the like go by their IRIs on Wikidata here.
    """

    def __init__(self, client: Client) -> None:
        self.client = client
        self.name = client.exchange.name
        self.fingerprint = ""
        self.endpoint: Endpoint | None = None
        self.graph_flag = "--graph"
        self.row_base: str | None = None
        """For a table, what its rows' IRIs start with."""
        self.columns: tuple[str, ...] = ()
        """For a table, its properties from left to right."""
        self.fixed: frozenset[str] = frozenset()
        """Those of them that the user has declared to be the target's own."""
        self.numbering = ""
        self.rows: Rows | None = None
        """For a table, its rows as they were written."""
        self.search_api: EntitySearch | None = None
        self._unheld: set[Term] | None = None
        self._schema: Schema | None = None
        self._declarations: Declarations | None = None
        self._ways = Ways()

    @property
    def is_remote(self) -> bool:
        return self.endpoint is not None and self.endpoint.is_remote

    @property
    def schema(self) -> Schema:
        return self.learn_schema()

    def learn_schema(self) -> Schema:
        """It costs a request. Until it is known, questions go by Wikidata's own terms alone."""
        self._schema = self._schema or read_schema(self.client)
        return self._schema

    def findings(self) -> dict[str, object]:
        """The attributes that hold what has been found out about the store."""
        return {n: getattr(self, n) for n in ("_schema", "_declarations", "_ways")}

    def remember_unheld(self) -> None:
        """From now on, ask no more about a value that nothing holds. It suits a store of one run."""
        self._unheld = set()

    def remember_answers(self) -> None:
        """From now on, ask nothing twice even without a cache. It suits a job that asks little."""
        self.client.remember(self.fingerprint)

    def outgoing(
        self,
        iris: Iterable[str],
        properties: Collection[str] = (),
        each: int | None = None,
        without: Collection[str] = (),
        languages: Collection[str] = (),
        direct: bool = False,
    ) -> Mapping[str, list[Edge] | None]:
        """What each IRI states. With `direct`, a Wikibase's statement nodes are left out."""
        filters = patterns.in_languages(languages) + patterns.WITHOUT_STATEMENT_NODES * direct
        return self._described(iris, filters, each, properties, without)

    def whole_entities(
        self, iris: Iterable[str], properties: Collection[str], without: Collection[str]
    ) -> dict[str, Entity] | None:
        """Their descriptions, if the store has them at hand and none leads to another thing."""
        return None

    def designations(
        self, iris: Iterable[str], naming: Collection[str], languages: Collection[str]
    ) -> Mapping[str, list[Edge] | None]:
        """What each IRI is called: its names, and its short codes under whatever property."""
        filters = patterns.stating_or_coding(self._own(naming), _LONGEST_CODE)
        filters += patterns.in_languages(languages)
        return self._described(iris, filters)

    def relations(
        self, iris: Iterable[str], without: Collection[str], each: int | None = None
    ) -> Mapping[str, list[Edge] | None]:
        """The things that each IRI points at. A Wikibase's statement nodes are none."""
        filters = patterns.ONLY_IRIS + patterns.WITHOUT_STATEMENT_NODES * self.schema.is_wikibase
        return self._described(iris, filters, each, without=without)

    def _described(
        self,
        iris: Iterable[str],
        filters: str,
        each: int | None = None,
        properties: Collection[str] = (),
        without: Collection[str] = (),
    ) -> Mapping[str, list[Edge] | None]:
        wanted, unwanted = self._own(properties), self._own(without)
        chosen = patterns.stating(wanted, unwanted)
        is_listed = len(chosen) <= _LONGEST_LIST
        query = Query("describe", ("p", "o"), {"properties": chosen * is_listed + filters})
        found = self.client.lookup(query, iris, each if is_listed else None)
        if not is_listed:
            kept = (wanted or {str(row[0]) for rows in found.values() for row in rows}) - unwanted
            found = {iri: [row for row in rows if row[0] in kept] for iri, rows in found.items()}
        return cast("Mapping[str, list[Edge] | None]", _bounded(self._renamed(found), each))

    def holders(
        self,
        values: Iterable[Term],
        properties: Collection[str] = (),
        each: int | None = None,
        cls: Classes = (),
        also: tuple[str | None, Sequence[Term]] | None = None,
        without: Collection[str] = (),
    ) -> Holders:
        """Who has each value or points at each IRI, as (predicate, subject).

        `also` demands one of some further values, under a given property or under any.
        """
        properties = self._own(properties)
        slots = {
            "properties": patterns.holding(properties) + patterns.stating((), self._own(without)),
            "in_class": self._in_class(cls),
            "also": "",
        }
        if also:
            predicate, terms = also[0], list(filter(templates.can_write, also[1]))
            if not terms or (predicate and not templates.can_write(predicate)):
                return {value: [] for value in values}
            spelt = (text for term in terms for text in self.client.spellings(term))
            slots["also"] = patterns.also_holds(predicate, spelt)
        bound = f"VALUES ?p {{ {' '.join(patterns.written(properties))} }}" if properties else ""
        values = set(values)
        unheld = values & (self._unheld or set())
        hubs = self._hubs(values - unheld, bound) if cls and each is not None else set()
        query = Query("holders", ("p", "s"), slots, bound=bound)
        found = self._renamed(self.client.lookup(query, values - unheld - hubs, each))
        if (
            self._unheld is not None
            and len(self._unheld) < _MOST_UNHELD
            and not any(slots.values())
        ):
            self._unheld.update(value for value, rows in found.items() if not rows)
        found |= {value: [] for value in unheld}
        return cast("Holders", {**_bounded(found, each), **dict.fromkeys(hubs)})

    def _hubs(self, values: set[Term], bound: str) -> set[Term]:
        """The values with too many holders for this engine to check the class of each."""
        if not (template := self.client.exchange.dialect.hubs_template):
            return set()
        hubs: set[Term] = set()
        slots = {"most": str(_MOST_CHECKED), "sample": str(3 * _MOST_CHECKED), "properties": bound}
        while True:
            # An answer that was cached for a value holds only beside the same hubs.
            query = Query(template, ("k",), slots | {"found": str(len(hubs))})
            found = self.client.lookup(query, values - hubs)
            new = {value for value, rows in found.items() if rows}
            hubs |= new
            if not new or template != "hubs_sampled":
                return hubs

    def holders_behind_pages(self, titles: Iterable[Term], each: int, cls: Classes = ()) -> Holders:
        """What the redirects and disambiguation pages with these titles lead to."""
        query = Query("holders_behind_pages", ("p", "s"), {"in_class": self._in_class(cls)})
        return cast("Holders", _bounded(self.client.lookup(query, titles, each), each))

    def superclasses(self, classes: Iterable[str]) -> dict[str, set[str]]:
        """The direct ones of these classes, and of each of those."""
        found: dict[str, set[str]] = {}
        above = self._own(SUBCLASS_PROPERTIES)
        query = Query("superclasses", ("o", "a"), {"above": patterns.by_any(above)})
        if (classes := set(classes)) and self.client.exchange.dialect.reads_optional_paths:
            steps = {f"a{n}": step for n, step in enumerate(patterns.written(above))}
            slots = {**query.slots, "further": patterns.optional_steps(steps)}
            slots["columns"] = " ".join(f"?{name}" for name in steps)
            query = Query("superclasses_qlever", ("o", *steps), slots)
        for cls, rows in self.client.lookup(query, classes).items():
            parents = found.setdefault(str(cls), set())
            for parent, *further in rows:
                if parent and is_iri(parent):
                    parents.add(parent)
                    found.setdefault(parent, set()).update(filter(is_iri, filter(None, further)))
        return found

    def languages(self, iris: Iterable[str]) -> list[statistics.Language]:
        return statistics.languages(self.client, iris)

    def incoming_properties(self, hub: str) -> statistics.Incoming:
        return statistics.incoming_properties(self.client, hub)

    def path_values(
        self, iris: Iterable[str], path: Path, languages: Collection[str] = ()
    ) -> dict[str, list[Term]]:
        slots = {"path": templates.write_path(path), "languages": patterns.in_languages(languages)}
        query = Query("path_values", ("o",), slots)
        found = self.client.lookup(query, iris)
        return {str(iri): [row[0] for row in rows if row[0]] for iri, rows in found.items()}

    def path_rows(
        self, iris: Iterable[str], paths: Sequence[Path], languages: Collection[str] = ()
    ) -> dict[str, list[tuple[Term, ...]]]:
        """The values of up to three paths together. The `languages` are those of the first."""
        names = ("o", "a", "b")[: len(paths)]
        steps = (f"?k {templates.write_path(p)} ?{n} ." for p, n in zip(paths, names, strict=True))
        slots = {"paths": " ".join(steps), "languages": patterns.in_languages(languages)}
        found = self.client.lookup(Query("path_rows", ("o", "a", "b"), slots), iris)
        return {str(i): [tuple(filter(None, row)) for row in rows] for i, rows in found.items()}

    def through_blanks(
        self, iris: Iterable[str], backward: tuple[bool, bool] = (False, False)
    ) -> dict[str, list[BlankPath]]:
        """Two steps through a blank node. `backward` says which of them go against the arrow."""
        slots = {
            "first": "?b ?p ?k" if backward[0] else "?k ?p ?b",
            "second": "?o ?q ?b" if backward[1] else "?b ?q ?o",
        }
        found = self.client.lookup(Query("through_blank", ("p", "b", "q", "o"), slots), iris)
        first, second = ("^" * back for back in backward)
        return {
            str(iri): [
                BlankPath(f"{first}{p}", str(b), f"{second}{q}", o) for p, b, q, o in rows if o
            ]
            for iri, rows in found.items()
        }

    def through_two_blanks(self, iris: Iterable[str]) -> dict[str, list[tuple[Path, Term]]]:
        found = self.client.lookup(Query("through_two_blanks", ("p", "q", "r", "o")), iris)
        return {
            str(iri): [((str(p), str(q), str(r)), o) for p, q, r, o in rows if o]
            for iri, rows in found.items()
        }

    def uses(self, predicate: str) -> list[tuple[str, Term]]:
        """The subjects and values of a property."""
        query = Query("uses", ("s", "o"), {"property": templates.write(predicate)})
        rows = self.client.require(query, f"list the uses of {predicate}", _MOST_USES + 1)
        if len(rows) > _MOST_USES:
            self.client.gap(f"has more uses of {predicate} than the {_MOST_USES:,} that were read")
        return [(str(subject), value) for subject, value in rows if value]

    def some_uses(self, predicate: str, limit: int) -> list[tuple[str, Term]]:
        """The subjects and values of any `limit` statements of a property."""
        if not templates.can_write(predicate):
            return []
        query = Query("uses", ("s", "o"), {"property": templates.write(predicate)})
        rows = self.client.require(query, f"list some uses of {predicate}", limit)
        return sorted(
            ((str(s), value) for s, value in rows if value), key=lambda use: sort_key(use[1])
        )

    def members(self, cls: Classes, limit: int | None = None) -> list[str]:
        """The IRIs in the classes, or any `limit` of them."""
        member, rows = self._member(cls), None
        if limit is None:
            named = f"{member} FILTER(!isBlank(?s))"
            query = Query("memberships", ("s",), {"member": member})
            rows = self.client.distinct(query, lambda most: self._count(named, most, cls))
        if rows is None:
            query = Query("members", ("s",), {"member": member})
            rows = self.client.require(query, f"list {listed(cls)[0]}", limit)
        # Copied while nothing else is held, or each IRI would keep a page of the answer in memory.
        packed = pickle.dumps(sorted(str(row[0]) for row in rows))
        del rows
        return cast("list[str]", pickle.loads(packed))

    def count(self, cls: Classes, most: int) -> int:
        """How many members the classes have, blank nodes included, or `most` if they have more."""
        return self._count(self._member(cls), most, cls)

    def _count(self, member: str, most: int, cls: Classes) -> int:
        query = Query("count_members", ("n",), {"member": member, "most": str(most)}, one_row=True)
        rows = self.client.require(query, f"count {listed(cls)[0]}")
        return statistics.integer(rows[0][0]) if rows else 0

    def blank_members(self, cls: str) -> list[tuple[str, str, Term]]:
        """The triples from and to a class's blank nodes. Their labels hold within this list."""
        slots = {"type": self._typing([cls]), "class": templates.write(cls)}
        query = Query("blank_members", ("s", "p", "o"), slots)
        try:
            rows = self.client.exchange.single(self.client.exchange.text(query))
        except QueryError as error:
            self.client.gap(f"could not send the blank nodes of {cls} in one answer: {error}")
            return []
        return [(str(row["s"]), str(row["p"]), row["o"]) for row in rows]

    def classes(self) -> dict[str, int]:
        return statistics.classes(self.client, self.schema)

    def usages(self, predicates: Sequence[str]) -> dict[str, statistics.Usage]:
        return dict(zip(predicates, side_by_side(self.usage, predicates), strict=True))

    def usage(self, predicate: str) -> statistics.Usage:
        return statistics.usage(self.client, predicate)

    # Not cached_property, which before Python 3.12 makes each store wait for the others.
    @property
    def declarations(self) -> Declarations:
        self._declarations = self._declarations or read_declarations(self.client)
        return self._declarations

    @property
    def text_search(self) -> TextSearch:
        return TextSearch(self.client, self.search_api, self._ways)

    @property
    def has_text_index(self) -> bool | None:
        """Whether there is a way to search. None if the store would not say."""
        return self.text_search.works()

    @property
    def searches_one_by_one(self) -> bool:
        """Whether each text costs a request of its own."""
        return self.search_api is not None and self._ways.api_works

    def note(self, what: str) -> None:
        """A remark for the run's report, which goes on from the store's name."""
        self.client.note(what)

    def expect_searches(self, texts: int) -> None:
        """So many are to come in all, of which the user is told if they will take long."""
        # Until the API has been called, the answers may all be in the cache.
        if self.search_api and self.search_api.has_answered and self.searches_one_by_one:
            self.search_api.announce(texts)

    def search(
        self, texts: Iterable[str], each: int, cls: Classes = (), language: str = ""
    ) -> Hits:
        """The best `each` + 1 things for each text. There are none without a way to search."""
        classes = set(listed(cls))

        def described(iris: set[str]) -> dict[str, bool]:
            typed = self.outgoing(iris, [TYPE, INSTANCE_OF])
            bare = self.outgoing([iri for iri, edges in typed.items() if not edges], each=1)
            return {
                iri: not classes or any(c in classes for _, c in edges or ())
                for iri, edges in typed.items()
                if bare.get(iri) != []
            }

        return self.text_search.find(texts, language or "en", each, self._in_class(cls), described)

    def scan_names(self, text: str, predicate: str, limit: int) -> list[str]:
        """Subjects whose name contains the text, without an index."""
        most = NAMES_IN_A_STORE if self.is_remote else _NAMES_IN_A_FILE
        slots = {"property": templates.write(predicate), "most": str(most)}
        query = Query(
            "search_scan", ("s",), slots | {"text": templates.write(Literal(text.lower()))}
        )
        rows = self.client.require(query, "scan its names", limit)
        return sorted(str(row[0]) for row in rows if not is_blank(str(row[0])))

    def graph_hint(self) -> str:
        """A sentence on data that queries do not see, or an empty string."""
        if papers := where_papers_are(self.endpoint):
            return f" {papers}"
        if not (graphs := probing.hidden_graphs(self.client)):
            is_graphdb = self.client.exchange.dialect.name == "graphdb"
            return " What GraphDB infers is seen only with ?infer=true in its URL." * is_graphdb
        return (
            f" {self.name} holds data in named graphs outside the default graph; "
            f"choose them with {self.graph_flag}: {', '.join(graphs[:5])}"
        )

    def _typing(self, classes: Sequence[str]) -> str:
        # Only a class that is an item can need the schema, which costs a request.
        return patterns.by_any(
            self.schema.typing_of(c) if wikibase.is_item(c) else TYPE for c in classes
        )

    def _member(self, cls: Classes) -> str:
        return patterns.member(listed(cls), self._typing(listed(cls)))

    def _in_class(self, cls: Classes) -> str:
        if not (classes := listed(cls)):
            return ""
        return patterns.in_class(classes, self._typing(classes), self.client.exchange.dialect)

    def _own(self, properties: Collection[str]) -> set[str]:
        """The properties, and this Wikibase's own counterparts of them."""
        renamings = self._schema.renamings if self._schema else {}
        return {*properties, *(own for own, usual in renamings.items() if usual in properties)}

    def _renamed(self, found: Found) -> Found:
        """The rows, whose first cell is a predicate. Another Wikibase's gives its schema away."""
        predicates = {str(row[0]) for rows in found.values() for row in rows}
        foreign = (p for p in predicates if not p.startswith(PREFIXES["wdt"]))
        if not any(map(wikibase.is_direct_property, foreign)):
            return found
        names = self.schema.renamings
        return {
            key: [tuple(names.get(c, c) if isinstance(c, str) else c for c in row) for row in rows]
            for key, rows in found.items()
        }


def listed(cls: Classes) -> Sequence[str]:
    return [cls] if isinstance(cls, str) else cls


def _bounded(found: Found, each: int | None) -> Mapping[Term, object]:
    if each is None:
        return found
    return {key: rows if len(rows) <= each else None for key, rows in found.items()}
