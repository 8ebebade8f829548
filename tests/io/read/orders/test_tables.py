import datetime
import io

import pytest

import fleetx
from fleetx.cli.status_line import StatusLine
from fleetx.io.read.orders.header import MOST_LINES
from fleetx.io.read.problem_file import read_problem_file
from tests.files import PROBLEM_FILE, faults_in, read_files, workbook_of

LINES = [
    ("Café", datetime.date(2025, 3, 3), 1200.5),
    ("007", datetime.date(2025, 3, 3), 40),
    ("Café", datetime.date(2025, 3, 15), 30),
    ("007", datetime.date(2025, 4, 1), 12),
    ("007", datetime.date(2025, 4, 1), -2),
    ("Café", datetime.date(2025, 4, 11), 9.5),
]
# Six weeks of five working days, from a Monday to a Friday.
EXPECTED = {"Café": 1240 * 260 / 30, "007": 50 * 260 / 30}


def table(date=str):
    return "id,date,quantity\n" + "".join(f'{n},"{date(day)}",{q}\n' for n, day, q in LINES)


def demand(folder, orders, keys="", **more):
    problem = read_files(folder, keys, orders=orders, **more)
    return {customer.id: customer.annual_demand for customer in problem.customers}


CLEAN = table().replace('"', "")
DAYS = sorted({day for _, day, _ in LINES})
WIDE = [["Shop", "Town", *DAYS, "Total"], ["Café", "x", 1200.5, 30, None, 9.5, 1240]]
WIDE += [["007", "y", 40, 0, 10, "-", 50], ["Grand Total", None, 1240.5, 30, 10, 9.5, 1290]]
WAYS_TO_SAVE = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")},
    "semicolons": CLEAN.replace(",", ";").replace("1200.5", "1.200,5").replace("9.5", "9,5"),
    "tabs and old line ends": CLEAN.replace(",", "\t").replace("\n", "\r"),
    "headers": CLEAN.replace("id,date,quantity", " Customer ID ,Order Date,QTY"),
    "title": "Orders\nFrom,2025-03-03,2025-04-11\n\n" + CLEAN,
    "empty rows and a remark": CLEAN.replace("\n007", "\n\n,,\n007") + "End of report\n",
    "repeated header": CLEAN.replace("\n007", "\nid,date,quantity\n007"),
    "totals": CLEAN + "Café Total,,1240\n,,1290\n,Total,1290\n",
    "padded": CLEAN.replace(",", " , "),
    "return in brackets": CLEAN.replace("-2\n", "(2)\n"),
    "return with its sign last": CLEAN.replace("-2\n", "2-\n"),
    "accents in two ways": CLEAN.replace("Café,2025-04", "Cafe\u0301,2025-04"),
    "workbook": workbook_of([["id", "date", "quantity"], *LINES]),
    "workbook with times": workbook_of(
        [["id", "date", "quantity"]]
        + [[n, datetime.datetime.combine(day, datetime.time(23, 50)), q] for n, day, q in LINES]
    ),
    "a column for each date": "".join(
        ",".join("" if c is None else str(c) for c in row) + "\n" for row in WIDE
    ),
    "the same in a workbook": workbook_of([["Sales"], *WIDE]),
}


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
@pytest.mark.lowest
def test_each_way_to_save_gives_the_same_demand_and_orders(way, tmp_path):
    assert demand(tmp_path, WAYS_TO_SAVE[way]) == pytest.approx(EXPECTED)
    assert fleetx.read_problem(tmp_path / "problem.yaml") == read_files(tmp_path, orders=CLEAN)


SPANISH = {3: "marzo", 4: "abril"}


@pytest.mark.parametrize(
    "form",
    [
        *("%Y/%m/%d", "%Y%m%d", "%Y-%m-%dT23:59:59Z", "%Y-%m-%d 00:10:00.250+02:00", "%Y%m%dT0800"),
        *("%d/%m/%Y", "%m/%d/%Y", "%-d.%-m.%y", "%-m/%-d/%y 2:30 PM", "%d-%m-%Y 14:30", "%d%m%Y"),
        *("%d %b %Y", "%d-%b-%y", "%B %-d, %Y", "%A, %-d %B %Y at 9:05", "%d%b%Y", "%y-%m-%d"),
        *(
            "%a %b %d 08:00:00 UTC %Y",
            "%a, %d %b %Y 08:00:00 GMT",
            "%-d. %-m. %Y",
            "%Y年%-m月%-d日",
        ),
        lambda day: f"{day.day} de {SPANISH[day.month]} de {day.year}",
        lambda day: f"{day.day}. {'März' if day.month == 3 else 'Apr.'} {day.year}",
        lambda day: (day - datetime.date(1899, 12, 30)).days + 0.75,
    ],
)
@pytest.mark.lowest
def test_dates_are_read_as_people_save_them(form, tmp_path):
    orders = table(form if callable(form) else lambda day: day.strftime(form))
    assert read_files(tmp_path, orders=orders) == read_files(tmp_path, orders=CLEAN)


def test_only_a_wholly_ambiguous_column_needs_a_key(tmp_path):
    orders = "id,date,quantity\na,03/03/2025,5\na,03/04/2025,5\n"
    found = faults_in(tmp_path, orders=orders)
    assert (
        "row 3: the dates are ambiguous" in found
        and "03 April 2025 with `date_order: dmy`" in found
    )
    assert demand(tmp_path, orders, "date_order: dmy") == {"a": pytest.approx(10 * 260 / 24)}
    assert demand(tmp_path, orders, "date_order: mdy") == {"a": 10 * 260 / 2}
    assert demand(tmp_path, orders.replace("03/04", "04/04")) == {"a": 10 * 260 / 25}


HALF_CONVERTED = [["a", datetime.date(2025, month, 3), 1] for month in (10, 11, 12)]
HALF_CONVERTED += [["a", f"{day}/03/2025", 1] for day in (13, 14)]


@pytest.mark.parametrize(
    ("orders", "keys", "cause"),
    [
        (CLEAN + "a,31/02/2025,1", "", "row 8, column date: '31/02/2025' is not a date"),
        (CLEAN + "a,,1", "", "row 8, column date: a date is needed"),
        (CLEAN + "a,1925-01-01,1", "", "is not a date from 1970 to 2069"),
        (CLEAN + "a,2025-03-04,some", "", "row 8, column quantity: 'some' is not a number"),
        (CLEAN + "a,2025-03-04,1e999", "", "beyond the limit"),
        (CLEAN + "a,2025-03-04,1,5", "", "row 8: more cells than the header"),
        (CLEAN + "a,13/03/2025,1\na,03/14/2025,1", "", "row 8 and row 9: .* different orders"),
        (CLEAN + "a,13/03/2025,1", "date_order: mdy", "not a date with date_order mdy"),
        (CLEAN + "".join(f"a,x{n},1\n" for n in range(900)), "", "895 more cells"),
        (workbook_of([["id", "date", "quantity"], *HALF_CONVERTED]), "", "swapped day and month"),
        (workbook_of([["id", "date", "quantity"], ["a", DAYS[0], "#N/A"]]), "", "the error #N/A"),
        ("id;date;quantity\na;2025-03-03;1.200", "", "'1.200' is ambiguous"),
        ("id,date,quantity\na,2025-03-08,1", "", "there is no working day"),
        ("id,date,quantity\na,2025-03-07,0", "", "add up to anything"),
        ("id,date,quantity\n", "", "has no orders"),
        ("id,customer,date,quantity\n1,a,2025-03-03,1\n2,a,2025-03-04,1", "", "id: customer"),
        ("Shop,Day,Kg\na,2025-03-03,1", "", "`columns: {id: YOUR HEADER}`"),
        ("id,Jan,Feb\na,5,6", "", "each month or week, such as 2024-06"),
        ("id,01/02/2025,02/02/2025\na,5,6", "", "row 1: the dates are ambiguous"),
        ("id,27/02/2025,28/02/2025,29/02/2025\na,5,6,7", "", "'29/02/2025' is not a date"),
        (CLEAN, "demand_per: week", "orders give the demand"),
        (CLEAN, "customers: [{id: z}]", "no order is for a known customer"),
    ],
    ids=lambda value: None if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_doubtful_table_gets_a_short_message(orders, keys, cause, tmp_path):
    with pytest.raises(fleetx.FleetxError, match=cause) as caught:
        read_files(tmp_path, keys, orders=orders)
    assert len(caught.value.causes) <= 6


@pytest.mark.parametrize(
    ("keys", "tables"),
    [
        ("", {"customers": "id,max_weeks,annual_demand\ncafé,2,1\n7,,1\nidle,,1\nTotal,,3\n"}),
        ("customers: [{id: café, max_weeks: 2}, {id: 7}, {id: idle}]", {}),
    ],
)
def test_strangers_and_idle_customers_are_named(keys, tables, tmp_path, caplog):
    # The stranger's order still counts for the length of the history.
    orders = CLEAN + "gone,2025-04-18,1290\n"
    problem = read_files(
        tmp_path, f"{keys}\norders: {{file: orders.csv, unlisted: skip}}", orders=orders, **tables
    )
    found = [(c.id, c.annual_demand, c.max_weeks) for c in problem.customers]
    assert found == [
        ("café", pytest.approx(1240 * 260 / 35), 2),
        ("7", pytest.approx(50 * 260 / 35), None),
    ]
    assert "customers lacks: gone. They are left out" in caplog.text
    assert "no orders, or returns of as much: idle" in caplog.text and "007 as 7" in caplog.text


def test_a_customer_with_no_orders_needs_no_place(tmp_path):
    shops, text = "Shop,x,y\n007,1,2\nidle,,\nCafé,3,4\n", PROBLEM_FILE.replace("stop_", "km_")
    keys = "depot: {x: 0, y: 0}\ncustomers: {file: customers.csv, columns: {id: Shop}}"
    problem = read_files(tmp_path, keys, text, orders=CLEAN, customers=shops)
    assert [(c.id, c.x) for c in problem.customers] == [("007", 1), ("Café", 3)]


def test_an_export_with_places_can_be_the_customers_too(tmp_path):
    orders = "id,date,quantity,x,y\na,2025-03-03,1,4,5\nb,2025-03-03,1,6,7\na,2025-03-04,1,4,5\n"
    problem = read_files(tmp_path, "customers: orders.csv\ndepot: {x: 0, y: 0}", orders=orders)
    assert [(c.id, c.annual_demand, c.x) for c in problem.customers] == [
        ("a", 260, 4),
        ("b", 130, 6),
    ]


def test_the_calendars_working_days_count(tmp_path):
    text = PROBLEM_FILE.replace("{stagger", "{weekdays: Mon+Sat, stagger")
    assert demand(tmp_path, CLEAN, text=text)["007"] == pytest.approx(50 * 104 / 11)


def test_too_many_lines_are_refused_before_any_is_read(tmp_path):
    orders = CLEAN.encode() + b"x\n" * (MOST_LINES + 100)
    assert "limit of 10,000,000 lines" in faults_in(tmp_path, orders=orders)


def test_a_terminal_shows_the_progress_and_is_left_clean(tmp_path, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")

    class Terminal(io.StringIO):
        def isatty(self):
            return True

    read_files(tmp_path, orders=CLEAN + "007,2025-03-04,1\n" * 12_000)
    read_problem_file(tmp_path / "problem.yaml", (heard := []).append)
    assert heard[-2:] == ["reading orders.csv: 100%, 12,006 lines", ""]
    read_problem_file(tmp_path / "problem.yaml", StatusLine(screen := Terminal()).show)
    assert "reading orders.csv" in screen.getvalue() and screen.getvalue().endswith("\x1b[2K")
