"""Fetching a document politely: it obeys robots.txt and size limits, and tries a dead host once."""

import zlib
from collections import defaultdict
from threading import Lock
from typing import Any
from urllib.parse import urldefrag, urljoin, urlsplit

from protego import Protego
from requests.utils import parse_header_links

from sparqlcoref.sources.files.safe_markup import MarkupError, load_json
from sparqlcoref.sources.net.http import (
    MAX_REDIRECTS,
    NetworkError,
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


class FetchError(Exception):
    """The document cannot be had. The message completes "could not be fetched: ..."."""


class Fetcher:
    def __init__(self, run: Run) -> None:
        self._http = run.http
        self._robots: dict[str, Protego | str] = {}
        """By origin: its rules, or why nothing may be fetched from it."""
        self._locks: defaultdict[str, Lock] = defaultdict(Lock)

    def get(self, url: str, accept: str) -> Reply:
        """The document, after redirects, each of which is checked like the first URL."""
        try:
            reply = self._follow(url, accept, MAX_SECONDS, obey_robots=True)
            if reply.status in (429, 502, 503) and (reply.retry_after or 0) <= _LONGEST_PAUSE:
                self._http.gate(reply.url).pause(reply.retry_after or 0.2)
                reply = self._follow(reply.url, accept, MAX_SECONDS, obey_robots=True)
        except (NetworkError, RefusalError) as error:
            raise FetchError(str(error)) from None
        if reply.status not in (200, 203):
            raise FetchError(f"HTTP {reply.status}")
        if reply.body.startswith(b"\x1f\x8b"):
            return Reply(reply.url, reply.status, reply.headers, _unzipped(reply.body))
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
        for _ in range(MAX_REDIRECTS + 1):
            if not url.lower().startswith(("http://", "https://")) or not host_of(url):
                raise RefusalError("only http and https URLs are fetched")
            url = urldefrag(url).url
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
                self._robots[_origin(url)] = str(error)
                raise
            if not reply.redirect:
                return reply
            url = reply.redirect
        raise RefusalError(f"it redirects more than {MAX_REDIRECTS} times")

    def _check_robots(self, url: str) -> None:
        origin = _origin(url)
        with self._locks[origin]:
            if origin not in self._robots:
                self._robots[origin] = self._read_robots(origin)
        rules = self._robots[origin]
        if isinstance(rules, str):
            raise RefusalError(rules)
        if not rules.can_fetch(url, "sparqlcoref"):
            raise RefusalError("robots.txt forbids it")

    def _read_robots(self, origin: str) -> Protego | str:
        """RFC 9309: a 4xx allows everything; a 5xx or no answer allows nothing."""
        try:
            reply = self._follow(f"{origin}/robots.txt", "text/plain", FIRST_CONTACT_SECONDS, False)
        except (NetworkError, RefusalError) as error:
            return str(error)
        if reply.status >= 500:
            return f"its robots.txt gives HTTP {reply.status}"
        return Protego.parse(
            reply.body[: 1 << 19].decode("utf-8-sig", "replace") * (reply.status == 200)
        )


def linked(reply: Reply, relation: str, type_part: str = "") -> str | None:
    """The URL that a Link header gives for the relation."""
    for link in parse_header_links(reply.headers.get("Link", "")):
        if relation in link.get("rel", "").split() and type_part in link.get("type", ""):
            return urljoin(reply.url, link["url"])
    return None


def _origin(url: str) -> str:
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc}".lower()


def _unzipped(body: bytes) -> bytes:
    try:
        data = zlib.decompressobj(wbits=31).decompress(body, MAX_BYTES + 1)
    except zlib.error:
        raise FetchError("its compression is damaged") from None
    if len(data) > MAX_BYTES:
        raise FetchError(f"it is larger than {MAX_BYTES >> 20} MiB")
    return data
