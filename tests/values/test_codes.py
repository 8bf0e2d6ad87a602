import pytest

from sparqlcoref.values import codes
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level
from tests.support.values import level, spellings

CODE = ValueKind.CODE


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("0-306-40615-2", "978-0-306-40615-7"),
        ("ISBN 080442957X", "9780804429573"),
        ("10.1000/XYZ.12", "https://doi.org/10.1000/xyz.12"),
        ("doi:10.1000/a", "http://dx.doi.org/10.1000/a"),
        ("0000-0002-1825-0097", "https://orcid.org/0000-0002-1825-0097"),
        ("00412907", "412907"),
        ("ab-4410-c", "AB4410C"),
        ("mailto:Ada@x.example", "ada@x.example"),
        ("https://www.x.example/shop/", "http://x.example/shop"),
        ("+44 20 7946 0123", "020 7946 0123"),
        ("https://x.example/id/K20417", "K20417"),
        ("x.example", "https://www.x.example/index.html"),
        ("http://x.example/entity/Q42", "https://m.x.example/wiki/Q42"),
        ("https://x.example/title/tt0123456/", "https://x.example/view?id=tt0123456"),
        ("+44 (0)20 7946 0123", "0044 20 7946 0123"),
        ("+7 495 555-01-23", "8 (495) 555 01 23"),
        ("+1 202 555 0123 ext. 4", "(202) 555-0123"),
    ],
)
def test_two_spellings_of_one_code(a, b):
    assert level(CODE, a, b) <= Level.EQUIVALENT


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("0-306-40615-2", "9780804429573"),
        ("10.1000/a.12", "10.1000/a1.2"),
        ("10.1000/xyz12", "10.1000/xyz13"),
        ("ada1@x.example", "ada2@x.example"),
        ("412907", "41290700"),
        ("AB4410C", "AB4411C"),
        ("x1.example", "https://x2.example"),
        ("https://x.example/shop", "https://x.example/blog"),
        ("https://x.example/40417/ada", "https://x.example/40417/ben"),
        ("https://x.example/id/404", "https://y.example/id/404"),
        ("+44 20 7946 0123", "+33 20 7946 0123"),
        ("+44 20 7946 0123", "020 7946 0124"),
    ],
)
def test_different_codes_are_never_equivalent(a, b):
    assert level(CODE, a, b) > Level.EQUIVALENT


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("0306406152", "9780306406157"),
        ("978-0-306-40615-7", "0306406152"),
        ("10.1000/a", "https://doi.org/10.1000/a"),
        ("https://orcid.org/0000-0002-1825-0097", "0000-0002-1825-0097"),
        ("00412907", "412907"),
        ("AB 4410", "AB-4410"),
        ("x.example", "https://www.x.example/"),
        ("https://www.x.example/", "x.example"),
    ],
)
def test_look_ups_ask_for_other_spellings(text, wanted):
    assert wanted in spellings(CODE, text)


def test_model_numbers_are_found_in_names_but_years_and_sizes_are_not():
    assert codes.within("Heron T410 kettle, 2019, 10cm, part 730-100245") == ["t410", "730100245"]
