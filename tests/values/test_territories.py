import pytest

from sparqlcoref.values import territories
from sparqlcoref.values.levels import Level


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ("Portugal", "PT", Level.EQUIVALENT),
        ("Suède", "SWE", Level.EQUIVALENT),
        ("Япония", "Japan", Level.EQUIVALENT),
        ("UK", "United Kingdom", Level.EQUIVALENT),
        ("U.S.", "USA", Level.EQUIVALENT),
        ("Vermont", "VT", Level.EQUIVALENT),
        ("Bayern", "DE-BY", Level.EQUIVALENT),
        ("Scotland", "GB", Level.PARTIAL),
        ("Niger", "Nigeria", Level.UNRELATED),
        ("Austria", "AU", Level.UNRELATED),
        ("Ruritania", "RU", Level.MISSING),
        ("Ruritania", "Russia", None),
    ],
)
def test_territories_by_code_or_name(a, b, expected):
    assert territories.compare(a, b) is territories.compare(b, a) is expected
