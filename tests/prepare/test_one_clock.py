from itertools import product

import pytest

import fleetx
from fleetx.prepare.normalise import normalised
from tests.files import read_files
from tests.oracles.day_rules import drive
from tests.oracles.steady import make_problem


def with_hours(depot, *windows, **more):
    def hours(text):
        times = zip(("opens", "closes"), text.split("-"), strict=True)
        return {key: time for key, time in times if time}

    shops = [{"id": f"c{n}", "annual_demand": 520, **hours(w)} for n, w in enumerate(windows)]
    return make_problem(customers=shops, depot=hours(depot) or None, **more)


def hours_of(place):
    return f"{place.opens or ''}-{place.closes or ''}"


@pytest.mark.parametrize(
    ("depot", "given", "meant"),
    [
        ("-", "22:00-02:00", "22:00-26:00"),
        ("-", "22:00-26:00", "22:00-26:00"),
        ("-", "18:00-00:00", "18:00-24:00"),
        ("-", "00:00-00:00", "-"),
        ("-", "08:00-08:00", "08:00-08:00"),
        ("00:00-00:00", "01:00-04:00", "01:00-04:00"),
        ("04:00-14:00", "22:00-06:00", "00:00-06:00"),
        ("-14:00", "18:00-00:00", "18:00-24:00"),
        ("06:00-18:00", "01:00-04:00", "01:00-04:00"),
        ("22:00-06:00", "01:00-04:00", "25:00-28:00"),
        ("22:00-06:00", "25:00-28:00", "25:00-28:00"),
        ("22:00-06:00", "23:00-23:45", "23:00-23:45"),
        ("22:00-06:00", "23:00-01:00", "23:00-25:00"),
        ("22:00-06:00", "00:00-03:00", "24:00-27:00"),
        ("22:00-06:00", "09:00-17:00", "09:00-17:00"),
        ("22:00-06:00", "00:00-00:00", "-"),
        ("22:00-06:00", "00:00-23:59", "-"),
        ("22:00-06:00", "-04:00", "-28:00"),
        ("22:00-06:00", "-23:30", "-23:30"),
        ("22:00-06:00", "02:00-", "26:00-"),
        ("22:00-06:00", "18:00-", "18:00-"),
        ("06:00-06:00", "01:00-04:00", "25:00-28:00"),
        ("22:00-30:00", "01:00-04:00", "25:00-28:00"),
        ("22:00-30:00", "04:00-23:00", "04:00-23:00"),
    ],
)
def test_hours_are_read_within_the_depots_shift(depot, given, meant):
    stated = with_hours(depot, given)
    assert hours_of(stated.customers[0]) == given
    assert hours_of(normalised(stated).customers[0]) == meant
    assert fleetx.Problem.model_validate(stated.model_dump()) == stated


def test_to_normalise_twice_changes_nothing():
    times = ["", "00:00", "02:00", "06:00", "14:00", "22:00", "23:59", "24:00", "26:00", "30:00"]
    windows = [f"{opens}-{closes}" for opens, closes in product(times, times)]
    for depot in windows:
        once = normalised(with_hours(depot, *windows))
        assert normalised(once) == once, depot


def test_always_open_needs_no_speed():
    always = {"opens": "00:00", "closes": "00:00"}
    shop = {"id": "a", "annual_demand": 52, "x": 1, "y": 1, **always}
    problem = make_problem(customers=[shop], depot={"x": 0, "y": 0, **always})
    assert fleetx.solve(problem, time_limit=2).status == "optimal"


@pytest.mark.parametrize(
    ("depot", "given", "open_at", "shut_at"),
    [
        ("22:00-06:00", "04:00-23:00", (22.5, 29), 25),
        ("22:00-06:00", "04:00-22:59:59", (22.5, 29), 25),
        ("04:00-02:00", "01:00-09:00", (5, 25.5), 12),
        ("04:00-14:00", "10:00-05:00", (4.5, 11), 7),
        ("06:00-06:00", "05:00-12:00", (7, 29.5), 20),
    ],
)
def test_hours_that_meet_a_shift_twice_keep_both_stretches(depot, given, open_at, shut_at):
    problem = normalised(with_hours(depot, given))
    windows = problem.windows(problem.customers[0], "Mon")
    is_open = [any(a <= 60 * hour <= b for a, b in windows) for hour in (*open_at, shut_at)]
    assert is_open == [True, True, False]
    assert fleetx.Problem.model_validate(problem.model_dump()) == problem


def test_one_vehicle_serves_both_stretches():
    van = {"name": "van", "capacity": 99, "ownership_cost": 1000, "stop_cost": 1}
    keys = {"vehicle_types": [van], "calendar": {"weekdays": ["Mon"], "every_weeks": [1]}}
    problem = with_hours("22:00-06:00", "04:00-22:30", "04:00-22:30", service_minutes=100, **keys)
    solution = fleetx.solve(problem, time_limit=2)
    (day,) = solution.timetables.values()
    assert [call.starts for call in day.calls[:2]] == [22.5 * 60, 28 * 60]


def test_a_depot_that_closes_as_it_opens_works_round_the_clock():
    assert normalised(with_hours("06:00-06:00", "-")) == with_hours("06:00-30:00", "-")


def test_always_open_is_no_rule_of_the_day():
    assert normalised(with_hours("00:00-00:00", "00:00-00:00")) == with_hours("-", "-")


def test_a_night_shift_is_driven_in_the_order_of_the_night():
    problem = with_hours("22:00-06:00", "03:00-03:30", "23:00-23:30", "23:45-00:30")
    solution = fleetx.solve(problem.model_copy(update={"service_minutes": 20}), time_limit=2)
    assert drive(solution.problem, solution.plan) == pytest.approx(solution.total_cost)
    for trip in solution.plan.trips:
        assert [*trip.customers] == [name for name in ("c1", "c2", "c0") if name in trip.customers]


@pytest.mark.parametrize(
    ("keys", "hours"),
    [
        ("", "10:00,2:00"),
        ("", "18:00,8:00"),
        ("depot: {opens: 22:00, closes: 6:00}", "1:00,4:00"),
        ("depot: {opens: 22:00, closes: 6:00}", "4:00,23:00"),
    ],
)
def test_plain_night_hours_get_no_finding(keys, hours, tmp_path):
    table = f"id,annual_demand,opens,closes\na,5,{hours}\n"
    assert not read_files(tmp_path, f"{keys}\nservice_minutes: 5", customers=table).findings
