from anyascii import anyascii
from hypothesis import given, settings
from hypothesis import strategies as st

from sparqlcoref.model.terms import Literal
from sparqlcoref.values import kinds
from sparqlcoref.values.kinds import ValueKind
from sparqlcoref.values.levels import Level, NameStyle
from sparqlcoref.values.names import parts, words
from sparqlcoref.values.text import in_latin

PIECES = (
    *("0", "1", "07", "13", "60", "1931", "99999", "1e99", "²", "٣", "-08-14", "T19:30", "+02:00"),
    *".,:-+/()[]?°′″'\" ",
    *(
        "N",
        "O",
        "m",
        "kg",
        "ft",
        "h",
        "PM",
        "c.",
        "März",
        "年",
        "XI",
        "née",
        "Ada",
        "&amp;",
        "<i>",
        "Ã",
    ),
    *("http://", "x.example", "the", "and"),
)
texts = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)


@settings(max_examples=200, deadline=None)
@given(texts, texts, st.sampled_from(NameStyle))
def test_any_text_is_read_as_any_kind_and_equals_itself(a, b, style):
    assert kinds.kind_by_shape(Literal(a)) in ValueKind
    for kind in ValueKind:
        ours, theirs = (kinds.parse(Literal(text), kind, style=style) for text in (a, b))
        assert all(
            spelt for _, spelt in (*kinds.spellings(a, kind), *parts.spellings(a)) if kind.is_verbal
        )
        assert all(kinds.typed(a, kind).values())
        for x in ours:
            assert kinds.compare(x, x, kind, 1).level in (
                Level.EQUAL,
                Level.EQUIVALENT,
                Level.MISSING,
            )
            for y in theirs:
                assert kinds.compare(x, y, kind, 1).level in Level
                assert not kind.is_verbal or parts.compare(x, y).level in Level


@given(st.text(max_size=12))
def test_the_table_of_transliterations_gives_what_the_library_does(text):
    assert in_latin(text) == anyascii(text)


@given(st.text("aIiVXxlßéİøǅ林ﬁŉ", min_size=1, max_size=6))
def test_a_single_word_is_read_as_it_would_be_before_a_space(word):
    assert words.words_in(word) == words.words_in(f"{word} ")
