"""`fleetx dispatch`, from the user's files to the drivers' sheets."""

import csv
import json
import re
import resource
import signal
from datetime import date, timedelta
from pathlib import Path

import openpyxl
import pytest

import fleetx
from fleetx.io.stored.netcdf import write_solution
from fleetx.report import dispatch_outputs
from tests.files import started

PROBLEM = """\
customers: shops.csv
orders: orders.csv
depot: {x: 0, y: 0, opens: "07:00"}
speed: 60
service_minutes: 20
vehicle_types:
  - {name: van, capacity: 10, ownership_cost: 9000, km_cost: 1, max_trips: 2, reload_minutes: 15}
holding_cost: 30
order_cost: 5
calendar: {every_weeks: [1, 2]}
"""
SHOPS = "id,x,y\nbakery,10,0\n=cafe,0,10\nkiosk,-10,0\n"
PLAN = """\
customer,vehicle,vehicle_type,weekdays,every_weeks,first_week
bakery,van-1,van,Mon,1,1
=cafe,van-1,van,Mon,1,1
"""
ORDERS = "id,date,quantity\nbakery,2025-03-03,8\n=cafe,2025-02-26,7\nkiosk,2025-03-04,2\n"


@pytest.fixture
def depot(tmp_path):
    def write(problem=PROBLEM, shops=SHOPS, orders=ORDERS, plan=PLAN):
        texts = {"problem.yaml": problem, "shops.csv": shops, "orders.csv": orders}
        for name, text in (texts | {"plan.csv": plan}).items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        files = tmp_path / "problem.yaml", tmp_path / "plan.csv"
        return "dispatch", *files, "--out", tmp_path / "routes"

    return write


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def deliveries_in(folder):
    rows = rows_of(folder / "routes" / "routes.csv")
    return sorted((row["date"], row["customer"], float(row["quantity"])) for row in rows)


def test_the_files_of_a_dispatch(cli, depot, tmp_path):
    code, out, _ = cli(*depot(), "--from", "2025-03-03")
    assert code == 0
    assert "100% of the units due from 2025-03-03 to 2025-03-04 arrive on their day" in out
    assert deliveries_in(tmp_path) == [
        ("2025-03-03", "'=cafe", 7),
        ("2025-03-03", "bakery", 8),
        ("2025-03-04", "kiosk", 2),
    ]
    first, second, third = rows_of(tmp_path / "routes" / "routes.csv")
    assert [first["arrives"], second["arrives"], second["trip"]] == ["07:10:00", "08:05:00", "2"]
    assert (third["x"], third["y"]) == ("-10", "0")
    summary = json.loads((tmp_path / "routes" / "summary.json").read_text())
    figures = [summary[key] for key in ("units", "fill_rate", "stops", "moved_stops", "cost")]
    assert figures == [17, 1, 3, 0, 60]

    book = openpyxl.load_workbook(tmp_path / "routes" / "routes.xlsx")
    assert book.sheetnames == ["Summary", "2025-03-03", "2025-03-04"]
    cells = [cell for row in book["2025-03-03"].iter_rows() for cell in row if cell.value]
    texts = [cell.value for cell in cells if cell.data_type == "s"]
    assert {"van-1, Mon 2025-03-03", "=cafe", "Reload at the depot"} <= set(texts)
    assert "Leave at 07:00, and be back at 08:35. 2 stops, 15 units, 40 km." in texts


def test_each_drivers_day_prints_on_its_own_page(cli, depot, tmp_path, browser):
    with_breaks = PROBLEM.replace("max_trips", "break_minutes: 30, break_after_hours: 1, max_trips")
    plan = PLAN.replace("=cafe,van-1", "=cafe,van-2")
    shops = SHOPS.replace("bakery,10", "bakery,35")
    assert cli(*depot(with_breaks, shops, plan=plan), "--from", "2025-03-03")[0] == 0
    page = browser.new_page()
    page.goto((tmp_path / "routes" / "routes.html").as_uri())
    sheets = page.locator(".handout")
    assert sheets.locator("h2").all_inner_texts()[:2] == [
        "van-1, Mon 2025-03-03",
        "van-2, Mon 2025-03-03",
    ]
    assert "Break of 30 minutes" in sheets.first.inner_text()
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf())) == 1 + 3
    book = openpyxl.load_workbook(tmp_path / "routes" / "routes.xlsx")
    assert len(book["2025-03-03"].row_breaks.brk) == 1


def test_a_large_workbook_keeps_few_files_open(cli, depot, tmp_path, monkeypatch):
    monkeypatch.setattr(dispatch_outputs, "MOST_IN_MEMORY", 0)
    arguments = depot(orders="id,date,quantity\n" + weekly_orders("bakery", date(2025, 1, 6), 120))
    assert cli(*arguments, "--to", "2025-01-06")[0] == 0  # This loads all that it needs.
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    open_now = len(list(Path("/dev/fd").iterdir()))
    resource.setrlimit(resource.RLIMIT_NOFILE, (open_now + 40, limits[1]))
    try:
        assert cli(*arguments)[0] == 0
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    book = openpyxl.load_workbook(tmp_path / "routes" / "routes.xlsx")
    assert len(book.sheetnames) == 1 + 120
    assert "Back at the depot" in str([*book["2025-01-06"].values])


def test_late_deliveries_and_holidays(cli, depot, tmp_path):
    orders = "id,date,quantity\nbakery,2025-03-03,45\n"
    arguments = depot(PROBLEM + "holidays: [2025-03-04]\n", orders=orders)
    code, out, _ = cli(*arguments, "--to", "2025-03-05")
    assert code == 0
    assert "Nobody goes out on 2025-03-04" in out
    assert "5 units are still owed after 2025-03-05, to bakery" in out
    assert [list(row.values()) for row in rows_of(tmp_path / "routes" / "late.csv")] == [
        ["bakery", "20", "2025-03-03", "2025-03-05"],
        ["bakery", "5", "2025-03-03", ""],
    ]


def weekly_orders(name, first, weeks):
    return "".join(f"{name},{first + timedelta(weeks=n)},3\n" for n in range(weeks))


def test_orders_that_planning_left_out_are_delivered(cli, depot, tmp_path):
    monday = date(2025, 1, 6)
    orders = "id,date,quantity\n" + weekly_orders("bakery", monday, 30)
    orders += weekly_orders("kiosk", monday, 8)
    problem = PROBLEM.replace("orders.csv", "{file: orders.csv, to: 2025-06-30}")
    arguments = depot(problem, orders=orders)
    planned = fleetx.read_problem(tmp_path / "problem.yaml")
    assert [customer.id for customer in planned.customers] == ["bakery"]

    assert cli(*arguments)[0] == 0
    assert len(deliveries_in(tmp_path)) == 26 + 8
    assert cli(*arguments, "--from", "2025-07-01")[0] == 0
    assert [day for day, *_ in deliveries_in(tmp_path)] == [
        f"2025-07-{n:02}" for n in (7, 14, 21, 28)
    ]

    assert fleetx.dispatch(tmp_path / "problem.yaml", tmp_path / "plan.csv").stops == 26 + 8
    with pytest.raises(fleetx.FleetxError, match="no place, since planning left them out: kiosk"):
        fleetx.dispatch(planned, tmp_path / "plan.csv")


def test_one_days_export_will_do_for_a_problem_with_levels_and_seasons(cli, depot, tmp_path):
    problem = PROBLEM + "service_level: 0.95\ndemand_scale: 2\n"
    problem += "seasons: [{name: dry, first_week: 1}, {name: wet, first_week: 30}]\n"
    code, out, _ = cli(*depot(problem, orders="id,date,quantity\nbakery,2025-03-03,8\n"))
    assert code == 0
    assert "without demand_scale" in out
    assert deliveries_in(tmp_path) == [("2025-03-03", "bakery", 8)]


@pytest.mark.parametrize(
    ("files", "flags", "message"),
    [
        ({"shops": SHOPS.replace("-10,0", ",")}, [], "customer kiosk: x and y are missing"),
        ({"shops": SHOPS.replace("kiosk,-10,0\n", "")}, [], "list of customers lacks: kiosk"),
        ({"plan": PLAN.replace(",van,", ",lorry,")}, [], "the plan does not fit the problem"),
        ({}, ["--from", "2025-03-10", "--to", "2025-03-14"], "no order is due from 2025-03-10"),
        ({}, ["--from", "2026-03-10"], "the orders run from 2025-02-26 to 2025-03-04"),
        ({}, ["--to", "3/4/25"], "write it as 2025-12-25"),
        ({"problem": PROBLEM + "holidays: [25/12/2025]\n"}, [], "line 11, holidays"),
    ],
)
def test_bad_input_is_named(cli, depot, tmp_path, files, flags, message):
    code, _, error = cli(*depot(**files), *flags)
    assert code == 2
    assert message in error
    assert not (tmp_path / "routes" / "routes.csv").exists()


def test_no_file_of_a_user_or_a_plan_is_replaced(cli, depot, tmp_path):
    arguments = depot()
    assert cli(*arguments)[0] == cli(*arguments)[0] == 0
    (tmp_path / "routes" / "late.csv").write_text("mine")
    assert cli(*arguments)[0] == 2
    assert (tmp_path / "routes" / "late.csv").read_text() == "mine"

    (tmp_path / "solution.nc").touch()
    code, _, error = cli(*arguments, "--out", tmp_path)
    assert code == 2
    assert "holds a plan" in error


def test_holidays_are_stored_with_a_solution(depot, tmp_path):
    depot(PROBLEM + "holidays: [2025-12-25]\n", orders=ORDERS.replace("02-26", "03-05"))
    problem = fleetx.read_problem(tmp_path / "problem.yaml")
    write_solution(fleetx.solve(problem, time_limit=0.2), tmp_path / "solution.nc")
    stored = fleetx.read_solution(tmp_path / "solution.nc")
    assert stored.problem.holidays == (date(2025, 12, 25),)


def test_ctrl_c_writes_the_dates_that_are_done(depot, tmp_path):
    names = [f"s{n}" for n in range(60)]
    shops = "id,x,y\nbakery,1,1\n" + "".join(f"s{n},{n % 8},{n // 8}\n" for n in range(60))
    days = [date(2025, 1, 6) + timedelta(n) for n in range(200)]
    lines = (f"{name},{day},0.1\n" for day in days for name in ["bakery", *names])
    arguments = depot(shops=shops, orders="id,date,quantity\n" + "".join(lines))
    with started(*map(str, arguments), "--time-limit", "600") as process:
        while not re.match(r"routing .*, day (?!1 )", line := process.stderr.readline()):
            assert line
        process.send_signal(signal.SIGINT)
        assert process.wait() == 0
    summary = json.loads((tmp_path / "routes" / "summary.json").read_text())
    assert summary["interrupted"]
    assert "2025-01-06" <= summary["to"] == deliveries_in(tmp_path)[-1][0] < "2025-07-01"
