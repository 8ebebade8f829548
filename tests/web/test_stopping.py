"""A run stops when it is asked to or its server dies, and never reads its standard input."""

import json
import subprocess
import sys
import time

import pytest

from fleetx.web.document import Document
from fleetx.web.example import write_example

# A server with no page. Its run gets an input that stays open, and on Windows a read of that would
# hang the run. Here it would keep the run from ever stopping.
SERVER = """
import os, subprocess, sys, time
from pathlib import Path
from fleetx.web.document import Document
from fleetx.web.folder import Folder
from fleetx.web.runs import Runs, Task

def start(*arguments, usual=subprocess.Popen, **keywords):
    assert keywords["stdin"] == subprocess.DEVNULL
    return usual(*arguments, **keywords | {"stdin": None})

subprocess.Popen = start
folder = Folder(Path(sys.argv[1]))
runs = Runs(folder)
runs.start(Document(folder).spec, Task(time_limit=300))
while "fleet" not in runs.live.news:
    time.sleep(0.05)
if sys.argv[2] == "dies":
    os._exit(0)
runs.close()
"""


@pytest.mark.parametrize("server", ["asks", "dies"])
def test_a_run_stops_and_saves_its_plan(server, folder):
    Document(folder).write(write_example(folder), "the example")
    summary = folder.root / "runs/1/summary.json"
    command = [sys.executable, "-c", SERVER, folder.root, server]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        assert process.wait() == 0
        deadline = time.monotonic() + 120
        while not summary.exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        assert json.loads(summary.read_text())["interrupted"]
