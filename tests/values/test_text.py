import pytest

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
