import datetime

import pytest
from babel.dates import format_date

from fleetx.io.tables.cells import cell_of
from fleetx.io.tables.date_parts import LANGUAGES
from fleetx.io.tables.dates import (
    Period,
    UnclearDates,
    date_reader,
    date_readings,
    day_cell,
    period_in,
    to_the_hour,
)

DAY = datetime.date(2025, 3, 14)
WITH_TIMES = [
    *("14/03/2025 14:22:07", "3/14/2025 2:22:07 PM", "2025-03-14T23:59:59.123+05:30"),
    *("14.3.2025 14.22.07", "14MAR2025:08:15:00", "20250314081500", "Fri Mar 14 08:15:00 UTC 2025"),
    *("14.03.25 8.15", "2025-03-14 08.15.00"),
]


def read_column(*texts):
    cells = [day_cell(text) for text in texts]
    return [str(date) for date in map(date_reader(cells, None), cells)]


@pytest.mark.parametrize("language", LANGUAGES.split())
@pytest.mark.lowest
def test_each_month_and_weekday_is_read_in_each_language(language):
    for month in range(1, 13):
        day = DAY.replace(month=month, day=13 + month)
        for form in ("long", "EEEE d MMMM y", "EEE d MMM y"):
            assert read_column(format_date(day, form, language)) == [str(day)]


def test_german_months_as_excel_writes_them():
    assert read_column("14. Jän 25", "14. Mrz 25") == ["2025-01-14", "2025-03-14"]


@pytest.mark.parametrize("text", WITH_TIMES)
def test_a_time_of_day_is_dropped(text):
    assert read_column(text) == read_column(*to_the_hour([text])) == [str(DAY)]


def test_cells_of_one_hour_become_alike_and_keep_their_places():
    texts = ["14/03/2025 14:22:07", "14/03/2025 14:59:00"]
    for other in ("", "a\0b", 45730.5, None):
        first, second, third = to_the_hour([*texts, other])
        assert first == second and third == other


@pytest.mark.parametrize(
    "text",
    [
        *("5", "1.5", "10:30", "10:30:15", "Jan 2025", "14 March", "2025-W02", "yesterday"),
        *("31/02/2025", "2025-14-03", "14 jui 2025", "March 1 2 2025", "$1.2.25", "1234567890"),
    ],
)
def test_no_date_is_made_up(text):
    assert not date_readings(day_cell(text))


@pytest.mark.parametrize("column", [("14/03/25", "31/02/25"), ("03-Mar-25", "31-Apr-25")])
def test_a_slip_does_not_turn_the_days_into_years(column):
    with pytest.raises(ValueError, match=f"'{column[1]}' is not a date"):
        read_column(*column)


def test_two_digits_are_the_year_only_if_the_history_is_then_shorter():
    assert read_column("25-03-03", "25-03-15") == ["2025-03-03", "2025-03-15"]
    assert read_column("03-03-25", "15-03-25") == ["2025-03-03", "2025-03-15"]
    assert read_column("99-03-03") == ["1999-03-03"]
    with pytest.raises(UnclearDates, match="ambiguous"):
        read_column("25-03-13", "25-03-15")


@pytest.mark.parametrize(
    "text",
    [
        *("2025-01", "2025/1", "01/2025", "1.2025", "202501", "2025M01", "Jan-25", "Jan 2025"),
        *("January 2025", "2025 Jan", "janv.-25", "2025年1月", "enero de 2025", 202501, 2025.01),
    ],
)
def test_a_month(text):
    assert period_in(cell_of(text)) == Period("month", datetime.date(2025, 1, 1))


@pytest.mark.parametrize(
    "text", ["2025-W02", "2025W2", "W02 2025", "Week 2 2025", "KW 02/2025", "2. KW 2025"]
)
def test_a_week(text):
    assert period_in(text) == Period("week", datetime.date(2025, 1, 6))


def test_weeks_follow_the_iso_year():
    assert period_in("2025-W01").first == datetime.date(2024, 12, 30)
    assert period_in("2026-W53").first == datetime.date(2026, 12, 28)


@pytest.mark.parametrize(
    "text",
    [
        *("2025-14", "202514", "2025-W53", "2025-W00", "25-Jan", "01/25", "Jan", "2025", "W02"),
        *("2025-01-06", "Q1 2025", "S1 2025", "1900-01", "-1.2025", "2025.1", 2025.1, DAY, ""),
    ],
)
def test_what_names_no_period(text):
    assert period_in(cell_of(text)) is None
