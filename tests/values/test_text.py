import pytest

from sparqlcoref.model.terms import Literal
from sparqlcoref.values.kinds import ValueKind, texts_of
from sparqlcoref.values.mending import mended
from sparqlcoref.values.text import listed, normalise


@pytest.mark.parametrize(
    ("cell", "values"),
    [
        ("Tin Works; Tinworks | TW", ["Tin Works", "Tinworks", "TW"]),
        ("a@x.example, b@x.example", ["a@x.example", "b@x.example"]),
        ("9780306406157,9780804429573", ["9780306406157", "9780804429573"]),
        ("Okonkwo, Ada", ["Okonkwo, Ada"]),
    ],
)
def test_a_cell_may_hold_several_values(cell, values):
    assert listed(cell) == values


@pytest.mark.parametrize("word", ["किताब", "தமிழ்", "น้ำ"])
def test_vowel_signs_stay_in_their_word(word):
    assert len(normalise(word)) >= len(word)
    assert " " not in normalise(word)


@pytest.mark.parametrize(
    "text", ["SÃO PAULO", "a < b > c", "AT&T; R&D", "Ärger für Émile", "<unnamed>"]
)
def test_sound_text_is_left_alone(text):
    assert mended(text) == text


def test_an_entity_that_was_escaped_twice_parts_no_list():
    assert texts_of(Literal("Tin &amp;amp; Lead"), ValueKind.TEXT) == ["Tin & Lead"]
