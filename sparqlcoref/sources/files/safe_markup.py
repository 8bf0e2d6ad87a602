"""Limits on XML and JSON-LD, checked before an RDF parser sees them."""

import json
import re
from collections.abc import Callable
from typing import Any
from urllib.parse import urljoin
from xml.parsers import expat

MAX_NESTING = 200  # Real documents nest a dozen levels; an rdf:List of 100 nests 200.
MAX_CONTEXTS = 20
_MAX_ENTITY = 2000  # Entities abbreviate namespaces.
_MAX_GROWTH = 20
_XML_DECLARATION = re.compile(r"^<\?xml[^>]*\?>")

LoadContext = Callable[[str], Any]

_SCHEMA_ORG = {
    "@vocab": "http://schema.org/",
    "id": "@id",
    "type": "@type",
    "schema": "http://schema.org/",
    **{name: {"@type": "@id"} for name in ("sameAs", "url", "image", "mainEntityOfPage")},
}


class MarkupError(Exception):
    """The document is malformed, or passes a limit."""


def checked_xml(text: str) -> str:
    """The text without its declaration, whose encoding no longer holds once it is decoded.

    Entities that read files or multiply are refused, and so is deep nesting.
    """
    text = _XML_DECLARATION.sub("", text.lstrip())
    parser = expat.ParserCreate("utf-8")
    entities: dict[str, int] = {}
    depth, room = 0, _MAX_GROWTH * len(text) + 100_000

    def fail(why: str) -> MarkupError:
        return MarkupError(f"line {parser.CurrentLineNumber}: {why}")

    def declare(name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if value is None or is_parameter:
            raise fail(f"the external or parameter entity '{name}' is not allowed")
        size = len(value) + sum(value.count(f"&{n};") * length for n, length in entities.items())
        if size > _MAX_ENTITY or len(entities) > _MAX_ENTITY:
            raise fail(f"the entity '{name}' expands to more than {_MAX_ENTITY} characters")
        entities[name] = size

    def spend(content: str) -> None:
        nonlocal room
        room -= len(content)
        if room < 0:
            raise fail(f"entities make the document more than {_MAX_GROWTH} times as long")

    def enter(_: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        spend("".join(attributes.values()))
        if depth > MAX_NESTING:
            raise fail(f"elements nest more than {MAX_NESTING} deep")

    def leave(_: str) -> None:
        nonlocal depth
        depth -= 1

    parser.EntityDeclHandler = declare
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.CharacterDataHandler = spend
    try:
        parser.Parse(text.encode(), True)
    except expat.ExpatError as error:
        raise MarkupError(f"line {error.lineno}: {expat.ErrorString(error.code)}") from None
    return text


def load_json(text: str) -> Any:
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise MarkupError(f"line {error.lineno}: {error.msg}") from None
    except (RecursionError, ValueError):
        raise MarkupError(f"it nests more than {MAX_NESTING} deep or holds a huge number") from None


def inline_contexts(document: Any, base: str, load: LoadContext) -> Any:
    """The JSON-LD with every remote context copied in, so that the parser fetches nothing."""
    loaded: dict[str, list[Any]] = {}

    def remote(url: str, depth: int) -> list[Any]:
        if url.rstrip("/").partition("://")[2] == "schema.org":
            return [_SCHEMA_ORG]
        if url not in loaded:
            if len(loaded) >= MAX_CONTEXTS:
                raise MarkupError(f"it needs more than {MAX_CONTEXTS} remote contexts")
            loaded[url] = []  # A context that names itself adds nothing.
            content = load(url)
            if not isinstance(content, dict) or "@context" not in content:
                raise MarkupError(f"{url} is not a JSON-LD context")
            loaded[url] = context(content["@context"], url, depth + 1)
        return loaded[url]

    def context(value: Any, origin: str, depth: int) -> list[Any]:
        parts: list[Any] = []
        for part in value if isinstance(value, list) else [value]:
            if isinstance(part, dict) and isinstance(part.get("@import"), str):
                parts += remote(urljoin(origin, part["@import"]), depth)
                part = {key: item for key, item in part.items() if key != "@import"}
            if isinstance(part, str):
                parts += remote(urljoin(origin, part), depth)
            else:
                parts.append(walk(part, origin, depth + 1))
            if len(parts) > MAX_NESTING:
                raise MarkupError(f"it chains more than {MAX_NESTING} contexts")
        return parts

    def walk(node: Any, origin: str, depth: int) -> Any:
        if depth > MAX_NESTING:
            raise MarkupError(f"it nests more than {MAX_NESTING} deep")
        if isinstance(node, list):
            return [walk(item, origin, depth + 1) for item in node]
        if isinstance(node, dict):
            return {
                key: (context if key == "@context" else walk)(value, origin, depth + 1)
                for key, value in node.items()
            }
        return node

    return walk(document, base, 0)


def dump_json(document: Any, most: int) -> str:
    """The document as text. A context that is copied into many places could make it enormous."""
    pieces, size = [], 0
    for piece in json.JSONEncoder().iterencode(document):
        pieces.append(piece)
        size += len(piece)
        if size > most:
            raise MarkupError(f"with its contexts it is larger than {most >> 20} MiB")
    return "".join(pieces)
