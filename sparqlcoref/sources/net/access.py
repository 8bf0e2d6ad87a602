"""Reaching one service as the user has set it up: its login, proxy and CA, and its waits."""

import re
import time
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from requests.auth import AuthBase, HTTPBasicAuth, HTTPDigestAuth

from sparqlcoref.sources.endpoint import Endpoint
from sparqlcoref.sources.net import policies
from sparqlcoref.sources.net.http import Http, Reply, host_of

_LONGEST_WAIT = 600.0  # In all, with no success between. Wikidata's default is 120 s.
_BLAMES_THE_AGENT = re.compile(rb"user.agent|robot policy", re.IGNORECASE)


class Access:
    """The login goes to the endpoint's own origin, and nowhere else."""

    def __init__(self, endpoint: Endpoint, http: Http) -> None:
        self._endpoint, self._http = endpoint, http
        self._url = str(endpoint.location)
        self._login = self._login_for(endpoint.auth)
        self._waiting_since: float | None = None
        self.paused_until = 0.0

    def is_own(self, url: str) -> bool:
        """Whether the URL has the endpoint's origin, or its https twin."""
        own, other = urlsplit(self._url), urlsplit(url)
        return own.netloc.lower() == other.netloc.lower() and other.scheme in (own.scheme, "https")

    def options(self, url: str, headers: dict[str, str]) -> dict[str, Any]:
        """For a request to the URL."""
        endpoint = self._endpoint
        agent = {k: v for k, v in endpoint.headers.items() if k.lower() == "user-agent"}
        options: dict[str, Any] = {"headers": headers | agent}
        if endpoint.ca_bundle:
            options["verify"] = endpoint.ca_bundle
        if endpoint.proxy:
            options["proxies"] = {"http": endpoint.proxy, "https": endpoint.proxy}
        if self.is_own(url):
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

    def learn_login(self, reply: Reply, sent: dict[str, Any]) -> bool:
        """Take the scheme from a challenge, so that a Digest server never sees the password."""
        if reply.status != 401 or "auth" in sent or not self._endpoint.user:
            return False
        if not self.is_own(reply.url):
            return False
        digest = "digest" in reply.headers.get("WWW-Authenticate", "").lower()
        self._login = self._login_for("digest" if digest else "basic")
        return True

    def refusal(self, reply: Reply) -> str:
        """Why it answered 401, 403 or 407. The body may echo the login, so it is never quoted."""
        what = f"HTTP {reply.status}"
        if b"banned until" in reply.body:
            return f"has banned this client for now: {what}."
        blames_agent = _BLAMES_THE_AGENT.search(reply.body[:2000])
        if reply.status == 403 and (blames_agent or policies.is_wikimedia(host_of(reply.url))):
            if policies.names_contact(self._http.agent):
                return f"refuses this client, although it names a contact: {what}. Try again later."
            return f"refuses this client: {what}. {policies.CONTACT_ADVICE}"
        if not self.is_own(reply.url) and (self._endpoint.user or self._endpoint.token):
            return (
                f"wants a login at {host_of(reply.url)}, where the endpoint's is not sent: {what}."
            )
        if self._endpoint.user or self._endpoint.token:
            return f"refused the login: {what}. Check the user, password or token."
        return (
            f"wants a login: {what}. Put it in the config file, or set SPARQLCOREF_HOST="
            f"{host_of(self._url)} with SPARQLCOREF_USER and SPARQLCOREF_PASSWORD."
        )

    def without_secrets(self, text: str) -> str:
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
        return re.sub(r"\b(Basic|Bearer|Digest) \S+", r"\1 ***", text)

    def wait(self, url: str, seconds: float) -> bool:
        """Pause the URL's host as it has asked, unless it has then kept us waiting too long."""
        now = time.monotonic()
        since = self._waiting_since = self._waiting_since or now
        if now + seconds - since > _LONGEST_WAIT:
            return False
        self._http.wait(url, seconds)
        self.paused_until = max(self.paused_until, now + seconds)
        return True

    def succeeded(self) -> None:
        self._waiting_since = None
