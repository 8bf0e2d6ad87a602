from hashlib import sha1

import pytest

from sparqlcoref.model.terms import Literal
from sparqlcoref.values.strings import JaroWinklerTfidf, edit_similarity, jaccard
from sparqlcoref.values.text import is_placeholder


@pytest.mark.parametrize(
    "value",
    [
        *(Literal(text) for text in ("", "  ", "n/a", "N/A", "none", "NULL", "private", "?", "-")),
        *(Literal(sha1(text).hexdigest()) for text in (b"", b"mailto:")),
        *("mailto:", "http://", "http://null", "http://www.google.com/", "https://facebook.com"),
    ],
)
def test_placeholders(value):
    assert is_placeholder(value)


@pytest.mark.parametrize(
    "value", [Literal("NA"), Literal("Nan"), Literal("0"), "http://google.com/x"]
)
def test_namibia_and_its_like_are_values(value):
    assert not is_placeholder(value)


def test_string_measures():
    assert edit_similarity("kitten", "sitting") == pytest.approx(1 - 3 / 7)
    assert jaccard("a b c", "b c d") == 0.5
    soft = JaroWinklerTfidf(["john smith", "john doe", "john roe", "jane smyth"])
    assert soft("smith john", "john smith") == pytest.approx(1)
    assert soft("john smith", "jane smith") > soft("john smith", "john doe")
    assert soft("martha", "marhta") == pytest.approx(0.9611, abs=1e-4)  # Winkler's example.
