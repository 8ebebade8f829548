import pytest
from pydantic import ValidationError

from fleetx.problem.calendar import Calendar, Day, Pattern, day_classes


def test_the_papers_calendar_has_its_21_patterns_in_order():
    deliveries = [pattern.deliveries for pattern in Calendar(stagger=False).patterns]
    assert deliveries == [260] + [52] * 5 + [26] * 5 + [17] * 5 + [13] * 5


def test_the_papers_five_coinciding_sets_fall_in_week_12():
    classes = day_classes(Calendar(stagger=False).patterns)
    peaks = classes.is_peak.nonzero()[0]
    assert [classes.days[peak][0].week for peak in peaks] == [12] * 5
    assert (classes.delivers[:, peaks[0]].nonzero()[0] + 1).tolist() == [1, 2, 7, 12, 17]


def test_every_three_weeks_from_week_one_has_18_deliveries():
    assert Calendar().find(Pattern(("Mon",), 3, 1)).deliveries == 18
    assert Calendar(stagger=False).find(Pattern(("Mon",), 3, 1)) is None


def test_day_classes_hold_exactly_the_days_of_each_pattern():
    patterns = Calendar(every_weeks=(1, 5, 13), day_sets=(("Mon", "Thu"),)).patterns
    classes = day_classes(patterns)
    for pattern, row in zip(patterns, classes.delivers, strict=True):
        assert {day for c in row.nonzero()[0] for day in classes.days[c]} == set(pattern.days)


def test_daily_on_a_one_day_week_is_the_weekly_pattern():
    (pattern,) = Calendar(weekdays=("Sat",), every_weeks=(1,)).patterns
    assert pattern.days[:2] == (Day(1, "Sat"), Day(2, "Sat"))


def test_the_order_of_weekdays_does_not_make_another_pattern():
    calendar = Calendar(day_sets=(("Mon", "Thu"),))
    assert calendar.find(Pattern(("Thu", "Mon"))) == Pattern(("Mon", "Thu"))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"every_weeks": [14]}, "less than or equal to 13"),
        ({"day_sets": [["Mon", "Sat"]]}, "Sat, which is not among weekdays"),
        ({"every_weeks": [], "daily": False}, "no pattern is on offer"),
    ],
)
def test_bad_calendars_are_refused(fields, message):
    with pytest.raises(ValidationError, match=message):
        Calendar.model_validate(fields)
