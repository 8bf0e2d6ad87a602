"""The SPARQL protocol: one query in, one validated answer or one classified failure out."""

import re
import time
from collections.abc import Sequence
from threading import Lock
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from requests.auth import AuthBase, HTTPBasicAuth, HTTPDigestAuth
from SPARQLWrapper import JSON, POST, SPARQLWrapper
from tenacity import RetryCallState, Retrying, retry_if_exception_type, wait_exponential

from sparqlcoref.model.errors import EndpointError
from sparqlcoref.model.evidence import clip
from sparqlcoref.sources.endpoint import Endpoint
from sparqlcoref.sources.net.http import (
    MAX_REDIRECTS,
    Http,
    NetworkError,
    RefusalError,
    Reply,
    TimedOutError,
    TooLargeError,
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

DEFAULT_TIMEOUT = 30.0
ATTEMPTS = 8  # With one request in five spoiled, all eight fail once in 400,000 queries.
BACKOFF = wait_exponential(multiplier=0.05, max=2)
_HELLO_TIMEOUT = 4.0  # It touches no data, so a live store answers at once.
_SHORT_TRY = 5.0  # For a question that the job can do without.
_PATIENCE = 45.0  # Seconds of failures with no success between; or 1.5 timeouts, if that is longer.
_MAX_ANSWER_BYTES = 256 << 20
_ACCEPT = "application/sparql-results+json, application/sparql-results+xml;q=0.5"


class Protocol:
    """Sends queries to one remote endpoint. Once it is found dead, every call fails at once."""

    def __init__(self, endpoint: Endpoint, http: Http) -> None:
        self._endpoint = endpoint
        self._http = http
        self._url = str(endpoint.location)
        self._timeout = endpoint.timeout or DEFAULT_TIMEOUT
        http.trust(self._url)
        self.width = http.gate(self._url, endpoint.concurrency, endpoint.rate).width
        self._login = self._login_for(endpoint.auth)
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

    def attempt(self, query: str, graphs: Sequence[str] | None = None) -> Answer:
        """The answer to one short try. Only a fault that is not the query's earns another."""
        return self._retried(query, min(_SHORT_TRY, self._timeout), TransientError, graphs)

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
                or self._patience_left() <= 0
            )

        retrying = Retrying(
            retry=retry_if_exception_type(worth_retrying), stop=stop, wait=BACKOFF, reraise=True
        )
        return retrying(
            self._once, query, seconds, self._endpoint.graphs if graphs is None else graphs
        )

    def _patience_left(self) -> float:
        waited = time.monotonic() - self._failing_since if self._failing_since else 0
        return max(_PATIENCE, 1.5 * self._timeout) - waited

    def _once(self, query: str, seconds: float, graphs: Sequence[str]) -> Answer:
        if self._death:
            raise EndpointError(self._death)
        started = time.monotonic()
        if not self._has_answered:
            seconds = min(seconds, max(self._patience_left(), _HELLO_TIMEOUT))
        try:
            answer = self._interpret(self._post(query, seconds, graphs))
        except QueryError:
            self._failing_since = self._failing_since or started
            raise
        self._failing_since, self._has_answered = None, True
        return answer

    def _post(self, query: str, seconds: float, graphs: Sequence[str]) -> Reply:
        """A form-encoded POST, the one form that Virtuoso neither truncates nor ignores.

        Redirects are followed here, since requests would drop the body.
        """
        url = self._url
        try:
            for _ in range(MAX_REDIRECTS + 1):
                own = _same_origin(self._url, url)  # A parameter may be a key.
                parameters = [("default-graph-uri", graph) for graph in graphs]
                parameters += self._endpoint.parameters if own else ()
                body, headers = _request(self._url, query, parameters)
                options = self._options(url, headers)
                reply = self._http.send(
                    "POST", url, data=body, seconds=seconds, max_bytes=_MAX_ANSWER_BYTES, **options
                )
                if reply.status == 401 and self._learn_login(reply, options):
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

    def _options(self, url: str, headers: dict[str, str]) -> dict[str, Any]:
        endpoint = self._endpoint
        options: dict[str, Any] = {"headers": headers}
        if endpoint.ca_bundle:
            options["verify"] = endpoint.ca_bundle
        if endpoint.proxy:
            options["proxies"] = {"http": endpoint.proxy, "https": endpoint.proxy}
        if _same_origin(self._url, url):
            bearer = {"Authorization": f"Bearer {endpoint.token}"} if endpoint.token else {}
            options["headers"] = headers | dict(endpoint.headers) | bearer
            if self._login:
                options["auth"] = self._login
        return options

    def _login_for(self, scheme: str) -> AuthBase | None:
        user, password = self._endpoint.user, self._endpoint.password or ""
        if not user or scheme == "auto":
            return None
        if scheme == "digest":
            return HTTPDigestAuth(user, password)
        return HTTPBasicAuth(user.encode(), password.encode())

    def _learn_login(self, reply: Reply, sent: dict[str, Any]) -> bool:
        """Take the scheme from the challenge, so that a Digest server never sees the password."""
        if "auth" in sent or not self._endpoint.user or not _same_origin(self._url, reply.url):
            return False
        digest = "digest" in reply.headers.get("WWW-Authenticate", "").lower()
        self._login = self._login_for("digest" if digest else "basic")
        return True

    def _interpret(self, reply: Reply) -> Answer:
        headers = reply.headers
        if reply.status == 206 or "S1TAT" in headers.get("X-SQL-State", ""):
            raise OverloadError("it ran out of time and sent partial results")
        if reply.status != 200:
            raise self._failure(reply)
        answer = parse_answer(reply.body)
        if host_of(self._url).endswith(".wikidata.org"):
            answer.engine = "wikidata"
        elif "Fuseki-Request-Id" in headers:
            answer.engine = "jena"
        else:
            answer.engine = answer.engine or headers.get("Server", "").lower()
        return answer

    def _failure(self, reply: Reply) -> Exception:
        status, said = reply.status, self._excerpt(reply)
        what = f"HTTP {status}" + (f" ({said})" if said else "")
        if status in (401, 403, 407):
            return self._die(self._refused_login(what))
        if status in (404, 405, 406, 410, 415):
            return self._die(f"is not a SPARQL endpoint: {what}. Check the URL.")
        if status in (429, 503) and (wait := reply.retry_after) is not None:
            if wait > self._patience_left():
                return self._die(f"asks us to wait {wait:.0f} s ({what}). Try again later.")
            self._http.pause(reply.url, wait)
            return ThrottledError(what) if status == 429 else OutageError(what)
        # Fuseki reports a query's timeout as 503, and QLever as 429.
        if status in (413, 414, 431, 500, 504) or re.search("timed? ?out", said, re.IGNORECASE):
            return OverloadError(what)
        if status == 429:
            return ThrottledError(what)
        if status > 501:
            return OutageError(what)
        return TransientError(what) if status == 408 else RejectedError(what)

    def _refused_login(self, what: str) -> str:
        if "banned" in what:
            return f"has banned this client for now: {what}."
        if self._endpoint.user or self._endpoint.token:
            return f"refused the login: {what}. Check the user, password or token."
        return (
            f"wants a login: {what}. Put it in the config file, or set SPARQLCOREF_HOST="
            f"{host_of(self._url)} with SPARQLCOREF_USER and SPARQLCOREF_PASSWORD."
        )

    def _excerpt(self, reply: Reply) -> str:
        """The start of an error's body. A refusal may echo the login, so it is never quoted."""
        text = reply.body[:20_000].decode(errors="replace")
        if reply.status in (401, 403, 407):
            return "banned" if "banned until" in text else ""
        if "<html" in text[:500].lower():
            return ""
        if "TimeoutException" in text:
            return "the query timed out"
        endpoint = self._endpoint
        secrets = [endpoint.password, endpoint.token, *endpoint.headers.values()]
        query = urlsplit(self._url).query
        parameters = (
            *endpoint.parameters,
            *parse_qsl(query),
            *(p.partition("=")[::2] for p in query.split("&")),
        )
        secrets += (value for _, value in parameters if len(value) > 5)
        for secret in filter(None, secrets):
            text = text.replace(secret, "***")
        text = re.sub(r"\b(Basic|Bearer|Digest) \S+", r"\1 ***", text)
        return clip(text.partition("SPARQL query:")[0], 160)

    def _die(self, what: str) -> EndpointError:
        self._death = self._death or f"{self._endpoint.name} {what}"
        return EndpointError(self._death)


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


def _same_origin(named: str, other: str) -> bool:
    """Whether a login for the first URL may go to the second: same origin, or its https twin."""
    a, b = urlsplit(named), urlsplit(other)
    return a.netloc.lower() == b.netloc.lower() and b.scheme in (a.scheme, "https")
