"""Seeded mutations of valid input. Each gives a value or a clear error, and nothing else."""

import datetime
import io
import math
import random
import zipfile
from contextlib import suppress

import pytest

import fleetx
from fleetx.io.tables.dates import date_reader, day_cell
from fleetx.io.tables.header import Shape
from fleetx.io.tables.numbers import parse_number
from fleetx.io.tables.pairs import parse_pair
from fleetx.io.tables.source import Source
from fleetx.io.tables.table import Table
from fleetx.io.tables.writing import from_cell, write_csv
from fleetx.problem.calendar import WEEKDAYS
from fleetx.problem.records import Customer
from fleetx.problem.schema import as_text
from fleetx.problem.times import clock_text, parse_time
from tests.files import HOSTILE_NAMES, PROBLEM_FILE, read_files, workbook_of

PIECES = [*"0123456789" * 2, *".,;:-+/|'\"()eEhTZ \t\n\r\0", *"é€²٣０−\u00a0\u0301\ufeff🚚"]
PIECES += [
    "Mon",
    " or ",
    "PM",
    "Mar",
    "null",
    "inf",
    "9" * 30,
    "1e400",
    "Total",
    "depot",
    "{",
    "- ",
]


def mutations(samples, count, seed=0):
    draw = random.Random(seed)
    for _ in range(count):
        text = draw.choice(samples)
        for _ in range(draw.choice((1, 1, 2, 4))):
            at, other = draw.randint(0, len(text)), draw.randint(0, len(text))
            new = draw.choice(
                ("", draw.choice(PIECES), draw.choice(PIECES), text[other : other + 6])
            )
            text = text[:at] + new + text[at + draw.choice((0, 0, 1, 3)) :]
        yield text


def read_date(text):
    return date_reader([cell := day_cell(text)], None)(cell)


def read_day_sets(text):
    return Customer(id="a", annual_demand=1, day_sets=text).day_sets


PARSERS = {
    "numbers": (
        lambda t: parse_number(t, None),
        repr,
        ["1.234,5", "1,234.5", "€ 30", "-1e3", "1 200"],
    ),
    "dates": (
        read_date,
        str,
        ["2025-03-14T08:00:00Z", "14/3/25 2:30 PM", "Fri, 14 Mar 2025", "45730"],
    ),
    "times": (parse_time, str, ["8:30", "26:00:30", "2:30 PM", "8h30"]),
    "day sets": (read_day_sets, as_text, ["Mon+Thu or Tue+Fri", "monday-friday", "Sat, Sun|Wed"]),
    "pairs": (
        lambda t: parse_pair(t)[:2],
        "{0[0]:.20f}, {0[1]:.20f}".format,
        ["52.1, -5.1", "POINT(5 52)", "52°5'3\"N 5°7'E"],
    ),
}


@pytest.mark.parametrize("kind", PARSERS)
def test_a_cell_gives_a_value_that_reads_back_or_a_message(kind):
    parse, write, samples = PARSERS[kind]
    values = []
    for text in mutations(samples, 3000):
        try:
            values.append(parse(text))
        except ValueError as error:
            # Python's own messages speak of literals and ranges, and not to a planner.
            assert any(
                words in str(error) for words in ("is not", "ambiguous", "unclear", "needed")
            ), text
    assert len(values) > 200
    again = (lambda text: parse_number(text, ".")) if kind == "numbers" else parse
    assert all(again(write(v)) == v for v in values if v not in (math.inf, -math.inf))


def test_random_values_read_back_from_each_way_to_write_them():
    draw = random.Random(0)
    for _ in range(500):
        number = round(draw.uniform(-1, 1) * 10 ** draw.randint(0, 9), 3)
        assert parse_number(f"{number:,.3f}", ".") == number
        assert (
            parse_number(f"{number:_.3f}".replace(".", ",").replace("_", draw.choice(". '")), ",")
            == number
        )
        day = datetime.date(1970, 1, 1) + datetime.timedelta(draw.randrange(36_500))
        for order, form in (
            ("dmy", "%d.%m.%y"),
            ("mdy", "%-m/%-d/%Y 1:05 AM"),
            (None, "%a %-d %B %Y"),
        ):
            assert date_reader([cell := day_cell(day.strftime(form))], order)(cell) == day
        time = clock_text(draw.randrange(48 * 3600) / 60)
        assert parse_time(time) == time.removesuffix(":00")
        sets = tuple(
            tuple(draw.sample(WEEKDAYS, draw.randint(1, 7))) for _ in range(draw.randint(1, 3))
        )
        assert read_day_sets(as_text(sets)) == sets


def test_a_written_table_reads_back(tmp_path):
    shape = Shape("row", ("name", "value"), (), ("value",), most_rows=10)
    draw, plain = random.Random(0), {"\0": "", "\u00a0": " ", "\ufeff": ""}
    for text in mutations(HOSTILE_NAMES, 300):
        name, value = text.translate(str.maketrans(plain)).strip() or "a", draw.uniform(0, 1e4)
        write_csv(tmp_path / "table.csv", [("name", "value"), (name, value)])
        table = Table(Source(tmp_path / "table.csv"), shape)
        read = table.values(table.rows[0])[0]
        assert (from_cell(read["name"]), read["value"]) == (name, pytest.approx(value))


FILES = {
    "customers": 'id;gps;opens;day_sets\na;"52.1, 5.2";8:00;Mon+Thu\nb;"52.2, 5.1";;\n',
    "orders": "id,date,quantity\na,14/03/2025,5.5\nb,17/03/2025 8:00,6\na,18/04/2025,-1\n",
    "durations": ",depot,a,b\ndepot,0,12.5,7\na,13,0,null\nb,7,9,0\n",
    "text": PROBLEM_FILE
    + "depot: {lat: 52, lon: 5}\ndemand_scale: 1.5\nduration_unit: min\n"
    + "confirmed: {dates: all}\n",
}
OTHER_LAYOUTS = {
    "orders": ["id,14/03/2025,17/03/2025\na,5.5,\nb,0,6\n"],
    "durations": ["from,to,seconds\ndepot,a,700\ndepot,b,400\na,b,99999\n"],
}


@pytest.mark.parametrize("key", FILES)
def test_a_damaged_file_gives_a_problem_or_a_message(key, tmp_path):
    problems = []
    for text in mutations([FILES[key], *OTHER_LAYOUTS.get(key, [])], 150):
        with suppress(fleetx.FleetxError):
            problems.append(read_files(tmp_path, **FILES | {key: text}))
    assert 10 < len(problems) < 150


def test_a_damaged_workbook_gives_a_problem_or_a_message(tmp_path, capfd):
    rows = [["id", "annual_demand", "opens"], ["a", 5, datetime.time(8)]]
    with zipfile.ZipFile(
        io.BytesIO(workbook_of(rows, lambda b: b.active.merge_cells("C2:C3")))
    ) as book:
        parts = {name: book.read(name).decode() for name in book.namelist()}
    outcomes = []
    for part in ("xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml"):
        for text in mutations([parts[part]], 60):
            with zipfile.ZipFile(file := io.BytesIO(), "w") as book:
                for name, content in (parts | {part: text}).items():
                    book.writestr(name, content)
            with suppress(fleetx.FleetxError):
                outcomes.append(
                    read_files(tmp_path, "service_minutes: 5", customers=file.getvalue())
                )
    assert 10 < len(outcomes) < 180 and not capfd.readouterr().err
