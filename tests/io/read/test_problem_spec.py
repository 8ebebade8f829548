"""Loading, editing and saving a problem file."""

import codecs
import random

import pytest
import yaml

from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.runtime.errors import InputError
from tests.conftest import ROOT
from tests.files import faults_in

WRITTEN = """\
# Our depot in Köln.
customers: shops.csv   # from the\u00a0ERP

vehicle_types:
  # The old ones.
  - {name: 007, capacity: 1_0, ownership_cost: 1e3, stop_cost: "8,4"}  # sold soon
  - name: 'no'
    capacity: 060
depot: &home {opens:\u00a008:00}
max_stops: 6   # the union's rule
unknown: [2025-02-30, *home]
"""
INDENTLESS = "vehicle_types:\n- name: a # one\n  # two\n  capacity: 1\n"
INDENTLESS += "calendar:\n  day_sets:\n  - [Mon]\nspeed:"
FLOW = (
    "---\n{customers: a.csv, # one\n vehicle_types: [{name: a},\n  {name: b}], # two\n speed: 3}\n"
)
STARTER = (ROOT / "fleetx/starter/problem.yaml").read_text(encoding="utf-8")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "problem.yaml"


def loaded(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return ProblemSpec.load(path)


def comments_in(text):
    return [line.partition("#")[2].replace("\u00a0", " ") for line in text.splitlines()]


@pytest.mark.lowest
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_an_edit_changes_its_own_line_alone(end, encoding, path):
    spec = loaded(path, WRITTEN.replace("\n", end).encode(encoding))
    spec.set(("vehicle_types", 1, "capacity"), 70).set(("speed",), 40).save()
    expected = WRITTEN.replace("060", "70") + "speed: 40\n"
    assert path.read_bytes() == expected.replace("\n", end).encode(encoding)


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_another_encoding_is_saved_as_marked_utf8(encoding, path):
    loaded(path, WRITTEN.encode(encoding)).set(("max_stops",), 7).save()
    assert path.read_bytes() == codecs.BOM_UTF8 + WRITTEN.replace(": 6", ": 7").encode()


@pytest.mark.parametrize("name", ["problem.yaml", "from_orders.yaml"])
def test_the_starters_come_through_unchanged(name, path):
    text = (ROOT / "fleetx/starter" / name).read_text(encoding="utf-8")
    loaded(path, text).set(("speed",), 40).save().set(("speed",), None).save()
    assert path.read_text(encoding="utf-8") == text


def test_no_comment_goes_with_a_key(path):
    places = [("vehicle_types", 0), ("max_stops",), ("customers", "file")]
    spec = loaded(path, WRITTEN).set_all(dict.fromkeys(places)).save()
    assert [*spec.written] == ["vehicle_types", "depot", "unknown"]
    assert spec.get(("vehicle_types", 0, "name")) == "no"
    assert set(comments_in(WRITTEN)) == set(comments_in(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    "text", ["null", "8,4", "a: b", "#1", "[x", "*a", "~", "<<", "it's", "- é", "007", "NO", "a\nb"]
)
def test_typed_text_stays_text(text, path):
    loaded(path, STARTER).set_all({("vehicle_types", 0, "name"): text, ("speed",): text}).save()
    keys = yaml.safe_load(path.read_text(encoding="utf-8"))
    assert keys["vehicle_types"][0]["name"] == keys["speed"] == text


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("text", [STARTER, INDENTLESS, FLOW, "# None yet."], ids=range(4))
def test_random_edits_keep_every_comment(text, seed, path):
    draw = random.Random(seed)
    spec = loaded(path, text)
    places = [("speed",), ("depot", "lat"), ("orders", "columns", "id"), ("calendar", "day_sets")]
    for _ in range(25):
        item = ("vehicle_types", draw.randint(0, len(spec.listed("vehicle_types"))))
        place = draw.choice([*places, item, (*item, "name"), (*item, "capacity")])
        value = draw.choice([None, {"name": "x"}] if place == item else [None, "5", "a, b", ["c"]])
        edited = spec.set(place, value)
        spec = edited.save()
        assert ProblemSpec.load(path).written == edited.written
        assert value is None or spec.get(place) == value
    assert set(comments_in(text)) <= {"", *comments_in(spec.text())}


def test_what_an_anchor_shares_is_left_alone(path):
    text = "vehicle_types:\n- &a {name: a, capacity: 1}\n- {<<: *a, name: b}\n"
    with pytest.raises(InputError, match="anchor"):
        loaded(path, text).set(("vehicle_types", 0, "capacity"), 2).save()
    assert path.read_text() == text


def test_a_table_is_its_name_until_it_has_a_setting(path):
    spec = loaded(path, "orders: a.csv  # May\n")
    assert spec.get(("orders", "file")) == "a.csv"
    spec = spec.set(("orders", "skip", "Date"), [""]).save()
    assert spec.text() == 'orders: {file: a.csv, skip: {Date: [""]}}  # May\n'
    assert spec.orders.skip == {"Date": ("",)} and not spec.faults
    assert spec.set(("orders", "skip", "Date"), None).text() == "orders: a.csv  # May\n"


def test_a_faulty_setting_leaves_the_others_typed(path):
    spec = loaded(path, "decimal: x\nencoding: CP1250\norders: {file: a.csv, period: year}\n")
    assert spec.faults.keys() == {("decimal",), ("orders", "period")}
    assert spec.encoding == "cp1250" and spec.files() == {"orders": (path.with_name("a.csv"),)}
    assert not spec.set_all({("decimal",): ",", ("orders", "period"): "month"}).faults


@pytest.mark.parametrize(
    ("orders", "names"),
    [
        ("[s/b.csv, s/a.csv]", ["b.csv", "a.csv"]),
        ("s/*.csv", ["a.csv", "b.csv", "c[1].csv"]),
        ("{file: 's\\?.csv'}", ["a.csv", "b.csv"]),
        ("s/c[1].csv", ["c[1].csv"]),
    ],
)
def test_the_files_of_the_orders(orders, names, path):
    folder = path.with_name("s")
    (folder / "folder.csv").mkdir(parents=True)
    for name in "b.csv", "a.csv", "c[1].csv", "~$a.csv", ".hidden.csv":
        (folder / name).touch()
    files = loaded(path, f"orders: {orders}").files()
    assert files == {"orders": tuple(folder / name for name in names)}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("orders: x*.csv", "no file matches x*.csv"),
        ("orders: *.csv", "needs quotes"),
        ("orders: [a.csv, '*.csv']", "a.csv is named twice"),
        ("orders: {file: a.csv, sheet: A, sheets: all}", "sheet or sheets, not both"),
        ("customers: '*.csv'", "Only orders can come from several"),
        ("customers: [a.csv, b.csv]", "Only orders can come from several"),
    ],
)
def test_files_that_cannot_be_meant(keys, cause, tmp_path):
    for name in "a.csv", "b.csv":
        (tmp_path / name).touch()
    (fault,) = faults_in(tmp_path, keys).splitlines()
    assert cause in fault
