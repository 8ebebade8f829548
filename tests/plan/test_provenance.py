import subprocess
import sys

import pytest
import xarray as xr

import fleetx
from fleetx.io.stored.netcdf import write_solution
from fleetx.plan.provenance import CLOSING_MIP, files_of_run, run_digest
from fleetx.problem.options import Options
from tests.conftest import ROOT
from tests.oracles.steady import located_problem, make_problem

# It prints the files of the package in which a function ran while the problem was solved.
TRACED = """
import sys, threading
from pathlib import Path
import fleetx
from fleetx import api
from tests.oracles.steady import make_problem

problem = make_problem(range(80, 92))
ran = set()
def note(frame, event, argument):
    if frame.f_code.co_flags & 1:  # A function, and not the body of a module or a class.
        ran.add(frame.f_code.co_filename)

def solve():
    api.solve(problem, sys.argv[1], draws=2, time_limit=2, threads=1)

solve()  # Whatever runs on import has now run.
threading.setprofile(note)
sys.setprofile(note)
solve()
sys.setprofile(None)
package = Path(fleetx.__file__).parent
print(*(Path(file).relative_to(package) for file in ran if Path(file).is_relative_to(package)))
"""


@pytest.mark.parametrize("method", ["fo", "pss", "mip", "exact"])
def test_a_runs_digest_covers_every_file_whose_code_ran(method):
    command = [sys.executable, "-c", TRACED, method]
    ran = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    covered = files_of_run(make_problem(), Options(method=method))
    assert "api.py" in ran.split()
    assert set(ran.split()) <= set(covered)


def test_a_method_depends_on_another_only_where_it_calls_it():
    by_stop, located = make_problem(), located_problem(0, 3)
    model, search = "paper/model/formulation.py", "exact/search/stop_order.py"
    assert model not in files_of_run(by_stop, Options())
    assert model in files_of_run(by_stop, Options(), {CLOSING_MIP: 1})
    assert search not in files_of_run(by_stop, Options(method="fo"))
    assert search in files_of_run(located, Options(method="fo"))


def test_the_stored_digest_changes_with_a_users_module(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    code = "def one(problem):\n    return [[c.id for c in problem.customers]]\n"
    (tmp_path / "my_groups.py").write_text(code)
    solution = fleetx.solve(make_problem(), "fo", groups="my_groups:one")
    write_solution(solution, tmp_path / "solution.nc")
    stored = xr.load_dataset(tmp_path / "solution.nc").code_digest
    assert stored == run_digest(solution.problem, solution.options)
    (tmp_path / "my_groups.py").write_text(f"{code}# Edited.\n")
    assert stored != run_digest(solution.problem, solution.options)
    assert fleetx.read_solution(tmp_path / "solution.nc").code_digest == stored
