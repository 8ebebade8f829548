"""A user's extension and groups, from the flags to the files."""

import csv
import json
import re
import sys
import threading

import openpyxl
import pytest
import xarray as xr

import fleetx
from tests.files import PROBLEM_FILE, write_problem

MINE = """\
def grant(model, data):
    model.add_constraints(model["R"].sel(d="Mon") == 0)
    model.objective += -50_000 * model["V"].sum()

def one_by_one(problem):
    return [[customer.id] for customer in problem.customers]

def only_a(problem):
    return [["a"]]
"""
TODAY = "customer,vehicle,vehicle_type,weekdays,every_weeks\na,v,van,Mon,1\nb,v,van,Mon,1\n"
# A van, 104 deliveries, and half a week's demand in stock.
TODAYS_COST = 9000 + 104 * 57.5 + 30 * 2000 / 52 / 2


@pytest.fixture
def path(tmp_path, monkeypatch):
    """A problem file in the working folder, with mine.py beside it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "today.csv").write_text(TODAY)
    yield write_problem(tmp_path)
    sys.modules.pop("mine", None)


def rows(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_a_negative_part_reaches_every_file_and_stays_out_of_the_saving(cli, path):
    out = path.parent / "out"
    flags = "--method", "mip", "--extend", "mine:grant", "--baseline", "today.csv"
    code, printed, _ = cli("solve", path, "--out", out, *flags)
    summary = json.loads((out / "summary.json").read_text())
    assert code == 0 and "Mon" not in {row["weekday"] for row in rows(out / "schedule.csv")}
    problem = fleetx.read_problem(path)
    usual = fleetx.evaluate(problem, fleetx.read_plan(out / "plan.csv", problem)).total_cost
    total = usual - 100_000
    assert (summary["extend"], summary["costs"]["extension"]) == ("mine:grant", -100_000)
    assert [summary["total_cost"], sum(summary["costs"].values())] == pytest.approx([total] * 2)
    savings = [summary["baseline"]["saving"], sum(summary["baseline"]["savings"].values())]
    assert savings == pytest.approx([TODAYS_COST - usual] * 2)

    assert re.search(rf"Extension +-100,000\nAnnual cost +{total:,.0f}\n", printed)
    assert f"It costs {usual - TODAYS_COST:,.0f} a year" in printed
    assert "Savings leave out the extension's costs" in printed
    page = (out / "report.html").read_text(encoding="utf-8")
    widths = [float(width) for width in re.findall(r'<div style="width: (.*?)%', page)]
    assert "-100,000" in page and min(widths) > 0 and sum(widths) == pytest.approx(100, abs=0.3)
    sheet = openpyxl.load_workbook(out / "plan.xlsx")["Summary"]
    by_name = {row[0]: row[1:4] for row in sheet.values}
    assert by_name["Extension"] == (-100_000, None, None)
    assert by_name["Without the extension"] == pytest.approx((usual, TODAYS_COST, savings[0]))

    (path.parent / "mine.py").unlink()
    del sys.modules["mine"]
    assert xr.load_dataset(out / "solution.nc").costs.sel(part="extension") == -100_000
    code, shown, _ = cli("show", out)
    assert code == 0 and f"{total:,.0f}" in shown
    assert "extended by mine:grant" in shown and "cannot check them again" in shown


def test_a_function_forms_the_groups(cli, path):
    command = "solve", path, "--out", "out", "--method", "fo", "--groups"
    code, printed, _ = cli(*command, "mine:one_by_one")
    assert code == 0 and "xtension" not in printed
    assert "these have none: b" in cli(*command, "mine:only_a")[2]


@pytest.mark.parametrize("command", ["solve", "compare"])
@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--extend mine:grant", "Use the method mip, fo or pss"),
        ("--method fo --extend mine:absent", "the extension mine:absent cannot be loaded"),
        ("--method fo --groups absent:f", "the grouping absent:f cannot be loaded"),
        ("--groups 2.5", "should be a number, or module:function"),
    ],
)
def test_a_wrong_flag_is_named_and_nothing_is_written(command, flags, said, cli, path):
    code, _, errors = cli(command, path, "--out", "out", *flags.split())
    assert code == 2 and said in errors and not list(path.parent.glob("out/*"))


def test_a_problem_file_cannot_name_code(cli, path):
    write_problem(path.parent, text=f"{PROBLEM_FILE}extend: mine:grant\n")
    code, _, errors = cli("solve", path, "--out", "out", "--method", "mip")
    assert code == 2 and "extend: unknown key" in errors and "mine" not in sys.modules


def test_a_comparison_keeps_no_case_from_before_an_edit(cli, path):
    out = path.parent / "out"
    command = ["compare", path, "--out", out, "--vary", "order_cost=50,60", "--threads", "1"]
    command += ["--method", "fo", "--extend", "mine:grant"]
    for day, other_day in ("Mon", "Tue"), ("Tue", "Mon"):
        only = MINE.replace('sel(d="Mon")', f'sel(d=["{other_day}", "Wed", "Thu", "Fri"])')
        (path.parent / "mine.py").write_text(only)
        code, printed, _ = cli(*command)
        assert code == 0 and "extended by mine:grant" in printed
        # With no bound, the dearer case may have a cheaper plan, though both cost less than 0.
        assert "≈ +" in printed
        for case in rows(out / "compare.csv"):
            assert {row["weekday"] for row in rows(out / case["case"] / "schedule.csv")} == {day}
            assert float(case["extension_cost"]) == -50_000 * int(case["fleet_van"])


def test_compare_takes_any_function_that_can_reach_its_processes(path):
    def toll(model, data):
        model.objective += 700 * model["V"].sum()

    cases = fleetx.compare(path, {"order_cost": [50]}, method="fo", extend=toll, threads=1)
    assert cases.costs.sel(part="extension").item() == 700
    lock = threading.Lock()
    with pytest.raises(fleetx.FleetxError, match="cannot be sent to the cases' processes"):
        fleetx.compare(path, method="fo", extend=lambda model, data: lock.locked(), threads=1)
