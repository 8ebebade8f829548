import csv

import pytest

import fleetx
from fleetx.io.stored.plan_file import plan_rows
from fleetx.io.stored.schedule_file import schedule_lines
from fleetx.io.tables.writing import write_csv, write_lines
from fleetx.plan.solution import Solution
from fleetx.problem.calendar import Pattern
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from tests.files import HOSTILE_NAMES
from tests.oracles.steady import located_problem, make_problem

HEADER = "customer,vehicle,vehicle_type,weekdays,every_weeks,first_week\n"


def read(folder, text, **changes):
    (folder / "plan.csv").write_text(text)
    return fleetx.read_plan(folder / "plan.csv", make_problem(**changes))


def test_a_written_plan_holds_no_formula_and_reads_back_with_the_same_ids(tmp_path):
    problem = make_problem(customers=[{"id": name, "annual_demand": 9} for name in HOSTILE_NAMES])
    count = len(HOSTILE_NAMES)
    plan = Plan.from_indices(problem, range(count), [0] * count, range(count))
    write_csv(tmp_path / "plan.csv", plan_rows(problem, plan))
    assert fleetx.read_plan(tmp_path / "plan.csv", problem) == plan
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        risky = [cell for row in csv.reader(file) for cell in row if cell[0] in "=+-@"]
    assert risky == ["-5"]


def test_the_schedule_beside_a_plan_gives_its_stop_order(tmp_path):
    problem = located_problem(0, 4)
    plan = Plan.from_indices(problem, [0] * 4, [1] * 4, [1] * 4, [[2, 0, 3, 1]])
    write_csv(tmp_path / "plan.csv", plan_rows(problem, plan))
    write_lines(tmp_path / "schedule.csv", schedule_lines(Solution(problem, plan, Options(), 0)))
    assert fleetx.read_plan(tmp_path / "plan.csv", problem) == plan


def test_a_schedule_with_a_bad_cell_is_a_fault_and_another_file_is_named(tmp_path, caplog):
    problem, schedule = located_problem(0, 2), tmp_path / "schedule.csv"
    write_csv(tmp_path / "plan.csv", plan_rows(problem, Plan.from_indices(problem, *[[0, 0]] * 3)))
    schedule.write_text("week,weekday,vehicle,stop,customer\n1,Mon,v,1,c1\n1,Mon,v,last,c2")
    with pytest.raises(fleetx.FleetxError, match=r"schedule\.csv, row 3, column stop"):
        fleetx.read_plan(tmp_path / "plan.csv", problem)
    schedule.write_text("driver,holiday\nA,2025-08-01")
    assert not fleetx.read_plan(tmp_path / "plan.csv", problem).routes
    assert "other columns than a schedule" in caplog.text


def test_a_plan_typed_by_hand(tmp_path):
    text = "Customer;Vehicle;Vehicle type;Weekdays;Every weeks\n"
    text += "c1;A;small;daily;1\nc2;A;small;tuesday;2\nTotal;;;;\n"
    patterns = [line.pattern for line in read(tmp_path, text).assignments]
    assert patterns == [Pattern(("Mon", "Tue", "Wed", "Thu", "Fri")), Pattern(("Tue",), 2, 2)]


@pytest.mark.parametrize("quantities", [("24,125", "1.300,5"), ("24.125", "1,300.5")])
def test_quantities_are_read_with_their_columns_decimal_mark(quantities, tmp_path):
    text = HEADER.replace(",", ";").replace("\n", ";quantity\n")
    text += "c1;A;small;Mon;1;1;{}\nc2;A;small;Mon;1;1;{}\n".format(*quantities)
    assert read(tmp_path, text).basis.demand == {"c1": 52 * 24.125, "c2": 52 * 1300.5}


def test_an_unclear_quantity_is_passed_over_with_a_note(tmp_path, caplog):
    text = HEADER.replace(",", ";").replace("\n", ";quantity\n")
    plan = read(tmp_path, text + "c1;A;small;Mon;1;1;24,125\nc2;A;small;Mon;1;1;7\n")
    assert plan.basis.demand == {"c1": 0, "c2": 52 * 7}
    assert "passed over: '24,125' in row 2" in caplog.text


def test_faults_in_a_plan_come_together(tmp_path):
    with pytest.raises(fleetx.FleetxError) as caught:
        read(tmp_path, HEADER + "c1,,small,Mon,0,1\nc2,A,small,Mo,2,\n", calendar={"stagger": True})
    places = [cause.split(", ", 1)[1].split(":")[0] for cause in caught.value.causes]
    assert places == [
        "row 2, column vehicle, customer c1",
        "row 2, column every_weeks, customer c1",
        "row 3, column weekdays, customer c2",
        "row 3, column first_week, customer c2",
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [("", "the plan has no rows"), ("\x1b[2J,A,small,Mon,1,1", "control characters")],
)
def test_an_empty_or_unprintable_plan_is_refused(rows, message, tmp_path):
    with pytest.raises(fleetx.FleetxError, match=message):
        read(tmp_path, HEADER + rows)
