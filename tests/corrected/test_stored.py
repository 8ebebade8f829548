"""Files that a release wrote before its rules were corrected."""

import shutil

import netCDF4
import pytest
import xarray as xr

import fleetx
from tests.conftest import ROOT

FIXTURES = ROOT / "tests/fixtures"
CORRECTED = FIXTURES / "version_3/corrected"
STORED = sorted(FIXTURES.glob("version_[123]/**/solution.nc"))


@pytest.mark.parametrize("path", STORED, ids=lambda path: str(path.parent.relative_to(FIXTURES)))
def test_each_opens_with_its_stored_costs_and_calendar(path):
    solution, stored = fleetx.read_solution(path), xr.load_dataset(path)
    assert solution.total_cost == stored.total_cost.item()
    assert solution.costs == stored.costs.to_series().to_dict()
    assert [pattern.label for pattern in solution.problem.patterns] == stored.f.values.tolist()


@pytest.mark.parametrize("name", ["depot_break", "round_the_clock"])
def test_a_bound_is_not_claimed_where_the_rules_now_allow_more(name, cli):
    path = CORRECTED / name / "solution.nc"
    solution = fleetx.read_solution(path)
    assert solution.outdated.unproven_bound == xr.load_dataset(path).lower_bound.item()
    assert (solution.lower_bound, solution.gap, solution.status) == (None, None, "feasible")
    assert {step.lower_bound for step in (*solution.history, *solution.other_fleets)} == {None}
    code, shown, _ = cli("show", path)
    assert code == 0 and "no longer proven" in shown and "No plan can cost less" not in shown


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("storage", {"capacity": 200}, "its capacity is 200"),
        ("storage", {"max_quantity": 240}, "max_quantity is 240"),
        ("spacing", {"visits_per_week": 3}, "damaged"),
        ("one_stop", {"capacity": 80}, "its capacity is 80"),
        ("depot_break", {"break_after_hours": 0.5}, "with no break"),
        ("storage", {"total_cost": 1}, "damaged"),
        ("storage", {"total_cost": float("nan")}, "damaged"),
        ("storage", {"costs": 1, "total_cost": 5}, "damaged"),
        ("depot_break", {"ownership_cost": 1}, "damaged"),
    ],
)
def test_a_file_that_was_tampered_with_is_refused(name, changes, cause, tmp_path):
    path = shutil.copy(CORRECTED / name / "solution.nc", tmp_path)
    with netCDF4.Dataset(path, "a") as file:
        for variable, value in changes.items():
            file[variable][...] = value
    with pytest.raises(fleetx.FleetxError, match=f"solution.nc: .*{cause}"):
        fleetx.read_solution(path)
