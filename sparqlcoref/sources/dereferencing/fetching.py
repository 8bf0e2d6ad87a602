"""Fetching a document politely: it obeys robots.txt and size limits, and tries a dead host once."""

import re
import zlib
from collections import defaultdict
from dataclasses import replace
from threading import Lock
from typing import Any
from urllib.parse import urldefrag, urljoin

from protego import Protego
from requests.utils import parse_header_links

from sparqlcoref.sources.dereferencing.memory import Memory
from sparqlcoref.sources.files.safe_markup import MarkupError, load_json
from sparqlcoref.sources.net.http import (
    MAX_REDIRECTS,
    NetworkError,
    NoRouteError,
    RefusalError,
    Reply,
    TimedOutError,
    UnreachableError,
    host_of,
)
from sparqlcoref.sources.run import Run

MAX_BYTES = 32 << 20  # The longest Wikidata and DBpedia entities are a few megabytes.
MAX_SECONDS = 30.0
FIRST_CONTACT_SECONDS = 4.0  # For robots.txt: all that a dead host costs.
SILENCE_SECONDS = 8.0
_LONGEST_PAUSE = 5.0
_PERMANENT = (301, 308)
_WIKIDATA_ENTITY = re.compile(r"https?://(?:www\.)?wikidata\.org/entity/([A-Z]\d+)")
_ENTITY_DATA = re.compile(r".*/Special(?::|%3A)EntityData/[A-Z]\d+")


class FetchError(Exception):
    """The document cannot be had. The message completes "could not be fetched: ...".

    `is_lasting` says that asking again soon would not help.
    """

    def __init__(self, reason: str, *, is_lasting: bool = False) -> None:
        super().__init__(reason)
        self.is_lasting = is_lasting


class Fetcher:
    def __init__(self, run: Run, memory: Memory | None = None) -> None:
        """With a `memory`, hosts that an earlier run found dead are not tried."""
        self._http, self._memory = run.http, memory
        self._robots: dict[str, Protego | str] = {}
        """By origin: its rules, or why nothing may be fetched from it."""
        self._locks: defaultdict[str, Lock] = defaultdict(Lock)

    def get(self, url: str, accept: str) -> Reply:
        """The document, after redirects, each of which is checked like the first URL."""
        try:
            reply = self._follow(url, accept, MAX_SECONDS, obey_robots=True)
            if reply.status in (429, 502, 503) and (reply.retry_after or 0) <= _LONGEST_PAUSE:
                self._http.pause(reply.url, reply.retry_after or 0.2)
                reply = self._follow(url, accept, MAX_SECONDS, obey_robots=True)
        except (NetworkError, RefusalError) as error:
            raise FetchError(str(error)) from None
        if reply.status not in (200, 203):
            is_lasting = reply.status < 500 and reply.status not in (408, 429)
            raise FetchError(f"HTTP {reply.status}", is_lasting=is_lasting)
        if reply.body.startswith(b"\x1f\x8b"):
            return replace(reply, body=_unzipped(reply.body))
        return reply

    def context(self, url: str) -> Any:
        """A remote JSON-LD context."""
        accept = "application/ld+json, application/json;q=0.5"
        try:
            reply = self.get(url, accept)
            if "json" not in reply.media_type and (other := linked(reply, "alternate", "ld+json")):
                reply = self.get(other, accept)
        except FetchError as error:
            raise MarkupError(f"its context {url} could not be fetched: {error}") from None
        return load_json(reply.body.decode("utf-8-sig", "replace"))

    def _follow(self, url: str, accept: str, seconds: float, obey_robots: bool) -> Reply:
        moves: list[str] = []
        for hop in range(MAX_REDIRECTS + 1):
            if not url.lower().startswith(("http://", "https://")) or not host_of(url):
                raise RefusalError("only http and https URLs are fetched")
            url = allowed_form(urldefrag(url).url)
            if obey_robots:
                self._check_robots(url)
            try:
                reply = self._http.send(
                    "GET",
                    url,
                    headers={"Accept": accept},
                    timeout=min(seconds, SILENCE_SECONDS),
                    seconds=seconds,
                    max_bytes=MAX_BYTES,
                )
            except (TimedOutError, UnreachableError) as error:
                self._robots[origin_of(url)] = str(error)
                if self._memory and not isinstance(error, NoRouteError):
                    self._memory.keep_dead(origin_of(url), str(error))
                raise
            if not reply.redirect:
                return replace(reply, moves=tuple(moves))
            url = reply.redirect
            if reply.status in _PERMANENT and len(moves) == hop:
                moves.append(url)
        raise RefusalError(f"it redirects more than {MAX_REDIRECTS} times")

    def _check_robots(self, url: str) -> None:
        origin = origin_of(url)
        with self._locks[origin]:
            if origin not in self._robots:
                self._robots[origin] = self._read_robots(origin)
        rules = self._robots[origin]
        if isinstance(rules, str):
            raise RefusalError(rules)
        if not rules.can_fetch(url, "sparqlcoref"):
            raise FetchError("robots.txt forbids it", is_lasting=True)

    def _read_robots(self, origin: str) -> Protego | str:
        """RFC 9309: a 4xx allows everything; a 5xx or no answer allows nothing."""
        if self._memory and (death := self._memory.death_of(origin)):
            return f"{death} when it was last tried (--no-cache tries again)"
        try:
            reply = self._follow(f"{origin}/robots.txt", "text/plain", FIRST_CONTACT_SECONDS, False)
        except (NetworkError, RefusalError) as error:
            return str(error)
        if reply.status >= 500:
            return f"its robots.txt gives HTTP {reply.status}"
        return Protego.parse(
            reply.body[: 1 << 19].decode("utf-8-sig", "replace") * (reply.status == 200)
        )


def allowed_form(url: str) -> str:
    """A Wikibase redirects an entity to a path that robots.txt allows only with an extension."""
    if entity := _WIKIDATA_ENTITY.fullmatch(url):
        return f"https://www.wikidata.org/wiki/Special:EntityData/{entity[1]}.ttl"
    return f"{url}.ttl" if _ENTITY_DATA.fullmatch(url) else url


def linked(reply: Reply, relation: str, type_part: str = "") -> str | None:
    """The URL that a Link header gives for the relation."""
    for link in parse_header_links(reply.headers.get("Link", "")):
        if relation in link.get("rel", "").split() and type_part in link.get("type", ""):
            return urljoin(reply.url, link["url"])
    return None


def origin_of(url: str) -> str:
    return re.split(r"(?<![:/])[/?#]", url, maxsplit=1)[0].lower()


def _unzipped(body: bytes) -> bytes:
    try:
        data = zlib.decompressobj(wbits=31).decompress(body, MAX_BYTES + 1)
    except zlib.error:
        raise FetchError("its compression is damaged") from None
    if len(data) > MAX_BYTES:
        raise FetchError(f"it is larger than {MAX_BYTES >> 20} MiB")
    return data
