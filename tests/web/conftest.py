import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from fleetx.web.folder import Folder


@pytest.fixture
def folder(tmp_path):
    (path := tmp_path / "depot").mkdir()
    return Folder(path)


@pytest.fixture(scope="session")
def serving():
    """Runs `fleetx open`, and gives its address and its process. It must end with no traceback."""

    @contextmanager
    def serve(path):
        command = [sys.executable, "-m", "fleetx", "open", path, "--no-browser"]
        with subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            # A test runner started in the background would pass on an ignored Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as server:
            try:
                server.stdout.readline()
                yield server.stdout.readline().strip(), server
            finally:
                server.send_signal(signal.SIGINT)
                errors = server.communicate(timeout=90)[1]
                print(errors, file=sys.stderr)
        assert server.returncode == 0 and "Traceback" not in errors

    return serve
