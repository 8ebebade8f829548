import pytest

import fleetx
from fleetx.plan.timetable import Driver
from fleetx.problem.calendar import Pattern
from fleetx.problem.plan import Assignment, Itinerary, Plan
from fleetx.problem.times import clock_text
from tests.oracles.steady import make_problem

MONDAYS = Pattern(("Mon",))
LINES = tuple(Assignment(name, "v", "van", MONDAYS) for name in "ab")
ONE_TRIP, TWO_TRIPS = (("a", "b"),), (("a",), ("b",))


def on_a_line(a=(), b=(), van=(), depot=(), **more):
    """A minute a kilometre, ten units a week each, and ten minutes at each stop."""
    kind = {"name": "van", "capacity": 20, "ownership_cost": 0, "km_cost": 0, "hour_cost": 60}
    return make_problem(
        customers=[
            {"id": "a", "annual_demand": 520, "x": 30, "y": 0, **dict(a)},
            {"id": "b", "annual_demand": 520, "x": 50, "y": 0, **dict(b)},
        ],
        vehicle_types=[kind | dict(van), kind | {"name": "bike"}],
        depot={"x": 0, "y": 0, **dict(depot)},
        **{"speed": 60, "service_minutes": 5, "minutes_per_unit": 0.5} | more,
    )


@pytest.mark.parametrize(
    ("changes", "trips", "starts", "minutes"),
    [
        ({}, ONE_TRIP, "08:00:00", 120),
        ({"depot": {"opens": "6:00"}}, ONE_TRIP, "06:00:00", 120),
        ({"b": {"opens": "12:00"}}, ONE_TRIP, "11:00:00", 120),
        ({"a": {"closes": "7:00"}}, ONE_TRIP, "06:00:00", 120),
        ({"a": {"closes": "9:00"}, "b": {"opens": "12:00"}}, ONE_TRIP, "08:30:00", 270),
        ({"van": {"max_trips": 2, "reload_minutes": 15}}, TWO_TRIPS, "08:00:00", 195),
    ],
)
def test_a_day_is_the_shortest_that_keeps_its_windows(changes, trips, starts, minutes):
    problem, plan = on_a_line(**changes), Plan(LINES, itineraries=(Itinerary("v", trips),))
    day, result = Driver(problem, plan).drive("van", trips), fleetx.evaluate(problem, plan)
    assert (clock_text(day.starts), day.minutes) == (starts, pytest.approx(minutes))
    assert result.feasible and result.costs["hours"] == pytest.approx(52 * minutes)
    assert result.costs["trips"] == 52 * 15 * len(trips)


DAY = "vehicle v, Mon of week 1 and 51 more days: "


@pytest.mark.parametrize(
    ("changes", "trips", "fault"),
    [
        (
            {"b": {"closes": "0:45"}},
            ONE_TRIP,
            DAY + "is 15 minutes late at b, which closes at 00:45",
        ),
        ({"depot": {"closes": "1:57"}}, ONE_TRIP, DAY + "is back 3 minutes after its depot closes"),
        ({"van": {"max_hours": 1.5}}, ONE_TRIP, DAY + "works 30 minutes over its max_hours of 1.5"),
        ({"van": {"max_km": 99}}, ONE_TRIP, DAY + "drives 100 km, and max_km is 99"),
        ({}, TWO_TRIPS, DAY + "makes 2 trips, and max_trips is 1"),
        (
            {"van": {"payload": 25, "max_trips": 2}, "b": {"unit_weight": 3}, "unit_weight": 2},
            TWO_TRIPS,
            DAY + "trip 2 weighs 30, and its payload is 25",
        ),
        (
            {"max_fill": 0.9},
            ONE_TRIP,
            DAY + "carries 20, and its capacity is 20, of which max_fill allows 0.9",
        ),
        (
            {"a": {"vehicle_types": "bike"}},
            ONE_TRIP,
            "customer a: v is of type van, and its vehicle_types are bike",
        ),
        (
            {"a": {"day_sets": "Tue or Mon+Thu"}},
            ONE_TRIP,
            "customer a: served on Mon with every_weeks 1, and its day_sets are Tue or Mon+Thu",
        ),
        (
            {"a": {"visits_per_week": 2}},
            ONE_TRIP,
            "customer a: served on Mon with every_weeks 1, "
            "and needs 2 of the working days every week",
        ),
        ({"a": {"min_weeks": 2}}, ONE_TRIP, "customer a: served every 1 weeks, and min_weeks is 2"),
    ],
)
def test_each_broken_rule_is_named_with_its_place_and_amount(changes, trips, fault):
    plan = Plan(LINES, itineraries=(Itinerary("v", trips),))
    assert fleetx.evaluate(on_a_line(**changes), plan).violations == (fault,)


@pytest.mark.parametrize(
    ("second", "faults"),
    [
        (Pattern(("Thu",)), []),
        (MONDAYS, ["customer a has two rows for one weekday"]),
        (Pattern(("Thu",), 2, 2), ["customer a has rows that differ in every_weeks or first_week"]),
    ],
)
def test_a_customers_rows_must_add_up_to_one_pattern(second, faults):
    problem = on_a_line(same_vehicle=False, calendar={"day_sets": [["Mon", "Thu"]]})
    result = fleetx.evaluate(problem, Plan((*LINES, Assignment("a", "w", "van", second))))
    assert list(result.violations) == faults
    assert faults or result.costs["holding"] == 300 * (5 + 10) / 2
