from sparqlcoref.blocking.index import key_text
from sparqlcoref.blocking.spellings import probes
from sparqlcoref.model.terms import XSD, Literal
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.vectors import TextIndex
from tests.support.tables import entities, path


def terms(*arguments, **options):
    return {probe.term for probe in probes(*arguments, **options)}


def test_a_name_is_asked_for_under_its_own_and_the_usual_tags():
    assert {Literal("Ely", "", tag) for tag in ("", "en", "mul", "cy")} <= terms(
        Literal("Ely", "", "cy")
    )


def test_a_date_is_asked_for_in_the_datatypes_that_the_store_uses():
    found = terms(Literal("19500304"), ValueKind.DATE, datatypes=[XSD + "date"])
    assert {term for term in found if term.datatype} == {Literal("1950-03-04", XSD + "date")}


def test_a_code_is_asked_for_as_an_iri_too():
    assert "https://doi.org/10.1000/a" in terms(Literal("10.1000/a"), ValueKind.CODE)


def test_each_value_of_a_list_is_asked_for_and_a_placeholder_is_not():
    assert {Literal("Ely"), Literal("Rye")} <= terms(Literal("Ely; Rye"))
    assert not terms(Literal("n/a"))


def test_the_index_finds_a_name_that_is_mistyped_or_in_another_script():
    targets = entities({"name": name} for name in ("Ivan Petrov", "Ada Okonkwo", "Hal Ames"))
    index = TextIndex([key_text(e, [path("name")]) for e in targets])
    sources = entities([{"name": "Иван Петров"}, {"name": "Ada Okonkow"}], "b")
    near = index.nearest([key_text(e, [path("name")]) for e in sources], 1)
    assert (list(near.queries), list(near.texts)) == ([0, 1], [0, 1])
