"""The carrier, `min_count` and `pinned`, from the problem file to the results."""

import csv
import json

import pytest
import xarray as xr

import fleetx
from fleetx.report.words import money
from tests.files import PROBLEM_FILE, faults_in, read_files

SHOPS = """\
id,annual_demand,carrier_cost,vehicle_types
big,4000,,
small,300,4,
barred,300,1,van
remote,200,6,Carrier
"""
CARRIER = "carrier: {unit_cost: 0.1}\n"
TODAY = "customer,vehicle,vehicle_type,weekdays,every_weeks\na,v,van,Tue,2\nb,v,van,Sun,1\n"


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def solved(cli, folder, *flags):
    code, printed, errors = cli("solve", folder / "problem.yaml", "--out", folder / "out", *flags)
    assert code == 0, errors
    return printed, json.loads((folder / "out/summary.json").read_text())


def test_the_carrier_reaches_every_result(tmp_path, cli):
    problem = read_files(tmp_path, CARRIER, customers=SHOPS)
    printed, summary = solved(cli, tmp_path, "--time-limit", 20)
    out, plan = tmp_path / "out", rows(tmp_path / "out/plan.csv")
    carried = {row["customer"]: row for row in plan if row["vehicle"] == "carrier"}
    assert summary["by_carrier"] == [*carried] == ["small", "remote"]
    assert {row["vehicle_type"] for row in carried.values()} == {"carrier"}
    assert {row["customer"] for row in rows(out / "schedule.csv")} == {"big", "barred"}
    visits = {name: 52 // int(row["every_weeks"]) for name, row in carried.items()}
    assert summary["costs"]["carrier"] == pytest.approx(
        4 * visits["small"] + 6 * visits["remote"] + 50
    )
    assert "takes 2 of 4 customers, with 10% of the units: small, remote." in printed
    assert summary["cost_without_carrier"] > summary["total_cost"]
    saving = money(summary["cost_without_carrier"] - summary["total_cost"])
    assert f"saves {saving} a year: the best plan found that leaves it only the 1 whom" in printed
    assert "and send 2 customers by carrier" in (out / "report.html").read_text(encoding="utf-8")
    stored = fleetx.read_solution(out / "solution.nc")
    assert stored.problem == problem and stored.plan == fleetx.read_plan(out / "plan.csv", problem)
    assert stored.total_cost == pytest.approx(summary["total_cost"])
    with xr.open_dataset(out / "solution.nc") as dataset:
        assert dataset.X.sel(v="carrier").sum() == 2 and dataset.V.sum() == 1


@pytest.mark.parametrize("method", ["exact", "mip", "fo"])
def test_a_plan_may_have_no_vehicle(tmp_path, cli, method):
    orders = "".join(
        f"{n},2025-{m:02}-{d:02},{d}\n" for n in "ab" for m in (1, 2, 3) for d in (3, 20)
    )
    keys = "carrier: {delivery_cost: 3}\ndepot: {lat: 1, lon: 1}\nin_stock_level: 0.9\nspeed: 30\n"
    text = PROBLEM_FILE.replace("7.5}", "7.5, max_count: 0}" if method == "exact" else "7.5}")
    tables = {
        "customers": "id,lat,lon\na,1,1.1\nb,1.1,1\n",
        "orders": f"id,date,quantity\n{orders}",
    }
    read_files(tmp_path, keys, text, **tables)
    printed, summary = solved(cli, tmp_path, "--method", method, "--time-limit", 20)
    assert summary["fleet"] == {"van": 0} and summary["by_carrier"] == ["a", "b"]
    assert "of the stocks lasted" in printed and not rows(tmp_path / "out/schedule.csv")
    assert cli("show", tmp_path / "out")[0] == 0


def test_without_the_key_a_type_and_its_vehicle_may_be_called_carrier(tmp_path):
    today = "customer,vehicle,vehicle_type,weekdays,every_weeks\na,carrier,carrier,Tue,1\n"
    text = PROBLEM_FILE.replace("van", "carrier")
    problem = read_files(tmp_path, "", text, customers="id,annual_demand\na,100\n", today=today)
    result = fleetx.evaluate(problem, problem.today)
    assert result.feasible and result.fleet == {"carrier": 1} and not result.by_carrier
    assert "no vehicle type may have that name" in faults_in(
        tmp_path, CARRIER, text, customers=SHOPS
    )


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("big,carrier,carrier,Mon,1", "the carrier does not go there"),
        ("barred,carrier,carrier,Mon,1", "it goes by carrier, and its vehicle_types are van"),
        ("remote,v,van,Mon,1", "its vehicle_types are carrier"),
        ("small,carrier,carrier,Mon,4", "the carrier takes up to 10"),
        ("small,carrier,carrier,Mon,1\nsmall,v,van,Tue,1", "only in part by carrier"),
    ],
)
def test_the_check_knows_the_carriers_rules(tmp_path, line, fault):
    keys = "carrier: {max_quantity: 10}\nsame_vehicle: false\n"
    today = f"customer,vehicle,vehicle_type,weekdays,every_weeks\n{line}\n"
    problem = read_files(tmp_path, keys, customers=SHOPS, today=today)
    assert fault in " ".join(fleetx.evaluate(problem, problem.today).violations)


def test_idle_vehicles_are_paid_for_and_named(tmp_path, cli):
    text = PROBLEM_FILE.replace("7.5}", "7.5, min_count: 3}")
    read_files(tmp_path, "", text, customers="id,annual_demand\na,100\n")
    printed, summary = solved(cli, tmp_path)
    assert (summary["fleet"], summary["idle"]) == ({"van": 3}, {"van": 2})
    assert summary["costs"]["ownership"] == 27_000 and summary["status"] == "optimal"
    assert "idle all year: 2 × van, at 18,000 a year" in printed


def test_a_pin_holds_with_a_baseline_and_through_a_forced_change(tmp_path, cli):
    shops = "id,annual_demand,pinned,change_cost\na,1000,Yes,\nb,100,no,1000000\n"
    free = fleetx.solve(read_files(tmp_path, customers="id,annual_demand\na,1000\nb,100\n")).plan
    problem = read_files(tmp_path, customers=shops, today=TODAY)
    assert "a: it is pinned" in fleetx.evaluate(problem, free).violations[0]
    (tmp_path / "problem.yaml").write_text(PROBLEM_FILE)
    solved(cli, tmp_path, "--baseline", tmp_path / "today.csv")
    assert [*rows(tmp_path / "out/plan.csv")[0].values()][3:5] == ["Tue", "2"]


@pytest.mark.parametrize(
    ("shops", "keys", "cause"),
    [
        (
            "pinned\nb,10,yes",
            "",
            "pinned to Sun with every_weeks 1 from week 1, which the calendar",
        ),
        ("pinned,max_weeks\na,10,yes,1", "", "Tue with every_weeks 2.* not suit its max_weeks 1"),
        ("pinned\na,5000,yes", "", "largest vehicle carries 90.*It is pinned"),
        ("vehicle_types\na,5000,carrier", "carrier: {unit_cost: 1, max_quantity: 5}", "is 5, and"),
        ("carrier_cost\na,99000,\nb,1,1", "carrier: {}", "carries 90.*carrier does not go there"),
    ],
)
def test_a_customer_that_cannot_be_served_is_named_with_the_cause(tmp_path, shops, keys, cause):
    problem = read_files(tmp_path, keys, customers=f"id,annual_demand,{shops}\n", today=TODAY)
    with pytest.raises(fleetx.FleetxError, match=cause):
        fleetx.solve(problem)


@pytest.mark.parametrize(
    ("keys", "text", "fault"),
    [
        ("carrier: {}", PROBLEM_FILE, "carrier needs delivery_cost, unit_cost or a column"),
        ("carrier: {unit_cots: 1}", PROBLEM_FILE, "Did you mean unit_cost?"),
        ("", PROBLEM_FILE.replace("7.5}", "7.5, min_count: 3, max_count: 2}"), "above max_count"),
    ],
)
def test_bad_keys_are_named(tmp_path, keys, text, fault):
    assert fault in faults_in(tmp_path, keys, text, customers="id,annual_demand\na,100\n")


def test_compare_varies_the_carrier_and_min_count(tmp_path):
    read_files(tmp_path, "carrier: {delivery_cost: 5}\n", customers="id,annual_demand\na,1000\n")
    vary = {"carrier.delivery_cost": [20, 5000], "vehicle_types.van.min_count": [0, 1]}
    cases = fleetx.compare(tmp_path / "problem.yaml", vary, time_limit=10)
    assert cases.by_carrier.values.tolist() == [[1, 0], [0, 0]]
    assert cases.fleet.sel(type="van").values.tolist() == [[0, 1], [1, 1]]
