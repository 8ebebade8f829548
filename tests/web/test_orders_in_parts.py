"""Orders in several files, sheets or packed files, as the page takes, checks and copies them."""

import gzip
import io
import zipfile

import pytest

import fleetx
from fleetx.runtime.errors import InputError
from fleetx.web.checking import checked
from fleetx.web.document import Document
from fleetx.web.runs import Runs, Task
from tests.files import workbook_of
from tests.questions import demands
from tests.web.browsing import opened
from tests.web.test_files import COSTS, document_of, ended, upload

HEADER = "id,date,quantity\n"
MARCH = HEADER + "".join(f"a,2025-03-{day:02},10\n" for day in (3, 10, 17, 24, 31))
APRIL = HEADER + "".join(f"a,2025-04-{day:02},19\n" for day in (7, 14, 21, 28))
# 126 units in nine weeks.
DEMAND = {"a": pytest.approx(14 * 52)}


def archive_of(march, april):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("03.csv", march)
        archive.writestr("04.csv", april)
    return file.getvalue()


def sheets_of(march, april):
    def add_april(book):
        sheet = book.create_sheet("April")
        for line in april.splitlines():
            sheet.append(line.split(","))

    return workbook_of([line.split(",") for line in march.splitlines()], add_april)


def demand_on_the_page(folder, document):
    return demands(checked(folder, document.spec).problem)


def test_orders_that_are_dropped_together_are_one_history(folder):
    document = document_of(folder, COSTS)
    upload(folder, document, {"03.csv": MARCH, "04.CSV.GZ": gzip.compress(APRIL.encode())})
    assert document.spec.written["orders"] == ["03.csv", "04.csv.gz"]
    assert demand_on_the_page(folder, document) == DEMAND

    upload(folder, document, {"spring.zip": archive_of(MARCH, APRIL)})
    assert document.spec.written["orders"] == "spring.zip"
    assert demand_on_the_page(folder, document) == DEMAND


def test_the_answer_on_sheets_takes_them_all(folder):
    document = document_of(folder, COSTS)
    upload(folder, document, {"spring.xlsx": sheets_of(MARCH, APRIL)})
    (question,) = checked(folder, document.spec).remarks
    answer = question.answers[0]
    document.change({(answer.key,): answer.value}, "an answer")
    assert demand_on_the_page(folder, document) == DEMAND


@pytest.mark.parametrize(
    ("orders", "file", "sheet"),
    [
        ("[03.csv, 04.csv]", "04.csv", ""),
        ("a.zip", "a.zip", "04.csv"),
        ("{file: a.xlsx, sheets: all}", "a.xlsx", "April"),
    ],
)
def test_a_fault_in_a_later_part_is_placed_there(orders, file, sheet, folder):
    april = APRIL.replace("19", "lots", 1)
    (folder.root / "03.csv").write_text(MARCH)
    (folder.root / "04.csv").write_text(april)
    (folder.root / "a.zip").write_bytes(archive_of(MARCH, april))
    (folder.root / "a.xlsx").write_bytes(sheets_of(MARCH, april))
    (remark,) = checked(folder, document_of(folder, f"{COSTS}orders: {orders}").spec).remarks
    assert f"{sheet or file}, row 2" in remark.text
    assert (remark.table, remark.file, remark.sheet, remark.rows) == ("orders", file, sheet, (2,))


def test_a_cell_of_a_later_part_is_corrected_on_the_page(browser, serving, folder):
    (folder.root / "a.zip").write_bytes(archive_of(MARCH, APRIL.replace("19", "lots", 1)))
    document = document_of(folder, f"{COSTS}orders: a.zip")
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.fill({"in row 2": "19"})
        tab.press("Correct it")
        tab.sees("ordered 126 units")
    document.reload()
    assert demand_on_the_page(folder, document) == DEMAND


def test_a_run_keeps_a_copy_of_each_file_of_a_pattern(folder):
    document = document_of(folder, f"{COSTS}orders: '*/sales.csv'")
    files = {folder.root / "march/sales.csv": MARCH, folder.root / "april/sales.csv": APRIL}
    for path, text in files.items():
        path.parent.mkdir()
        path.write_text(text)
        last_seen = demand_on_the_page(folder, document)
    assert last_seen == DEMAND
    runs = Runs(folder)
    runs.start(document.spec, Task(time_limit=1))
    for path in files:
        path.unlink()
    run = ended(runs)
    assert run.summary and demands(fleetx.read_problem(run.path / "problem.yaml")) == DEMAND


@pytest.mark.parametrize("orders", ["[03.csv, ../04.csv]", "'../*.csv'", "'*.csv'"])
def test_no_part_may_lie_outside_the_folder(orders, folder, tmp_path):
    (folder.root / "03.csv").write_text(MARCH)
    (tmp_path / "04.csv").write_text(APRIL)
    (folder.root / "link.csv").symlink_to(tmp_path / "04.csv")
    (folder.root / "problem.yaml").write_text(f"{COSTS}orders: {orders}")
    spec = Document(folder).spec
    (remark,) = checked(folder, spec).remarks
    assert "outside this folder" in remark.text
    with pytest.raises(InputError, match="outside this folder"):
        Runs(folder).start(spec, Task())
