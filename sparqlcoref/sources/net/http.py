"""The one HTTP client: pooled, polite to each host, and bounded in time and size."""

import logging
import math
import socket
import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from ipaddress import ip_address
from threading import Lock
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests
import urllib3
from requests.adapters import HTTPAdapter
from requests.structures import CaseInsensitiveDict

from sparqlcoref.sources.net import policies, threads
from sparqlcoref.sources.net.addresses import (
    PrivateAddressError,
    PublicOnlyAdapter,
    public_addresses,
)
from sparqlcoref.sources.net.budget import Budget
from sparqlcoref.sources.net.gate import MINUTE, MOST_THREADS, Gate, Limits, Quota, RateLimiter

DEFAULT_CONCURRENCY = 4  # Enough to hide latency, and under every published limit that we know.
DEFAULT_RATE = 20.0  # Requests a second to a host that has published no policy.
MAX_REDIRECTS = 10  # DBpedia's chain, the longest in common use, has four.
_NOTICEABLE = 2.0  # Seconds of a wait that the user is told of.

log = logging.getLogger("sparqlcoref")


class NetworkError(Exception):
    """No whole reply came. Asking again may help."""


class UnreachableError(NetworkError):
    """No connection could be made."""


class NoRouteError(UnreachableError):
    """The name server or the proxy failed, as they do for every host when this machine is offline."""


class UnknownHostError(NoRouteError):
    """The name server gave no address."""


class TimedOutError(NetworkError):
    """The reply stalled, or dripped past the deadline."""


class RefusalError(Exception):
    """We decline the request or its reply. Asking again will not help."""


class TooLargeError(RefusalError):
    """The body passes the size limit."""


@dataclass(frozen=True)
class Reply:
    url: str
    status: int
    headers: Mapping[str, str]
    body: bytes
    moves: tuple[str, ...] = ()
    """Where the permanent redirects led that came before any other."""

    @property
    def media_type(self) -> str:
        return self.headers.get("Content-Type", "").partition(";")[0].strip().lower()

    @property
    def redirect(self) -> str | None:
        location = self.headers.get("Location")
        if not location or self.status not in (301, 302, 303, 307, 308):
            return None
        try:
            # http.client reads headers as Latin-1, and servers write IRIs in UTF-8.
            return urljoin(self.url, location.encode("latin-1").decode(errors="replace"))
        except ValueError:
            raise RefusalError("a redirect leads to a malformed URL") from None

    @property
    def retry_after(self) -> float | None:
        """The wait that the server asks for, given in seconds or as a date."""
        value = self.headers.get("Retry-After", "").strip()
        if value.isdecimal():
            return float(value)
        try:
            moment = parsedate_to_datetime(value)
        except ValueError:
            return None
        return max(
            0.0, (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
        )


class Http:
    """`charge` is called before each request, and returns the seconds that the run has left.

    `budget` gives the run's, and `note` takes remarks for the run's report.
    """

    def __init__(
        self,
        charge: Callable[[], float],
        allow_private: bool,
        budget: Callable[[], Budget],
        note: Callable[[str], None],
    ) -> None:
        self._charge, self.budget, self._note = charge, budget, note
        self._allow_private = allow_private
        self._named: set[str] = set()
        self._gates: dict[str, Gate] = {}
        self._quota, self._rationed = Quota(), set[str]()
        self._lock = Lock()
        self._open = _session(HTTPAdapter(pool_maxsize=2 * MOST_THREADS))
        self._guarded = _session(PublicOnlyAdapter())
        self.agent = policies.user_agent()
        self.rate_limiter: RateLimiter | None = None

    def close(self) -> None:
        self._open.close()
        self._guarded.close()

    def trust(self, url: str) -> None:
        """Record that the user named this URL's host, which may therefore be private."""
        self._named.add(host_of(url))

    def may_be_private(self, url: str) -> bool:
        return self._allow_private or host_of(url) in self._named

    def gate(self, url: str, concurrency: int | None = None, rate: float | None = None) -> Gate:
        """The host's gate. The first caller sets its limits."""
        with self._lock:
            key = _address(url)
            if key not in self._gates:
                policy = policies.policy_of(host := host_of(url))
                concurrency = concurrency or policy.concurrency
                rate = rate or policy.rate or (None if is_loopback(host) else DEFAULT_RATE)
                self._gates[key] = Gate(concurrency or DEFAULT_CONCURRENCY, rate)
            return self._gates[key]

    @property
    def limits(self) -> dict[str, Limits]:
        """Those of each host so far."""
        with self._lock:
            return {address: gate.limits for address, gate in self._gates.items()}

    def share_limits(self, rate_limiter: RateLimiter) -> None:
        """Other processes must not spend the calls that this one has just made."""
        self.rate_limiter = rate_limiter
        for address in self._rationed:
            rate_limiter.pause(address, self._quota.seconds_until_whole())

    def calls_a_minute(self, url: str, headers: Mapping[str, str]) -> int | None:
        """What the URL's API allows, if it has a quota."""
        return policies.calls_a_minute(url, self._agent_in(headers))

    def _agent_in(self, headers: Mapping[str, str]) -> str:
        return CaseInsensitiveDict(headers).get("User-Agent", self.agent)

    def pause(self, url: str, seconds: float) -> None:
        """Let nobody ask the host for so long."""
        self.gate(url).pause(seconds)
        if self.rate_limiter:
            self.rate_limiter.pause(_address(url), seconds)

    def wait(self, url: str, seconds: float) -> None:
        """Pause because the host has asked for it, and tell the user at once."""
        asked = f"{host_of(url)} asks us to wait {seconds:.0f} s"
        self.budget().afford(seconds, asked)
        if seconds >= self.gate(url).seconds_paused + _NOTICEABLE:
            log.warning(
                "%s. Waiting until %s.%s",
                asked,
                time.strftime("%X", time.localtime(time.time() + seconds)),
                policies.advice_to_move(host_of(url)),
            )
        self.pause(url, seconds)

    def send(
        self, method: str, url: str, *, seconds: float, max_bytes: int, **options: Any
    ) -> Reply:
        """One request, answered within `seconds` in all. Redirects are left to the caller."""
        if not url.lower().startswith(("http://", "https://")) or not host_of(url):
            raise RefusalError("only http and https URLs are fetched")
        gate, rate_limiter = self.gate(url), self.rate_limiter
        shared = (
            rate_limiter.turn(_address(url), gate.limits) if rate_limiter else nullcontext(math.inf)
        )
        with gate.turn(), shared as left:
            if most := self.calls_a_minute(url, options.get("headers", {})):
                self._keep_to_quota(url, most)
            seconds = min(seconds, left, self._charge())
            exchange = threads.start(
                lambda: self._exchange(method, url, seconds, max_bytes, options)
            )
            try:
                return self._noted(exchange.result(seconds), options.get("headers", {}))
            except (requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError):
                silence = min(seconds, options.get("timeout", seconds))
                raise TimedOutError(f"no whole answer within {silence:.3g} s") from None
            except TimeoutError:
                raise TimedOutError(f"no whole answer within {seconds:.3g} s") from None
            except PrivateAddressError as error:
                raise RefusalError(str(error)) from None
            except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
                raise _translated(error) from None

    def _keep_to_quota(self, url: str, most: int) -> None:
        self._rationed.add(_address(url))
        # No process knows the calls of the others, so all space theirs evenly.
        if self.rate_limiter:
            self.rate_limiter.pause(_address(url), MINUTE / most)
        if wait := self._quota.take(most):
            why = (
                f"{host_of(url)} allows {most} calls a minute, and the next is due in {wait:.0f} s"
            )
            self.budget().afford(wait, why)
            time.sleep(wait)

    def _noted(self, reply: Reply, sent: Mapping[str, str]) -> Reply:
        """A 403 gets no note, because its error gives the same advice."""
        is_unnamed = not policies.names_contact(self._agent_in(sent))
        if is_unnamed and policies.is_wikimedia(host_of(reply.url)) and reply.status != 403:
            self._note(policies.CONTACT_ADVICE)
        return reply

    def _exchange(
        self, method: str, url: str, seconds: float, max_bytes: int, options: dict[str, Any]
    ) -> Reply:
        deadline = time.monotonic() + seconds
        session = self._open
        if not self.may_be_private(url):
            session = self._guarded
            public_addresses(host_of(url))  # Behind a proxy, the adapter never sees the address.
        options = {"auth": _no_login, "timeout": seconds, **options}
        options["headers"] = {"User-Agent": self.agent, **options.get("headers", {})}
        with session.request(method, url, stream=True, allow_redirects=False, **options) as reply:
            body = bytearray()
            while chunk := reply.raw.read1(1 << 16, decode_content=True):
                body += chunk
                if len(body) > max_bytes:
                    raise TooLargeError(f"it is larger than {max_bytes / 2**20:.3g} MiB")
                if time.monotonic() > deadline:
                    raise TimeoutError
            return Reply(url, reply.status_code, reply.headers, bytes(body))


def host_of(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""


def _address(url: str) -> str:
    return urlsplit(url).netloc.lower()


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _no_login(request: requests.PreparedRequest) -> requests.PreparedRequest:
    """Stops requests from sending what it finds in ~/.netrc or in a URL."""
    return request


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """None, or requests would read a redirect's whole body, past our size limit."""


def _session(adapter: HTTPAdapter) -> requests.Session:
    session = _Session()
    session.mount("http://", adapter)
    session.mount("https://", adapter)
    return session


def _translated(error: Exception) -> Exception:
    """The error in our words. The library's own would quote the URL, which may hold a key."""
    text = repr(error)
    if isinstance(error, requests.exceptions.SSLError) and "CERTIFICATE" in text:
        return RefusalError("its TLS certificate is not trusted; name your CA with ca_bundle")
    if isinstance(error, requests.exceptions.ProxyError):
        return NoRouteError("the proxy cannot be reached")
    if isinstance(error, socket.gaierror) or "gaierror" in text or "NameResolution" in text:
        return UnknownHostError("the host name is unknown")
    if "Network is unreachable" in text:
        return NoRouteError("the network is unreachable")
    if isinstance(error, requests.ConnectTimeout) or "NewConnectionError" in text:
        return UnreachableError("nothing accepts connections there")
    if "CA certificate bundle" in text:
        return RefusalError("the file named by ca_bundle does not exist")
    if isinstance(error, requests.exceptions.InvalidHeader):
        return RefusalError("a login or header holds characters that HTTP does not allow")
    if isinstance(error, ValueError):
        return RefusalError("the URL is malformed")
    return NetworkError("the connection broke off")
