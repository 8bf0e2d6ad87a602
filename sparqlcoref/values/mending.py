"""Text that was damaged on its way: decoded with the wrong encoding, or left with its HTML."""

import html
import re

# UTF-8's lead bytes as Western or Cyrillic code pages show them, before a sign that starts no word.
_MOJIBAKE = re.compile(r"[Â-ï][\x80-\xbfŒœŠšŸŽžƒˆ˜–-›€™]|[ÃÂ] |[ĂÄĹ][^\x00-\x7f]|(?:[РС][^ -~]){2}")
_ENTITY = re.compile(r"&(?:#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z]\w{1,30});")
_TAG = re.compile(r"</?([a-zA-Z][\w:]{0,20})(?:\s[^<>=]*=[^<>]*)?\s*/?>")
_BREAKS = frozenset({"br", "p", "div", "li", "td"})
_FIGURES = str.maketrans("０１２３４５６７８９．－＋／", "0123456789.-+/")
_ESCAPINGS = 2  # Exports often escape a text that was escaped already.


def mended(text: str) -> str:
    """The text as its author wrote it.

    >>> mended("KrakÃ³w"), mended("CO<sub>2</sub> &amp; peat"), mended("a < b, AT&T")
    ('Kraków', 'CO2 & peat', 'a < b, AT&T')
    """
    if "&" in text:
        for _ in range(_ESCAPINGS):
            text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    if "<" in text and ("</" in text or "<br" in text.lower()):
        text = " ".join(_TAG.sub(lambda tag: " " * (tag[1].lower() in _BREAKS), text).split())
    if text.isascii():
        return text
    if _MOJIBAKE.search(text):
        from ftfy import fix_encoding  # Only damaged data waits for it.

        text = fix_encoding(text)
    return text if text.isalpha() else text.translate(_FIGURES)
