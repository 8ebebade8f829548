"""Cells that the problem file corrects, and rows that it leaves out."""

import datetime
import gzip
import io
import zipfile

import pytest

import fleetx
from fleetx.io.read.problem_file import read_unrouted
from fleetx.io.read.problem_spec import ProblemSpec
from tests.files import PROBLEM_FILE, faults_in, read_files, workbook_of
from tests.questions import demands, question_in, settled

HEADER = ["id", "date", "Qty"]


def lines(month, **cells):
    """Two shops order 10 on four Mondays. `row3="x"` puts that in the quantity of row 3."""
    monday = datetime.date(2025, 3, 3) + datetime.timedelta(weeks=4 * month)
    days = [str(monday + datetime.timedelta(weeks=week)) for week in range(4)]
    rows = [HEADER, *([shop, day, 10] for day in days for shop in "ab")]
    for name, cell in cells.items():
        rows[int(name.removeprefix("row")) - 1][2] = cell
    return rows


def as_text(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows).encode()


def as_archive(rows):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("march.csv", as_text(rows))
    return file.getvalue()


FORMS = [as_text, workbook_of, as_archive, lambda rows: gzip.compress(as_text(rows))]


def corrected(key, *corrections, file=""):
    return f"{key}: {{file: {file or key + '.csv'}, corrections: [{', '.join(corrections)}]}}\n"


def units(problem):
    return problem.orders.quantity.sum()


def findings_in(folder, *arguments, **tables):
    with pytest.raises(fleetx.FleetxError) as caught:
        read_files(folder, *arguments, **tables)
    return [found for found in caught.value.findings if found.kind != "settled"]


def after(folder, answer):
    spec = ProblemSpec.load(folder / "problem.yaml").set((answer.key,), answer.value)
    return read_unrouted(spec.save()).problem


@pytest.mark.parametrize("saved", FORMS)
def test_an_order_is_corrected_or_left_out(saved, tmp_path):
    data = saved(lines(0, row4="twelve", row7="?"))
    places = [(f.file, f.rows, f.column) for f in findings_in(tmp_path, orders=data)]
    assert places == [("orders.csv", (4,), "Qty"), ("orders.csv", (7,), "Qty")]
    keys = corrected(
        "orders",
        "{row: 4, column: Qty, was: twelve, value: 12}",
        '{row: 7, column: Qty, was: "?", skip: true}',
    )
    problem = read_files(tmp_path, keys, orders=data)
    assert units(problem) == 72
    assert [f.rows for f in problem.findings if f.key == "corrections"] == [(4,), (7,)]
    assert (tmp_path / "orders.csv").read_bytes() == data


@pytest.mark.parametrize("saved", FORMS)
def test_a_row_that_names_the_customer_of_those_below_cannot_be_left_out(saved, tmp_path):
    rows = [HEADER, *sorted(lines(0, row3="?", row5="?")[1:])]
    for number in (3, 4, 5, 7, 8, 9):
        rows[number - 1][0] = ""
    second = '{row: 7, column: Qty, was: "?", skip: true}'
    keys = corrected("orders", '{row: 6, column: Qty, was: "?", skip: true}', second)
    (fault,) = findings_in(tmp_path, keys, orders=saved(rows))
    assert "row 6 cannot be left out" in fault.text
    keys = corrected("orders", '{row: 6, column: Qty, was: "?", value: 0}', second)
    assert units(read_files(tmp_path, keys, orders=saved(rows))) == 60


@pytest.mark.parametrize("saved", FORMS)
def test_a_short_table_is_corrected(saved, tmp_path):
    rows = [["Shops"], ["id", "annual_demand", "max_weeks"], ["a", "x", 1], ["b", 5], ["c", 7, "?"]]
    keys = corrected(
        "customers",
        "{row: 3, column: annual_demand, was: x, value: 900}",
        "{row: 4, column: max_weeks, value: 2}",
        '{row: 5, column: max_weeks, was: "?"}',
    )
    problem = read_files(tmp_path, keys, customers=saved(rows))
    assert demands(problem) == {"a": 900, "b": 5, "c": 7}
    assert [customer.max_weeks for customer in problem.customers] == [1, 2, None]


def test_a_workbooks_other_cells_keep_their_values(tmp_path):
    rows = lines(0, row4=1.125)
    rows[3][1] = datetime.date(2052, 3, 10)
    keys = corrected("orders", "{row: 4, column: date, was: 2052-03-10, value: 2025-03-10}")
    assert units(read_files(tmp_path, keys, orders=workbook_of(rows))) == 71.125


def test_a_row_with_too_many_cells_can_be_left_out(tmp_path):
    data = as_text(lines(0, row4="1,5,x"))
    (fault,) = findings_in(tmp_path, orders=data)
    assert (fault.file, fault.rows) == ("orders.csv", (4,))
    keys = corrected("orders", "{row: 4, column: id, was: a, skip: true}")
    assert units(read_files(tmp_path, keys, orders=data)) == 70


def test_the_other_tables_are_corrected(tmp_path):
    keys = corrected("today", "{row: 2, column: weekdays, was: Di, value: Tue}")
    keys += corrected("distances", "{row: 2, column: km, was: far, value: 9}")
    problem = read_files(
        tmp_path,
        keys,
        customers="id,annual_demand\na,500",
        today="customer,vehicle,vehicle_type,weekdays,every_weeks\na,v,van,Di,1",
        distances="from,to,km\ndepot,a,far\na,depot,8",
    )
    assert problem.today.assignments[0].pattern.weekdays == ("Tue",)
    assert problem.distances.km[0, 1] == 9


@pytest.mark.parametrize(
    "stale",
    [
        "{row: 5, column: Qty, was: x, value: 99}",
        "{row: 5, column: Qty, was: x, skip: true}",
        "{row: 500, column: Qty, value: 99}",
        "{row: 1, column: Qty, was: Qty, value: 99}",
        "{row: 5, column: Cases, was: 10, value: 99}",
        "{row: 5, column: Qty, was: 10, value: 99, file: old.csv}",
        "{row: 5, column: Qty, was: 10, value: 99, sheet: Old}",
    ],
)
def test_a_correction_that_no_longer_fits_is_a_question(stale, tmp_path):
    keys = corrected("orders", stale, "{row: 4, column: Qty, was: x, value: 12}")
    question = question_in(tmp_path, keys, orders=as_text(lines(0, row4="x")))
    (answer,) = question.answers
    assert (question.table, answer.key) == ("orders", "orders")
    assert units(after(tmp_path, answer)) == 82


def test_a_cell_that_is_right_by_now_is_settled(tmp_path):
    keys = corrected("orders", "{row: 4, column: Qty, was: x, value: 10}")
    assert "right by now" in settled(read_files(tmp_path, keys, orders=as_text(lines(0))))


def test_orders_in_several_files(tmp_path):
    (tmp_path / "one.csv").write_bytes(as_text(lines(0, row4="x")))
    (tmp_path / "two.csv").write_bytes(as_text(lines(1, row4="x", row6="x")))
    found = findings_in(tmp_path, "orders: [one.csv, two.csv]")
    assert [(f.file, f.rows) for f in found] == [("one.csv", (4,)), ("two.csv", (4, 6))]

    keys = corrected(
        "orders",
        "{row: 4, column: Qty, was: x, value: 1, file: one.csv}",
        "{row: 4, column: Qty, was: x, value: 2, file: two.csv}",
        "{row: 6, column: Qty, was: x, value: 3}",
        file="[one.csv, two.csv]",
    )
    assert units(read_files(tmp_path, keys)) == 136


def test_a_correction_that_fits_two_files_is_a_question(tmp_path):
    (tmp_path / "one.csv").write_bytes(as_text(lines(0)))
    (tmp_path / "two.csv").write_bytes(as_text(lines(1)))
    keys = corrected("orders", "{row: 4, column: Qty, was: 10, value: 11}", file='"*.csv"')
    answers = question_in(tmp_path, keys).answers
    assert [units(after(tmp_path, answer)) for answer in answers] == [161, 161, 160]


def test_faults_that_share_a_message_keep_all_their_rows(tmp_path):
    table = "id,annual_demand,max_weeks\n" + "".join(f"s{n},x,0\n" for n in range(150))
    found = findings_in(tmp_path, customers=table)
    assert [(f.column, f.rows) for f in found] == [
        (column, tuple(range(2, 152))) for column in ("annual_demand", "max_weeks")
    ]


def test_a_fault_among_columns_of_dates_names_its_column(tmp_path):
    (fault,) = findings_in(tmp_path, orders="id,2025-03-03,2025-03-10\na,5,x\nb,4,4\nc,1,2")
    assert (fault.rows, fault.column) == ((2,), "2025-03-10")


@pytest.mark.parametrize(
    ("correction", "cause"),
    [
        ("{row: 0, column: id}", "corrections[1].row"),
        ("{row: 2}", "column: a value is needed"),
        ("{row: 2, column: id, value: b, skip: true}", "not both"),
        ("{row: 2, column: id, value: b}, {row: 2, column: id, value: c}", "in two ways"),
    ],
)
def test_a_faulty_correction(correction, cause, tmp_path):
    keys = corrected("customers", correction)
    assert cause in faults_in(tmp_path, keys, PROBLEM_FILE, customers="id,annual_demand\na,5")
