"""Plans and bounds with a carrier, vehicles owned already and pins, against brute force."""

import pytest

import fleetx
from fleetx.exact import schedule
from tests.exact.proofs import bounds_of, check
from tests.oracles import day_rules, seasons
from tests.oracles.day_rules import DECISIONS, drive, least_cost, mix, problem_with


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rule", DECISIONS)
def test_each_rule_alone(rule, seed):
    solution = check(problem_with([rule], seed, size=4 - seed % 2, places=seed > 1))
    assert solution.status == "optimal" or seed > 1


@pytest.mark.parametrize("rule", DECISIONS)
def test_each_rule_changes_some_optimum(rule):
    seed = 2 * (rule == "carrier")
    plain, ruled = (least_cost(problem_with(rules, seed, places=False)) for rules in ([], [rule]))
    assert ruled != pytest.approx(plain)


@pytest.mark.parametrize("seed", range(0, 16, 2))
def test_the_tree_alone_proves_the_optimum_on_the_papers_calendar(seed, monkeypatch):
    monkeypatch.setattr(schedule, "EXACT", schedule.EXACT._replace(most_small=0))
    rules = ["carrier", *[[], ["owned"], ["clusters"], ["service"]][seed // 2 % 4]]
    problem = problem_with(rules, seed, size=5, places=False)
    assert check(problem).status == "optimal"
    assert bounds_of(problem)[0] == pytest.approx(least_cost(problem), rel=1e-4)


@pytest.mark.parametrize("seed", range(16))
def test_mixes_with_other_rules(seed):
    rules = [*mix(300 + seed), *mix(seed, [*DECISIONS[1:], "service", "stock"]), "carrier"]
    check(problem_with(rules, seed, 4 - seed % 2, by_km=seed % 3 > 0))


@pytest.mark.parametrize("seed", range(len(seasons.VARIANTS)))
def test_mixes_with_seasons(seed):
    rules = ["carrier", *mix(seed, DECISIONS[1:])]
    problem = seasons.seasonal_problem(
        seasons.VARIANTS[seed], seed, rules, by_km=seed == 2, places=seed == 2
    )
    check(problem, seasons)


@pytest.mark.parametrize(
    ("truth", "rules", "seed"),
    [
        (day_rules, ["carrier"], 2),
        (day_rules, ["owned"], 0),
        (day_rules, [*DECISIONS, "clusters"], 3),
        (seasons, DECISIONS, 7),
    ],
)
def test_they_are_in_every_method(truth, rules, seed):
    problem = problem_with(rules, seed, places=False)
    problem = seasons.seasonal_problem("plain", seed, rules) if truth is seasons else problem
    best = truth.least_cost(problem)
    for solver, formulation in (("highs", "tight"), ("gurobi", "tight"), ("highs", "printed")):
        solution = fleetx.solve(problem, "mip", solver=solver, formulation=formulation)
        assert solution.status == "optimal"
        assert truth.drive(problem, solution.plan) == pytest.approx(best, rel=2e-4)
    for method, name in ("fo", "phase-one"), ("pss", "greedy"), ("pss", "rounding"):
        solution = fleetx.solve(problem, method, groups=2, draws=2, heuristic=name)
        assert truth.drive(problem, solution.plan) == pytest.approx(solution.total_cost)
        assert solution.total_cost <= 1.15 * best


def test_a_vehicle_is_dropped_where_the_carrier_is_cheaper_for_all_of_its_customers():
    """No single customer is cheaper by carrier, as long as the second van is paid for."""
    shops = [{"id": f"c{n}", "annual_demand": 52, "x": n % 7, "y": n // 7} for n in range(40)]
    problem = fleetx.Problem(
        customers=shops,
        vehicle_types=[{"name": "van", "capacity": 30, "ownership_cost": 5000, "km_cost": 0.1}],
        carrier={"delivery_cost": 5},
        depot={"x": 0, "y": 0},
        calendar={"weekdays": ["Mon"], "every_weeks": [1]},
        holding_cost=0,
        order_cost=0,
    )
    solution = fleetx.solve(problem, time_limit=2)
    assert solution.fleet == {"van": 1} and len(solution.by_carrier) == 10
    assert drive(problem, solution.plan) == pytest.approx(solution.total_cost)
    assert solution.statistics["cost_without_carrier"] > 10_000 > solution.total_cost


@pytest.mark.parametrize("method", ["exact", "mip", "pss"])
def test_the_carrier_takes_all_where_no_vehicle_may_be_had(method):
    problem = seasons.seasonal_problem("plain", 0, ["carrier"], renting=False)
    types = tuple(kind.model_copy(update={"max_count": 0}) for kind in problem.vehicle_types)
    problem = problem.model_copy(update={"vehicle_types": types})
    solution = fleetx.solve(problem, method, draws=1)
    assert seasons.drive(problem, solution.plan) == pytest.approx(seasons.least_cost(problem))
    assert len(solution.by_carrier) == 3


def test_a_mask_takes_the_carrier_as_a_label_of_v():
    problem = problem_with(["carrier"], 2, places=False)
    with fleetx.LiveModel(problem, vehicles={"small": 2, "large": 2}) as model:
        for variable in ("X", "V"):
            model.fix(model.mask(v="carrier"), variable, value=0)
        assert model.solve().objective == pytest.approx(
            least_cost(problem_with([], 2, places=False)), rel=2e-4
        )
        model.free()
        model.load(best := fleetx.solve(problem).plan)
        assert model.values().sel(v="carrier").sum() == len(best.carried) > 0
