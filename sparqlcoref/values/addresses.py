"""Web addresses: a site with or without its scheme, and the identifier within a URL."""

import re
from urllib.parse import unquote

_HOST = r"(?:[^\W_][\w-]*\.)+[a-z]{2,24}"
_URL = re.compile(rf"(?:[a-z]+://(?:www\d?\.)?|www\.|(?={_HOST}(?:/\S*)?$))(.*?)/*")
_FRONT_PAGE = re.compile(r"/(?:index|default|home)\.\w{3,4}$")
_ENDING = re.compile(r"\.(?:html?|php|json|rdf|ttl|xml)$")
_SHORTEST_ID = 3  # Characters, as in Wikidata's Q42.


def site_and_path(text: str) -> str:
    """The address without what does not change where it leads. Empty if the text is none.

    >>> [site_and_path(t) for t in ("https://www.x.example/index.html", "x.example", "10.5 kg")]
    ['x.example', 'x.example', '']
    """
    found = _URL.fullmatch(text)
    return _FRONT_PAGE.sub("", unquote(found[1])) if found else ""


def identifier_in(address: str) -> str:
    """The last part of the path or query that has a digit, unless it is a year.

    >>> identifier_in("x.example/title/tt0111161/reviews"), identifier_in("x.example/view?id=40417")
    ('tt0111161', '40417')
    """
    parts = re.split(r"[/#:=?&]", _ENDING.sub("", address))[1:]
    numbered = (p for p in reversed(parts) if len(p) >= _SHORTEST_ID and any(map(str.isdigit, p)))
    return next((part for part in numbered if not re.fullmatch(r"(?:19|20)\d\d", part)), "")


def ends_in_identifier(address: str) -> bool:
    return _ENDING.sub("", address).endswith(identifier_in(address))


def host_of(address: str) -> str:
    """Without the subdomain that names a language or a service."""
    return ".".join(address.partition("/")[0].split(".")[-2:])
