"""`python -m benchmarks.convert`, on made-up instances whose costs can be reckoned by hand."""

import subprocess
import sys

import pandas as pd
import pytest

import fleetx
from benchmarks.convert.__main__ import main
from tests.conftest import ROOT

# The depot and the customers are the corners of a rectangle of 30 by 40. The way round is 140, and
# the trips to one customer are 60, 100 and 80.
CORNERS = ["0 0", "30 0", "30 40", "0 40"]
# The second customer must come first, so one trip is 50 + 40 + 50 + 40, or 50 + 30 + 50 + 30.
WINDOWS = ["0 1000", "100 900", "0 50", "100 900"]

SOLOMON = """tiny

VEHICLE
NUMBER     CAPACITY
  2         30

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0    0    0    0     0   1000    0
    1   30    0   10   100    900    5
    2   30   40   10     0     50    5
    3    0   40   10   100    900    5
"""
# Of three days, the first customer takes 1 and 3, the second 2 or 3, and the third 1 or 2. So the
# best is 60 + 80 + 120 or 120 + 120, with a full vehicle on uneven gaps.
PERIODIC = """1 1 3 3
0 20
0 20
0 20
0 0 0 0 0 0 0
1 30 0 0 10 2 1 5
2 30 40 0 10 1 2 2 1
3 0 40 0 10 1 2 4 2
"""
# The first depot is nearer to both customers, but a route of 20 + 2 * 6 is too long for it.
DEPOTS = """2 1 2 2
30 50
0 50
1 5 0 6 10 1 2 1 2
2 10 0 6 10 1 2 1 2
3 0 0 0 0 0 0
4 22 0 0 0 0 0
"""
DEPOTS_WITH_WINDOWS = """6 1 2 2
0 50
0 50
1 5 0 0 10 1 2 1 2 0 5
2 10 0 0 10 1 2 1 2 0 100
3 0 0 0 0 0 0 0 18
4 22 0 0 0 0 0 0 100
"""


def vrplib_text(kind="CVRP", **changes):
    """A list is a section, and None leaves a field out."""
    fields = {"type": kind, "dimension": 4, "edge_weight_type": "EUC_2D", "capacity": 30}
    fields |= {"node_coord": CORNERS, "demand": [0, 10, 10, 10]} | changes
    depots = fields.pop("depot", [1])
    header = []
    sections = []
    for name, value in fields.items():
        if isinstance(value, list):
            sections.append(f"{name.upper()}_SECTION")
            sections += [f"{number}\t{row}" for number, row in enumerate(value, start=1)]
        elif value is not None:
            header.append(f"{name.upper()} : {value}")
    return "\n".join([*header, *sections, "DEPOT_SECTION", *map(str, depots), "-1", "EOF\n"])


def run(folder, text, solution=None, *flags, name="tiny.vrp", solution_name="tiny.sol"):
    (folder / name).write_text(text)
    if solution:
        (folder / solution_name).write_text(solution)
    return main([str(folder / name), "--out", str(folder / "out"), *flags])


def problem_in(folder):
    (path,) = folder.glob("out/*/problem.yaml")
    return fleetx.read_problem(path)


def known_in(folder):
    return pd.read_csv(folder / "out/known.csv", index_col="problem")["best_known"].to_dict()


def least_cost(folder):
    return fleetx.solve(problem_in(folder), threads=1, time_limit=2).total_cost


CASES = {
    "capacity": (vrplib_text(capacity=20), "plain", "1\n2 3", 60 + 120),
    "windows": (vrplib_text("VRPTW", time_window=WINDOWS, service_time=5), "windows", "2 3 1", 160),
    "solomon": (SOLOMON, "windows", "2 3 1", 160),
    "duration": (
        vrplib_text("VRPTW", service_time=5, vehicles_max_duration=154),
        "windows",
        "1\n2 3",
        60 + 120,
    ),
    "distance": (vrplib_text(vehicles_max_distance=139), "plain", "1\n2 3", 60 + 120),
    "reloads": (
        vrplib_text("MTVRPTWR", vehicles=1, capacity=20, vehicles_reload_depot=[1]),
        "reloads",
        "1 0 2 3",
        60 + 120,
    ),
    "barred": (
        vrplib_text("SDVRPTW", vehicles=2, vehicles_allowed_clients=["2 4", "3"]),
        "barred",
        "1 3\n2",
        120 + 100,
    ),
    "depots": (
        vrplib_text(
            "MDVRPTW", vehicles=2, demand=[0, 0, 20, 20], depot=[1, 2], vehicles_depot=[2, 1]
        ),
        "depots",
        "2\n3",
        80 + 80,
    ),
}


def routes(text):
    return "".join(f"Route #{n}: {route}\n" for n, route in enumerate(text.split("\n"), start=1))


@pytest.mark.parametrize("case", CASES)
def test_the_optimum_is_52_times_the_instances(case, tmp_path, capsys):
    text, family, best, cost = CASES[case]
    assert run(tmp_path, text, f"{routes(best)}Cost {cost}") == 0
    assert "states a cost" not in capsys.readouterr().out
    assert known_in(tmp_path) == {f"{family}-tiny": 52 * cost}
    assert least_cost(tmp_path) == pytest.approx(52 * cost)


def test_a_mixed_fleet_keeps_the_instances_costs(tmp_path):
    text = vrplib_text(
        "HFVRP",
        vehicles=3,
        capacity=[10, 20, 30],
        vehicles_fixed_cost=[100, 200, 900],
        vehicles_unit_distance_cost=[1, 2, 3],
    )
    cost = (100 + 80) + (200 + 2 * 120)
    assert run(tmp_path, text, routes("3\n1 2\n") + f"Cost: {cost / 100}") == 0
    assert known_in(tmp_path) == {"fleet-tiny": cost}
    # The small vehicle does better on the nearest customer.
    assert least_cost(tmp_path) == pytest.approx(cost - 20)


@pytest.mark.parametrize(
    ("text", "family", "cost"),
    [(PERIODIC, "periodic", 240), (DEPOTS, "depots", 34), (DEPOTS_WITH_WINDOWS, "depots", 10 + 24)],
    ids=["periodic", "depots", "windows"],
)
def test_cordeaus_files(text, family, cost, tmp_path):
    assert run(tmp_path, text, f"{cost}\n", name="p0.5", solution_name="p0.5.res") == 0
    assert known_in(tmp_path) == {f"{family}-p0.5": 52 * cost}
    assert least_cost(tmp_path) == pytest.approx(52 * cost)


def test_cordeaus_highest_bit_is_monday(tmp_path):
    run(tmp_path, PERIODIC)
    table = pd.read_csv(tmp_path / "out/periodic-tiny/customers.csv")
    assert table["day_sets"].tolist() == ["Mon+Wed", "Tue or Wed", "Mon or Tue"]


@pytest.mark.parametrize(
    ("kind", "flags", "leg"),
    [
        ("CVRP", [], 4),
        ("VRPTW", [], 3.6),
        ("SDVRPTW", [], 13**0.5),
        ("CVRP", ["--rounding", "none"], 13**0.5),
    ],
)
def test_distances_are_rounded_as_the_family_has_it(kind, flags, leg, tmp_path):
    text = vrplib_text(kind, dimension=2, node_coord=["0 0", "2 3"], demand=[0, 1])
    assert run(tmp_path, text, routes("1"), *flags) == 0
    assert [*known_in(tmp_path).values()] == [round(52 * 2 * leg, 2)]
    assert least_cost(tmp_path) == pytest.approx(52 * 2 * leg)


def test_a_large_instance_gets_no_table(tmp_path, capsys):
    points = [f"{index % 25} {index // 25}" for index in range(502)]
    assert run(tmp_path, vrplib_text(dimension=502, node_coord=points, demand=[0] + [1] * 501)) == 0
    assert not [*tmp_path.rglob("km.csv")]
    assert "distances are not rounded" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "solution", "note"),
    [
        (vrplib_text("MTVRPTWR", release_time=[0, 0, 9, 0]), None, "release times are dropped"),
        (CASES["reloads"][0], None, "at most 12 trips"),
        (vrplib_text(), None, "no tiny.sol or tiny.res beside it"),
        (vrplib_text(), routes("1 2 3") + "Cost 139", "cost of 139, but its routes cost 140.00"),
    ],
)
def test_what_differs_gets_a_note(text, solution, note, tmp_path, capsys):
    assert run(tmp_path, text, solution) == 0
    assert note in capsys.readouterr().out


REFUSED = {
    "BACKHAUL, PRIZE cannot be converted": vrplib_text(prize=[0, 1, 1, 1], backhaul=[0, 1, 1, 1]),
    "DISTANCE cannot be converted": vrplib_text(distance=100),
    "TYPE must be one of": vrplib_text("OVRP"),
    "only EDGE_WEIGHT_TYPE EUC_2D": vrplib_text(edge_weight_type="GEO"),
    "no CAPACITY": vrplib_text(capacity=None),
    "has 3 rows, and needs 4": vrplib_text(demand=[0, 1, 1]),
    "one number in each row": vrplib_text(demand=["0 0", "1 2", "1 2", "1 2"]),
    "must be numbered": vrplib_text().replace("2\t30 0\n3\t30 40", "3\t30 40\n2\t30 0"),
    "customer 2 has no demand": vrplib_text(demand=[0, 1, 0, 1]),
    "must be the first nodes": vrplib_text(depot=[2]),
    "no VEHICLES_DEPOT_SECTION": vrplib_text(depot=[1, 2]),
    "which is no depot": vrplib_text(vehicles=1, vehicles_depot=[3]),
    "not its own": vrplib_text(vehicles=1, vehicles_reload_depot=[2]),
    "depot has a demand or a service time": vrplib_text(service_time=[5, 5, 5, 5]),
    "no vehicle may serve customer 3": vrplib_text(vehicles=1, vehicles_allowed_clients=["2 3"]),
    "9000 is no part of a day": vrplib_text(time_window=["0 9000"] * 4),
    "9 to 8 is no part of a day": vrplib_text(time_window=["0 99", "9 8", "0 99", "0 99"]),
    "not in whole seconds": vrplib_text(time_window=["0 99.99"] * 4),
    "capacity": vrplib_text(capacity=-1),
    "not '30.5'": SOLOMON.replace("30    0", "30.5  0"),
    "type 3 cannot be converted": "3" + PERIODIC[1:],
    "8 days do not fit": PERIODIC.replace("3 3\n", "3 8\n" + "0 20\n" * 5),
    "differs from day to day": PERIODIC.replace("0 20", "0 25", 1),
    "7 is no set of 2 of 3 days": PERIODIC.replace("2 1 5", "2 1 7"),
    "place 1 is too long": PERIODIC.replace("2 1 5", "2 1 5 0 99"),
    "calls for 4": PERIODIC + "4 1 1 0 1 1 1 1\n",
    "not open to each depot": DEPOTS.replace("1 2 1 2\n", "1 1 2\n"),
    "cannot be read": PERIODIC.replace("30 40", "30 x"),
    "no instance in": "",
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_converted_is_refused(message, tmp_path, capsys):
    assert run(tmp_path, REFUSED[message]) == 2
    printed = capsys.readouterr().err
    assert printed.startswith(f"error: {tmp_path / 'tiny.vrp'}: ")
    assert message in printed.replace(str(tmp_path), "")
    assert [path.name for path in tmp_path.iterdir()] == ["tiny.vrp"]


@pytest.mark.parametrize(("best", "message"), [("1 2", "each customer"), ("1\n2 3", "more routes")])
def test_a_solution_of_another_instance_is_refused(best, message, tmp_path, capsys):
    assert run(tmp_path, vrplib_text(vehicles=1), routes(best)) == 2
    assert message in capsys.readouterr().err


def test_nothing_is_overwritten(tmp_path, capsys):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/known.csv").write_text("mine")
    assert run(tmp_path, vrplib_text()) == 2
    assert "exists already" in capsys.readouterr().err
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["mine"]


def test_all_refusals_are_told_and_nothing_is_written(tmp_path, capsys):
    good = tmp_path / "tiny.vrp"
    good.write_text(vrplib_text())
    files = [str(good), str(good), str(tmp_path / "missing.vrp")]
    assert main([*files, "--out", str(tmp_path / "out")]) == 2
    twice, missing = capsys.readouterr().err.splitlines()
    assert "also called plain-tiny" in twice and "missing.vrp" in missing
    assert [*tmp_path.iterdir()] == [good]


def test_the_benchmark_takes_what_the_command_writes(tmp_path):
    def printed(*words):
        command = [sys.executable, "-m", *map(str, words)]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout

    (tmp_path / "tiny.vrp").write_text(vrplib_text())
    (tmp_path / "tiny.sol").write_text(routes("1 2 3"))
    problem = printed("benchmarks.convert", tmp_path / "tiny.vrp", "--out", tmp_path / "out")
    flags = ["--known", tmp_path / "out/known.csv", "--problems", problem.strip()]
    table = printed("benchmarks", "--only", "days", "--seconds", 1, "--cores", 1, *flags)
    assert "| plain-tiny | 7,280 |" in table and table.rstrip().endswith("0.00% |")
