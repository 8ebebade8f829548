"""The client, against servers that these tests start on 127.0.0.1."""

import json
import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pandas as pd
import pytest

import fleetx
from benchmarks import osrm, roads
from benchmarks.osrm import fetched
from fleetx.io.roads import osrm as client
from fleetx.io.roads import osrm_server
from tests.io.roads.maps import write_map, write_problem

pytestmark = pytest.mark.skipif(not osrm.HOME.exists(), reason="needs `make osrm`")

PLACES = [(0.2, 0), (0.7, 0), (0.7, 1), (1, 1.3)]
TABLES = {"roads": None, "distances": "out/km.csv", "durations": "out/minutes.csv"}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return osrm.prepare(write_map(tmp_path_factory.mktemp("town") / "town.osm.pbf"))


@pytest.fixture(scope="module")
def url(town):
    with osrm.serving(town) as address:
        yield address


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(osrm_server, "RETRY", osrm_server.RETRY.new(backoff_factor=0))


@pytest.fixture
def ask(cli, tmp_path):
    """With a problem that names the tables which are to be made."""

    def run(address, places=PLACES):
        path = write_problem(tmp_path, places, **TABLES)
        return cli("roads", path, "--out", tmp_path / "out", "--osrm", address)[::2]

    return run


def table(folder, name="km"):
    return pd.read_csv(folder / f"{name}.csv", index_col=0).to_numpy()


@contextmanager
def meddling(address, change):
    """A server in front of another. `change` gets the request's number, a status and a body."""
    paths = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            paths.append(self.path)
            status, body, *length = change(len(paths), *fetched(address, self.path))
            self.send_response(status)
            self.send_header("Content-Length", str(max([len(body), *length])))
            self.send_header("Location", address + self.path)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", paths
        finally:
            server.shutdown()


def test_many_places_come_in_blocks_and_agree_with_the_extract(cli, tmp_path):
    roads.write_city(extract := tmp_path / "city.osm.pbf", 35, bends=1)
    path = roads.write_problem(tmp_path, 35, 229)
    whole = osrm.whole_table(fleetx.read_problem(path))
    with osrm.serving(base := osrm.prepare(extract)) as address:
        assert json.loads(fetched(address, whole)[1])["code"] == "TooBig"
        assert cli("roads", path, "--out", tmp_path / "osrm", "--osrm", address)[0] == 0
    with osrm.serving(base, "--max-table-size", "300") as address:
        metres = np.array(json.loads(fetched(address, whole)[1])["distances"])
    assert table(tmp_path / "osrm") == pytest.approx(metres.clip(0) / 1000, abs=0.001)
    assert cli("roads", path, "--out", tmp_path / "own")[0] == 0
    for name, low, high in ("km", 0.85, 1.15), ("minutes", 0.9, 1.1):
        own, other = (table(tmp_path / source, name) for source in ("own", "osrm"))
        least, most = np.percentile(own[other > 0] / other[other > 0], [5, 95])
        assert low < least < most < high


def test_the_tables_hold_the_one_way_street_and_the_banned_turn(url, ask, tmp_path, monkeypatch):
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{osrm.free_port()}")
    assert ask(url + "/") == (0, "")
    km = fleetx.read_problem(tmp_path / "problem.yaml").distances.km
    assert km[[0, 1, 2, 3], [1, 0, 3, 2]] == pytest.approx([0.5, 3.5, 3.4, 0.6], rel=0.01)


def test_an_island_has_no_road(url, ask, tmp_path):
    assert ask(url, [*PLACES, (3.5, 2)])[0] == 0
    assert (tmp_path / "out/km.csv").read_text().endswith("s4,null,null,null,null,0.000\n")


def test_a_smaller_limit_gets_smaller_blocks(town, url, ask, tmp_path):
    ask(url, places := [(n / 10, 2) for n in range(12)])
    whole = table(tmp_path / "out")
    with osrm.serving(town, "--max-table-size", "4") as address:
        assert ask(address, places)[0] == 0
    assert (table(tmp_path / "out") == whole).all()


def test_far_places_are_named(town, url, ask, tmp_path):
    code, error = ask(url, [*PLACES, (0, -9)])
    assert code == 2 and "s4, at lat 0.019" in error and "is 8.9 km from a road" in error
    with osrm.serving(town, "--default-radius", "1000") as address:
        assert "no road near s4" in ask(address, [*PLACES, (0, -9)])[1]
    assert not (tmp_path / "out").exists()
    code, notice = ask(url, [*PLACES, (0.5, 0.4)])
    assert code == 0 and "s4 (39" in notice


@pytest.mark.lowest
def test_a_busy_server_is_asked_again(url, ask, tmp_path):
    def change(number, status, body):
        return {1: (503, b""), 2: (200, body[:50], len(body))}.get(number, (status, body))

    with meddling(url, change) as (address, paths):
        assert ask(address)[0] == 0
    assert len(paths) == 3 and table(tmp_path / "out")[0, 1] == pytest.approx(0.5, abs=0.01)


def test_a_length_under_zero_is_zero(url, ask, tmp_path):
    def change(_, status, body):
        (answer := json.loads(body))["distances"][0][1] = -0.7
        return status, json.dumps(answer).encode()

    with meddling(url, change) as (address, _):
        assert ask(address)[0] == 0
    assert table(tmp_path / "out")[0, 1] == 0


@pytest.mark.parametrize(
    ("answer", "requests", "words"),
    [
        ((500, b""), 6, "no table after 4 tries: status 500"),
        ((200, b'{"code"', 99), 6, "no table after 4 tries: the answer breaks off"),
        ((302, b""), 3, "status 302"),
        ((200, b"<html>"), 3, "not as an OSRM server does"),
        ((200, b'{"code": "Ok", "durations": [[0]]}'), 3, "not a whole table"),
        ((400, b'{"code": "InvalidUrl", "message": "so"}'), 3, "InvalidUrl: so"),
    ],
)
def test_a_failure_midway_leaves_the_earlier_tables(
    answer, requests, words, url, ask, tmp_path, monkeypatch
):
    def change(number, status, body):
        return answer if number > 2 else (status, body)

    ask(url, PLACES[:3])
    before = {path: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    monkeypatch.setattr(client, "BLOCK", 2)
    with meddling(url, change) as (address, paths):
        code, error = ask(address)
    assert (code, len(paths)) == (2, requests) and words in error
    assert {path: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before


def test_a_server_that_has_stopped(town, ask):
    with osrm.serving(town) as address:
        pass
    assert ask(address) == (2, f"error: {address}: no table after 4 tries: Connection refused\n")


def test_a_server_that_says_nothing(ask, monkeypatch):
    monkeypatch.setattr(osrm_server, "TIMEOUT_SECONDS", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"http://127.0.0.1:{silent.getsockname()[1]}"
        assert ask(address) == (2, f"error: {address}: no table after 4 tries: timed out\n")


def test_an_answer_far_too_long_is_not_read_to_its_end(url, ask, monkeypatch):
    monkeypatch.setattr(osrm_server, "MOST_BYTES", 1000)
    with meddling(url, lambda _, status, body: (status, b" " * 70_000 + body)) as (address, paths):
        code, error = ask(address)
    assert (code, len(paths)) == (2, 1) and "not as an OSRM server does" in error


def test_a_password_is_refused_and_not_repeated(ask):
    code, error = ask(f"http://me:hush@127.0.0.1:{osrm.free_port()}")
    assert code == 2 and "no user, password or query" in error and "hush" not in error


@pytest.mark.parametrize("address", ["", "127.0.0.1:5000", "file:///x", "http://127.0.0.1:x"])
def test_an_address_must_be_one(address, ask):
    code, error = ask(address)
    assert code == 2 and "expected an address" in error
