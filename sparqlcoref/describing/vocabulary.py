"""What a property is said to be: by the store's vocabulary, and by the words of its name.

Words are only hints. `profiles.py` weighs them against the property's values.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from sparqlcoref.model import wikibase
from sparqlcoref.model.entity import Entity
from sparqlcoref.model.prefixes import PREFIXES, expand, iris, show_path
from sparqlcoref.model.terms import Literal, Path, Term, is_iri, local_name
from sparqlcoref.model.vocabulary import LABEL, NAMES, TITLES, words_of
from sparqlcoref.sources.store import Store
from sparqlcoref.values.text import normalise
from sparqlcoref.values.units import Unit, unit_of

_RANGE, _SUBPROPERTY = expand("rdfs:range"), expand("rdfs:subPropertyOf")
_EQUIVALENT = expand("owl:equivalentProperty")
# Their terms are English words already, so no store is asked about them.
_SELF_EXPLAINING = (
    *(base for prefix, base in PREFIXES.items() if not prefix.startswith("wd")),
    "urn:table:",
)
_ALIASES = NAMES - TITLES - iris("dbp:name gn:officialName")

# Each concept, with the words that hint at it. A word that is not listed stands for itself.
_CONCEPTS = {
    "name": "names label nom nombre nome naam namn navn nazwa nazev bezeichnung "
    "название имя 名前 名称 氏名",
    "title": "titre titel titulo titolo tytul titul заглавие タイトル",
    "alias": "alt alternate alternative synonym synonyms aliases aka",
    "given": "first forename firstname givenname fname prenom vorname voornaam",
    "family": "last surname lastname familyname lname nachname familienname apellido apellidos "
    "cognome achternaam famille фамилия",
    "nickname": "nick spitzname surnom apodo",
    "description": "desc beschreibung descripcion descrizione opis описание",
    "maiden": "nee geburtsname madchenname",
    "creator": "author authors autor auteur autore director regie regisseur realisateur artist composer",
    "country": "land nation pays pais paese kraj страна 国",
    "type": "kind rank format typ tipo rang rango",
    "birth": "born dob birthday birthdate naissance geburt geburtsdatum geboren nacimiento nascita",
    "death": "died dod deathdate deces mort sterbedatum todesdatum gestorben muerte morte",
    "start": "founded founding foundation inception established begin opened",
    "end": "dissolved dissolution closed",
    "release": "released published publication issued",
    "record": "created creation modified update updated retrieved",
    "date": "year datum jahr annee fecha",
    "code": "id identifier ssn isbn issn serial",
    "postcode": "zip zipcode postal plz",
    "phone": "tel telephone telefon telefono",
    "latitude": "lat latitud latitudine breite breitengrad широта 緯度 纬度",
    "longitude": "long lon lng longitud longitudine lange laenge langengrad долгота 経度 经度",
    "point": "wkt geometry geom coordinates coordinate coords",
    # These say nothing about what a property holds.
    "": "has is in of the de du la as number no initial geo decimal deg degrees location "
    "full complet completo pref preferred official generic common original short display native "
    "ascii en english scientific taxon",
}
_CONCEPT_OF = {word: concept for concept, row in _CONCEPTS.items() for word in row.split()}


@dataclass(frozen=True)
class Definition:
    """What a store says about one property."""

    label: str = ""
    range: str = ""
    broader: frozenset[str] = frozenset()
    role: str = ""
    """`name`, `given` or `family`, where that was found out from the data."""
    is_fixed: bool = False
    """The user has said that it is the other side's own property."""


Vocabulary = Mapping[str, Definition]


class Definitions:
    """What one store says about properties, each of which it is asked about once."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._asked: set[str] = set()
        self._known: dict[str, Definition] = {}

    def declare_names(self, predicates: Sequence[str]) -> None:
        """One property holds the name, or two hold its first and its last part."""
        roles = ("given", "family") if len(predicates) > 1 else ("name",)
        self._known |= {p: Definition(role=role) for p, role in zip(predicates, roles, strict=True)}

    def borrow(self, store: Store, predicates: Collection[str]) -> None:
        """These properties mean what the other store says that they do."""
        found = definitions(store, predicates)
        self._asked.update(predicates)
        self._known |= {p: replace(found.get(p, Definition()), is_fixed=True) for p in predicates}

    def of(self, entities: Iterable[Entity]) -> Vocabulary:
        new = predicates_of(entities) - self._asked
        self._asked |= new
        self._known |= definitions(self._store, new)
        return self._known


def vocabulary_of(store: Store, entities: Iterable[Entity]) -> dict[str, Definition]:
    """What the store says about the entities' properties."""
    return definitions(store, predicates_of(entities))


def predicates_of(entities: Iterable[Entity]) -> set[str]:
    paths = {path for entity in entities for path in entity.values}
    return {step.removeprefix("^") for path in paths for step in path}


def definitions(store: Store, predicates: Iterable[str]) -> dict[str, Definition]:
    """A Wikibase labels a property on an item of its own, which points at the predicate."""
    unknown = sorted(p for p in predicates if not p.startswith(_SELF_EXPLAINING))
    numbered = set(filter(wikibase.is_direct_property, unknown))
    said: dict[str, dict[str, list[Term]]] = defaultdict(lambda: defaultdict(list))
    asked = [LABEL, _RANGE, _SUBPROPERTY, _EQUIVALENT]
    for iri, edges in store.outgoing(set(unknown) - numbered, asked).items():
        for predicate, value in edges or ():
            said[iri][predicate].append(value)
    # It has a hundred languages for each.
    labels = store.path_values(numbered, (f"^{wikibase.DIRECT_CLAIM}", LABEL), ["en", "mul"])
    said |= {iri: defaultdict(list, {LABEL: some}) for iri, some in labels.items() if some}
    return {predicate: _definition(facts) for predicate, facts in said.items()}


def _definition(facts: Mapping[str, list[Term]]) -> Definition:
    labels = [term for term in facts[LABEL] if isinstance(term, Literal)]
    label = min(labels, key=lambda term: (term.language not in ("en", ""), term), default=None)
    return Definition(
        label.value if label else "",
        min(filter(is_iri, facts[_RANGE]), default=""),
        frozenset(filter(is_iri, facts[_SUBPROPERTY] + facts[_EQUIVALENT])),
    )


def path_name(path: Path, vocabulary: Vocabulary) -> str:
    """A path for people to read, in which a numbered property goes by its label.

    >>> born = "http://www.wikidata.org/prop/direct/P569"
    >>> path_name((born,), {born: Definition("date of birth")})
    'date of birth (P569)'
    """
    steps = []
    for step in path:
        label, name = vocabulary.get(step, Definition()).label, local_name(step)
        steps.append(f"{label} ({name})" if label and name[1:].isdigit() else show_path((step,)))
    return "/".join(steps) or show_path(path)


@cache
def concepts_of(predicate: str, definition: Definition | None = None) -> frozenset[str]:
    """What the property's name means, in a form that is equal for `date_of_birth` and `dob`.

    >>> concepts_of("urn:x:dateDeNaissance") == concepts_of("urn:x:dob") == {"birth"}
    True
    """
    if definition and definition.role:
        return frozenset({definition.role})
    known = (
        sorted(p for p in definition.broader if p.startswith(_SELF_EXPLAINING))
        if definition
        else []
    )
    if predicate in NAMES or NAMES.intersection(known):
        return frozenset({"name", "alias"} if _ALIASES & {predicate, *known} else {"name"})
    if known:
        return concepts_of(known[0])
    spelt = definition.label if definition and definition.label else " ".join(words_of(predicate))
    words = normalise(spelt).split()
    words = words[: len(words) - _unit_words(words)]
    concepts = {_CONCEPT_OF.get(word, word) for word in words} - {""}
    if concepts & {"birth", "death", "start", "end", "release"}:
        concepts.discard("date")
    if "postcode" in concepts:
        concepts.discard("code")
    if concepts == {"birth", "name"} or "maiden" in concepts:
        return frozenset({"maiden"})
    if concepts & {"given", "family", "middle", "nickname"}:
        concepts.discard("name")
    return frozenset(concepts or words)


def unit_named(predicate: str, definition: Definition | None = None) -> Unit | None:
    """The unit at the end of a property's name, as in "area (sq mi)" or `height_ft`."""
    spelt = definition.label if definition and definition.label else " ".join(words_of(predicate))
    words = normalise(spelt).split()
    return unit_of("".join(words[-count:])) if (count := _unit_words(words)) else None


def _unit_words(words: Sequence[str]) -> int:
    """How many of the last words name a unit."""
    return next((n for n in (2, 1) if len(words) > n and unit_of("".join(words[-n:]))), 0)
