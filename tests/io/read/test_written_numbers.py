"""Numbers as a person types them into a field or a problem file."""

import pytest

from fleetx.io.read.written import as_written
from fleetx.io.read.written_numbers import typed_number, with_numbers
from tests.files import PROBLEM_FILE, read_files
from tests.questions import answered, question_in

MARKS = (None, ".", ",")
SHOPS = "id,annual_demand\na,100"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *(("14 000", 14000), ("14'000", 14000), ("0,5", 0.5), ("14,000.50", 14000.5)),
        *(("1.200,5", 1200.5), ("0.125", 0.125), ("52.0712", 52.0712), ("1,2340", 1.234)),
        *(("1.200.000", 1.2e6), (" € 30 ", 30), ("-7,25", -7.25), ("14.0", 14)),
    ],
)
def test_any_problem_file_reads_a_typed_number_alike(text, value):
    for typed_with in MARKS:
        for read_with in MARKS:
            keys = {"order_cost": typed_number(text, typed_with)}
            assert with_numbers(keys, read_with) == ({"order_cost": value}, {})


@pytest.mark.parametrize("decimal", MARKS)
@pytest.mark.parametrize("text", ["14.000", "14,000"])
def test_round_thousands_are_always_ambiguous(text, decimal):
    with pytest.raises(ValueError, match=r"write 14000 or 14\.0$"):
        typed_number(text, decimal)


def test_only_the_stated_mark_settles_three_decimals():
    assert typed_number("1.250", ".") == typed_number("1,250", ",") == "1.25"
    for decimal in (None, ","):
        with pytest.raises(ValueError, match=r"write 1250 or 1\.25$"):
            typed_number("1.250", decimal)


@pytest.mark.parametrize("text", ["", "van", "8:00", "95%", "1e999", "1,2,3"])
def test_other_text_stays(text):
    assert typed_number(text, None) == text


def test_prices_and_sizes_like_thousands_are_a_question(tmp_path):
    text = PROBLEM_FILE.replace("9000", "14.000").replace("capacity: 90", "capacity: 31.200")
    question = question_in(tmp_path, text=text, customers=SHOPS)
    kinds = [problem.vehicle_types[0] for problem in answered(tmp_path, question)]
    assert [(kind.capacity, kind.ownership_cost) for kind in kinds] == [(31200, 14000), (31.2, 14)]


def test_a_key_of_the_problem_is_asked_about_too(tmp_path):
    question = question_in(tmp_path, "trip_cost: 1.500", customers=SHOPS)
    assert [problem.trip_cost for problem in answered(tmp_path, question)] == [1500, 1.5]


@pytest.mark.parametrize(
    "keys",
    [
        *("trip_cost: 0.500", "trip_cost: 1.125", "demand_scale: 1.200"),
        *("depot: {lat: 52.100, lon: 5.100}", f"trip_cost: {as_written(31.2)}"),
    ],
)
def test_small_numbers_are_not(keys, tmp_path):
    assert read_files(tmp_path, keys, customers="id,annual_demand,lat,lon\na,100,52.2,5.2")
