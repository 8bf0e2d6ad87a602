"""How a store types its things and whether it has DBpedia's pages, read from its triples."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sparqlcoref.model import wikibase
from sparqlcoref.model.prefixes import expand
from sparqlcoref.model.terms import Literal, is_iri, shown
from sparqlcoref.model.vocabulary import INSTANCE_OF, TYPE
from sparqlcoref.sources.sparql import templates
from sparqlcoref.sources.sparql.answers import QueryError
from sparqlcoref.sources.sparql.client import Client
from sparqlcoref.sources.sparql.templates import Query

_COLUMNS = ("item", "page", "numbered", "label", "named", "direct")
_WIKIDATA = "http://www.wikidata.org/"
# The terms of a Wikibase that bear on identity, by their labels.
_TERMS = {
    "instance of": INSTANCE_OF,
    "subclass of": expand("wdt:P279"),
    "different from": expand("wdt:P1889"),
    "Wikimedia disambiguation page": expand("wd:Q4167410"),
    "Wikimedia category": expand("wd:Q4167836"),
    "Wikimedia list article": expand("wd:Q13406463"),
    "Wikimedia template": expand("wd:Q11266439"),
}


@dataclass(frozen=True)
class Schema:
    """`instance_of` is empty unless the store is, or holds, a Wikibase."""

    instance_of: str = ""
    has_pages: bool = False
    """It has redirects or disambiguation pages, as DBpedia does."""
    renamings: Mapping[str, str] = field(default_factory=dict)
    """Another Wikibase's own terms, each with its counterpart on Wikidata."""

    @property
    def is_wikibase(self) -> bool:
        return bool(self.instance_of)

    def typing_of(self, cls: str) -> str:
        """The property by which things belong to this class."""
        return self.instance_of if self.is_wikibase and wikibase.is_item(cls) else TYPE


def read_schema(client: Client) -> Schema:
    labels = " ".join(templates.write(Literal(label, "", "en")) for label in _TERMS)
    try:
        rows = client.select(Query("probe_schema", _COLUMNS, {"labels": labels}))
    except QueryError as error:
        client.gap(f"could not say whether it is a Wikibase: {error}")
        return Schema()
    items, pages, numbered = (sorted(str(row[n]) for row in rows if row[n]) for n in range(3))
    if items:
        return Schema(INSTANCE_OF, bool(pages))
    own: dict[str, str] = {}
    for *_, label, named, direct in sorted(rows, key=repr):
        usual, term = _TERMS.get(shown(label or "")), direct or named
        if usual and term and is_iri(term) and wikibase.is_item(usual) == wikibase.is_item(term):
            own |= {usual: term} if direct or wikibase.is_item(term) else {}
    if INSTANCE_OF not in own:
        base = numbered[0].partition("/entity/")[0] + "/" if numbered else _WIKIDATA
        own = {usual: usual.replace(_WIKIDATA, base) for usual in _TERMS.values()}
        if base == _WIKIDATA or not _is_used(own[INSTANCE_OF], client):
            return Schema(has_pages=bool(pages))
    return Schema(own[INSTANCE_OF], bool(pages), {term: usual for usual, term in own.items()})


def _is_used(predicate: str, client: Client) -> bool:
    if not templates.can_write(predicate):
        return False
    query = Query("uses", ("s", "o"), {"property": templates.write(predicate)})
    return bool(client.require(query, "say whether it is a Wikibase", 1))
