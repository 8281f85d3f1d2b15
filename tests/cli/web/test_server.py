import http.client
import socket
import ssl
from contextlib import ExitStack, closing
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
import pytest
from aiohttp import web

from support.command import PATIENCE_S, wait_until
from support.servers import certificate
from trieeg.cli.web import door
from trieeg.cli.web.address import Address
from trieeg.cli.web.server import GUESTS, Server
from trieeg.stream import InputError


async def echo(request):
    body = await request.read()
    if body == b"bad":
        raise InputError("Say something else.")
    return web.Response(body=body)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "index.html").write_text("the page")
    (tmp_path / "notes.txt").write_text("not for serving")
    return tmp_path


@pytest.fixture
def server(folder):
    with Server(Address(), folder, [web.post("/echo", echo)]) as server:
        yield server


def connect(server):
    return http.client.HTTPConnection("127.0.0.1", urlsplit(server.url).port, timeout=PATIENCE_S)


def ask(server, path="", body=None, over=None, **headers):
    """A path without a leading slash is below the secret."""
    with ExitStack() as stack:
        connection = over or stack.enter_context(closing(connect(server)))
        path = path if path.startswith("/") else urlsplit(server.url).path + path
        connection.request("GET" if body is None else "POST", path, body, headers)
        response = connection.getresponse()
        response.text = response.read().decode()
        return response


def test_it_serves_on_loopback_under_a_new_long_secret(server):
    assert urlsplit(server.url).hostname == "127.0.0.1"
    assert len(urlsplit(server.url).path.strip("/")) >= 22
    assert Address().secret != Address().secret
    page = ask(server)
    assert page.text == "the page"
    assert page.headers["Content-Security-Policy"].startswith("default-src 'none'")
    assert page.headers["Cache-Control"] == "no-store"
    assert ask(server, "shared.js").status == 200
    assert ask(server, "echo", b"hello").text == "hello"
    assert ask(server, urlsplit(server.url).path.rstrip("/")).status == 302


def test_every_route_needs_the_whole_secret(server):
    secret = urlsplit(server.url).path.strip("/")
    for prefix in ("", f"/{secret[:-1]}", f"/{secret}x", f"/x/{secret}", "/%ff"):
        for route, body in (("/", None), ("/shared.js", None), ("/echo", b"hello")):
            refused = ask(server, prefix + route, body)
            assert refused.status == 403
            assert secret not in refused.text + str(refused.headers)


def test_only_the_pages_own_files_are_served(server):
    assert ask(server, "notes.txt").status == ask(server, "../server.py").status == 404


@pytest.mark.parametrize("host", ["evil.example", "127.0.0.1.evil.example", "", "a@127.0.0.1"])
def test_a_foreign_host_is_refused(server, host):
    assert ask(server, Host=host).status in (400, 403)
    assert ask(server, Host="localhost:9").status == 200


@pytest.mark.parametrize("origin", ["http://evil.example", "null", "http://127.0.0.1:1"])
def test_a_foreign_origin_is_refused(server, origin):
    assert ask(server, "echo", b"hello", Origin=origin).status == 403
    own = f"http://{urlsplit(server.url).netloc}"
    assert ask(server, "echo", b"hello", Origin=own).status == 200


def test_large_and_bad_requests_are_refused_and_nothing_is_logged(server, capfd, caplog):
    assert ask(server, "echo", b"x" * 5000).status == 413
    assert ask(server, "x" * 9000).status == 400
    bad = ask(server, "echo", b"bad")
    assert (bad.status, bad.text) == (400, "Say something else.")
    assert (*capfd.readouterr(), caplog.text) == ("", "", "")


def test_clients_are_limited_and_places_come_free(server):
    with ExitStack() as stack:
        for _ in range(GUESTS):
            assert ask(server, over=stack.enter_context(closing(connect(server)))).status == 200
        assert ask(server).status == 503
    wait_until(lambda: ask(server).status == 200)


def test_silent_strangers_neither_stay_nor_keep_a_carer_out(server, monkeypatch):
    place = ("127.0.0.1", urlsplit(server.url).port)
    monkeypatch.setattr(door, "STRANGER_S", 10 * PATIENCE_S)
    with ExitStack() as stack:
        carer = stack.enter_context(closing(connect(server)))
        assert ask(server, over=carer).status == 200
        strangers = [
            stack.enter_context(socket.create_connection(place, PATIENCE_S))
            for _ in range(door.STRANGERS + 1)
        ]
        assert strangers[0].recv(1) == b""
        assert ask(server, over=carer).status == ask(server).status == 200
        monkeypatch.setattr(door, "STRANGER_S", 0.05)
        assert stack.enter_context(socket.create_connection(place, PATIENCE_S)).recv(1) == b""


def test_it_can_use_a_certificate(folder):
    public, key = certificate(folder)
    with Server(Address(certificate=public, key=key), folder) as server:
        assert server.url.startswith("https://")
        trusting = ssl.create_default_context(cafile=public)
        port = urlsplit(server.url).port
        with closing(http.client.HTTPSConnection("127.0.0.1", port, context=trusting)) as secure:
            assert ask(server, over=secure).text == "the page"
        with pytest.raises((OSError, http.client.HTTPException)):
            ask(server)
    with pytest.raises(InputError, match="PEM key that belongs"):
        Server(Address(certificate=public), folder)


def test_every_network_is_shown_as_the_address_that_a_phone_can_reach(monkeypatch):
    cards = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "eth0": "192.168.1.2", "wlan0": "10.0.0.7"}
    addresses = {n: [SimpleNamespace(family=socket.AF_INET, address=a)] for n, a in cards.items()}
    states = {name: SimpleNamespace(isup=name != "eth0") for name in cards}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    assert Address.parse("0.0.0.0:80").shown_host() == "10.0.0.7"


def test_a_bad_address_says_what_to_give(server, folder):
    assert (Address.parse("[::1]:80").host, Address.parse("80").host) == ("::1", "127.0.0.1")
    for text in ("", "http", "70000", "host:", "-1"):
        with pytest.raises(InputError, match="Give a port"):
            Address.parse(text)
    for weak in ("hunter2", "a" * 30):
        with pytest.raises(InputError, match="22 to 128 random") as error:
            Address(secret=weak)
        assert weak not in str(error.value)
    with pytest.raises(InputError, match="Choose another port"):
        Server(Address(port=urlsplit(server.url).port), folder)
