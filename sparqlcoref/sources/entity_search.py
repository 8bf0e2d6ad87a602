"""A Wikibase's own ranked search: the `wbsearchentities` module of its MediaWiki API."""

import math
from typing import Any

import orjson
from tenacity import Retrying, retry_if_exception_type, stop_after_attempt

from sparqlcoref.model.evidence import clip
from sparqlcoref.model.terms import is_valid_iri
from sparqlcoref.sources.endpoint import Endpoint
from sparqlcoref.sources.net.access import Access
from sparqlcoref.sources.net.gate import MINUTE
from sparqlcoref.sources.net.http import (
    MAX_REDIRECTS,
    Http,
    NetworkError,
    RefusalError,
    Reply,
    log,
)
from sparqlcoref.sources.net.policies import CALLS_WITH_CONTACT, CALLS_WITHOUT
from sparqlcoref.sources.sparql.answers import (
    RefusedError,
    RejectedError,
    ThrottledError,
    TransientError,
)
from sparqlcoref.sources.sparql.protocol import (
    ATTEMPTS,
    BACKOFF,
    DEFAULT_TIMEOUT,
    gives_up_on_optional,
)

MOST_HITS = 50  # As many as the API gives to a client that is no bot.
_ERRORS_IN_A_ROW = 2  # Once it has answered, a single error may be about that name alone.
_MAX_BYTES = 4 << 20
_UNITS = {"hours": 3600, "minutes": 60}
# Errors that come with status 200, and say nothing about the name.
_PASSING = ("ratelimited", "maxlag", "cirrussearch-too-busy-error", "cirrussearch-backend-error")
_LONG = 60.0  # Seconds of searching of which the user is told beforehand.
_USUAL_WAIT = 5.0  # What MediaWiki's manual advises where the server names none.


class EntitySearch:
    """It keeps to the endpoint's limits, and counts against the run's budget."""

    def __init__(self, endpoint: Endpoint, http: Http) -> None:
        self._url, self._http = str(endpoint.search_api), http
        self._access = Access(endpoint, http)
        self._timeout = endpoint.timeout or DEFAULT_TIMEOUT
        self._unknown_languages: set[str] = set()
        self._errors_left, self.has_answered = 0, False
        self.name = Endpoint(self._url).name
        http.trust(self._url)
        gate = http.gate(self._url, endpoint.concurrency, endpoint.rate)
        self.width, self._interval = gate.width, gate.limits.interval
        self._announced = 0

    @property
    def calls_a_minute(self) -> int | None:
        return self._http.calls_a_minute(self._url, self._access.options(self._url, {})["headers"])

    def announce(self, names: int) -> None:
        """Tell the user at once if so many calls will take long, unless they have been told."""
        quota = self.calls_a_minute
        if self._seconds(names - self._announced, quota) < _LONG:
            return
        self._announced = names
        why = "A higher rate in the config file shortens that."
        if quota:
            why = f"It allows {quota} calls a minute."
        if quota == CALLS_WITHOUT:
            why += (
                " With your e-mail address or a URL in SPARQLCOREF_CONTACT it allows "
                f"{CALLS_WITH_CONTACT}, and they take {_about(self._seconds(names, CALLS_WITH_CONTACT))}."
            )
        log.warning(
            "Searching for %s names at %s will take %s. %s "
            'Setting search_api = "" in the config file turns these calls off.',
            f"{names:,}",
            self.name,
            _about(self._seconds(names, quota)),
            why,
        )

    def _seconds(self, calls: int, quota: int | None) -> float:
        return max(calls * self._interval, (calls - 1) // quota * MINUTE if quota else 0)

    def find(self, text: str, language: str) -> list[str]:
        """The items with a label or alias that starts with the text, the best first.

        It raises `TransientError` if the API is worth asking again later, and `RefusedError` if not.
        """
        self._announced = max(self._announced - 1, 0)
        retrying = Retrying(
            retry=retry_if_exception_type(TransientError),
            # An API that has answered is not refused to us, so its outage is waited out as a store's is.
            stop=stop_after_attempt(ATTEMPTS) if self.has_answered else gives_up_on_optional,
            wait=BACKOFF,
            reraise=True,
        )
        try:
            return retrying(self._find, text, language.lower())
        except TransientError as error:
            if self.has_answered or isinstance(error, ThrottledError):
                raise
            raise RefusedError(str(error)) from None

    def _find(self, text: str, language: str) -> list[str]:
        """A tag that the wiki does not know gives way to its main language, and then to English."""
        tags = dict.fromkeys([language, language.partition("-")[0], "en"])
        for tag in (tag for tag in tags if tag not in self._unknown_languages):
            reply = self._get(text, tag)
            try:
                document = orjson.loads(reply.body)
                if "error" not in document:
                    return self._items(document)
                code, info = str(document["error"]["code"]), str(document["error"].get("info", ""))
            except (ValueError, KeyError, TypeError, AttributeError):
                raise TransientError("its answer is not that of wbsearchentities") from None
            if code in _PASSING:
                raise self._throttled(reply, code)
            if code.startswith("internal_api_error"):
                raise TransientError(code)
            if tag == "en" or not (
                "language" in code or (code == "badvalue" and "language" in info)
            ):
                self._errors_left -= 1
                refusal = RejectedError if self._errors_left > 0 else RefusedError
                raise refusal(clip(self._access.without_secrets(f"{code}: {info}"), 160))
            self._unknown_languages.add(tag)
        raise AssertionError("English is never unknown")

    def _items(self, document: Any) -> list[str]:
        iris = [hit["concepturi"] for hit in document["search"]]
        self._access.succeeded()
        self._errors_left, self.has_answered = _ERRORS_IN_A_ROW, True
        return [iri for iri in dict.fromkeys(iris) if is_valid_iri(iri)]

    def _get(self, text: str, language: str) -> Reply:
        url = self._url
        parameters: dict[str, object] = {"action": "wbsearchentities", "format": "json"}
        parameters |= {"search": text, "language": language, "type": "item", "limit": MOST_HITS}
        for _ in range(MAX_REDIRECTS + 1):
            options = self._access.options(url, {"Accept": "application/json"})
            try:
                reply = self._http.send(
                    "GET",
                    url,
                    params=parameters,
                    seconds=self._timeout,
                    max_bytes=_MAX_BYTES,
                    **options,
                )
                moved = reply.redirect
            except NetworkError as error:
                raise TransientError(str(error)) from error
            except RefusalError as error:
                raise RefusedError(str(error)) from None
            if moved:
                url = moved.partition("?")[0]
            elif not self._access.learn_login(reply, options):
                return self._checked(reply)
        raise RefusedError(f"it redirects more than {MAX_REDIRECTS} times")

    def _checked(self, reply: Reply) -> Reply:
        what = f"HTTP {reply.status}"
        if reply.status == 200:
            return reply
        if reply.status in (401, 403, 407):
            raise RefusedError(f"it {self._access.refusal(reply).rstrip('.')}")
        if reply.status == 429 or (reply.status == 503 and reply.retry_after is not None):
            raise self._throttled(reply, what)
        raise TransientError(what) if reply.status >= 500 else RefusedError(what)

    def _throttled(self, reply: Reply, what: str) -> Exception:
        wait = _USUAL_WAIT if reply.retry_after is None else reply.retry_after
        if wait < self._http.budget().seconds_left and self._access.wait(reply.url, wait):
            return ThrottledError(what)
        return RefusedError(f"it asks us to wait {wait:.0f} s ({what})")


def _about(seconds: float) -> str:
    """A duration for people to read.

    >>> _about(3), _about(976), _about(65_000)
    ('about 3 seconds', 'about 16 minutes', 'about 18 hours')
    """
    count, unit = next(
        ((seconds / size, unit) for unit, size in _UNITS.items() if seconds >= 2 * size),
        (math.ceil(seconds), "seconds"),
    )
    return f"about {count:.0f} {unit}"
