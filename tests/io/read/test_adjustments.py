"""The table that changes some customers' days."""

import pytest

import fleetx
from fleetx.io.read.adjustments import adjustments_text, read_adjustment_cells
from fleetx.io.read.problem_spec import ProblemSpec
from tests.files import HOSTILE_NAMES, faults_in, read_files
from tests.questions import answered, question_in, settled

SHOPS = "id,annual_demand\na,1200\nb,800\n"
ORDERS = "id,date,quantity\n" + "".join(
    f"{shop},2025-03-{day:02},9\n" for day in (3, 10, 17, 24) for shop in "ab"
)
TODAY = "customer,vehicle,vehicle_type,weekdays,every_weeks\na,v,van,Tue,1\nb,v,van,Fri,1"


def by_id(problem, field):
    return {customer.id: getattr(customer, field) for customer in problem.customers}


@pytest.mark.parametrize(
    ("keys", "tables"),
    [
        ("", {"customers": SHOPS}),
        ("", {"orders": ORDERS}),
        ("customers: [{id: a, annual_demand: 5}, {id: b, annual_demand: 5}]", {}),
    ],
)
def test_it_works_wherever_the_customers_come_from(keys, tables, tmp_path):
    problem = read_files(tmp_path, keys, adjustments="id,pinned_days\na,Tue/2/2", **tables)
    assert by_id(problem, "pinned_days") == {"a": "Tue/2/2", "b": None}


def test_filled_cells_go_before_the_customers_own(tmp_path):
    shops = "id,annual_demand,weekdays,visits_per_week,pinned,pinned_days\n"
    shops += "a,900,Mon-Thu,3,yes,\nb,800,Fri,,,Fri"
    changes = "id,day_sets,weekdays,pinned\na,Mon+Thu,,no\nb,,Wed,no"
    problem = read_files(tmp_path, customers=shops, adjustments=changes)
    a, b = problem.customers
    assert (a.day_sets, a.visits_per_week, len(a.weekdays)) == ((("Mon", "Thu"),), None, 4)
    assert (b.weekdays, b.pinned_days, problem.pinned, problem.today) == (
        ("Wed",),
        None,
        set(),
        None,
    )


def test_a_pin_that_stays_still_needs_todays_plan(tmp_path):
    shops = "id,annual_demand,pinned\na,900,yes"
    assert "pinned needs the current plan" in faults_in(tmp_path, customers=shops, adjustments="id")


def test_a_pin_keeps_todays_days(tmp_path):
    problem = read_files(tmp_path, customers=SHOPS, today=TODAY, adjustments="id,pinned\nb,yes")
    assert problem.pinned == {"b"} and len(problem.today.assignments) == 2


def test_a_row_for_a_part_goes_before_that_for_the_whole(tmp_path):
    keys = "products: [{name: Dry}, {name: Cold}]\nconsignments: [[Dry], [Cold]]"
    shops = "id,Dry_demand,Cold_demand,split_into\nA,500,500,2"
    changes = "id,weekdays\nA (Dry) #2,Wed\nA (Dry),Tue\nA,Mon"
    problem = read_files(tmp_path, keys, customers=shops, adjustments=changes)
    assert by_id(problem, "weekdays") == {
        "A (Dry) #1": ("Tue",),
        "A (Dry) #2": ("Wed",),
        "A (Cold) #1": ("Mon",),
        "A (Cold) #2": ("Mon",),
    }


def test_no_rows_and_absent_customers_change_nothing(tmp_path):
    plain = read_files(tmp_path, customers=SHOPS)
    assert read_files(tmp_path, customers=SHOPS, adjustments=adjustments_text({})) == plain
    problem = read_files(tmp_path, customers=SHOPS, adjustments="id,pinned\ngone,yes")
    assert problem == plain and "no such customer at present: gone" in settled(problem)
    assert "adjustments" in ProblemSpec.load(tmp_path / "problem.yaml").files()


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        *(("weekdays", "Sat"), ("day_sets", "Mon+Sun"), ("pinned_days", "Sat/2/1")),
        *(("weekdays", "soon"), ("pinned_days", "Tue/2"), ("pinned_days", "summer:Tue")),
        *(("pinned", "maybe"), ("pinned", "yes")),
    ],
)
def test_a_bad_cell_is_a_fault_with_its_place(column, cell, tmp_path):
    with pytest.raises(fleetx.FleetxError) as caught:
        read_files(tmp_path, customers=SHOPS, adjustments=f"id,{column}\nb,\na,{cell}")
    (fault,) = caught.value.findings
    assert (fault.table, fault.file) == ("adjustments", "adjustments.csv")
    assert (fault.rows, fault.column) == ((3,), column)


def test_the_habits_of_the_other_tables_do_not_reach_it(tmp_path):
    keys = "columns: {id: Shop, weekdays: Open, pinned_days: null}\nencoding: cp1250"
    shops = "Shop,annual_demand,Open\nŁódź,900,Mon-Wed".encode("cp1250")
    changes = adjustments_text({"Łódź": {"pinned_days": "Tue"}})
    problem = read_files(tmp_path, keys, customers=shops, adjustments=changes)
    assert by_id(problem, "pinned_days") == {"Łódź": "Tue"}


def test_a_header_that_is_nearly_ours(tmp_path):
    question = question_in(tmp_path, customers=SHOPS, adjustments="id,weekday\na,Tue")
    found = [problem.customers[0].weekdays for problem in answered(tmp_path, question)]
    assert found == [("Tue",), None]


def test_any_id_makes_the_round_trip(tmp_path):
    names = (*HOSTILE_NAMES, "7", "Total", "id", "-", "sep=;")
    cells = {name: {"weekdays": "Tue+Thu"} for name in names} | {"idle": {}}
    path = tmp_path / "changes.csv"
    path.write_bytes(adjustments_text(cells).encode())
    assert read_adjustment_cells(path) == cells
    listed = [{"id": name, "annual_demand": 5} for name in names]
    read_files(tmp_path, "adjustments: changes.csv", customers=SHOPS)
    ProblemSpec.load(tmp_path / "problem.yaml").set(("customers",), listed).save()
    problem = fleetx.read_problem(tmp_path / "problem.yaml")
    assert by_id(problem, "weekdays") == dict.fromkeys(names, ("Tue", "Thu"))


@pytest.mark.parametrize("text", ["", "name\na", "id,pinned\na,no\na,yes", "id,pinned\n,yes"])
def test_cells_that_belong_to_nobody_are_refused(text, tmp_path):
    (tmp_path / "changes.csv").write_text(text, encoding="utf-8")
    with pytest.raises(fleetx.FleetxError, match=r"changes\.csv"):
        read_adjustment_cells(tmp_path / "changes.csv")
