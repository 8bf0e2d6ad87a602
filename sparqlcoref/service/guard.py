"""Who may use the service. It holds the user's login, so no other web page may read through it."""

from collections.abc import Collection, Mapping
from ipaddress import ip_address
from urllib.parse import urlsplit

from sparqlcoref.model.errors import UsageError
from sparqlcoref.sources.net.http import host_of, is_loopback

_PORTS = {"http": 80, "https": 443}
_LOOPBACK_PAGES = [
    f"{scheme}://{host}:*" for scheme in _PORTS for host in ("localhost", "127.0.0.1")
]


class Guard:
    """A page is known by its Origin, or else its Referer; a browser lets no page forge either.

    The Host is checked too, since a page's own name can be made to point at this machine.
    """

    def __init__(self, bound: str, origins: Collection[str], hosts: Collection[str]) -> None:
        for origin in origins:
            if not _origin(origin):
                raise UsageError(
                    f"--allow-origin {origin} is not an origin such as https://refine.example.org."
                )
        self._origins = set(map(_origin, origins))
        self._hosts = {host_of(f"//{host}") for host in (bound, *hosts)} - {""}
        self.is_public = not is_loopback(bound)

    @property
    def framers(self) -> str:
        """The pages that may show a preview, as a content security policy lists them."""
        return " ".join([*_LOOPBACK_PAGES, *sorted(self._origins)])

    def trusts(self, url: str) -> bool:
        origin = _origin(url)
        return bool(origin) and (origin in self._origins or is_loopback(host_of(origin)))

    def objection(self, headers: Mapping[str, str]) -> str:
        """Why the request is refused, if it is."""
        host = host_of(f"//{headers.get('Host', '')}")
        if not (is_loopback(host) or host in self._hosts or (self.is_public and _is_address(host))):
            return f"The host name {host!r} is not allowed. Start the service with --allow-host."
        page = headers.get("Origin") or headers.get("Referer")
        if page and not self.trusts(page):
            return f"The page {_origin(page) or page!r} is not allowed. See --allow-origin."
        return ""


def _is_address(host: str) -> bool:
    try:
        ip_address(host)
    except ValueError:
        return False
    return True


def _origin(url: str) -> str:
    """As a browser writes it, or an empty string."""
    try:
        parts = urlsplit(url.strip().lower())
        host, port = parts.hostname, parts.port
    except ValueError:
        return ""
    if parts.scheme not in _PORTS or not host or not all(c.isalnum() or c in ".-_:" for c in host):
        return ""
    host = f"[{host}]" if ":" in host else host
    return f"{parts.scheme}://{host}" + f":{port}" * (port not in (None, _PORTS[parts.scheme]))
