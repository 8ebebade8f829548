import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fleetx.cli import main
from fleetx.paper.model import statement
from fleetx.runtime.collector import spare_the_collector

ROOT = Path(__file__).parent.parent
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
]

spare_the_collector()


def pytest_collection_modifyitems(items):
    """The longest tests go first, so that no worker ends the run alone."""
    items.sort(key=lambda item: item.path.name not in ("test_workflow.py", "test_docs.py"))


@pytest.fixture(scope="session", autouse=True)
def models_built_once():
    """linopy takes a second for any model, and many tests give one to several methods."""
    real, built = statement.build, {}

    def build(*arguments):
        if (key := pickle.dumps(arguments)) not in built:
            built[key] = real(*arguments)
        return built[key].copy()  # An extension changes it.

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(statement, "build", build)
        yield


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if path is None:
        pytest.skip("needs Chromium on the path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def cli(capsys):
    """Runs a command in this process. Gives its exit code, output and error output."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def shell():
    """Runs a script with this environment's commands on the path."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])

    def run(script, folder, check=True):
        done = subprocess.run(
            ["bash", "-ec", script],
            cwd=folder,
            env=os.environ | {"PATH": path},
            capture_output=True,
            text=True,
        )
        assert not check or done.returncode == 0, done.stdout + done.stderr
        return done

    return run


@pytest.fixture
def checkout(tmp_path):
    """A copy of what the workflow and the docs' examples read."""
    for folder in ("config", "data", "profiles", "workflow"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "Snakefile", tmp_path)
    return tmp_path
