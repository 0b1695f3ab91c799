from unittest.mock import Mock

import pytest

from connectors.fetch.http import Client, FetchError
from connectors.fetch.options import FetchOptions
from connectors.fetch.public import PrivateAddress, is_public, public_addresses


def get(url):
    return Client(FetchOptions(), public_only=True).get(url, bytes.decode)[1]


@pytest.mark.parametrize(
    "address",
    [
        *("127.0.0.1", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1", "100.64.0.1", "0.0.0.0"),
        *(
            "224.0.0.1",
            "::1",
            "fe80::1%eth0",
            "fd00::1",
            "::ffff:10.1.2.3",
            "64:ff9b::a01:203",
            "2002:a01:203::",
        ),
    ],
)
def test_private_addresses(address):
    assert not is_public(address)


@pytest.mark.parametrize("address", ["93.184.216.34", "2606:2800:220:1::1"])
def test_public_addresses(address):
    assert is_public(address)


def test_one_private_address_among_a_names_is_enough(monkeypatch):
    answers = [(0, 0, 0, "", (address, 0)) for address in ("93.184.216.34", "10.1.2.3")]
    monkeypatch.setattr("socket.getaddrinfo", Mock(return_value=answers))
    with pytest.raises(PrivateAddress):
        public_addresses("mixed.test")


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_name_that_leads_to_a_private_address_is_refused(server, scheme):
    with pytest.raises(FetchError, match=r"inside\.test is a private address"):
        get(f"{scheme}://inside.test:{server.server_port}/a")
    assert not server.requests


def test_a_public_page_is_fetched(server, monkeypatch):
    monkeypatch.setattr("connectors.fetch.public.is_public", lambda address: True)
    server.serve("/a", (200, "story"))
    assert get(f"http://outside.test:{server.server_port}/a") == "story"


def test_a_redirect_is_checked_again(server, monkeypatch):
    monkeypatch.setattr("connectors.fetch.public.is_public", Mock(side_effect=[True, False]))
    url = server.serve("/a", (302, "", {"Location": f"http://inside.test:{server.server_port}/b"}))
    with pytest.raises(FetchError, match=r"inside\.test is a private address"):
        get(url)
    assert server.requests == ["/a"]


def test_the_check_holds_behind_a_proxy(server, monkeypatch):
    monkeypatch.delenv("no_proxy")
    monkeypatch.setenv("http_proxy", server.url)
    with pytest.raises(FetchError, match="private address"):
        get(f"http://inside.test:{server.server_port}/a")
    assert not server.requests
