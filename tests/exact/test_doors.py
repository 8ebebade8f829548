"""Plans and bounds with breaks, opening hours and setup, against brute force."""

import math

import numpy as np
import pytest

import fleetx
from fleetx.exact.search import annealer as annealing
from fleetx.exact.search.annealer import Annealer
from fleetx.exact.search.kernel.instance import instance_of
from fleetx.exact.search.kernel.plan_arrays import empty_arrays, refitted
from fleetx.exact.search.plans import plan_of
from fleetx.exact.search.scales import Scales
from fleetx.plan.rules import day_faults
from fleetx.plan.timetable import Driver
from fleetx.prepare.prepared import prepare
from fleetx.problem.plan import Plan
from tests.exact.proofs import check
from tests.oracles import seasons
from tests.oracles.day_rules import DOORS, day_cost, least_cost, mix, problem_with
from tests.oracles.steady import make_problem

MILD = ("payload", "barred", "wages", "reloads", "depots", "any_vehicle", "tables", "clusters")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rule", DOORS)
def test_each_rule_alone(rule, seed):
    assert check(problem_with([rule], seed, size=3 + (seed == 0), by_km=seed < 2))


@pytest.mark.parametrize(
    ("rule", "keys"),
    [
        ("breaks", {"vehicle_types": {"__all__": {"break_minutes", "break_after_hours"}}}),
        ("opening_hours", {"customers": {"__all__": {"opening_hours"}}}),
        ("setup", {"setup_minutes": True, "customers": {"__all__": {"setup_minutes"}}}),
    ],
)
def test_each_rule_raises_the_optimum(rule, keys):
    problem = problem_with([rule], 1, size=3)
    assert least_cost(problem) > least_cost(fleetx.Problem(**problem.model_dump(exclude=keys))) + 1


@pytest.mark.parametrize("seed", range(14))
def test_mixes_with_other_rules(seed):
    others = mix(400 + seed, (*MILD, "carrier", "owned", "service"))
    others += [["windows"], ["hours"], ["pinned"], []][seed % 4]
    check(problem_with([*(mix(seed, DOORS) or DOORS), *others], seed, 3, by_km=seed % 3 > 0))


@pytest.mark.parametrize("rules", [["breaks", "reloads"], ["breaks", "opening_hours", "hours"]])
def test_they_hold_with_no_places(rules):
    assert check(problem_with(rules, 1, size=3, places=False))


@pytest.mark.parametrize("seed", range(3))
def test_mixes_with_seasons(seed):
    rules = [DOORS[seed], DOORS[seed - 1], "carrier"]
    assert check(seasons.seasonal_problem("plain", seed, rules, places=True, by_km=True), seasons)


def test_a_season_in_which_nobody_has_opening_hours_keeps_its_stop_order():
    problem = seasons.seasonal_problem(
        "factors", 0, ["opening_hours", "windows"], size=4, places=True, by_km=True
    )
    assert [bool(c.opening_hours) for c in problem.customers] == [True, False, False, False]
    solution = fleetx.solve(problem, time_limit=1)
    assert seasons.drive(problem, solution.plan) == pytest.approx(solution.total_cost)
    assert {shift.itinerary for shift in solution.plan.shifts} == {*solution.plan.itineraries}


def test_the_check_finds_the_shortest_day_that_trial_finds():
    kept = 0
    for seed in range(60):
        problem = problem_with([*(mix(seed, DOORS) or DOORS), "reloads"], seed, size=4)
        kind, random = (
            problem.vehicle_types[0].model_copy(update={"capacity": 99}),
            np.random.default_rng(seed),
        )
        problem = problem.model_copy(update={"vehicle_types": (kind,)})
        stops = [problem.customers[n] for n in random.permutation(4)[: random.integers(2, 5)]]
        trips = [stops[:1], stops[1:]] if seed % 3 == 0 else [stops]
        driver = Driver(problem, Plan.from_indices(problem, [0] * 4, [0] * 4, [1] * 4))
        drops = [[(stop, driver.quantity[stop.id]) for stop in trip] for trip in trips]
        names = [[stop.id for stop in trip] for trip in trips]
        day, truth = (
            driver.drive(kind.name, names, "Mon"),
            day_cost(problem, kind, drops, weekday="Mon"),
        )
        assert any(day_faults(driver, kind.name, names, day)) == (truth == math.inf)
        if truth < math.inf:
            cost = 5 * len(trips) + kind.km_cost * day.km + kind.hour_cost * day.minutes / 60
            assert cost == pytest.approx(truth)
            kept += 1
    assert 15 < kept < 55


@pytest.mark.parametrize("seed", range(7))
def test_the_searchs_cost_of_long_days_is_the_checks(seed, monkeypatch):
    monkeypatch.setattr(annealing, "ANNEALING", annealing.ANNEALING._replace(batch_seconds=9))
    rules = [rule for n, rule in enumerate(DOORS) if (seed + 1) >> n & 1]
    problem = problem_with([*rules, "wages", "reloads"], seed, size=14)
    # With one day a customer, no two days have the same stops, which a plan would give one order.
    calendar = problem.calendar.model_copy(update={"every_weeks": (1,), "daily": False})
    problem = problem.model_copy(update={"calendar": calendar, "demand_scale": 0.4})
    instance = instance_of(prepared := prepare(problem))
    annealer = Annealer(instance, Scales(300.0, 200.0, 2.0), np.random.default_rng(0))
    found = [annealer.complete(empty_arrays(instance, 0 * instance.fleet.max_count), favourite=0)]
    start = refitted(instance, found[0].arrays, np.array([6, 2]))
    for _ in annealer.cool(start, 3000, 1, found.append, free_fleet=seed % 2 > 0):
        pass
    assert len(found) > 1
    for each in found:
        result = prepared.evaluate(plan_of(prepared, instance, each.arrays))
        assert result.feasible and result.total_cost == pytest.approx(each.cost)


def line_of_shops(*shops, van=(), **more):
    """A minute is a kilometre, and costs 1."""
    kind = {"name": "van", "capacity": 99, "ownership_cost": 1e5, "hour_cost": 60} | dict(van)
    fields = {
        "customers": [
            {"id": f"c{n}", "annual_demand": 52, "y": 0} | own for n, own in enumerate(shops)
        ],
        "vehicle_types": [kind],
        "depot": {"x": 0, "y": 0, "opens": "6:00"},
        "calendar": {"weekdays": ["Mon", "Sat"], "every_weeks": [1]},
    }
    return make_problem(**fields | {"speed": 60, "service_minutes": 30, "holding_cost": 0} | more)


BREAKS = {"break_minutes": 45, "break_after_hours": 4.5}


@pytest.mark.parametrize(
    ("shop", "van", "cause"),
    [
        ({"x": 9, "opening_hours": "Tu-Fr 8-12"}, {}, "c0 is closed on all of the calendar's"),
        ({"x": 9, "opening_hours": "Mo 8-12", "visits_per_week": 2}, {}, "and opening_hours Mo"),
        ({"x": 200, "opening_hours": "7-8,8:30-9"}, {}, "at 09:20:00, and its opening_hours are"),
        ({"x": 280}, BREAKS, "cannot get to c0, serve it and get back within its break_after"),
        ({"x": 9, "service_minutes": 280}, BREAKS, "cannot get to c0, serve it"),
        ({"x": 200}, BREAKS | {"max_hours": 7.5}, "with 1 break, is out for 7.917 hours"),
        ({"x": 250}, BREAKS | {"max_hours": 10}, "with 2 breaks, is out for 10.33 hours"),
        ({"x": 20, "setup_minutes": 60}, {"max_hours": 2}, "is out for 2.167 hours"),
    ],
)
def test_an_impossible_customer_is_refused_with_its_cause(shop, van, cause):
    with pytest.raises(fleetx.FleetxError, match=cause):
        prepare(line_of_shops(shop, {"x": -1}, van=van))


def test_a_far_customer_is_reached_by_breaks_at_others_on_the_way():
    problem = line_of_shops({"x": 400}, {"x": 200}, {"x": 201}, van=BREAKS)
    solution = fleetx.solve(problem, time_limit=2)
    assert solution.plan.trips[0].customers[1] == "c0"
    assert solution.costs["hours"] == pytest.approx(52 * (800 + 3 * 30 + 3 * 45))


def test_the_same_stops_get_another_order_where_a_weekday_has_other_hours():
    early, late = "Mo 8-9; Sa 10-11", "Mo 10-11; Sa 8-9"
    shops = ({"x": 9, "visits_per_week": 2, "opening_hours": own} for own in (early, late))
    solution = fleetx.solve(problem := line_of_shops(*shops), time_limit=2)
    orders = {trip.days[0].weekday: trip.customers for trip in solution.plan.trips}
    assert orders == {"Mon": ("c0", "c1"), "Sat": ("c1", "c0")}
    unordered = fleetx.evaluate(problem, Plan(solution.plan.assignments))
    assert unordered.feasible and unordered.total_cost == pytest.approx(solution.total_cost)


@pytest.mark.parametrize(
    ("rule", "key"), [*zip(DOORS, ("break_minutes", "opening_hours", "setup_minutes"), strict=True)]
)
def test_the_papers_methods_refuse_them_by_name(rule, key):
    for method in ("mip", "fo", "pss"):
        with pytest.raises(fleetx.FleetxError, match=f"{key}.*default method"):
            fleetx.solve(problem_with([rule], 0, by_km=False), method)
