"""Keeps IRIs found in data, and redirects, away from loopback, private and link-local addresses."""

import socket
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import Any

from requests.adapters import HTTPAdapter
from urllib3 import HTTPConnectionPool, HTTPSConnectionPool
from urllib3.connection import HTTPConnection, HTTPSConnection

_NAT64 = ip_network("64:ff9b::/96")


class PrivateAddressError(Exception):
    """A host that the user did not name resolves to an address that is not public."""

    def __init__(self, host: str) -> None:
        super().__init__(f"{host} is a private address; --allow-private permits it")


def is_public(text: str) -> bool:
    address = ip_address(text.partition("%")[0])
    if isinstance(address, IPv6Address):
        translated = IPv4Address(address.packed[-4:]) if address in _NAT64 else None
        address = address.ipv4_mapped or address.sixtofour or translated or address
    return address.is_global and not address.is_multicast


def public_addresses(host: str) -> list[str]:
    """The host's addresses, if every one is public."""
    found = [str(info[4][0]) for info in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)]
    if not all(map(is_public, found)):
        raise PrivateAddressError(host)
    return found


class _PinnedConnection(HTTPConnection):
    """Connects to the very address that was checked, so a second DNS answer changes nothing."""

    def _new_conn(self) -> socket.socket:
        name = self._dns_host
        *others, last = public_addresses(name)
        try:
            for self._dns_host in others:
                try:
                    return super()._new_conn()
                except Exception:  # urllib3 wraps socket errors in several types of its own.
                    continue
            self._dns_host = last
            return super()._new_conn()
        finally:
            self._dns_host = name


class _PinnedTlsConnection(_PinnedConnection, HTTPSConnection):
    pass


class _Pool(HTTPConnectionPool):
    ConnectionCls = _PinnedConnection


class _TlsPool(HTTPSConnectionPool):
    ConnectionCls = _PinnedTlsConnection


class PublicOnlyAdapter(HTTPAdapter):
    """A requests adapter that opens direct connections to public addresses only."""

    def init_poolmanager(self, *args: Any, **kwargs: Any) -> None:
        super().init_poolmanager(*args, **kwargs)
        self.poolmanager.pool_classes_by_scheme = {"http": _Pool, "https": _TlsPool}
