"""Cells that the library which writes a workbook, or the one that reads it, would get wrong."""

import datetime
import io
import zipfile

import pytest
import xlsxwriter

from tests.files import PROBLEM_FILE, faults_in, read_files

IN_USE = "max_fill: 0.9"


def workbook(rows, **options):
    """A pair is a value with its format, and `=` starts a formula."""
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        sheet = book.add_worksheet()
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                value, shown = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.write(r, c, value, book.add_format({"num_format": shown}))
    return file.getvalue()


def edited(data, *changes):
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            text = old.read(name).decode()
            for before, after in changes:
                text = text.replace(before, after)
            new.writestr(name, text)
    return file.getvalue()


def one_customer(column, cell, **options):
    return workbook([["id", "annual_demand", column], ["a", 5, cell]], **options)


@pytest.mark.lowest
def test_a_formula_that_was_never_calculated_is_not_zero(tmp_path):
    shops = one_customer("order_cost", "=5*3")
    assert "row 2, column order_cost, customer a: the cell holds a formula with no saved" in (
        faults_in(tmp_path, customers=shops)
    )
    for change, cost in ((("/f><v>0<", "/f><v>15<"), 15), ((' fullCalcOnLoad="1"', ""), 0)):
        assert read_files(tmp_path, customers=edited(shops, change)).customers[0].order_cost == cost


def test_among_orders_only_a_total_may_be_uncalculated(tmp_path):
    rows = [["id", "date", "quantity"], ["a", "2025-03-03", 2], ["a", "2025-03-03", 3]]
    problem = read_files(tmp_path, orders=workbook([*rows, ["", "", "=SUM(C2:C3)"]]))
    assert problem.customers[0].annual_demand == 5 * 260
    for row in (["", "", "=2*3"], ["a", "2025-03-03", "=SUM(D4:F4)"]):
        assert "row 4, column quantity" in faults_in(tmp_path, orders=workbook([*rows, row]))


@pytest.mark.parametrize(
    "cell", [(15 / 1440, "h:mm"), (15 / 1440, "[h]:mm"), (15 / 1440, "mm:ss"), "0:15", "00:15:00"]
)
def test_minutes_may_be_a_time(cell, tmp_path):
    problem = read_files(tmp_path, IN_USE, customers=one_customer("service_minutes", cell))
    assert problem.customers[0].service_minutes == 15


def test_hours_may_be_a_time(tmp_path):
    header = ["name", "capacity", "ownership_cost", "stop_cost", "max_hours", "reload_minutes"]
    types = workbook([header, ["van", 9, 9, 9, (8.5 / 24, "h:mm"), (1 / 24, "h:mm")]])
    text = "holding_cost: 1\norder_cost: 1\ncustomers: [{id: a, annual_demand: 5}]"
    text += "\nconfirmed: {unused: all}"
    (van,) = read_files(tmp_path, text=text, vehicle_types=types).vehicle_types
    assert (van.max_hours, van.reload_minutes) == (8.5, 60)


@pytest.mark.parametrize("cell", [(15 / 24, "h:mm"), "15:00"])
def test_fifteen_hours_are_no_time_for_a_stop(cell, tmp_path):
    shops = one_customer("service_minutes", cell)
    assert "holds 15 hours" in faults_in(tmp_path, IN_USE, customers=shops)


@pytest.mark.parametrize("column", ["closes", "service_minutes"])
@pytest.mark.parametrize("shown", ["[h]:mm", "h:mm"])
@pytest.mark.parametrize("value", [2, 6, 8, 8.5, 17])
@pytest.mark.parametrize("from_1904", [False, True])
def test_a_plain_number_in_a_time_cell_is_refused(column, shown, value, from_1904, tmp_path):
    shops = one_customer(column, (value, shown), date_1904=from_1904)
    assert f"holds {value} in the format of a time" in faults_in(tmp_path, IN_USE, customers=shops)


@pytest.mark.parametrize("shown", ["[h]:mm", "h:mm"])
@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("hours", [8, 24, 26])
def test_a_time_cell_may_pass_midnight(shown, from_1904, hours, tmp_path):
    shops = one_customer("closes", (hours / 24, shown), date_1904=from_1904)
    assert (
        read_files(tmp_path, "service_minutes: 5", customers=shops).customers[0].closes
        == f"{hours:02}:00"
    )


def with_ids(*ids):
    rows = [["id", "annual_demand", "date", "quantity"]]
    rows += [[7770 + n, 5, "2025-03-03", 1] for n in range(len(ids))]
    return edited(workbook(rows), *((f">{7770 + n}<", f">{own}<") for n, own in enumerate(ids)))


@pytest.mark.parametrize("key", ["customers", "orders"])
def test_long_ids_keep_their_digits_or_are_refused(key, tmp_path):
    ids = ["1234567890123450000", "1234567890123450001", "999999999999999"]
    assert [c.id for c in read_files(tmp_path, **{key: with_ids(*ids)}).customers] == ids
    for lost in ("1.23456789012346E+18", "1234567890123460000"):
        assert "over 15 digits" in faults_in(tmp_path, **{key: with_ids(lost, 5)})


def test_a_long_number_is_still_a_number(tmp_path):
    roads = workbook(
        [["", "depot", "a", "b"], ["depot", 0, 4, 5], ["a", 4, 0, 1e20], ["b", 5, 3, 0]]
    )
    text, shops = PROBLEM_FILE.replace("stop_", "km_"), "id,annual_demand\na,5\nb,5\n"
    assert read_files(tmp_path, "", text, customers=shops, distances=roads).lacks_roads


@pytest.mark.parametrize("from_1904", [False, True])
def test_serial_numbers_count_as_their_workbook_does(from_1904, tmp_path):
    day = datetime.date(2025, 3, 3)
    serial = (day - datetime.date(*((1904, 1, 1) if from_1904 else (1899, 12, 30)))).days
    cells = [serial, serial + 0.5, (day, "dd/mm/yyyy"), 20250303]
    rows = [["id", "date", "quantity"], *(["a", cell, 1] for cell in cells)]
    orders = read_files(tmp_path, orders=workbook(rows, date_1904=from_1904)).orders
    assert orders.first == orders.last == day
