import datetime
import re

import numpy as np
import pytest

from fleetx.problem.night import windows_by_shift
from fleetx.problem.opening_hours import week_of

DAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")


def random_hours(random):
    def rule():
        first, last, other = random.choice(DAYS, 3, replace=False)
        days = random.choice(
            [first, f"{first}-{last}", f"{first},{last}", f"{first}-{last},{other}"]
        )
        ends = [
            f"{t // 4:02}:{t % 4 * 15:02}" for t in np.sort(random.choice(97, 4, replace=False))
        ]
        return f"{days} " + random.choice(["off", "{}-{}", "{}-{},{}-{}"]).format(*ends)

    return "; ".join([*["06:00-07:00"] * random.integers(2), *(rule() for _ in range(3))])


def test_it_agrees_with_a_library_for_openstreetmaps_syntax():
    from opening_hours import OpeningHours

    random, monday = np.random.default_rng(0), datetime.datetime(2025, 3, 3)
    for text in (random_hours(random) for _ in range(60)):
        other, week = OpeningHours(text), week_of(text).windows
        for day, minute in np.ndindex(7, 96):
            now = monday + datetime.timedelta(days=day, minutes=15 * minute + 1)
            assert other.is_open(now) == any(a < 15 * minute + 1 < b for a, b in week[day]), text


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Mon-Fri 8-12, 2-6pm", "Mo-Fr 08:00-12:00,14:00-18:00"),
        ("Monday to Friday: 9am – 5:30 p.m.", "Mo-Fr 09:00-17:30"),
        ("mon-fri 9-5, sat 9-1", "Mo-Fr 09:00-17:00; Sa 09:00-13:00"),
        ("Mo-Fr 8:00-12:00 / 1:30-6:00", "Mo-Fr 08:00-12:00,13:30-18:00"),
        ("Mon, Wed & Fri 8.30-12.00 and 14h-18h30", "Mo,We,Fr 08:30-12:00,14:00-18:30"),
        ("Tues+Thurs 0800-1200 1400-1800", "Tu,Th 08:00-12:00,14:00-18:00"),
        ("Weekdays 8-noon\nWeekends closed", "Mo-Fr 08:00-12:00"),
        ("daily 11-2pm", "11:00-14:00"),
        ("8-18, closed Sun", "Mo-Sa 08:00-18:00"),
        ("8-18, Sun closed", "Mo-Sa 08:00-18:00"),
        ("8am-4pm Mon-Fri, 9-12 Saturdays", "Mo-Fr 08:00-16:00; Sa 09:00-12:00"),
        ("Mo-Fr 08:00-12:00, We 14:00-18:00", "Mo-Fr 08:00-12:00; We 08:00-12:00,14:00-18:00"),
        ("14:00-18:00,10:00-12:00", "10:00-12:00,14:00-18:00"),
        ("Mo 8-12,12-14;", "Mo 08:00-14:00"),
        ("Fr-Mo 22-6", "Fr,Sa,Su,Mo 22:00-30:00"),
        ("6pm-midnight", "18:00-24:00"),
        ("10-2am", "22:00-26:00"),
        ("24/7", "00:00-24:00"),
        ("open 24 hours", "00:00-00:00"),
        ("Mo-Fr", "Mo-Fr 00:00-24:00"),
        ("closed", "Mo-Su off"),
    ],
)
def test_hours_as_people_type_them(typed, meant):
    assert week_of(typed).windows == week_of(meant).windows


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("Mo-Fr 08:00-18:00; PH off", "'ph' .* no holidays"),
        ("Mo-Fr 8-18; Dec 24 off", "'dec' .* no dates"),
        ("Su[1] 10:00-12:00", "no dates"),
        ("2024-08-12", "no dates"),
        ("sunrise-sunset", "by the sun"),
        ("Mo-Fr 8", "'8' is no weekday, and no span"),
        ("Mo 17:00+", "no span of hours"),
        ("Montag 8-12", "'montag' is no weekday"),
        ("Mo 8:75-12", "'8:75' is no time"),
        ("Mo 2-6", "may be early or late"),
        ("Mo 8-12am", "may be early or late"),
        ("Mo-Sa 8-18, Sa 9-12", "Sat has two sets of hours"),
        ("Mo-Fr 8-12, Sa", "give each set of days its hours"),
        (";", "needs days or hours"),
    ],
)
def test_what_cannot_be_known_is_refused_by_name(typed, cause):
    with pytest.raises(ValueError, match=cause):
        week_of(typed)


def test_mutated_text_is_read_or_refused():
    random, text = np.random.default_rng(0), "Mon-Fri 8:30-12, 2-6pm; Sa,Su off; 24/7 closed"
    for _ in range(3000):
        at, to = np.sort(random.integers(len(text), size=2))
        try:
            week = week_of(text[:at] + random.choice([*"-,; 0:aS", ""]) + text[min(to, at + 9) :])
        except ValueError as error:
            assert re.search("is no |knows no |(its|of|or) hours|may be early", str(error))
        else:
            assert all(0 <= opens <= closes for day in week.windows for opens, closes in day)


def test_a_night_shift_meets_the_next_mornings_hours():
    night, morning = ((22 * 60, 30 * 60),), ((4 * 60, 14 * 60),)
    assert windows_by_shift("Tu 01:00-04:00", night)["Mon"] == ((25 * 60, 28 * 60),)
    assert windows_by_shift("Tu 08:00-12:00", night)["Mon"] == ()
    assert windows_by_shift("Mo 22:00-06:00", morning)["Tue"] == ((0, 6 * 60),)
