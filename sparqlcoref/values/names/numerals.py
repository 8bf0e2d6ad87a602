"""Roman numerals, and the words that only look like them."""

import re

_VALUES = {"m": 1000, "d": 500, "c": 100, "l": 50, "x": 10, "v": 5, "i": 1}
_ROMAN = re.compile(r"(?=.)m{0,3}(?:cm|cd|d?c{0,3})(?:xc|xl|l?x{0,3})(?:ix|iv|v?i{0,3})")
# Also names, sizes and abbreviations: Xi, Li, Liv, XL. With C, D or M, short ones mostly are.
_AMBIGUOUS = re.compile(
    r"(?<=\S )(?<![^\W_]['’] )(?:[xv]i|(?=[ivx]*l)[ivxl]{2,3})(?![\w'’-])", re.I
)
_MAY_BE_AMBIGUOUS = re.compile(r" [ivxl]{2,3}\b", re.I)  # Far quicker to rule out.
_UNMISTAKABLE = 4  # Letters.
_SWAPPED = re.compile(r"(?<=\w )(?:[IVXL]{2,}|\d\d?)(?![\w.,/-])")


def value_of(word: str) -> str:
    """The lower-case numeral in digits, or an empty string if it is none.

    >>> value_of("xlvii"), value_of("mcmxc"), value_of("civil")
    ('47', '1990', '')
    """
    if not _ROMAN.fullmatch(word):
        return ""
    values = [_VALUES[letter] for letter in word]
    return str(
        sum(-v if v < after else v for v, after in zip(values, [*values[1:], 0], strict=True))
    )


def unmistakable(word: str) -> str:
    """The same, for a numeral that is no word. A single I, V or X may be an initial."""
    is_plain = len(word) > 1 and not word.strip("ivx") and word not in ("xi", "vi")
    return value_of(word) if is_plain or len(word) >= _UNMISTAKABLE else ""


def with_ambiguous_read(text: str) -> str:
    """Those that may be words are numerals where they follow a word, and are not written as a name is.

    >>> with_ambiguous_read("Pius XI"), with_ambiguous_read("Wang Xi"), with_ambiguous_read("jet li")
    ('Pius 11', 'Wang Xi', 'jet li')
    """

    def read(found: re.Match[str]) -> str:
        word = found[0]
        stands_out = word.isupper() and not text.isupper()
        is_numeral = stands_out or not (word.istitle() or "l" in word.lower())
        return (is_numeral and value_of(word.lower())) or word

    return _AMBIGUOUS.sub(read, text) if _MAY_BE_AMBIGUOUS.search(text) else text


def with_numerals_swapped(text: str) -> str:
    """
    >>> with_numerals_swapped("Iron Tide 3"), with_numerals_swapped("Iron Tide XLIII: Ebb")
    ('Iron Tide III', 'Iron Tide 43: Ebb')
    """
    return _SWAPPED.sub(lambda found: value_of(found[0].lower()) or _roman(found[0]), text)


def _roman(digits: str) -> str:
    if not digits.isdigit() or digits[0] == "0":
        return digits
    steps = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
    tens, ones = divmod(int(digits), 10)
    return steps[tens].translate(str.maketrans("IVX", "XLC")) + steps[ones]
