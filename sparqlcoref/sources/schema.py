"""How a store types its things and whether it has DBpedia's pages, read from its triples."""

from dataclasses import dataclass

from sparqlcoref.model import wikibase
from sparqlcoref.model.terms import is_iri, namespace
from sparqlcoref.model.vocabulary import INSTANCE_OF, TYPE, WIKIBASE_SUBCLASS_OF
from sparqlcoref.sources.sparql.answers import QueryError
from sparqlcoref.sources.sparql.client import Client
from sparqlcoref.sources.sparql.templates import Query

_COLUMNS = ("item", "page", "instance", "subclass", "numbered")


@dataclass(frozen=True)
class Schema:
    """`instance_of` is empty unless the store is, or holds, a Wikibase."""

    instance_of: str = ""
    subclass_of: str = ""
    has_pages: bool = False
    """It has redirects or disambiguation pages, as DBpedia does."""

    @property
    def is_wikibase(self) -> bool:
        return bool(self.instance_of)

    @property
    def renamings(self) -> dict[str, str]:
        """The Wikibase's own two properties, each with its counterpart on Wikidata."""
        pairs = (self.instance_of, INSTANCE_OF), (self.subclass_of, WIKIBASE_SUBCLASS_OF)
        return {own: usual for own, usual in pairs if own and own != usual}

    def typing_of(self, cls: str) -> str:
        """The property by which things belong to this class."""
        return self.instance_of if self.is_wikibase and wikibase.is_item(cls) else TYPE


def read_schema(client: Client) -> Schema:
    try:
        rows = client.select(Query("probe_schema", _COLUMNS))
    except QueryError as error:
        client.gap(f"could not say whether it is a Wikibase: {error}")
        return Schema()
    items, pages, instance, subclass, numbered = (
        sorted(term for row in rows if (term := row[n]) and is_iri(term))
        for n in range(len(_COLUMNS))
    )
    if instance and not (items and INSTANCE_OF in instance):
        return Schema(instance[0], min(subclass, default=""), bool(pages))
    if items:
        return Schema(INSTANCE_OF, WIKIBASE_SUBCLASS_OF, bool(pages))
    if bases := [namespace(p) for p in numbered if wikibase.is_direct_property(p)]:
        base = bases[0]
        if base != namespace(INSTANCE_OF):
            return Schema(f"{base}P31", f"{base}P279", bool(pages))
    return Schema(has_pages=bool(pages))
