"""The SPARQL protocol: one query in, one validated answer or one classified failure out."""

import re
import time
from collections.abc import Callable, Sequence
from threading import Lock
from urllib.parse import parse_qsl, urlsplit

from SPARQLWrapper import JSON, POST, SPARQLWrapper
from tenacity import RetryCallState, Retrying, retry_if_exception_type, wait_exponential

from sparqlcoref.model.errors import EndpointError
from sparqlcoref.model.evidence import clip
from sparqlcoref.sources.endpoint import Endpoint
from sparqlcoref.sources.net import policies
from sparqlcoref.sources.net.access import Access
from sparqlcoref.sources.net.http import (
    MAX_REDIRECTS,
    Http,
    NetworkError,
    RefusalError,
    Reply,
    TimedOutError,
    TooLargeError,
    UnknownHostError,
    UnreachableError,
    host_of,
)
from sparqlcoref.sources.sparql import templates
from sparqlcoref.sources.sparql.answers import (
    Answer,
    OutageError,
    OverloadError,
    QueryError,
    RejectedError,
    ThrottledError,
    TransientError,
    parse_answer,
)
from sparqlcoref.sources.sparql.dialects import dialect_of
from sparqlcoref.sources.sparql.engines import complaint_in, engine_of

DEFAULT_TIMEOUT = 30.0
ATTEMPTS = 8  # With one request in five spoiled, all eight fail once in 400,000 queries.
_OPTIONAL_ATTEMPTS = 3
MOST_BYTES = 100_000  # Of a request. Jetty refuses a form of 200 kB, and some proxies less.
BACKOFF = wait_exponential(multiplier=0.05, max=2)
_HELLO_TIMEOUT = 4.0  # It touches no data, so a live store answers at once.
_SHORT_TRY = 5.0  # For a question that the job can do without.
_PATIENCE = 45.0  # Seconds of failures with no success between; or 1.5 timeouts, if that is longer.
_HEADER_BYTES = 2000
_MAX_ANSWER_BYTES = 256 << 20
_GONE = (404, 405, 410)
_WANTS_A_BARE_URL = b"must not contain query parameters"  # QLever, to a form that is posted.
_ACCEPT = "application/sparql-results+json, application/sparql-results+xml;q=0.5"


class Protocol:
    """Sends queries to one remote endpoint. Once it is found dead, every call fails at once."""

    def __init__(self, endpoint: Endpoint, http: Http, note: Callable[[str], None]) -> None:
        self._endpoint, self._http, self._note = endpoint, http, note
        self._url, self._name = str(endpoint.location), endpoint.name
        self._engine, self._has_bare_url = "", False
        self._timeout = endpoint.timeout or DEFAULT_TIMEOUT
        http.trust(self._url)
        self.width = http.gate(self._url, endpoint.concurrency, endpoint.rate).width
        self._access = Access(endpoint, http)
        bare, _ = _request(
            self._url, "", [*_graph_parameters(endpoint.graphs), *endpoint.parameters]
        )
        self.room: float = MOST_BYTES - _HEADER_BYTES - len(bare)
        self._failing_since: float | None = None
        self._has_answered = False
        self._death = ""
        self._checking = Lock()

    def hello(self, graph: str | None = None) -> Answer:
        """Ask for next to nothing until it is answered, or declare the endpoint dead.

        With a `graph`, the answer has rows only if that has statements.
        """
        # A store that is slow from the start is given its whole timeout.
        seconds = min(_HELLO_TIMEOUT, self._timeout) if self._has_answered else self._timeout
        query = templates.render("hello_graph" if graph else "hello", {})
        try:
            return self._retried(query, seconds, QueryError, [graph] if graph else None)
        except QueryError as error:
            raise self._die(self._diagnosis(error)) from None

    def _diagnosis(self, error: QueryError) -> str:
        if isinstance(error, ThrottledError):
            return (
                f"refuses our requests as too many: {error}. Try again later, or set a lower "
                "rate and concurrency for it in the config file."
            )
        if self._has_answered:
            return f"stopped answering: {error}."
        if isinstance(error, OutageError):
            return f"is out of service: {error}. Try again later."
        if isinstance(error.__cause__, TimedOutError):
            return f"is too slow or down: {error}. Try again later, or with a longer --timeout."
        return f"does not answer SPARQL 1.1 queries: {error}. Check the URL."

    def attempt(
        self, query: str, graphs: Sequence[str] | None = None, *, briefly: bool = True
    ) -> Answer:
        """The answer to one try, whose refusal is not the store's end.

        Only a fault that is not the query's earns another try.
        """
        seconds = min(_SHORT_TRY, self._timeout) if briefly else self._timeout
        return self._retried(query, seconds, TransientError, graphs, is_optional=True)

    def ask(self, query: str) -> Answer:
        """The answer, after retries of what is transient.

        After a failure that may be the store's and not the query's, a query that asks for nothing
        tells the two apart.
        """
        try:
            return self._retried(query, self._timeout, TransientError)
        except (TransientError, OverloadError) as error:
            if isinstance(error, TransientError) or isinstance(error.__cause__, TimedOutError):
                with self._checking:
                    self.hello()
            raise

    def _retried(
        self,
        query: str,
        seconds: float,
        worth_retrying: type[QueryError],
        graphs: Sequence[str] | None = None,
        is_optional: bool = False,
    ) -> Answer:
        """`graphs` stand in for the endpoint's own."""

        def stop(state: RetryCallState) -> bool:
            error = state.outcome.exception() if state.outcome else None
            wrong_url = not self._has_answered and isinstance(
                getattr(error, "__cause__", None), UnreachableError
            )
            return (
                isinstance(error, RejectedError)
                or state.attempt_number >= (2 if wrong_url else ATTEMPTS)
                or (is_optional and gives_up_on_optional(state))
                or self._patience_left() <= 0
            )

        retrying = Retrying(
            retry=retry_if_exception_type(worth_retrying), stop=stop, wait=BACKOFF, reraise=True
        )
        graphs = self._endpoint.graphs if graphs is None else graphs
        return retrying(self._once, query, seconds, graphs, is_optional)

    def _patience_left(self) -> float:
        """A wait that the store has asked for does not count."""
        since = self._failing_since and max(self._failing_since, self._access.paused_until)
        return max(_PATIENCE, 1.5 * self._timeout) - (time.monotonic() - since if since else 0)

    def _once(self, query: str, seconds: float, graphs: Sequence[str], is_optional: bool) -> Answer:
        if self._death:
            raise EndpointError(self._death)
        started = time.monotonic()
        if not self._has_answered:
            seconds = min(seconds, max(self._patience_left(), _HELLO_TIMEOUT))
        try:
            reply = self._post_or_move(query, seconds, graphs)
            if reply.status == 206 or "S1TAT" in reply.headers.get("X-SQL-State", ""):
                raise OverloadError("it ran out of time and sent partial results")
            if reply.status != 200:
                raise self._failure(reply, is_optional)
            answer = parse_answer(reply.body)
        except QueryError:
            self._failing_since = self._failing_since or started
            raise
        self._failing_since, self._has_answered = None, True
        self._access.succeeded()
        answer.engine = engine_of(reply, answer)
        self._engine = self._engine or answer.engine
        return answer

    def _post_or_move(self, query: str, seconds: float, graphs: Sequence[str]) -> Reply:
        """Wikidata's new service takes the place of an old one that is gone.

        Not once the old one has answered, because the run's queries are then written for its engine.
        """
        old = urlsplit(self._url)
        if self._has_answered or not (new := policies.successor_of(old.hostname or "")):
            return self._post(self._url, query, seconds, graphs)
        try:
            reply = self._post(self._url, query, seconds, graphs)
        except TransientError as error:
            if not isinstance(error.__cause__, UnknownHostError):
                raise
            sign = str(error)
        else:
            if not (sign := _sign_of_closure(reply)):
                return reply
        url = old._replace(netloc=new.host, path="/sparql").geturl()
        self._http.trust(url)
        self._http.gate(url, self._endpoint.concurrency, self._endpoint.rate)
        reply = self._post(url, query, seconds, graphs)
        self._url, self._name = url, Endpoint(url).name
        self._note(
            f"{self._endpoint.name} is gone ({sign}), so Wikidata's new service was asked in its "
            f"place. The endpoint {new.preset} goes there at once."
        )
        return reply

    def _post(self, url: str, query: str, seconds: float, graphs: Sequence[str]) -> Reply:
        """A form-encoded POST, the one form that Virtuoso neither truncates nor ignores.

        Redirects are followed here, since requests would drop the body.
        """
        try:
            for _ in range(MAX_REDIRECTS + 1):
                own = self._access.is_own(url)  # A parameter may be a key.
                parameters = _graph_parameters(graphs)
                parameters += self._endpoint.parameters if own else ()
                in_url = parse_qsl(urlsplit(url).query, keep_blank_values=True)
                to = url.partition("?")[0] if self._has_bare_url else url
                parameters += in_url if to != url else ()
                body, headers = _request(self._url, query, parameters)
                options = self._access.options(url, headers)
                chosen = dict([*in_url, *parameters])
                wanted = dialect_of(self._engine).url_parameters
                options["params"] = [pair for pair in wanted if pair[0] not in chosen]
                reply = self._http.send(
                    "POST", to, data=body, seconds=seconds, max_bytes=_MAX_ANSWER_BYTES, **options
                )
                if reply.status == 400 and "?" in to and _WANTS_A_BARE_URL in reply.body:
                    self._has_bare_url = True
                    continue
                if self._access.learn_login(reply, options):
                    continue
                if not reply.redirect:
                    return reply
                url = reply.redirect
        except (TimedOutError, TooLargeError) as error:
            raise OverloadError(str(error)) from error
        except NetworkError as error:
            raise TransientError(str(error)) from error
        except RefusalError as error:
            raise self._die(f"cannot be used: {error}.") from None
        raise TransientError(f"it redirects more than {MAX_REDIRECTS} times")

    def _failure(self, reply: Reply, is_optional: bool) -> Exception:
        """A store that turns away an optional query may well take all others."""
        status = reply.status
        if status in (401, 403, 407):
            if is_optional and b"banned until" not in reply.body:
                return RejectedError(f"HTTP {status}")
            return self._die(self._access.refusal(reply))
        said = clip(self._access.without_secrets(complaint_in(reply.body)), 160)
        what = f"HTTP {status}" + (f" ({said})" if said else "")
        if status in _GONE and policies.successor_of(host_of(self._url)) and not is_optional:
            return self._die(
                f"has gone during the run: {what}. Run again to go on with the new one."
            )
        if status in (*_GONE, 406, 415) and not is_optional:
            return self._die(f"is not a SPARQL endpoint: {what}. Check the URL.")
        if status in (429, 503) and (wait := reply.retry_after) is not None:
            if not self._access.wait(reply.url, wait):
                return self._die(f"asks us to wait {wait:.0f} s ({what}). Try again later.")
            return ThrottledError(what) if status == 429 else OutageError(what)
        # Fuseki reports a query's timeout as 503, and QLever as 429.
        if status in (413, 414, 431, 500, 504) or re.search("timed? ?out", said, re.IGNORECASE):
            return OverloadError(what)
        if status == 429:
            return ThrottledError(what)
        if status > 501:
            return OutageError(what)
        return TransientError(what) if status == 408 else RejectedError(what)

    def _die(self, what: str) -> EndpointError:
        advice = policies.advice_to_move(host_of(self._url))
        self._death = self._death or f"{self._name} {what}{advice}"
        return EndpointError(self._death)


def _sign_of_closure(reply: Reply) -> str:
    """How the reply shows that Wikidata's old service is gone, or an empty string."""
    if not policies.successor_of(host := host_of(reply.url)):
        return f"it redirects to {host}"
    return f"HTTP {reply.status}" if reply.status in _GONE else ""


def _graph_parameters(graphs: Sequence[str]) -> list[tuple[str, str]]:
    return [("default-graph-uri", graph) for graph in graphs]


def _request(
    url: str, query: str, parameters: Sequence[tuple[str, str]]
) -> tuple[bytes, dict[str, str]]:
    """The body and headers that SPARQLWrapper would send; its own transport has no keep-alive."""
    wrapper = SPARQLWrapper(url, returnFormat=JSON)
    wrapper.setMethod(POST)
    wrapper.setOnlyConneg(True)
    for name, value in parameters:
        wrapper.addParameter(name, value)
    wrapper.queryString = query  # setQuery would search the data for a query form.
    request = wrapper._createRequest()
    assert isinstance(request.data, bytes)
    return request.data, {"Content-Type": request.headers["Content-type"], "Accept": _ACCEPT}


def gives_up_on_optional(state: RetryCallState) -> bool:
    """A feature that keeps failing is taken as refused sooner than a store is taken as dead."""
    error = state.outcome.exception() if state.outcome else None
    is_no_refusal = isinstance(error, ThrottledError) or (error and error.__cause__)
    return state.attempt_number >= (ATTEMPTS if is_no_refusal else _OPTIONAL_ATTEMPTS)
