import datetime
import json
import math
import re

import numpy as np
import pytest

from fleetx.problem.night import windows_by_shift
from fleetx.problem.opening_hours import readings_of, spelled, week_of
from fleetx.problem.records import Customer

DAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
MONDAY = datetime.datetime(2024, 1, 1)


def random_rule(random, forms):
    first, last, other = random.choice(DAYS, 3, replace=False)
    days = random.choice([first, f"{first}-{last}", f"{first},{last}", f"{first}-{last},{other}"])
    ends = [f"{t // 2:02}:{t % 2 * 30:02}" for t in np.sort(random.choice(48, 4, replace=False))]
    return f"{days} " + random.choice(forms).format(*ends)


def open_by_the_library(text, week=0):
    """For each half hour of that week of the year."""
    from opening_hours import OpeningHours

    other, start = OpeningHours(text), MONDAY + datetime.timedelta(weeks=week, minutes=1)
    return np.array([other.is_open(start + datetime.timedelta(hours=n / 2)) for n in range(336)])


def open_by_us(text):
    found = np.zeros(336, bool)
    for day, windows in enumerate(week_of(text).windows):
        for opens, closes in windows:
            found[(48 * day + np.arange(int(opens) // 30, int(closes) // 30)) % 336] = True
    return found


BY_DAY = ["off", "{}-{}", "{}-{},{}-{}", "{0}-{2},{1}-{3}", "{}-{} off", "{}-{},{}-{} closed"]
BY_NIGHT = ["{1}-{0}", "{0}-{0}", "{1}-{2},{3}-{0}", "{}-{}", "{}-{} off"]


@pytest.mark.parametrize(("forms", "joins"), [(BY_DAY, ["; ", ";", ", "]), (BY_NIGHT, [", "])])
def test_it_agrees_with_a_library_for_openstreetmaps_syntax(forms, joins):
    random = np.random.default_rng(0)
    for _ in range(300):
        text = random.choice(["06:00-07:00", "Mo-Sa 08:00-18:00", "24/7", "Tu 09:00-10:00"])
        # A rule that adds hours after a pause opens them again, so pauses come last.
        rules = [random_rule(random, forms) for _ in range(3)]
        for rule in sorted(rules, key=lambda rule: forms is BY_NIGHT and rule.endswith("off")):
            text += random.choice(joins) + rule
        assert (open_by_us(text) == open_by_the_library(text)).all(), text
        for reading in readings_of(text):
            assert readings_of(reading) == (reading,), text
        assert week_of(readings_of(text)[0]).windows == week_of(text).windows


@pytest.mark.parametrize(
    "text",
    [
        "Apr-Sep Mo-Fr 08:00-18:00; Oct-Mar Mo-Fr 09:00-16:00",
        "Mar 15-Oct 14 08:00-18:00; Oct 15-Mar 14 Mo-Th 07:00-12:00,14:00-19:00",
        "Mo-Su 08:00-18:00; Nov-Mar Su off",
        "Mo-Fr 08:00-18:00; Jan-Mar Mo-Fr 10:00-18:00; Oct-Dec Mo-Fr 08:00-15:00",
        "Mo-Fr 08:00-18:00; week 01-53/2 Fr off",
        "Mo-Fr 08:00-18:00; Sa[1] 08:00-12:00",
        "Mo-Fr,Sa[1] 08:00-12:00",
        "Mo-Sa 08:00-18:00; Sa[-1] off",
        "Mo-Sa 08:00-18:00; Sa[1,3] 08:00-12:00",
        "Sa[1-2] 08:00-12:00; Sa[3-5] 09:00-13:00",
    ],
)
def test_hours_that_change_through_the_year_are_those_that_every_week_has(text):
    always = np.all([open_by_the_library(text, week) for week in range(52)], axis=0)
    assert always.any() and (open_by_us(text) == always).all()
    assert week_of(text).left_out and len(readings_of(text)) == 1


@pytest.mark.parametrize(
    "rule",
    [
        *("PH off", "PH 10:00-14:00", "SH Mo-Fr 09:00-10:00", "PH Mo off", "easter off"),
        *("Dec 25 off", "Dec 24-26 off", "Dec 24-Jan 02 off", "Dec 24,25,31 off", "Aug off"),
        *("Dec 24 08:00-12:00", "Dec 25-26,Jan 01,PH off", "2025 Dec 24-2026 Jan 02 off"),
        *("Jul-Aug Mo-Fr 8-12", "week 30-32 off", "Nov Th[4] off", "24.12. closed"),
        *("2025-08-12 off", "closed 25th December", "closed Dec 24-26", "closed in August"),
        *("closed on public holidays", "except holidays", "Sat by appointment", '"ring twice"'),
    ],
)
@pytest.mark.parametrize("join", ["; ", ", "])
def test_a_holiday_or_a_date_is_left_out_and_named(join, rule):
    text = f"Mo-Fr 08:00-18:00{join}{rule}"
    assert readings_of(text) == ("Mo-Fr 08:00-18:00",) and week_of(text).left_out == (rule,)


@pytest.mark.parametrize(
    ("text", "kept", "left_out"),
    [
        ("Mo-Fr,PH 08:00-12:00", "Mo-Fr 08:00-12:00", "PH 08:00-12:00"),
        ("PH,Mo-Fr 08:00-12:00", "Mo-Fr 08:00-12:00", "PH 08:00-12:00"),
        ("08:00-12:00; Su,PH off", "Mo-Sa 08:00-12:00", "PH off"),
        ("PH off, Mo-Fr 8-12", "Mo-Fr 08:00-12:00", "PH off"),
        ("Mo-Fr except holidays 8-12", "Mo-Fr 08:00-12:00", "except holidays"),
        ("8-12, closed Sundays and Dec 25", "Mo-Sa 08:00-12:00", "Dec 25 closed"),
        ("9-5 Mon-Fri, Sat by appointment", "Mo-Fr 09:00-17:00", "Sat by appointment"),
        ('Mo 08:00-12:00 || "on call"', "Mo 08:00-12:00", '"on call"'),
        ("Mo 08:00-12:00; Tu 08:00-12:00 unknown", "Mo 08:00-12:00", "Tu 08:00-12:00 unknown"),
    ],
)
def test_the_weekdays_beside_a_holiday_are_kept(text, kept, left_out):
    assert readings_of(text) == (kept,) and week_of(text).left_out == (left_out,)


@pytest.mark.parametrize(
    ("text", "as_written", "perhaps_meant"),
    [
        ("Mo-Fr 8-12; Mo-Fr 14-18", "Mo-Fr 14:00-18:00", "Mo-Fr 08:00-12:00,14:00-18:00"),
        ("Mo-Fr 8-12; 14-18", "Mo-Su 14:00-18:00", "Mo-Fr 08:00-12:00,14:00-18:00"),
        ("Mo-Sa 8-18, Sa 9-12", "Mo-Sa 08:00-18:00", "Mo-Fr 08:00-18:00; Sa 09:00-12:00"),
        (
            "Mo-Tu 8-12, Tu 10-14",
            "Mo 08:00-12:00; Tu 08:00-14:00",
            "Mo 08:00-12:00; Tu 10:00-14:00",
        ),
        ("Su off; 08:00-18:00", "Mo-Su 08:00-18:00", "Mo-Sa 08:00-18:00"),
        ("12-13 off; Mo 8-18", "Mo 08:00-18:00", "Mo 08:00-12:00,13:00-18:00"),
        ("closed Sun", "off", "Mo-Sa 00:00-24:00"),
        ("8-18 Sat, Sun closed", "Mo-Fr 08:00-18:00", "Sa 08:00-18:00"),
    ],
)
def test_two_plausible_readings_are_both_given(text, as_written, perhaps_meant):
    assert readings_of(text) == (as_written, perhaps_meant)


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
        ("off; Mo 8-12", "Mo 08:00-12:00"),
        ("Mo 06:00-06:00", "Mo 06:00-30:00"),
        ("Mo 6am-6am", "Mo 06:00-30:00"),
        ("M-F 6-6", "Mo-Fr 06:00-18:00"),
        ("Mo 8-12; Mo 8-18", "Mo 08:00-18:00"),
        ("Mon-Fri 9-5, Thu 9-9", "Mo-Fr 09:00-17:00; Th 09:00-21:00"),
        ("Mo-Fr 08:00-14:00, Mo-Fr 12:00-20:00", "Mo-Fr 08:00-20:00"),
        ("Mo-Fr 8-18, 12-1 off", "Mo-Fr 08:00-12:00,13:00-18:00"),
        ("Mo 8-6 (closed for lunch 1-2), Sat 9-2", "Mo 08:00-13:00,14:00-18:00; Sa 09:00-14:00"),
        ("Mo 8-18; closed 12-13 Mon", "Mo 08:00-12:00,13:00-18:00"),
        ("daily except Sunday 8-12", "Mo-Sa 08:00-12:00"),
        ("9-5 Mon-Fri, Sat closed", "Mo-Fr 09:00-17:00"),
        ("9-5 Mon-Fri, Sat 9-12", "Mo-Fr 09:00-17:00; Sa 09:00-12:00"),
        ("Closed Mon, Tue-Sun 9-5", "Tu-Su 09:00-17:00"),
        ("Monday - from 9am till 5pm. Sunday - Closed", "Mo 09:00-17:00"),
        ("Mo 10:00-12:00+", "Mo 10:00-12:00"),
        ("Mo 8-12 || Mo-Tu 9-10", "Mo 08:00-12:00; Tu 09:00-10:00"),
        ("\u200eMo\u2011Fr\u3000０８:００\u200b\u2009–\u200912:00", "Mo-Fr 08:00-12:00"),
    ],
)
def test_hours_as_people_type_them(typed, meant):
    assert readings_of(typed) == (spelled(week_of(meant).windows),)


GOOGLE = {
    "Monday": "7:00\u202fAM\u2009–\u200912:00\u202fPM, 1:30\u2009–\u20095:00\u202fPM",
    "Friday": "6:00\u202fPM\u2009–\u200912:00\u202fAM",
    "Saturday": "Open 24 hours",
    "Sunday": "Closed",
}
LINES = [f"{day}: {hours}" for day, hours in GOOGLE.items()]


@pytest.mark.parametrize(
    "cell",
    [
        *(join.join(LINES) for join in (", ", " | ", "\n", "\r\n", ";", " ")),
        *(LINES, str(LINES), json.dumps(LINES), json.dumps(LINES, indent=2, ensure_ascii=False)),
        *(GOOGLE, json.dumps(GOOGLE), json.dumps({"open_now": True, "weekday_text": LINES})),
        json.dumps([{"day": day, "hours": hours} for day, hours in GOOGLE.items()]),
        "\n".join(LINES).replace(": ", "\n").replace(", ", "\n"),
    ],
)
def test_googles_forms(cell):
    text = Customer(id="a", annual_demand=1, opening_hours=cell).opening_hours
    assert readings_of(text) == ("Mo 07:00-12:00,13:30-17:00; Fr 18:00-24:00; Sa 00:00-24:00",)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("PH off", "gives no weekly hours.*leave the cell empty"),
        ("2024-08-12", "gives no weekly hours"),
        ("Aug 8-12", "gives no weekly hours"),
        ("Su[1] 10:00-12:00", "closed for about 40 weeks"),
        ("Apr-Sep Mo-Fr 8-18", "closed for about 26 weeks"),
        ("Mo-Fr 8-18; Nov-Mar off", "closed for about 22 weeks"),
        ("Apr-Sep 8-12; Oct-Mar 14-18", "no hours hold in every week"),
        ("Mo 8-12; Dec 45 off", "is no date"),
        ("Th 08:00-12:0O", "is no "),
        ("sunrise-sunset", "by the sun"),
        ("Mo-Fr 8", "'8' is no weekday, and no span"),
        ("Mo 17:00+", "no span of hours"),
        ("Montag 8-12", "'montag' is no weekday"),
        ("Mo 8:75-12", "'8:75' is no time"),
        ("Mo 2-6", "may be early or late"),
        ("Mo 8-12am", "may be early or late"),
        ("Mo-Fr 8-12, Sa", "give each set of days its hours"),
        (";", "needs days or hours"),
    ],
)
def test_what_cannot_be_known_is_refused_by_name(typed, cause):
    with pytest.raises(ValueError, match=cause):
        week_of(typed)


def test_mutated_text_is_read_or_refused():
    random, text = np.random.default_rng(0), "Mon-Fri 8:30-12, 2-6pm; Sa,Su off; 24/7 closed"
    text += "; 12-1 off; Su[1],PH 9-10; Dec 24-Jan 02 off"
    for _ in range(3000):
        at, to = np.sort(random.integers(len(text), size=2))
        try:
            week = week_of(text[:at] + random.choice([*"-,; 0:aS", ""]) + text[min(to, at + 9) :])
        except ValueError as error:
            assert re.search("is no |weekly hours|(its|of|or) hours|may be early", str(error))
        else:
            assert all(0 <= opens <= closes for day in week.windows for opens, closes in day)


def test_a_night_shift_meets_the_next_mornings_hours():
    night, morning = ((22 * 60, 30 * 60),), ((4 * 60, 14 * 60),)
    assert windows_by_shift("Tu 01:00-04:00", night)["Mon"] == ((25 * 60, 28 * 60),)
    assert windows_by_shift("Tu 08:00-12:00", night)["Mon"] == ()
    assert windows_by_shift("Mo 22:00-06:00", morning)["Tue"] == ((0, 6 * 60),)


def test_hours_that_pass_midnight_count_for_the_next_morning_too():
    early, always = ((4 * 60, 14 * 60),), ((0, math.inf),)
    assert windows_by_shift("10:00-05:00", early)["Tue"] == ((0, 5 * 60), (10 * 60, 29 * 60))
    assert windows_by_shift("Mo-Fr 06:00-06:00", always)["Tue"] == ((0, 30 * 60),)
    assert windows_by_shift("Mo-Fr 06:00-06:00", always)["Mon"] == ((6 * 60, 30 * 60),)
    assert windows_by_shift("Mo 18:00-02:00", always)["Tue"] == ()
