"""Writing results where the system or a file format gets in the way."""

import os
import re
import resource
import shutil
from pathlib import Path

import openpyxl
import pytest

import fleetx
from fleetx.io.stored.geojson import routes_geojson
from fleetx.io.stored.netcdf import write_solution
from fleetx.plan.solution import Solution
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.report.outputs import write_outputs
from fleetx.report.plan_report import write_plan_workbook
from tests.oracles.steady import make_problem


def solution_of(vehicles=(0, 0, 0), **changes):
    problem = make_problem(**changes)
    plan = Plan.from_indices(problem, vehicles, [0] * 3, [0] * 3)
    return Solution(problem, plan, Options(), 0)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("locked", ["plan.xlsx", "summary.json"])
def test_a_file_that_cannot_be_replaced_leaves_one_run_and_saves_the_other(
    locked, tmp_path, monkeypatch
):
    def replace(self, target, usual=Path.replace):
        if target == tmp_path / locked:
            raise PermissionError(13, "Access is denied", str(self), None, str(target))
        return usual(self, target)

    write_outputs(tmp_path, solution_of(), further={"changes.csv": "of the earlier run"})
    (tmp_path / "plan.csv").unlink()
    before, new = contents(tmp_path), solution_of(vehicles=(0, 1, 2))
    # Only Windows locks an open file, so its refusal is put in by hand.
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(fleetx.FleetxError, match=f"{locked} cannot be replaced") as caught:
        write_outputs(tmp_path, new)
    rescue = Path(re.search("are in (.*)", str(caught.value))[1])
    assert contents(tmp_path) == before
    assert fleetx.read_solution(rescue / "solution.nc") == new and len(contents(rescue)) == 6
    shutil.rmtree(rescue)


@pytest.mark.parametrize("name", ["a\\b", os.fsdecode(b"caf\xe9"), "Zürich [1] #2"])
def test_any_folder_name_takes_the_results(name, tmp_path):
    write_outputs(tmp_path / name, solution := solution_of())
    assert fleetx.read_solution(tmp_path / name / "solution.nc") == solution
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("name", ["solution.nc", "plan.xlsx"])
def test_a_full_disk_is_a_plain_error(name, tmp_path):
    solution, usual = solution_of(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (5000, usual[1]))
    try:
        with pytest.raises((fleetx.FleetxError, OSError), match=r"disk full|too large"):
            if name == "plan.xlsx":
                write_plan_workbook(tmp_path / name, solution)
            else:
                write_solution(solution, tmp_path / name)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def test_a_sheets_name_fits_in_excels_own_count(tmp_path):
    kind = {"name": "x" + "🚚" * 20, "capacity": 9, "ownership_cost": 1, "stop_cost": 1}
    write_plan_workbook(tmp_path / "plan.xlsx", solution_of((0, 1, 2), vehicle_types=[kind]))
    names = openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames
    assert len(set(names)) == 5 and max(len(name.encode("utf-16-le")) for name in names) <= 62


def test_a_line_across_longitude_180_is_cut():
    places = [(-16, 179.5), (-18, -179.5), (-17, -179.0)]
    customers = [
        {"id": f"c{n}", "annual_demand": 9, "lat": lat, "lon": lon}
        for n, (lat, lon) in enumerate(places)
    ]
    solution = solution_of(customers=customers, depot={"lat": -15, "lon": 179})
    assert routes_geojson(solution)["features"][-1]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [
            [[179, -15], [179.5, -16], [180, -17]],
            [[-180, -17], [-179.5, -18], [-179, -17], [-180, -16]],
            [[180, -16], [179, -15]],
        ],
    }
