"""Orders in several files or sheets, or packed, give the demand of one plain table."""

import bz2
import gzip
import io
import lzma
import zipfile

import openpyxl
import pytest

import fleetx
from tests.files import faults_in, read_files
from tests.io.read.orders.exports import HEADER, as_csv, order_lines, true_demand
from tests.questions import answered, demands, question_in, settled

LINES = order_lines(0)
DEMAND = pytest.approx(true_demand(LINES))
MONTHS = {
    name: [line for line in LINES if line.date.month == month]
    for name, month in (("March", 3), ("April", 4), ("May", 5))
}
FILES = {f"{name}.csv": as_csv(lines) for name, lines in MONTHS.items()}
SHEETS = {name: [HEADER, *lines] for name, lines in MONTHS.items()}


def archive_of(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def book_of(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def write(folder, files):
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.mark.parametrize(
    "packed",
    [
        gzip.compress(as_csv(LINES).encode()),
        bz2.compress(as_csv(LINES).encode()),
        lzma.compress(as_csv(LINES).encode("utf-16")),
        archive_of({"export/orders.csv": as_csv(LINES), "__MACOSX/._orders.csv": b"\0\5\x16\7"}),
        archive_of(FILES | {"logo.png": b"\x89PNG"}),
        archive_of({"orders.xlsx": book_of({"Orders": [HEADER, *LINES]})}),
    ],
    ids=["gzip", "bzip2", "xz", "zip from a Mac", "zip of months", "zip of a workbook"],
)
def test_a_packed_table(packed, tmp_path):
    assert demands(read_files(tmp_path, orders=packed)) == DEMAND


@pytest.mark.parametrize("packed", [gzip.compress(as_csv(LINES).encode()), archive_of(FILES)])
def test_a_download_that_was_cut_short_is_no_shorter_history(packed, tmp_path):
    assert "damaged" in faults_in(tmp_path, orders=packed[:-200])


def test_a_month_with_other_headers_does_not_get_lost(tmp_path):
    renamed = as_csv(MONTHS["May"], ("Order", "Day", "Shop", "Product", "Kg"))
    question = question_in(tmp_path, orders=archive_of(FILES | {"May.csv": renamed}))
    assert "May.csv: left out" in question.text


def test_a_text_beside_the_orders_is_left_out_with_a_note(tmp_path):
    problem = read_files(tmp_path, orders=archive_of(FILES | {"readme.txt": "Sales of 2025"}))
    assert demands(problem) == DEMAND and "readme.txt: left out" in settled(problem)


@pytest.mark.parametrize(
    "key",
    [
        "[sales/May.csv, sales/March.csv, sales/April.csv]",
        "sales/*.csv",
        "{file: sales/*.csv, skip: {Product: [Nothing]}}",
    ],
)
def test_a_file_for_each_month(key, tmp_path):
    write(tmp_path / "sales", FILES)
    assert demands(read_files(tmp_path, f"orders: {key}")) == DEMAND


def test_each_file_may_be_saved_in_its_own_way(tmp_path):
    backwards = as_csv([line[::-1] for line in MONTHS["April"]], HEADER[::-1])
    files = {
        "1": gzip.compress(FILES["March.csv"].encode()),
        "2": backwards.replace(",", ";").encode("utf-16"),
        "3": book_of({"Sales": SHEETS["May"]}),
    }
    write(tmp_path / "sales", files)
    assert demands(read_files(tmp_path, "orders: sales/*")) == DEMAND


def test_a_fault_names_its_own_file_and_row(tmp_path):
    april = [MONTHS["April"][0], MONTHS["April"][1]._replace(quantity="two"), *MONTHS["April"][2:]]
    write(tmp_path, FILES | {"April.csv": as_csv(april)})
    assert "April.csv, row 3, column Quantity" in faults_in(tmp_path, "orders: '*.csv'")


def test_files_that_overlap_are_asked_about(tmp_path):
    overlap = [line for line in MONTHS["March"] if line.date.day > 20]
    write(tmp_path, FILES | {"April.csv": as_csv(overlap + MONTHS["April"])})
    question = question_in(tmp_path, "orders: [March.csv, April.csv, May.csv]")
    assert "row 2 of April.csv" in question.text
    dropped, kept = map(demands, answered(tmp_path, question))
    assert dropped == DEMAND and kept == pytest.approx(true_demand(LINES + overlap))


def test_the_files_of_two_branches_are_no_copies(tmp_path):
    south = order_lines(1, shops=("Inn", "Bar", "Mill"))
    write(tmp_path, {"north.csv": as_csv(LINES), "south.csv": as_csv(south)})
    problem = read_files(tmp_path, "orders: [north.csv, south.csv]")
    assert demands(problem) == pytest.approx(true_demand(LINES + south))


def test_a_missing_file_leaves_a_gap_that_is_asked_about(tmp_path):
    write(tmp_path, FILES)
    question = question_in(tmp_path, "orders: [March.csv, May.csv]")
    assert "no orders between 2025-03-31 and 2025-05-02" in question.text


def test_a_sheet_for_each_month(tmp_path):
    book = book_of(SHEETS | {"Notes": [["Exported on request"]]})
    whole, march, *_ = answered(tmp_path, question_in(tmp_path, orders=book))
    assert demands(whole) == DEMAND
    assert sum(march.orders.quantity) == sum(line.quantity for line in MONTHS["March"])


def test_named_sheets(tmp_path):
    book = book_of(SHEETS | {"Copy": SHEETS["May"]})
    keys = "orders: {file: orders.csv, sheets: [March, April, May]}"
    assert demands(read_files(tmp_path, keys, orders=book)) == DEMAND


def test_a_sheet_that_copies_another_is_asked_about(tmp_path):
    book = book_of(SHEETS | {"Copy": SHEETS["May"]})
    with pytest.raises(fleetx.FleetxError, match="repeat earlier ones"):
        read_files(tmp_path, "orders: {file: orders.csv, sheets: all}", orders=book)
