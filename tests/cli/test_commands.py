import csv
import json
import math
import os
import signal
import subprocess
import sys
from collections import Counter

import openpyxl
import pytest

import fleetx
from fleetx.report import outputs
from tests.files import PROBLEM_FILE, started, write_problem
from tests.oracles.steady import replay

TODAY = "customer,vehicle,vehicle_type,weekdays,every_weeks\na,x,van,Mon,1\nb,y,van,Mon,1\n"


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("method", ["exact", "mip", "fo", "pss"])
@pytest.mark.lowest
def test_solve_writes_files_that_agree(method, cli, tmp_path):
    path, out = write_problem(tmp_path), tmp_path / "out"
    code, printed, _ = cli("solve", path, "--out", out, "--method", method, "--draws", 2)
    problem, summary = fleetx.read_problem(path), json.loads((out / "summary.json").read_text())
    assert (code, summary["method"], summary["fleet"]) == (0, method, {"van": 1})
    assert summary["total_cost"] == pytest.approx(
        replay(problem, fleetx.read_plan(out / "plan.csv", problem))
    )
    assert (
        (summary["gap"] is None) == (method in ("fo", "pss")) == ("proven optimal" not in printed)
    )
    delivered = Counter()
    for row in rows(out / "schedule.csv"):
        delivered[row["customer"]] += float(row["quantity"])
    assert delivered == pytest.approx({"a": 1200, "b": 800})
    assert openpyxl.load_workbook(out / "plan.xlsx").sheetnames == ["Summary", "Plan", "van-1"]
    assert cli("show", out / "solution.nc")[1] in printed


def test_a_baseline_gives_the_saving_and_the_changes(cli, tmp_path):
    (tmp_path / "today.csv").write_text(TODAY)
    out = tmp_path / "out"
    _, printed, _ = cli(
        "solve", write_problem(tmp_path), "--out", out, "--baseline", tmp_path / "today.csv"
    )
    summary = json.loads((out / "summary.json").read_text())
    today = 2 * 9000 + 30 * 2000 / 52 / 2 + 104 * 57.5
    assert summary["baseline"]["saving"] == pytest.approx(today - summary["total_cost"])
    assert summary["baseline"]["savings"]["ownership"] == 9000
    assert [row["customer"] for row in rows(out / "changes.csv")] == ["a", "b"]
    assert "2 of 2 customers change" in printed
    cli("solve", tmp_path / "problem.yaml", "--out", out)
    assert not (out / "changes.csv").exists()


def test_routes_on_the_globe_give_kilometres_and_geojson(cli, tmp_path):
    table = "id,annual_demand,lat,lon\na,1200,1,0\nb,800,2,0\n"
    path = write_problem(
        tmp_path, table, PROBLEM_FILE.replace("stop_cost", "km_cost") + "depot: {lat: 0, lon: 0}"
    )
    _, printed, _ = cli("solve", path, "--out", tmp_path / "out")
    trips = [row for row in rows(tmp_path / "out/schedule.csv") if row["stop"] == "1"]
    costs = json.loads((tmp_path / "out/summary.json").read_text())["costs"]
    assert costs["kilometres"] == pytest.approx(
        7.5 * sum(float(row["trip_km"]) for row in trips), rel=1e-5
    )
    assert max(float(row["trip_km"]) for row in trips) == pytest.approx(
        6371 * math.radians(4), rel=1e-4
    )
    features = json.loads((tmp_path / "out/routes.geojson").read_text())["features"]
    trips = [feature for feature in features if feature["geometry"]["type"] == "LineString"]
    assert {name for trip in trips for name in trip["properties"]["customers"]} == {"a", "b"}
    for trip in trips:
        stops = [{"a": [0, 1], "b": [0, 2]}[name] for name in trip["properties"]["customers"]]
        assert trip["geometry"]["coordinates"] == [[0, 0], *stops, [0, 0]]
    assert cli("evaluate", path, tmp_path / "out/plan.csv")[1].split("\n\n")[1] in printed


def test_evaluate_lists_broken_rules_and_exits_3(cli, tmp_path):
    (tmp_path / "today.csv").write_text(TODAY.replace("b,y", "c,y"))
    code, printed, _ = cli("evaluate", write_problem(tmp_path), tmp_path / "today.csv")
    assert code == 3
    assert "breaks 2 rules" in printed and "customer b is not served" in printed


@pytest.mark.parametrize(
    ("table", "flags", "code", "message"),
    [
        (
            "id,annual_demand\nX,26000\n",
            [],
            3,
            "smallest delivery to X is 100, and the largest vehicle carries 90",
        ),
        ("id,annual_demand\nX,many\n", [], 2, "'many' is not a number"),
        ("id,annual_demand\nX,5\n", ["--alpha", "7"], 2, "option alpha"),
        ("id,annual_demand\nX,5\n", ["--time-limit", "nan"], 2, "option time_limit"),
        (
            "id,annual_demand\nX,5\n",
            ["--method", "mip", "--solver-option", "x=1"],
            2,
            "no option x",
        ),
    ],
)
def test_failures_have_their_exit_codes(table, flags, code, message, cli, tmp_path):
    found, _, errors = cli(
        "solve", write_problem(tmp_path, table), "--out", tmp_path / "out", *flags
    )
    assert found == code and message in errors
    assert not (tmp_path / "out").exists()


def test_results_never_overwrite_an_input(cli, tmp_path):
    (tmp_path / "plan.csv").write_text(TODAY)
    path = write_problem(tmp_path)
    assert (
        "would overwrite"
        in cli("solve", path, "--out", tmp_path, "--baseline", tmp_path / "plan.csv")[2]
    )
    assert "cannot write results" in cli("solve", path, "--out", tmp_path / "plan.csv")[2]
    assert "exists already" in cli("init", tmp_path)[2]
    assert ((tmp_path / "plan.csv").read_text(), path.read_text()) == (TODAY, PROBLEM_FILE)


@pytest.mark.parametrize(("command", "name"), [("solve", "plan.csv"), ("compare", "compare.csv")])
@pytest.mark.parametrize("orders", ["[sales/a.csv, sales/NAME]", "{file: sales/*.csv}"])
def test_results_never_overwrite_one_of_several_files(orders, command, name, cli, tmp_path):
    sales = tmp_path / "sales"
    sales.mkdir()
    (sales / "a.csv").write_text("id,date,quantity\na,2025-03-03,10\n")
    (sales / name).write_text("id,date,quantity\na,2025-03-10,12\n")
    before = snapshot(sales)
    keys = f"orders: {orders.replace('NAME', name)}"
    path = write_problem(tmp_path, text=PROBLEM_FILE.replace("customers: customers.csv", keys))
    code, _, said = cli(command, path, "--out", sales)
    assert code == 2 and "would overwrite" in said and snapshot(sales) == before


def test_a_failed_write_leaves_the_earlier_output_whole(cli, tmp_path, monkeypatch):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    cli("solve", write_problem(tmp_path), "--out", tmp_path / "out")
    before = snapshot(tmp_path / "out")
    monkeypatch.setattr(outputs, "plan_report", disk_full)
    code, _, errors = cli(
        "solve", write_problem(tmp_path, "id,annual_demand\nz,9\n"), "--out", tmp_path / "out"
    )
    assert code == 2 and "No space left" in errors
    assert snapshot(tmp_path / "out") == before


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
def test_ctrl_c_writes_the_best_plan_and_a_kill_changes_nothing(sent, cli, tmp_path):
    out = tmp_path / "out"
    cli("solve", write_problem(tmp_path), "--out", out)
    before = snapshot(out)
    table = "id,annual_demand\n" + "".join(f"c{n},{500 + 7 * n}\n" for n in range(200))
    path = write_problem(tmp_path, table, PROBLEM_FILE.replace("false", "true") + "trip_cost: 90")
    with started("solve", path, "--out", out, "--threads", "1") as run:
        assert any("gap" in line for line in run.stderr)
        os.kill(run.pid, sent)
        run.communicate()
    if sent == signal.SIGKILL:
        assert snapshot(out) == before
    else:
        solution = fleetx.read_solution(out / "solution.nc")
        assert (run.returncode, solution.interrupted, len(solution.plan.assignments)) == (
            0,
            True,
            200,
        )


def test_a_problem_without_orders_is_read_without_pandas(tmp_path):
    code = "import sys, fleetx; fleetx.read_problem(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", code, write_problem(tmp_path)]
    loaded = subprocess.run(command, capture_output=True, text=True).stdout.split()
    assert "fleetx.io.tables.table" in loaded and "pandas" not in loaded


def test_help_loads_no_heavy_library():
    code = "import sys, fleetx.cli; fleetx.cli.parser().format_help(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True
    ).stdout.split()
    assert "fleetx.cli" in loaded and not {"numpy", "pydantic", "linopy"} & set(loaded)
