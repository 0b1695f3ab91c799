"""Keeps links that strangers wrote away from the user's own network."""

import ipaddress
import socket
from typing import Any
from urllib.parse import urlsplit

import requests
from urllib3 import connection, connectionpool

_TRANSLATED = ipaddress.ip_network("64:ff9b::/96")


class PrivateAddress(Exception):
    pass


def is_public(address: str) -> bool:
    found = ipaddress.ip_address(address.partition("%")[0])
    if isinstance(found, ipaddress.IPv6Address):
        inner = ipaddress.IPv4Address(int(found) & 0xFFFFFFFF) if found in _TRANSLATED else None
        found = found.ipv4_mapped or found.sixtofour or inner or found
    return found.is_global and not found.is_multicast


def public_addresses(host: str) -> list[str]:
    addresses = [str(entry[4][0]) for entry in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)]
    if not all(map(is_public, addresses)):
        raise PrivateAddress(host)
    return addresses


class _Pinned:
    """Connects to the very address that was checked, so that a second look-up cannot give another."""

    _dns_host: str

    def _new_conn(self) -> socket.socket:
        name = self._dns_host
        *others, last = public_addresses(name)
        try:
            for self._dns_host in others:
                try:
                    return super()._new_conn()  # type: ignore[misc]
                except (OSError, connection.ConnectTimeoutError):
                    continue
            self._dns_host = last
            return super()._new_conn()  # type: ignore[misc]
        finally:
            self._dns_host = name


class _HTTPPool(connectionpool.HTTPConnectionPool):
    ConnectionCls = type("HTTPConnection", (_Pinned, connection.HTTPConnection), {})


class _HTTPSPool(connectionpool.HTTPSConnectionPool):
    ConnectionCls = type("HTTPSConnection", (_Pinned, connection.HTTPSConnection), {})


class PublicOnly(requests.adapters.HTTPAdapter):
    """Every request passes through here, redirects included."""

    def init_poolmanager(self, *arguments: Any, **named: Any) -> None:
        super().init_poolmanager(*arguments, **named)
        self.poolmanager.pool_classes_by_scheme = {"http": _HTTPPool, "https": _HTTPSPool}

    def send(self, request: Any, *arguments: Any, **named: Any) -> requests.Response:
        if requests.utils.select_proxy(request.url, named.get("proxies")):
            public_addresses(urlsplit(request.url).hostname or "")  # the proxy connects, so check here
        return super().send(request, *arguments, **named)
