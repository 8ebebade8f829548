"""What the files of a solve and of a dispatch say of products and compartments."""

import csv
import json
from collections import Counter

import openpyxl
import pytest

import fleetx
from fleetx.cli import main
from tests.files import HOSTILE_NAMES, read_files

PROBLEM = """\
products: [{name: Dry}, {name: Frozen}]
vehicle_types:
  - {name: reefer, capacity: 100, ownership_cost: 900, stop_cost: 1, compartments: WALLS}
holding_cost: 1
order_cost: 1
calendar: {weekdays: [Mon], every_weeks: [1]}
fill_rate: 0
"""
MONDAYS = ("2025-01-06", "2025-01-13")
ORDERS = "id,date,quantity,product\n" + "".join(
    f"s{shop},{day},{10 + shop},Dry\ns{shop},{day},5,Frozen\n"
    for shop in range(4)
    for day in MONDAYS
)


def solved(folder, walls, more=""):
    read_files(folder, more, PROBLEM.replace("WALLS", walls), orders=ORDERS)
    assert main(["solve", str(folder / "problem.yaml"), "--out", str(folder / "out")]) == 0
    return json.loads((folder / "out/summary.json").read_text())


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("walls", "more", "limiting", "verdict"),
    [
        ("{Dry: 100, Frozen: 10}", "", "Frozen", "The compartment for Frozen limits the fleet"),
        ("{Dry: 24, Frozen: 50}", "", "Dry", "The compartment for Dry limits the fleet"),
        ("{Dry: 90, Frozen: 50}", "", None, "No compartment limits the fleet"),
        ("{Dry: 90, Frozen: 16}", "max_stops: 2\n", None, "No compartment limits the fleet"),
    ],
)
def test_the_summary_names_the_compartment_that_limits_the_fleet(
    walls, more, limiting, verdict, tmp_path, capsys
):
    summary = solved(tmp_path, walls, more)
    assert summary["limiting_product"] == limiting
    assert summary["fleet"] == {"reefer": 2 if limiting or more else 1}
    assert verdict in capsys.readouterr().out
    assert verdict in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_every_file_has_the_same_loads(tmp_path):
    summary = solved(tmp_path, "{Dry: 100, Frozen: 10}")
    trips = Counter()
    for stop in rows_of(tmp_path / "out/schedule.csv"):
        assert float(stop["quantity"]) == float(stop["quantity_Dry"]) + 5
        trips[stop["week"], stop["vehicle"]] += float(stop["quantity_Dry"])
    dry, frozen = summary["compartments"]
    assert (dry["mean_load"], dry["largest_load"]) == pytest.approx((23, max(trips.values())))
    assert frozen == {
        "vehicle_type": "reefer",
        "product": "Frozen",
        "size": 10,
        "mean_load": pytest.approx(10),
        "largest_load": pytest.approx(10),
        "full_share": 1,
    }
    header, *rows = openpyxl.load_workbook(tmp_path / "out/plan.xlsx")["Loads"].values
    assert header == ("Vehicle", "When", "Stops", "Dry", "Frozen", "In all")
    assert {row[0]: row[3] for row in rows} == pytest.approx({v: n for (_, v), n in trips.items()})


def test_a_drivers_sheet_has_each_compartments_load(tmp_path):
    solved(tmp_path, "{Dry: 100, Frozen: 20}")
    (tmp_path / "orders.csv").write_text(f"{ORDERS}s0,{MONDAYS[1]},3,Frozen\n")
    files = [str(tmp_path / name) for name in ("problem.yaml", "out/plan.csv")]
    assert main(["dispatch", *files, "--out", str(tmp_path / "days"), "--from", MONDAYS[1]]) == 0

    stops = rows_of(tmp_path / "days/routes.csv")
    assert sum(float(stop["quantity_Dry"]) for stop in stops) == 46
    assert sum(float(stop["quantity_Frozen"]) for stop in stops) == 20
    (late,) = rows_of(tmp_path / "days/late.csv")
    assert (late["units"], late["product"]) == ("3", "Frozen")
    page = (tmp_path / "days/routes.html").read_text(encoding="utf-8")
    assert '20 <span class="note">of 20</span>' in page
    sheet = list(openpyxl.load_workbook(tmp_path / "days/routes.xlsx")[MONDAYS[1]].values)
    assert ("Stop", "Where", "Units", "Dry", "Frozen") in sheet
    assert (None, "Load at the depot", 66, 46, 20) in sheet


def test_a_products_name_stays_text_in_every_file_and_method(tmp_path):
    customers = [
        {"id": f"c{n}", **{f"{name}_demand": 52 for name in HOSTILE_NAMES[n::3]}} for n in range(3)
    ]
    sizes = dict.fromkeys(HOSTILE_NAMES, 1.5)
    van = {"name": "van", "capacity": 90, "ownership_cost": 9, "km_cost": 1, "compartments": sizes}
    keys = {
        "customers": [customer | {"x": 1, "y": n} for n, customer in enumerate(customers)],
        "products": [{"name": name} for name in HOSTILE_NAMES],
        "vehicle_types": [van],
        "holding_cost": 1,
        "order_cost": 1,
        "depot": {"x": 0, "y": 0},
    }
    (tmp_path / "problem.yaml").write_text(json.dumps(keys, ensure_ascii=False), encoding="utf-8")
    out = tmp_path / "out"
    assert main(["solve", str(tmp_path / "problem.yaml"), "--out", str(out), "--method", "fo"]) == 0
    assert main(["evaluate", str(tmp_path / "problem.yaml"), str(out / "plan.csv")]) == 0

    solution = fleetx.read_solution(out / "solution.nc")
    assert solution.problem == fleetx.read_problem(tmp_path / "problem.yaml")
    assert solution.problem.product_names == list(HOSTILE_NAMES)
    assert "<img src=x" not in (out / "report.html").read_text(encoding="utf-8")
    loads = openpyxl.load_workbook(out / "plan.xlsx")["Loads"]
    assert {cell.data_type for cell in loads[1]} == {"s"}
