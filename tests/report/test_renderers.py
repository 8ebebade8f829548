"""One list of made-up sections, in the terminal, on a page and in a workbook."""

import subprocess
import sys
from html.parser import HTMLParser

import openpyxl
import pytest

from fleetx.report.blocks import (
    MONEY,
    PAGE,
    TERMINAL,
    WORKBOOK,
    Bullets,
    Cell,
    Column,
    Facts,
    Headline,
    Link,
    Paragraph,
    Section,
    Sheet,
    Table,
    opening,
)
from fleetx.report.renderers.html import as_page
from fleetx.report.renderers.terminal import as_text
from fleetx.report.renderers.workbook import write_workbook
from tests.conftest import ROOT


class Page(HTMLParser):
    def __init__(self, sections):
        super().__init__()
        self.tags = []
        self.text = ""
        self.feed(as_page("Title", sections).partition("<body>")[2])

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, [name for name, _ in attributes]))

    def handle_data(self, text):
        self.text += text


def cells_of(sections, folder):
    write_workbook(folder / "book.xlsx", sections)
    book = openpyxl.load_workbook(folder / "book.xlsx")
    return [cell for sheet in book for row in sheet for cell in row if cell.value is not None]


def sections_saying(text):
    """In every place where a block takes text."""
    columns = [Column(text, [text]), Column("Cell", [Cell(text, note=text, link=text)])]
    blocks = [
        Paragraph(text, link=Link(text, anchor=text)),
        Bullets([text], lead=text),
        Facts([(text, text)]),
        Table(text, [*columns, Column("Cost", [text], MONEY)], layout="cards"),
        Sheet(text, [[text], [text]]),
    ]
    return [opening([Headline(text)]), Section(blocks, title=text, anchor=text)]


@pytest.mark.parametrize(
    "text", ['"><img src=x onerror=a>', "=1+1", "{=A1}", "[red]:smile:[/]", "{{1+1}}", "mailto:a_b"]
)
def test_a_users_text_stays_text_in_every_block(text, tmp_path):
    sections = sections_saying(text)
    assert as_text(sections).count(text) == 10

    page = Page(sections)
    harmless = Page(sections_saying("a_b" if "_" in text else "plain"))
    assert page.tags == harmless.tags and page.text.count(text) == 12

    cells = cells_of(sections, tmp_path)
    assert [cell.value for cell in cells].count(text) == 13
    assert all(cell.data_type == "s" and not cell.hyperlink for cell in cells)


def test_each_shows_only_what_is_meant_for_it(tmp_path):
    places = {"terminal": TERMINAL, "page": PAGE, "workbook": WORKBOOK}
    sections = [Section([Paragraph("everywhere")])]
    for name, where in places.items():
        column = Column("", [f"{name} column"], shown=where)
        sections += [
            Section([Paragraph(f"{name} section")], shown=where),
            Section([Paragraph(f"{name} block", shown=where), Table(name, [column])]),
        ]
    texts = {
        "terminal": as_text(sections),
        "page": Page(sections).text,
        "workbook": " ".join(cell.value for cell in cells_of(sections, tmp_path)),
    }
    for shown_in, text in texts.items():
        assert "everywhere" in text
        assert {name: text.count(name) for name in places if name in text} == {shown_in: 3}


def test_money_is_rounded_for_the_eye_and_whole_in_the_workbook(tmp_path):
    sections = [Section([Table("costs", [Column("Cost", [12345.678], MONEY)])])]
    assert as_text(sections) == "12,346" and "12,346" in Page(sections).text
    _, cell = cells_of(sections, tmp_path)
    assert (cell.value, cell.number_format) == (12345.678, "#,##0")


def test_a_plans_report_loads_no_matplotlib(tmp_path):
    """That would add more than half a second to every solve."""
    code = """
import pathlib, sys, fleetx
from fleetx.report.outputs import write_outputs
write_outputs(pathlib.Path(sys.argv[2]), fleetx.read_solution(sys.argv[1]))
print("matplotlib" in sys.modules)
"""
    stored = ROOT / "tests/fixtures/version_2/seasons/solution.nc"
    printed = subprocess.check_output([sys.executable, "-c", code, stored, tmp_path], cwd=ROOT)
    assert printed.strip() == b"False"
    assert "Cost and bound over time" in (tmp_path / "report.html").read_text(encoding="utf-8")
