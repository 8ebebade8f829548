"""Running a study's steps in this process, and compiling what it writes."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from fleetx.study.__main__ import main
from fleetx.study.instances import write_instance
from fleetx.study.jobs import Study
from tests.conftest import ROOT

FULL = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))
PAPER = [str(ROOT / "data" / name) for name in ("paper_runs.csv", "paper_vehicles.csv")]


def study(**changes):
    """As an overlay on the full study."""
    merged = {
        key: FULL[key] | value if isinstance(FULL[key], dict) else value
        for key, value in changes.items()
    }
    return Study.checked_or_exit(FULL | merged, check_solver=False)


def run_study(chosen):
    """Returns the folder of its results."""
    folder = Path(chosen.folder)
    for name in chosen.cells:
        files = ("aligned.yaml", "staggered.yaml", "customers.csv")
        paths = (folder / "instances" / name / file for file in files)
        write_instance(json.loads(chosen.recipe(name)), *paths)
        for run in chosen.runs_on(name):
            problem = chosen.problem_files(name, run)[0]
            assert (
                main("solve", problem, chosen.options(name, run), chosen.run_file(name, run)) == 0
            )
    assert main("gather", chosen.as_json(), str(folder / "study.nc")) == 0
    publish(folder / "study.nc", folder)
    return folder


def publish(runs, folder):
    assert main("tables", str(runs), *PAPER, str(folder / "report.html")) == 0


def compile_latex(folder):
    """The text of the PDF that its study.tex gives."""
    import pypdfium2

    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex on the path")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "study.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    pages = pypdfium2.PdfDocument(folder / "study.pdf")
    return "".join(page.get_textpage().get_text_range() for page in pages)
