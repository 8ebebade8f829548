import datetime
import io
import re
import zipfile

import pytest

import fleetx
from fleetx.io.read.customer_table import CUSTOMERS
from fleetx.io.tables.numbers import parse_number
from tests.files import PROBLEM_FILE, read_files, workbook_of, write_problem

CLEAN = "id,annual_demand,cluster,max_quantity\n007,1200.5,NA,\nNA,800,NA,40\nMüller,12000,Süd,\n"
EXPECTED = [("007", 1200.5, "NA", None), ("NA", 800, "NA", 40), ("Müller", 12000, "Süd", None)]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
HEADER = ["id", "annual_demand", "cluster", "max_quantity"]


def read(folder, customers, extra=""):
    problem = fleetx.read_problem(write_problem(folder, customers, PROBLEM_FILE + extra))
    return [(c.id, c.annual_demand, c.cluster, c.max_quantity) for c in problem.customers]


def faults(folder, customers, extra=""):
    with pytest.raises(fleetx.FleetxError) as caught:
        read(folder, customers, extra)
    return str(caught.value)


WAYS_TO_SAVE = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons and decimal commas": SEMICOLONS,
    "sep line": "sep=;\n" + SEMICOLONS,
    "thousands points": SEMICOLONS.replace("1200,5", "1.200,5").replace("12000", "12.000"),
    "thousands commas": CLEAN.replace("1200.5", '"1,200.5"').replace("12000", '"12,000"'),
    "thousands spaces": SEMICOLONS.replace("12000", "12\u202f000"),
    "headers": CLEAN.replace("id,annual_demand", " ID , Annual Demand "),
    "title": "Customers, north and south\nExported 1 May,,,\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\nNA", "\n\n,,,\nNA") + ",,,\n\n",
    "extra columns": "".join(f"note {n},{line},\n" for n, line in enumerate(CLEAN.splitlines())),
    "padded": CLEAN.replace(",", " , "),
    "repeated header": CLEAN.replace("\nNA", "\n" + ",".join(HEADER) + "\nNA"),
    "no value": CLEAN.replace("Süd,", "Süd,n/a"),
    "total": CLEAN + "Total,14000.5,,\n",
    "total with no label": CLEAN + ",14000.5,,\n",
    "total on top": CLEAN.replace("\n007", "\nAll shops,14000.5,,\n007"),
    "subtotals": CLEAN.replace("\nMü", "\nNA Total,2000.5,,\nMü")
    + "Süd Total,12000,,\nGesamt,14000.5,,\n",
    "no demand": CLEAN + "closed,0,,\nnew,,,\n",
}


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
def test_each_way_to_save_gives_the_clean_result(way, tmp_path):
    assert read(tmp_path, WAYS_TO_SAVE[way]) == EXPECTED


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            'id,annual_demand\na,"1,200"\n',
            "row 2, column annual_demand, customer a: '1,200' is ambiguous",
        ),
        ("id;annual_demand\na;1.200\n", 'with `decimal: ","`'),
        ("id;annual_demand;lat;lon\na;1.200;52.5;4.5\n", "'1.200' is ambiguous"),
        ("id,annual_demand\na,1,200\n", "row 2, customer a: more cells than the header"),
        ('id,annual_demand\n"a,1\nb,2\nc,3\n', "row 2: a quote is opened"),
        ("id,annual_demand\n東京商店,5\n".encode("shift_jis"), "`encoding:`"),
        ("name,demand\na,5\n", "`columns: {annual_demand: demand}`"),
        ("id,annual_demand,Annual Demand\na,5,6\n", "two columns are called"),
        ("id,annual_demand\na,5\nTotal,99\n", "looks like a totals row"),
        ("id,annual_demand\na,1\nb,2\nc,3\nd,4\ne,5\nNorth,15\n", "the sum of all rows above"),
        ("id,annual_demand\na,inf\n", "'inf' is not a number"),
        ("id,annual_demand\na\x1b[2J,5\n", "control characters"),
        (
            "id,annual_demand,lat,lon\na,5,95,4\n",
            "column lat, customer a: should be less than or equal to 90",
        ),
        ("id,annual_demand\n", "no customer"),
        ("", "the table is empty"),
        (b"\xd0\xcf\x11\xe0 old", "Save it as plain XLSX"),
        (b"PK\x03\x04 broken", "not a readable XLSX"),
        ("id,annual_demand\nab\0,5\nc,70\n", "line 2 holds a NUL character"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(128, 256)), "not a text file"),
    ],
)
@pytest.mark.lowest
def test_a_doubtful_table_gets_a_message_with_the_cause(table, message, tmp_path):
    assert message in faults(tmp_path, table)


@pytest.mark.parametrize(
    ("table", "setting", "expected"),
    [
        ("id;annual_demand\na;1,200\n", 'decimal: "."', ("a", 1200)),
        ("id;annual_demand\na;1,200\n", 'decimal: ","', ("a", 1.2)),
        ("id,annual_demand\nŁódź,5\n".encode("cp1250"), "encoding: cp1250", ("Łódź", 5)),
        (
            "id,Shop,Cases a year\n1,a,5\n",
            "columns: {id: shop, annual_demand: Cases a year}",
            ("a", 5),
        ),
    ],
)
def test_a_setting_settles_the_doubt(table, setting, expected, tmp_path):
    assert read(tmp_path, table, setting)[0][:2] == expected


def test_another_code_page_gets_a_note_that_shows_the_name_as_read(tmp_path, caplog):
    read(tmp_path, "id,annual_demand\nМосква,5\n".encode("cp1251"))
    assert "as in 'Ìîñêâà'" in caplog.text and "`encoding`" in caplog.text


def test_a_no_break_space_is_a_space(tmp_path):
    assert read(tmp_path, "id,annual_demand\nShop\u00a01,5\n")[0][0] == "Shop 1"


def test_a_customer_with_total_in_its_name_stays(tmp_path):
    assert len(read(tmp_path, CLEAN + "Total Fitness,75,,\n")) == 4


def test_all_faults_come_at_once_with_their_places(tmp_path):
    table = "id,annual_demand,weekdays,max_weeks\na,lots,,\nb,-5,Funday,\na,7,,1.5\n"
    lines = faults(tmp_path, table, "trip_cots: 5\n").splitlines()
    assert [line.removeprefix(f"{tmp_path}/").split(":")[0] for line in lines] == [
        "customers.csv, row 2, column annual_demand, customer a",
        "customers.csv, row 3, column annual_demand, customer b",
        "customers.csv, row 3, column weekdays, customer b",
        "customers.csv, row 4, column id, customer a",
        "customers.csv, row 4, column max_weeks, customer a",
        "problem.yaml, line 7, trip_cots",
    ]


def test_what_is_left_out_or_guessed_gets_a_notice(tmp_path, caplog):
    read(tmp_path, "id,annual_demand,remark\nMüller,5,1\nclosed,0,\nSum,5,\n".encode("cp1252"))
    for notice in ("Windows-1252", "not used: remark", "no demand: closed", "totals row"):
        assert notice in caplog.text


def test_a_workbook_gives_the_clean_result(tmp_path):
    def dress(book):
        book.active["A4"].number_format = "000"
        book.active.merge_cells("C4:C5")
        book.create_sheet("Notes", 0).append(["nothing here"])

    rows = [
        ["Customers"],
        [],
        HEADER,
        [7, 1200.5, "NA"],
        ["NA", "800", None, 40],
        ["Müller", 12000, "Süd"],
    ]
    assert read(tmp_path, workbook_of([*rows, ["Total", "=SUM(B4:B6)"]], dress)) == EXPECTED


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=2*3", "a formula with no saved result"),
        ("#N/A", "the error #N/A"),
        (datetime.date(2026, 5, 1), "a date"),
    ],
)
def test_a_cell_with_no_usable_value_is_not_taken_for_empty(cell, message, tmp_path):
    found = faults(tmp_path, workbook_of([HEADER, ["a", 5], ["b", cell]]))
    assert (
        f"sheet Sheet, row 3, column annual_demand, customer b: the cell holds {message}" in found
    )


def test_two_likely_sheets_need_a_choice(tmp_path):
    def add_sheet(book):
        book.copy_worksheet(book.active)["B2"] = 9

    data = workbook_of([HEADER, ["a", 5]], add_sheet)
    assert "sheet: NAME" in faults(tmp_path, data)
    text = PROBLEM_FILE.replace("customers.csv", "{file: customers.csv, sheet: Sheet Copy}")
    assert fleetx.read_problem(write_problem(tmp_path, data, text)).customers[0].annual_demand == 9


def rewritten(data, change):
    """A workbook with `change(name, content)` applied to each part. None drops the part."""
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            if (content := change(name, old.read(name))) is not None:
                new.writestr(name, content)
    return file.getvalue()


def as_strict(_, xml):
    for usual, strict in [
        (b"spreadsheetml/2006/main", b"spreadsheetml/main"),
        (b"officeDocument/2006/relationships", b"officeDocument/relationships"),
    ]:
        xml = xml.replace(b"schemas.openxmlformats.org/" + usual, b"purl.oclc.org/ooxml/" + strict)
    return xml


OTHER_PROGRAMS = {
    "strict": as_strict,
    "no styles": lambda name, xml: None if name.endswith("styles.xml") else xml,
    "no default style": lambda _, xml: re.sub(rb"<cellStyles.*</cellStyles>", b"", xml),
    "no cell references": lambda _, xml: re.sub(rb'(<c|<row) r="\w+"', rb"\1", xml),
    "a wrong size": lambda _, xml: re.sub(rb'<dimension ref="[^"]+"', b'<dimension ref="A1"', xml),
    "carriage returns": lambda _, xml: xml.replace(b"S\xc3\xbcd<", b"S\xc3\xbcd_x000D_\n<"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("way", OTHER_PROGRAMS)
@pytest.mark.lowest
def test_other_programs_workbooks_read_the_same_and_in_silence(way, tmp_path):
    rows = [HEADER, ["007", 1200.5, "NA"], ["NA", 800, "NA", 40], ["Müller", 12000, "Süd"]]
    assert read(tmp_path, rewritten(workbook_of(rows), OTHER_PROGRAMS[way])) == EXPECTED
    rows[2][3] = "#REF!"
    found = faults(tmp_path, rewritten(workbook_of(rows), OTHER_PROGRAMS[way]))
    assert "row 3, column max_quantity, customer NA: the cell holds the error #REF!" in found


def test_a_table_may_start_anywhere_on_its_sheet(tmp_path):
    rows = [[], [None, None, "id", "annual_demand"], [None, None, "a", 5], [None, None, "b", "=1"]]
    assert "row 4, column annual_demand, customer b" in faults(tmp_path, workbook_of(rows))
    assert "the table is empty" in faults(tmp_path, workbook_of([]))


@pytest.mark.parametrize("twin", ["Sa\u0303o Jose\u0301", "São\r\nJosé", "São  José_x000D_\n"])
def test_names_that_look_the_same_are_the_same(twin, tmp_path):
    table = f'id,annual_demand,cluster,vehicle_types\nSão José,5,São José,\nb,5,"{twin}","{twin}"\n'
    plan = f'customer,vehicle,vehicle_type,weekdays,every_weeks\n"{twin}",v,"{twin}",Mon,1\n'
    (tmp_path / "plan.csv").write_bytes(f"{plan}b,v,São José,Mon,1\n".encode())
    roads = f'from,to,km\ndepot,"{twin}",4\ndepot,b,5\nb,"{twin}",6\n'
    text = PROBLEM_FILE.replace("van", "São José")
    problem = read_files(tmp_path, "", text, customers=table, distances=roads)
    assert [c.cluster for c in problem.customers] == ["São José"] * 2
    assert problem.distances.km[1].tolist() == [4, 0, 6]
    assert fleetx.evaluate(problem, fleetx.read_plan(tmp_path / "plan.csv", problem)).feasible


def test_lines_in_a_cell_part_its_day_sets(tmp_path):
    table = 'id,annual_demand,day_sets\na,5,"Mon+Thu\r\nTue+Fri"\nb,5,"Mon\nThu"\n'
    sets = [c.day_sets for c in read_files(tmp_path, customers=table).customers]
    assert sets == [(("Mon", "Thu"), ("Tue", "Fri")), (("Mon", "Thu"),)]


@pytest.mark.parametrize(
    ("table", "keys", "cause"),
    [
        ("id,annual_demand,day\n" + "a,5,2025-03-04\nb,2,2025-03-04\n" * 40, "", "`orders:`"),
        ("id,annual_demand\n" + "a,5\nb,2\n" * 9, "", "16 rows repeat a customer"),
        ("Date,Outlet,Kg\n2025-03-04,a,5\n", "", "`orders:`"),
        ("id,2025-03-04,2025-03-05\na,5,6\n", "", "`orders:`"),
        ("id,weekly demand\na,5\n", "", "`demand_per`"),
        (
            "Outlet,Kg\na,5\n",
            "columns: {id: Outlet, anual_demand: Kg}",
            "Did you mean annual_demand",
        ),
        ("Outlet,Kg\na,5\n", "colums: {id: Outlet, annual_demand: Kg}", "Did you mean columns"),
        ("Outlet,Kg\na,5\n", "columns: {id: Outlet, annual_demand: Kg}\ndecimal: x", "decimal"),
        ("id\na\n", "order: orders.csv", "Did you mean orders"),
        ("id,annual_demand,Zone\na,5,n\n", "columns: {cluster: Zoen}", "Did you mean Zone"),
    ],
)
def test_one_cause_gets_one_message(table, keys, cause, tmp_path):
    assert cause in (found := faults(tmp_path, table, keys)) and len(found.splitlines()) == 1


def test_limits_refuse_with_their_size(tmp_path):
    rows = "".join(f"c{n},1\n" for n in range(CUSTOMERS.most_rows + 100))
    assert "limit of 100,000 rows" in faults(tmp_path, "id,annual_demand\n" + rows)
    one_too_many = "".join(f"c{n},1\n" for n in range(CUSTOMERS.most_rows + 1))
    assert "limit of 100,000 rows" in faults(tmp_path, "id,annual_demand\n" + one_too_many)
    assert "limit of 50 MB" in faults(tmp_path, bytes(50_000_001))
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w") as archive:
        archive.writestr("xl/sharedStrings.xml", b"")
        archive.infolist()[0].file_size = 250_000_001
    assert "unpacks to more than" in faults(tmp_path, (tmp_path / "bomb.xlsx").read_bytes())


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1'200.5", 1200.5),
        ("1,23,456", 123456),
        ("€ 30", 30),
        ("0,125", 0.125),
        ("1.2E+03", 1200),
        ("−.5", -0.5),
    ],
)
def test_numbers_with_one_meaning(text, value):
    assert parse_number(text, None) == value
