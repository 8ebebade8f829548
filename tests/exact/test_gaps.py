"""Storage, spacing and the calendar's evenly spaced visits, against brute force."""

import pytest

import fleetx
from fleetx.problem.calendar import Pattern
from fleetx.problem.plan import Assignment, Plan
from tests.exact.proofs import check
from tests.oracles import day_rules, seasons
from tests.oracles.day_rules import least_cost, problem_with
from tests.oracles.steady import make_problem

RULES = ("storage", "spacing", "even_visits")
VAN = [{"name": "van", "capacity": 400, "ownership_cost": 9000, "stop_cost": 7}]


def with_customer(problem, number, **changes):
    customers = list(problem.customers)
    customers[number] = customers[number].model_copy(update=changes)
    return problem.model_copy(update={"customers": tuple(customers)})


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rule", RULES)
def test_the_plan_and_the_bounds(rule, seed):
    others = [[], ["carrier"], ["any_vehicle", "hours"]][seed]
    check(problem_with([rule, *others], seed, size=3, places=seed == 2))


@pytest.mark.parametrize("seed", range(3))
def test_with_seasons(seed):
    problem = seasons.seasonal_problem("plain", seed, RULES[: 1 + seed])
    assert check(problem, seasons)


@pytest.mark.parametrize("truth", [day_rules, seasons])
def test_every_method_keeps_them(truth):
    problem = problem_with(RULES[:2], 1, size=3, places=False)
    problem = seasons.seasonal_problem("plain", 1, RULES[:2]) if truth is seasons else problem
    best = truth.least_cost(problem)
    for method in ("mip", "fo", "pss"):
        solution = fleetx.solve(problem, method, groups=1, draws=2)
        assert truth.drive(problem, solution.plan) == pytest.approx(solution.total_cost)
        assert method != "mip" or solution.total_cost == pytest.approx(best, rel=2e-4)


def test_each_rule_changes_the_optimum():
    storage, spacing, even = (problem_with([rule], 0, size=3, places=False) for rule in RULES)
    assert least_cost(storage) > least_cost(with_customer(storage, 1, max_quantity=None))
    in_a_row = with_customer(spacing, 2, day_sets=(("Mon", "Tue"),))
    assert least_cost(spacing) > least_cost(in_a_row)
    fewer = even.calendar.model_copy(update={"visits_per_week": ()})
    assert least_cost(even) < least_cost(even.model_copy(update={"calendar": fewer}))


@pytest.mark.parametrize(("storage", "is_enough"), [(399, False), (400, True)])
def test_the_parts_of_a_split_customer_share_its_storage(storage, is_enough):
    tank = {"id": "tank", "annual_demand": 26000, "day_sets": "Mon+Tue", "split_into": 2}
    problem = make_problem(customers=[tank | {"max_quantity": storage}], vehicle_types=VAN)
    days = Pattern(("Mon", "Tue"))
    plan = Plan(tuple(Assignment(part, "van-1", "van", days) for part in ("tank #1", "tank #2")))
    assert fleetx.evaluate(problem, plan).feasible == is_enough
    if is_enough:
        assert fleetx.solve(problem).plan.assignments == plan.assignments
    else:
        with pytest.raises(fleetx.FleetxError, match="longest gap"):
            fleetx.solve(problem)


@pytest.mark.parametrize(
    "closing", [{"weekdays": "Mon+Tue+Sat"}, {"opening_hours": "Mo,Tu,Sa 08:00-12:00"}]
)
def test_only_open_days_count_for_the_spacing(closing):
    cafe = {"id": "cafe", "annual_demand": 520, "visits_per_week": 2, **closing}
    solution = fleetx.solve(make_problem(customers=[cafe], vehicle_types=VAN))
    assert solution.plan.patterns["cafe"].weekdays == ("Mon", "Tue")


def test_a_pin_to_uneven_days_is_refused_with_the_even_ones():
    cafe = {"id": "cafe", "annual_demand": 520, "visits_per_week": 2, "pinned": True}
    today = Plan((Assignment("cafe", "van-1", "van", Pattern(("Mon", "Tue"))),))
    with pytest.raises(fleetx.FleetxError, match=r"evenly spaced days are Mon\+Wed or Mon\+Thu"):
        fleetx.solve(make_problem(customers=[cafe], vehicle_types=VAN, today=today))
