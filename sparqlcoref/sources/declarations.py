"""The OWL axioms of a store that bear on identity."""

from dataclasses import dataclass, field

from sparqlcoref.model.prefixes import expand
from sparqlcoref.model.terms import is_iri, shown
from sparqlcoref.sources.sparql.answers import QueryError
from sparqlcoref.sources.sparql.client import Client
from sparqlcoref.sources.sparql.templates import Query


@dataclass
class Declarations:
    """OWL axioms as one store or document states them. `single_valued` holds (class, property)."""

    inverse_functional: set[str] = field(default_factory=set)
    functional: set[str] = field(default_factory=set)
    single_valued: set[tuple[str, str]] = field(default_factory=set)
    disjoint: set[tuple[str, str]] = field(default_factory=set)


def read_declarations(client: Client) -> Declarations:
    found = Declarations()
    try:
        rows = client.select(Query("axioms", ("a", "b", "d", "r", "n", "c")))
    except QueryError as error:
        client.gap(f"could not list its OWL axioms: {error}")
        return found
    for term, kind, disjoint, restriction, number, subclass in rows:
        if not (term and is_iri(term)):
            continue
        if kind == expand("owl:InverseFunctionalProperty"):
            found.inverse_functional.add(term)
        elif kind:
            found.functional.add(term)
        elif disjoint and is_iri(disjoint):
            found.disjoint.add((term, disjoint))
        elif number and shown(number) == "1":
            for cls in (restriction, subclass):
                if cls and is_iri(cls):
                    found.single_valued.add((cls, term))
    return found
