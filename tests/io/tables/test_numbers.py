import math
import random

import pytest

from fleetx.io.tables.cells import NO_RESULT, cell_of
from fleetx.io.tables.numbers import decimal_mark, parse_number, plain_numbers, readings


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,200.50", 1200.5),
        ("+1.200.000", 1_200_000),
        ("1 200,000", 1200),
        ("-€ 12,34,567.5", -1_234_567.5),
    ],
)
@pytest.mark.lowest
def test_thousands_may_be_grouped(text, value):
    assert parse_number(text, None) == value


@pytest.mark.parametrize(
    "text",
    [
        *("nan", "Infinity", "1_000", "1,2,3", "12 5", "0 123", "1.200,5.5", "1 200.000,5"),
        *("14.3.2025", "1,,200", "1,200,", ".", "-", "€", "1e", "", "1,000" + ",00" * 40),
    ],
)
@pytest.mark.lowest
def test_no_number_is_made_up(text):
    assert not readings(text)


@pytest.mark.parametrize("decimal", [".", ",", None])
@pytest.mark.lowest
def test_many_at_once_are_read_as_each_is_alone(decimal):
    draw = random.Random(0)
    pieces = [*"0011223456789..,,-+e _x\0", "inf", "nan", "True", "9" * 20, "0" * 20]
    texts = ["".join(draw.choices(pieces, k=draw.randint(0, 6))).strip() for _ in range(5000)]
    texts += [NO_RESULT, cell_of(7)]
    values = zip(texts, plain_numbers(texts, decimal), strict=True)
    read = {text: value for text, value in values if not math.isnan(value)}
    assert len(read) > 200 and read["7"] == 7
    assert read == pytest.approx({text: parse_number(text, decimal) for text in read}, rel=1e-15)


@pytest.mark.parametrize(
    ("texts", "stated", "delimiter", "mark"),
    [
        (["1.200", "9,5"], None, ";", ","),
        (["1.200"], None, ";", None),
        (["1.200"], None, ",", "."),
        (["1,200"], None, ",", None),
        (["1.200"], ",", ",", ","),
        (["1.200", "9.5", "8.25"], ",", ";", "."),
        (["1.200", "1.300", "9.5"], ",", ";", ","),
    ],
)
def test_the_mark_of_a_column(texts, stated, delimiter, mark):
    assert decimal_mark(texts, stated, delimiter) == mark
