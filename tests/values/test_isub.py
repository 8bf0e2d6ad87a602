import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparqlcoref.values.isub import isub, matchable


@pytest.mark.parametrize(
    ("first", "second", "normalise", "ignore", "expected"),
    [
        # Published with SWI-Prolog's isub.
        ("E56.Language", "languange", True, 2, 0.4226950354609929),
        ("E56.Language", "languange", False, 2, 0.19047619047619047),
        ("aa", "aa", False, 2, -0.8),
        ("aa", "aa", False, 0, 1.0),
        ("joe", "hoe", False, 0, 0.5315315315315314),
        ("joe", "hoe", False, 2, -1.0),
        # Worked out from the formula.
        ("store", "spore", True, 2, 0.4530841121495327),
        ("numPages", "numberOfPages", True, 2, 0.8333333333333333),
        ("John Smith", "Smith, John", True, 2, 0.9473684210526315),
        ("Berlin Wall", "berlin", True, 2, 0.85),
        ("abaabaa", "aabbaa", True, 2, 0.2028846153846154),
        ("aabbaa", "abaabaa", True, 2, 0.9307692307692308),
        ("aab", "aaab", True, 2, 0.8857142857142857),
        ("", "", True, 2, 1),
        ("", "a", True, 2, -1),
    ],
)
def test_known_values(first, second, normalise, ignore, expected):
    assert isub(first, second, normalise=normalise, ignore=ignore) == pytest.approx(expected)


def test_equal_strings_match_however_short():
    assert isub("40", "40") < 0
    assert matchable("40", "40", 0.95)


@given(st.text("abc", min_size=1), st.text("abc", min_size=1), st.floats(0, 1))
def test_the_shortcuts_never_change_the_verdict(a, b, threshold):
    assert matchable(a, b, threshold) == (a == b or isub(a, b) > threshold + 1e-12) or isub(
        a, b
    ) == pytest.approx(threshold)
