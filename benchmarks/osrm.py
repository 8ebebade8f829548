"""A real OSRM server on 127.0.0.1, with its car profile and its default limits."""

import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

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
