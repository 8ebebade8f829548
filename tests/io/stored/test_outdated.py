"""Files that a release wrote before its rules were corrected."""

import re
import shutil

import netCDF4
import pytest
import xarray as xr

import fleetx
from fleetx.report.plan_report import plan_report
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


BROKEN = {
    "storage": "customer tank: uses 400 in the longest gap",
    "spacing": "in summer, customer cafe: served on Mon+Tue, with a gap of 4 working days",
    "one_stop": "customer kiosk: alone on van-1 it gets 90, and there is no room for 74",
}


@pytest.mark.parametrize(("name", "rule"), BROKEN.items())
def test_the_broken_rule_is_named_and_the_plan_is_not_called_optimal(name, rule, cli):
    path = CORRECTED / name / "solution.nc"
    solution, stored = fleetx.read_solution(path), xr.load_dataset(path)
    assert stored.attrs["status"] == "optimal" and solution.violations[0].startswith(rule)
    assert (solution.status, solution.gap) == ("feasible", None)
    assert solution.lower_bound == stored.lower_bound.item()
    code, shown, _ = cli("show", path)
    assert code == 0 and rule in shown and "optimal" not in shown
    assert rule in plan_report(solution)


@pytest.mark.parametrize(("name", "rule"), BROKEN.items())
def test_such_a_plan_can_be_evaluated_and_be_todays(name, rule, cli):
    folder = CORRECTED / name
    code, shown, _ = cli("evaluate", folder / "problem.yaml", folder / "plan.csv")
    assert code == 3 and rule in shown
    problem = fleetx.read_problem(folder / "problem.yaml")
    today = fleetx.read_plan(folder / "plan.csv", problem)
    assert not fleetx.evaluate(problem, today).feasible
    if name != "storage":  # The tank has no other days.
        mended = fleetx.solve(problem.model_copy(update={"today": today}))
        assert mended.total_cost > fleetx.read_solution(folder / "solution.nc").total_cost


@pytest.mark.parametrize("name", BROKEN)
def test_a_later_format_may_break_no_rule(name, monkeypatch):
    monkeypatch.setattr("fleetx.io.stored.standing.LAST_UNCORRECTED_VERSION", 2)
    with pytest.raises(fleetx.FleetxError, match=re.escape(BROKEN[name])):
        fleetx.read_solution(CORRECTED / name / "solution.nc")


@pytest.mark.parametrize("name", ["depot_break", "round_the_clock"])
def test_a_bound_is_not_claimed_where_the_rules_now_allow_more(name, cli):
    path = CORRECTED / name / "solution.nc"
    solution = fleetx.read_solution(path)
    assert solution.outdated.unproven_bound == xr.load_dataset(path).lower_bound.item()
    assert (solution.lower_bound, solution.gap, solution.status) == (None, None, "feasible")
    assert {step.lower_bound for step in (*solution.history, *solution.other_fleets)} == {None}
    code, shown, _ = cli("show", path)
    assert code == 0 and "no longer proven" in shown and "No plan can cost less" not in shown


def test_a_plan_that_the_corrections_leave_alone_keeps_its_proof():
    # The plan of version 1 has a customer with too little storage.
    for path in (path for path in STORED[1:] if CORRECTED not in path.parents):
        solution = fleetx.read_solution(path)
        assert solution.outdated is None
        assert solution.status == xr.load_dataset(path).attrs["status"]


def test_a_plan_that_would_now_cost_less_says_how_much():
    solution = fleetx.read_solution(CORRECTED / "round_the_clock/solution.nc")
    today = fleetx.evaluate(solution.problem, solution.plan)
    assert solution.outdated.cost_today == today.total_cost < solution.total_cost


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
