"""Dispatching, against brute force and a ledger that is kept apart from the product's."""

import threading
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

import fleetx
from fleetx.problem.calendar import Pattern
from fleetx.problem.plan import Assignment, Plan
from fleetx.runtime.errors import InputError, NoPlanError
from tests.oracles import day_rules, seasons
from tests.oracles.real_days import MONDAY, audit, best_day, with_orders
from tests.oracles.steady import make_problem

MONDAYS = Pattern(("Mon",))
TUESDAY = MONDAY + timedelta(1)
RULES = [
    (),
    ("payload", "fill"),
    ("barred", "hours", "wages"),
    ("windows", "depot_hours"),
    ("reloads", "max_km"),
    ("depots", "tables", "hours"),
    ("clusters", "reloads"),
    ("breaks", "hours"),
    ("opening_hours", "setup"),
    ("carrier", "service"),
]


def on_mondays(*vehicles):
    """For customers c1, c2 and so on. A vehicle's name starts with its type."""
    lines = enumerate(vehicles, start=1)
    return Plan(tuple(Assignment(f"c{n}", v, v.split("-")[0], MONDAYS) for n, v in lines))


def dispatched(problem, plan, **options):
    result = fleetx.dispatch(problem, plan, **options)
    audit(problem, plan, result)
    return result


def drops_of(result):
    return sorted((r.date, r.vehicle, d.customer, d.units) for r in result.routes for d in r.drops)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rules", RULES, ids="+".join)
def test_a_small_day_is_as_good_as_brute_force_makes_it(rules, seed):
    random = np.random.default_rng(seed)
    problem = day_rules.problem_with(rules, seed)
    units = random.integers(1, 3 + 3 * seed, 4).tolist()
    problem = with_orders(problem, [(n, 0, amount) for n, amount in enumerate(units)])
    fleet = {f"{kind.name}-1": kind for kind in problem.vehicle_types}
    vehicles = ["small-1", "large-1", *random.choice([*fleet], 2).tolist()]
    stops = list(zip(problem.customers, units, vehicles, strict=True))
    plan = Plan(tuple(Assignment(c.id, v, fleet[v].name, MONDAYS) for c, _, v in stops))

    result = dispatched(problem, plan, seed=seed)
    late, moved, cost = best_day(problem, fleet, stops, "Mon")
    found = result.late_units, result.moved_stops, result.cost
    assert found <= (late, moved, cost * (1 + 1e-9))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("rules", "places"),
    [
        (("hours", "payload"), False),
        (("reloads", "any_vehicle", "visits"), True),
        (("opening_hours", "breaks", "barred"), True),
        (("carrier", "depots", "tables"), True),
    ],
)
def test_each_unit_is_delivered_once_or_listed_as_late(rules, places, seed):
    problem = day_rules.problem_with(rules, seed, places=places)
    plan = fleetx.solve(problem, time_limit=0.3).plan
    random = np.random.default_rng(seed)
    lines = [
        (random.integers(4), random.integers(28), round(random.uniform(-1, 5), 2))
        for _ in range(50)
    ]
    problem = with_orders(problem, lines, holidays=(MONDAY + timedelta(14),))
    result = dispatched(problem, plan, first=MONDAY + timedelta(7), time_limit=0.3)
    assert result.routes


def test_a_rented_vehicle_goes_out_only_in_its_season():
    problem = seasons.seasonal_problem("plain", 0, size=2)
    peak, usual = sorted(problem.spans, key=lambda span: span.name)
    plan = Plan(
        (
            Assignment("c0", "small-1", "small", Pattern(("Mon",), 1, usual.first_week, usual)),
            Assignment("c0", "small-1", "small", Pattern(("Mon",), 1, peak.first_week, peak)),
            Assignment("c1", "hired", "large", Pattern(("Mon",), 1, peak.first_week, peak), True),
        )
    )
    lines = [(customer, 7 * week, 7) for customer in range(2) for week in range(52)]
    result = dispatched(with_orders(problem, lines), plan, time_limit=0.5)
    assert sum(route.vehicle == "hired" for route in result.routes) == peak.length
    # In the other weeks c1 has no days, and on Mondays the one vehicle has room for 9 of 14.
    assert result.late_units == 5 * usual.length
    assert result.unplanned == ("c1",)


def test_a_delivery_is_split_over_the_room_that_is_left():
    problem = with_orders(make_problem(), [(0, 0, 5), (1, 0, 5), (2, 0, 4)])
    result = dispatched(problem, on_mondays("small-1", "small-2", "small-2"))
    assert result.fill_rate == 1
    assert sorted(route.units for route in result.routes) == [7, 7]
    assert all(drop.units.is_integer() for route in result.routes for drop in route.drops)


@pytest.mark.parametrize(("units", "moved"), [(4, 0), (5, 1)])
def test_a_stop_leaves_its_vehicle_to_save_a_trip_only_if_that_is_overloaded(units, moved):
    van = {"name": "van", "capacity": 8, "ownership_cost": 1, "km_cost": 1, "max_trips": 2}
    customers = [{"id": f"c{n}", "annual_demand": 99, "x": 50, "y": n} for n in (1, 2, 3)]
    problem = make_problem(customers=customers, vehicle_types=[van], depot={"x": 0, "y": 0})
    plan = replace(on_mondays("van-1", "van-1", "van-2"), routes=(("c1", "c2"), ("c3",)))
    # With 4 units, all could go on the first van for half the cost.
    lines = [(0, 0, 3 + moved), (1, 0, units), (2, 0, 1)]
    result = dispatched(with_orders(problem, lines), plan)
    assert (result.moved_stops, len(result.routes)) == (moved, 2)
    assert result.cost < 250


def test_what_does_not_fit_goes_on_the_next_day_that_the_customer_is_open():
    customers = [{"id": "c1", "annual_demand": 100, "weekdays": "Mon+Thu"}]
    problem = with_orders(make_problem(customers=customers), [(0, 0, 10)])
    thursday = MONDAY + timedelta(3)
    result = dispatched(problem, on_mondays("small-1"), last=MONDAY + timedelta(6))
    assert drops_of(result) == [(MONDAY, "small-1", "c1", 7), (thursday, "small-1", "c1", 3)]
    assert result.late == (("c1", 3, MONDAY, thursday, ""),)
    assert result.fill_rate == pytest.approx(0.7)


def test_what_is_due_today_goes_before_another_customers_late_units():
    plan = Plan(
        (
            Assignment("c1", "small-1", "small", MONDAYS),
            Assignment("c2", "small-1", "small", Pattern(("Tue",))),
        )
    )
    problem = with_orders(make_problem([100, 100]), [(0, 0, 14), (1, 1, 7)])
    result = dispatched(problem, plan, last=MONDAY + timedelta(2))
    assert result.late == (("c1", 7, MONDAY, MONDAY + timedelta(2), ""),)


def test_a_holidays_units_go_later_and_are_neither_on_time_nor_late():
    problem = with_orders(make_problem([100]), [(0, 0, 3), (0, 7, 8)], holidays=(MONDAY,))
    result = dispatched(problem, on_mondays("small-1"))
    assert drops_of(result)[0] == (TUESDAY, "small-1", "c1", 3)
    assert (result.units, result.late_units) == (8, 1)


def test_a_customer_that_the_plan_lacks_is_due_on_the_next_working_day():
    saturday = 5
    problem = with_orders(make_problem([100, 100]), [(0, 7, 2), (1, 1, 3), (1, saturday, 4)])
    result = dispatched(problem, on_mondays("small-1"))
    of_c2 = [(day, units) for day, _, name, units in drops_of(result) if name == "c2"]
    assert of_c2 == [(TUESDAY, 3), (MONDAY + timedelta(7), 4)]
    assert (result.fill_rate, result.moved_stops) == (1, 0)


def test_the_carrier_takes_its_customers_and_what_would_be_late():
    problem = make_problem(carrier={"delivery_cost": 30, "unit_cost": 1, "max_quantity": 4})
    plan = Plan((*on_mondays("small-1", "small-1").assignments, Assignment.carried("c3", MONDAYS)))
    result = dispatched(with_orders(problem, [(0, 0, 7), (1, 0, 2), (2, 0, 6)]), plan)
    carried = [
        (name, units) for _, vehicle, name, units in drops_of(result) if vehicle == "carrier"
    ]
    assert carried == [("c2", 2), ("c3", 2), ("c3", 4)]
    assert (result.fill_rate, result.moved_stops, result.costs["carrier"]) == (1, 1, 98)


def test_each_part_of_a_split_customer_gets_its_share():
    customers = [{"id": "big", "annual_demand": 600, "split_into": 2}]
    problem = with_orders(make_problem(customers=customers), [(0, 0, 12)])
    days = {"big #1": MONDAYS, "big #2": Pattern(("Tue",))}
    plan = Plan(tuple(Assignment(name, "v", "small", pattern) for name, pattern in days.items()))
    result = fleetx.dispatch(problem, plan, last=TUESDAY)
    assert drops_of(result) == [(MONDAY, "v", "big #1", 6), (TUESDAY, "v", "big #2", 6)]


def test_a_branch_that_is_named_like_a_part_is_no_part():
    branch = Assignment("c1 #12", "small-1", "small", MONDAYS)
    plan = Plan((*on_mondays("small-1").assignments, branch))
    assert dispatched(with_orders(make_problem([100]), [(0, 0, 3)]), plan).stops == 1


def test_week_53_runs_as_week_1():
    odd_weeks = Plan((Assignment("c1", "v", "small", Pattern(("Mon",), 2, 1)),))
    monday_of_week_52 = (date(2026, 12, 21) - MONDAY).days
    problem = with_orders(make_problem([100]), [(0, monday_of_week_52, 3)])
    result = dispatched(problem, odd_weeks, last="2027-01-31")
    assert drops_of(result) == [(date(2026, 12, 28), "v", "c1", 3)]


def test_a_stop_keeps_the_dates_that_are_done():
    problem = with_orders(make_problem([100]), [(0, 0, 9), (0, 7, 3)])
    plan = on_mondays("small-1")
    stop = threading.Event()

    def stop_on_tuesday(day, number, count):
        if day == TUESDAY:
            stop.set()

    result = dispatched(problem, plan, stop=stop, progress=stop_on_tuesday)
    assert (result.interrupted, result.last) == (True, MONDAY)
    assert result.late == (("c1", 2, MONDAY, None, ""),)
    with pytest.raises(NoPlanError, match="stopped before the first date"):
        fleetx.dispatch(problem, plan, stop=stop)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (Assignment("c1", "v", "lorry", MONDAYS), "vehicle type lorry, and the problem has only"),
        (Assignment.carried("c1", MONDAYS), "it uses a carrier"),
        (Assignment("c1", "v", "small", Pattern(("Sun",))), "it delivers on Sun"),
        (Assignment("c1 #2", "v", "small", MONDAYS), "other parts than split_into does: c1"),
        (Assignment("x", "v", "small", MONDAYS), "none of the customers who order"),
    ],
)
def test_a_plan_for_another_problem_is_refused(line, message):
    with pytest.raises(InputError, match=f"the plan does not fit the problem: .*{message}"):
        fleetx.dispatch(with_orders(make_problem(), [(0, 0, 1)]), Plan((line,)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"first": "2025-03-03", "last": "2025-03-09"}, "no order is due from 2025-03-03"),
        ({"first": "2025-01-07", "last": "2025-01-06"}, "is before the first date"),
        ({"first": "06/01/2025"}, "write it as 2025-12-25"),
    ],
)
def test_bad_dates_are_named(options, message):
    with pytest.raises(InputError, match=message):
        fleetx.dispatch(with_orders(make_problem(), [(0, 0, 1)]), on_mondays("small-1"), **options)


def test_a_problem_with_no_orders_is_refused():
    with pytest.raises(InputError, match="dispatch needs the orders of single days"):
        fleetx.dispatch(make_problem(), on_mondays("small-1"))
