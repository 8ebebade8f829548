"""Requests to a server that these tests start."""

import socket
import sys
import threading
from contextlib import closing
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
UPGRADE |= {"Sec-WebSocket-Key": "A" * 22 + "=="}


@pytest.fixture(scope="module")
def address(serving, tmp_path_factory):
    top = tmp_path_factory.mktemp("guard")
    (run := top / "depot/runs/1").mkdir(parents=True)
    for path in top / "plan.csv", run / "plan.csv", run / "run.json", run.parent / "plan.csv":
        path.write_text(path.parent.name)
    (run / "plan.xlsx").symlink_to(top / "plan.csv")
    with serving(top / "depot") as (url, _):
        yield urlsplit(url)


def answer(address, path, headers=None, method="GET"):
    """`path` is below the page's own."""
    with closing(HTTPConnection(address.netloc, timeout=60)) as connection:
        connection.request(method, address.path.rstrip("/") + path, headers=headers or {})
        return connection.getresponse()


def test_only_its_own_page_with_the_token_is_answered(address):
    assert address.hostname == "127.0.0.1" and len(address.query) > 40
    first = answer(address, f"/?{address.query}")
    cookie, *rules = first.getheader("Set-Cookie").split("; ")
    assert first.status == 200 and {*rules} == {
        f"Path={address.path}",
        "HttpOnly",
        "SameSite=Strict",
    }
    assert "default-src 'self'" in first.getheader("Content-Security-Policy")
    own = {"Cookie": cookie, "Origin": f"http://{address.netloc}"}
    strangers = [
        {},
        {"Cookie": cookie + "x"},
        own | {"Host": f"example.invalid:{address.port}"},
        own | {"Host": "127.0.0.1"},
        own | {"Origin": "http://example.invalid"},
        own | {"Origin": f"http://127.0.0.1:{address.port + 1}"},
        own | {"Origin": "null"},
        own | {"Sec-Fetch-Site": "same-site"},
    ]
    for path, more, status in [
        ("/", {}, 200),
        ("/static/page.css", {}, 200),
        ("/runs/1/plan.csv", {}, 200),
        (SOCKET, UPGRADE, 101),
    ]:
        assert answer(address, path, own | more).status == status
        assert {answer(address, path, other | more).status for other in strangers} == {403}
    for root in "/", "/other/", address.path[:-1] + "0/":
        refusal = answer(address._replace(path=root), f"/?{address.query}", own)
        assert refusal.status == 403 and address.path not in str(refusal.headers)
    assert answer(address, "/?token=%C3%A9").status == 403
    assert answer(address, f"/?{address.query}", {"Host": "example.invalid"}).status == 403

    for file in "plan.xlsx", "run.json", "../plan.csv", "..%2F..%2F..%2Fplan.csv", "%00/plan.csv":
        assert answer(address, f"/runs/1/{file}", own).status == 404
    assert answer(address, "/static/../server.py", own).status == 404
    for size in {"Content-Length": str(2 * 10**9)}, {"Transfer-Encoding": "chunked"}:
        assert answer(address, "/_nicegui/client/a/upload/1", own | size, "POST").status == 413


def test_a_server_on_another_port_gets_neither_the_cookie_nor_its_path(address, browser):
    heard = []

    class Neighbour(BaseHTTPRequestHandler):
        def do_GET(self):
            heard.append(f"{self.path} {self.headers}")
            self.send_error(404)

    with ThreadingHTTPServer(("127.0.0.1", 0), Neighbour) as server, browser.new_page() as page:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        other = f"http://127.0.0.1:{server.server_port}/"
        page.goto(address.geturl())
        page.wait_for_function("window.socket?.connected")
        [cookie] = page.context.cookies()
        page.evaluate("url => { location.href = url }", other)
        page.wait_for_url(other)
        server.shutdown()
    assert cookie["path"] == address.path and len(address.path) > 32
    assert heard and not any(s in str(heard) for s in (cookie["value"], address.path[1:-1]))


def test_a_port_in_use_or_a_missing_extra_is_named(cli, tmp_path, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, error = cli("open", tmp_path, "--no-browser", "--port", taken.getsockname()[1])
    assert code == 2 and "already in use. Try another --port" in error
    monkeypatch.setitem(sys.modules, "nicegui", None)
    code, _, error = cli("open", tmp_path, "--no-browser")
    assert code == 2 and 'pip install ".[web]"' in error
