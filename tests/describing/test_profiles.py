import pytest

from sparqlcoref.describing.profiles import key_paths, profile_properties
from sparqlcoref.describing.readings import name_reading, position_reading
from sparqlcoref.describing.vocabulary import concepts_of, vocabulary_of
from sparqlcoref.model.prefixes import expand
from sparqlcoref.sources.connect import connect
from sparqlcoref.sources.run import Run
from sparqlcoref.values.kinds import ValueKind
from tests.support.tables import columns, entities, path

NUMBERS = range(30)


def profile(name, values):
    return profile_properties(entities({name: value} for value in values))[path(name)]


@pytest.mark.parametrize(
    ("name", "values", "kind"),
    [
        ("title", [f"The {n}th Orchard" for n in NUMBERS], ValueKind.NAME),
        ("title", ["Mr", "Mrs", "Dr"] * 10, ValueKind.CATEGORY),
        ("nachname", ["Lind", "Voss"], ValueKind.NAME_PART),
        ("p1", [f"19{n + 40}-03-04" for n in NUMBERS], ValueKind.DATE),
        ("p2", [f"K-{n + 1000}-B" for n in NUMBERS], ValueKind.CODE),
        ("p3", [f"{n * 7919 + 1_000_003}" for n in NUMBERS], ValueKind.CODE),
        ("p4", [3**n % 100_000 for n in NUMBERS], ValueKind.NUMBER),
        ("p5", [f"POINT({n} 50)" for n in NUMBERS], ValueKind.POSITION),
        ("p6", [f"Part {n}. " + "It goes on and on. " * 8 for n in NUMBERS], ValueKind.PROSE),
        ("email", ["desk@x.example"] * 30, ValueKind.CATEGORY),
    ],
)
def test_the_values_decide_the_kind(name, values, kind):
    assert profile(name, values).kind is kind


def test_presence_and_uniqueness_are_measured():
    found = profile("town", ["Ely", "Ely", "Rye", "Ayr", "", "", "n/a", ""])
    assert (found.coverage, found.distinctness, found.width) == (0.5, 0.75, 1)


def test_beside_a_name_a_title_is_a_form_of_address():
    profiles = profile_properties(entities([{"foaf:name": "Ada Lind", "foaf:title": "Dr"}]))
    assert name_reading(profiles).paths == (path("foaf:name"),)


def test_names_are_the_first_keys_and_categories_are_none():
    rows = columns(
        code=[f"K-{n}000" for n in NUMBERS], name=[f"Ada {n}" for n in NUMBERS], sex="mf" * 15
    )
    assert [key.path for key in key_paths(profile_properties(entities(rows)))] == [
        path("name"),
        path("code"),
    ]


def names_in(rows):
    found = entities(rows)
    reading = name_reading(profile_properties(found))
    return [name.text for entity in found for name in reading.read(entity)]


@pytest.mark.parametrize(
    "row",
    [
        {"prenom": "Ada", "nomDeFamille": "Lind"},
        {"Vorname": "Ada", "Name": "Lind"},
        {"name": "Ada", "surname": "Lind"},
        {"name": "Ada Lind", "surname": "Lind"},
        {"name": "Ada Lind", "firstName": "Ada"},
        {"rdfs:label": "Ada Lind", "foaf:givenName": "Ada"},
        {"nome": "Ada", "cognome": "Lind", "nomeCompleto": "Ada Lind"},
    ],
)
def test_the_parts_of_a_name_are_read_as_one(row):
    assert names_in([row]) == ["Ada Lind"]


@pytest.mark.parametrize("count", [2, 10], ids=["repetitive", "varied"])
def test_names_that_recur_in_several_families_are_given_names(count):
    given = [f"Ulf{letter}r" for letter in "aeiouybdgk"[:count]] * (30 // count)
    family = [f"{a}{b}sen" for a in "BDHKLM" for b in "aeiou"]
    assert names_in(columns(nombre=given, apellidos=family)) == list(
        map(" ".join, zip(given, family, strict=True))
    )


def test_a_surname_that_few_have_does_not_halve_the_names():
    names = ["Ada", "Hal Ames", "Eva Voss"]
    assert names_in(columns(name=names, surname=["Lind", "", ""])) == names


def test_one_row_with_a_birth_date_has_a_given_name():
    assert names_in([{"nome": "Ulfar", "cognome": "Lind", "dob": "1950-03-04"}]) == ["Ulfar Lind"]


@pytest.mark.parametrize(
    ("names", "families", "more"),
    [
        (["Quercus", "Fagus", "Acer"] * 3, ["Fagaceae", "Fagaceae", "Sapindaceae"] * 3, {}),
        (["Anne II", "Carl IX"], ["Ronay", "Skerry"], {"born": ["1650", "1702"]}),
    ],
)
def test_the_family_of_a_taxon_or_a_queen_is_no_part_of_the_name(names, families, more):
    assert names_in(columns(name=names, family=families, **more)) == names


@pytest.mark.parametrize(
    ("row", "points"),
    [
        ({"geo:lat": "40", "geo:long": "116"}, [(40, 116)]),
        ({"wdt:P625": "Point(116 40)"}, [(40, 116)]),
        ({"georss:point": "40 116"}, [(40, 116)]),
        ({"schema:geo schema:latitude": "40", "schema:geo schema:longitude": "116"}, [(40, 116)]),
        ({"dbo:birthPlace geo:lat": "40", "dbo:birthPlace geo:long": "116"}, []),
        ({"geo:lat": "0", "geo:long": "0"}, []),
    ],
)
def test_only_an_entitys_own_position_is_read(row, points):
    (entity,) = entities([row])
    assert [
        p.figures for p in position_reading(profile_properties([entity])).read(entity)
    ] == points


def test_a_numbered_property_means_what_its_vocabulary_says(turtle):
    data = turtle(
        """:p1 rdfs:subPropertyOf rdfs:label . :p2 rdfs:label "Geburtsdatum"@de . :p3 rdfs:range xsd:gYear .
        wd:P9 <http://wikiba.se/ontology#directClaim> wdt:P9 ; rdfs:label "date of death"@en ."""
    )
    rows = entities([{"p1": "Ada", "p2": "1950", "p3": "812", "wdt:P9": "1990"}])
    with Run(None) as run:
        vocabulary = vocabulary_of(connect(data, run), rows)
    profiles = profile_properties(rows, vocabulary)
    assert profiles[path("p1")].kind is ValueKind.NAME
    assert profiles[path("p2")].concepts == concepts_of(expand("dbo:birthDate"))
    assert profiles[path("p3")].kind is ValueKind.DATE
    assert profiles[path("wdt:P9")].concepts == {"death"}
