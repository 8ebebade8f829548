"""A real OSRM server on 127.0.0.1, with its car profile and its default limits."""

import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path

from fleetx.problem.distances import coordinates
from fleetx.problem.problem import Problem

# `make osrm` unpacks its makers' wheel here.
HOME = Path(__file__).parent.parent / ".venv/osrm/osrm"


def prepare(extract: Path) -> Path:
    """For multi-level Dijkstra, OSRM's quicker preparation. Its files go beside the extract."""
    base = extract.with_name(extract.name.partition(".")[0] + ".osrm")
    steps = [["osrm-extract", "-p", HOME / "share/profiles/car.lua", extract]]
    for program, *arguments in [*steps, ["osrm-partition", base], ["osrm-customize", base]]:
        subprocess.run([HOME / "bin" / program, *arguments], check=True, capture_output=True)
    return base


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as trial:
        return trial.getsockname()[1]


def fetched(address: str, path: str) -> tuple[int, bytes]:
    with closing(HTTPConnection(address.removeprefix("http://"))) as connection:
        connection.request("GET", path)
        return (response := connection.getresponse()).status, response.read()


def whole_table(problem: Problem) -> str:
    """The path that asks for it in one request."""
    points = ";".join(f"{lon:f},{lat:f}" for lon, lat in coordinates(problem))
    return f"/table/v1/driving/{points}?annotations=distance,duration"


@contextmanager
def serving(base: Path, *flags: str) -> Iterator[str]:
    """Yields its address."""
    where = ["-i", "127.0.0.1", "-p", str(port := free_port())]
    command = [HOME / "bin/osrm-routed", base, "-a", "mld", *where, *flags]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
        try:
            while server.poll() is None:
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.05)
            else:
                raise RuntimeError("osrm-routed ended before it listened")
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()
