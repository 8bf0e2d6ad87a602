import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparqlcoref.model.terms import Literal
from sparqlcoref.values import kinds, names
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level, NameStyle
from sparqlcoref.values.names import parts
from tests.support.values import level, spellings

NAME = ValueKind.NAME


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("Zoë Ångström", "zoe angstrom"),
        ("Łódź", "Lodz"),
        ("O'Neill", "ONeill"),
        ("Okonkwo, Ada", "Ada Okonkwo"),
        ("Dr. Ada Okonkwo", "Ada Okonkwo"),
        ("Mt. Tabor", "Mount Tabor"),
        ("St Ives", "Saint Ives"),
        ("Harbour Rd", "Harbour Road"),
        ("Brandt & Söhne GmbH", "Brandt and Sohne"),
        ("Tessera Ltd.", "Tessera Limited"),
        ("Vela S.A.", "Vela"),
        ("Iron Tide II", "Iron Tide 2"),
        ("Hal Ames Junior", "Hal Ames Jr."),
        ("The Glass Orchard", "Glass Orchard"),
        ("Kestrel CN-9230", "Kestrel CN9230"),
        ("Troy (New York)", "Troy, New York"),
        ("Troy[12]", "Troy"),
        (Literal("Troy, New York", "", "en"), "Troy"),
        ("Troy (New York)", "Troy"),
        ("林 花子", "林花子"),
        ("Flora of Ronay, vol. 1", "Flora of Ronay. Tomo I"),
        ("Jörg Bäcker", "Joerg Baecker"),
        ("山川電機株式会社", "山川電機"),
        ("株式会社山川電機", "山川電機"),
        ("Ebb (planète)", "Ebb (planet)"),
        ("김 서연", "김서연"),
        ("Иван Петров", "Ivan Petrov"),
        ("Πάτρα", "Patra"),
        ("مُحَمَّد", "محمد"),
        ("MÃ¡laga", "Málaga"),
        ("ÐšÐ°Ð·Ð°Ð½ÑŒ", "Казань"),
        ("Salt &amp; <i>Ash</i> on Ca<sup>2+</sup>", "Salt & Ash on Ca2+"),
        ("Cr&#232;me br&ucirc;l&eacute;e", "Crème brûlée"),
        ("Cider 750 ml", "Cider 0,75 l"),
        ("Cider 6x33cl", "Cider 6x 330 ml"),
        ("Oats 1 lb", "Oats 454 g"),
        ("Сок 1 л", "Сок 1000 мл"),
        ("Regatta XLVII", "Regatta 47"),
        ("Pius XI", "Pius 11"),
        ("WANG XI", "Wang Xi"),
        ("Voss, Ada, 1775-1817.", "Ada Voss"),
        ("Ada Lind (née Voss)", "Ada Voss"),
        ("Ada Lind geb. Voss", "Ada Lind"),
        ('Algernon "Spike" Lind', "Spike Lind"),
        ("Ronay Int'l", "Ronay International"),
        (Literal("Ebb (groupe)", "", "fr"), Literal("Ebb (band)", "", "en")),
        (Literal("Ebb (live album)", "", "en"), "Ebb"),
    ],
)
def test_two_spellings_of_one_name(a, b):
    assert level(NAME, a, b) <= Level.EQUIVALENT


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ("Ada Okonkwo", "Ada Okonkow", Level.NEAR),
        ("Robert Lind", "Bob Lind", Level.NEAR),
        ("Hannah Lind", "Anna Lind", Level.SIMILAR),
        ("Camelot", "cm", Level.UNRELATED),
        ("14 Mill Street", "14 Mill Street West", Level.PARTIAL),
        ("Christopher Lind", "Chris Lind", Level.NEAR),
        ("Юрий Чайковский", "Yuri Tchaikovsky", Level.NEAR),
        ("A. Okonkwo", "Ada Okonkwo", Level.PARTIAL),
        ("Ada N. Okonkwo", "Ada Okonkwo", Level.PARTIAL),
        ("Hal Ames Jr.", "Hal Ames", Level.PARTIAL),
        ("Ronay Int'l", "Ada Voss Ronay International Airport", Level.PARTIAL),
        ("BSH", "Bundesamt für Seeschifffahrt und Hydrographie", Level.NEAR),
        ("DWD", "Deutscher Wetterdienst", Level.NEAR),
        ("DWD", "Deutscher Alpenverein", Level.UNRELATED),
        ("Dwd", "Deutscher Wetterdienst", Level.UNRELATED),
        ("Caf?s of Ronay", "Cafés of Ronay", Level.NEAR),
    ],
)
def test_looser_agreements(a, b, expected):
    assert level(NAME, a, b) is expected


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("Iron Tide II", "Iron Tide III"),
        ("Iron Tide", "Iron Tide 2"),
        ("Hal Ames Sr.", "Hal Ames Jr."),
        ("Mr Hal Ames", "Mrs Hal Ames"),
        ("Flat 4B, Mill Court", "Flat 4C, Mill Court"),
        ("Flora of Ronay (3)", "Flora of Ronay, vol. 2"),
        ("14 Mill Street", "230 Mill Place"),
        ("Vitamin D", "Vitamin K"),
        ("North Ronay", "South Ronay"),
        ("Louis XIV", "Louis XVI"),
        ("Kestrel CN-9230", "Kestrel CN-9240"),
        ("Annals (1901)", "Annals (1902)"),
        ("Unit 3, 12 Dock Road", "Unit 12, 3 Dock Road"),
        ("第一中学", "第二中学"),
        ("Cider 500 ml", "Cider 5 l"),
        ("Regatta XLVII", "Regatta XLVIII"),
        ("Voss, Ada, 1775-1817", "Voss, Ada, 1902-1980"),
        ("Ebb Tide", "Ebb Tide (Live)"),
        ("Ebb Tide", "Ebb Tide [Club Mix]"),
        (Literal("Ebb (film, 1950)", "", "fr"), Literal("Ebb (1987 film)", "", "en")),
    ],
)
def test_a_mark_tells_siblings_apart(a, b):
    assert level(NAME, a, b) is Level.CONTRASTING


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("Ada Okonkwo", "Ben Okonkwo"),
        ("Mark Lind", "Mary Lind"),
        ("Mario Bassi", "Maria Bassi"),
        ("Austria", "Australia"),
        ("Ethanol", "Methanol"),
        ("Mercury (planet)", "Mercury (element)"),
        ("林花子", "林太郎"),
        ("कमल", "कोमल"),
        ("Иван Петров", "Anna Petrova"),
        ("Xi", "11"),
        ("Troy, Ohio", "Troy, Idaho"),
    ],
)
def test_different_names_do_not_agree(a, b):
    assert Level.SIMILAR <= level(NAME, a, b) <= Level.UNRELATED


def test_a_name_in_another_language_or_an_unreadable_script_shows_nothing():
    assert (
        level(NAME, Literal("Germany", "", "en"), Literal("Deutschland", "", "de")) is Level.MISSING
    )
    assert level(NAME, Literal("Germany", "", "en"), Literal("France", "", "en")) is Level.UNRELATED
    assert level(NAME, "東京", "Tokyo") is Level.MISSING


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Okonkwo, Ada", "Ada Okonkwo"),
        ("Dr. Ada Okonkwo", "Ada Okonkwo"),
        ("Saint Ives", "St. Ives"),
        ("São Tomé", "Sao Tome"),
        ("Troy (New York)", "Troy"),
        ("林 花子", "林花子"),
        ("Иван Петров", "Ivan Petrov"),
        ("ADA OKONKWO", "Ada Okonkwo"),
        ("Cider 500 ml", "Cider 0.5 l"),
        ("Regatta 47", "Regatta XLVII"),
        ("Voss, Ada, 1775-1817", "Ada Voss"),
        ("Ada Lind (née Voss)", "Ada Voss"),
    ],
)
def test_look_ups_ask_for_other_spellings(text, wanted):
    assert {text, wanted} <= spellings(NAME, text)


@given(st.text(max_size=30), st.text(max_size=30))
def test_any_text_equals_itself_and_compares_with_any_other(a, b):
    x, y = names.parse(a), names.parse(b)
    if x and y:
        assert names.compare(x, x).level is Level.EQUAL
        assert names.compare(x, y).level is not Level.EQUAL or x.key == y.key


@pytest.mark.parametrize(
    ("a", "b", "style", "as_such", "otherwise"),
    [
        ("Lady Ada Voss", "Ada Voss", NameStyle.PERSON, Level.EQUIVALENT, Level.PARTIAL),
        ("Hal Ames III", "Hal Ames", NameStyle.PERSON, Level.PARTIAL, Level.CONTRASTING),
        ("Peggy Lind", "Margaret Lind", NameStyle.PERSON, Level.PARTIAL, Level.ALTERED),
        ("Tessera Inc", "Tessera", NameStyle.ORGANISATION, Level.EQUIVALENT, Level.PARTIAL),
        ("Troy, Ohio", "Troy", NameStyle.PLACE, Level.EQUIVALENT, Level.PARTIAL),
        ("Troy, Ohio, U.S.", "Troy, Ohio", NameStyle.PLACE, Level.EQUAL, Level.PARTIAL),
    ],
)
def test_the_type_of_the_thing_decides_how_its_name_is_read(a, b, style, as_such, otherwise):
    assert level(NAME, a, b, style=style) is as_such
    assert level(NAME, a, b, style=NameStyle.WORK) is otherwise


def test_a_work_may_be_called_unknown():
    assert kinds.parse(Literal("Unknown"), NAME, style=NameStyle.WORK)
    assert not kinds.parse(Literal("Unknown"), NAME, style=NameStyle.PERSON)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("University of Ronay", Level.EQUAL),
        ("The University of Ronay", Level.EQUAL),
        ("Univeristy of Ronay", Level.NEAR),
        ("Tern Institute", Level.PARTIAL),
        ("Polar Institute", Level.UNRELATED),
        ("University of Skerry", Level.UNRELATED),
    ],
)
def test_a_name_inside_a_longer_string(name, expected):
    string = names.parse("Tern Institute for Polar Research, University of Ronay 2 , Skerry, UK")
    assert parts.compare(string, names.parse(name)).level is expected
