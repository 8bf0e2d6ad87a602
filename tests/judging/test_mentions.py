import pytest

from sparqlcoref.judging.comparison.mentions import Mentions
from sparqlcoref.values import names
from sparqlcoref.values.levels import Level

COUNTRIES = Mentions(frozenset({("norland",), ("osteria",)}), fact_is_left=True, is_name=False)


@pytest.mark.parametrize(
    ("text", "is_name", "expected"),
    [
        ("port in the north of Norland", False, Level.EQUAL),
        ("port in Osteria", False, Level.UNRELATED),
        ("fishing port", False, Level.MISSING),
        ("Ronay, Norland", True, Level.EQUAL),
        ("Ronay (Osteria)", True, Level.UNRELATED),
        ("Norland", True, Level.MISSING),
        ("Kingdom of Norland", True, Level.MISSING),
    ],
)
def test_a_text_bears_out_a_country_names_another_or_says_nothing(text, is_name, expected):
    value = names.parse(text)._replace(is_alias=is_name)
    assert COUNTRIES.best((names.parse("Norland"),), (value,))[0].level is expected
