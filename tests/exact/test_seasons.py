import math
from itertools import product

import numpy as np
import pytest

import fleetx
from fleetx.paper.model.sizing import plain_blueprint
from fleetx.paper.problem_space_search import perturbed
from fleetx.prepare.whole_year import for_model
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InfeasibleError, InputError, NoPlanError
from tests.exact.proofs import bounds_after, by_routes, empty_year
from tests.oracles.day_rules import LINEAR
from tests.oracles.seasons import VARIANTS, drive, least_cost, seasonal_problem
from tests.oracles.steady import located_problem, make_problem, solve_down_to

SUMMER = [
    {"name": "usual", "first_week": 37},
    {"name": "summer", "first_week": 25, "demand_factor": 3},
]
VAN = {"name": "van", "capacity": 7, "ownership_cost": 30000, "stop_cost": 7, "rental_cost": 700}


def check_against_brute_force(problem, best, **options):
    if best == math.inf:
        with pytest.raises(NoPlanError):
            fleetx.solve(problem, time_limit=2, **options)
        return None
    solution = solve_down_to(best, problem, **options)
    assert drive(problem, solution.plan) == pytest.approx(solution.total_cost)
    assert solution.total_cost == pytest.approx(best, rel=1e-4)
    return solution


@pytest.mark.parametrize(
    ("variant", "renting"), [*product(VARIANTS, [True]), ("plain", False), ("shelf_life", False)]
)
def test_brute_force_the_formulations_the_solvers_and_exact_agree(variant, renting):
    number = VARIANTS.index(variant)
    problem = seasonal_problem(variant, 2 + number % 2 * 2, renting=renting)
    assert (best := least_cost(problem)) < math.inf
    # Gurobi's free licence holds the printed model only with few rented vehicles.
    tight, printed = ("gurobi", "highs") if renting else ("highs", "gurobi")
    for options in (
        {"threads": 1 + number % 2},
        {"method": "mip", "formulation": "tight", "solver": tight},
        {"method": "mip", "formulation": "printed", "solver": printed},
    ):
        assert check_against_brute_force(problem, best, **options).status == "optimal"


@pytest.mark.parametrize("variant", ["plain", "limits", "shelf_life"])
def test_the_heuristics_give_valid_plans(variant):
    problem = seasonal_problem(variant, 2, LINEAR[2::2])
    for method in ("fo", "pss"):
        solution = fleetx.solve(problem, method, groups=2, draws=2)
        assert drive(problem, solution.plan) == pytest.approx(solution.total_cost)


@pytest.mark.parametrize(
    ("variant", "rules"),
    [
        ("plain", []),
        ("three", ["reloads", "hours", "wages"]),
        ("factors", ["tables", "windows"]),
        ("limits", ["depots", "max_km", "barred"]),
        ("shelf_life", ["depot_hours", "clusters", "payload"]),
    ],
)
def test_seasons_by_the_kilometre_and_with_a_drivers_day(variant, rules):
    problem = seasonal_problem(variant, 2, rules, places=True, by_km=True)
    assert check_against_brute_force(problem, least_cost(problem), threads=1)


@pytest.mark.parametrize("seed", range(12))
def test_no_bound_passes_the_optimum_with_no_plan_to_hide_behind(seed):
    rules = [rule for n, rule in enumerate([*LINEAR, "clusters"]) if (seed + n) % 5 == 0]
    problem = seasonal_problem(VARIANTS[seed % 5], seed, rules)
    (prover,) = bounds_after(by_routes(empty_year(problem)), 300)
    assert 0 < prover.bound <= least_cost(problem) * (1 + 1e-7)


@pytest.mark.parametrize(("method", "first_week"), [("exact", 1), ("exact", 30), ("fo", 1)])
def test_a_single_season_gives_the_same_result_as_none(method, first_week):
    """From another week the model's rows have another order, so `fo` breaks ties otherwise."""
    demands, season = (
        range(80, 200, 15),
        {"name": "all", "first_week": first_week, "demand_factor": 2},
    )
    none, one = (
        fleetx.solve(make_problem(demands, seasons=own), method) for own in (None, [season])
    )
    assert (one.costs, one.fleet, one.status) == (
        pytest.approx(none.costs),
        none.fleet,
        none.status,
    )


def test_a_larger_year_is_proven_and_its_saving_is_that_of_the_optimum_with_no_renting():
    calendar = {"stagger": False, "every_weeks": [1, 2, 4]}
    renting, owning = (
        make_problem(
            range(150, 290, 10), vehicle_types=[VAN | own], seasons=SUMMER, calendar=calendar
        )
        for own in ({}, {"rental_cost": None})
    )
    solution, dearer = fleetx.solve(renting), fleetx.solve(owning)
    assert solution.status == dearer.status == "optimal"
    assert drive(renting, solution.plan) == pytest.approx(solution.total_cost)
    assert solution.rented["summer"]["van"] > solution.rented["usual"]["van"] == 0
    assert solution.statistics["cost_without_renting"] == pytest.approx(dearer.total_cost, rel=1e-4)
    other = solution.other_fleets[0]
    paid_for = VAN | {"ownership_cost": 0, "max_count": (count := other.fleet["van"])}
    running = fleetx.solve(Problem(**dict(renting) | {"vehicle_types": [paid_for]}), time_limit=2)
    assert other.lower_bound <= (drive(running.problem, running.plan) + 30000 * count) * (1 + 1e-7)


def test_a_peak_that_no_owned_fleet_can_serve_has_no_cost_without_renting():
    van = VAN | {"max_count": 1, "km_cost": 1, "stop_cost": None}
    rows = [c.model_dump() | {"annual_demand": 100} for c in located_problem(0, 16).customers]
    problem = located_problem(0, customers=rows, vehicle_types=[van], seasons=SUMMER)
    solution = fleetx.solve(problem, time_limit=2)
    assert solution.rented["summer"]["van"] and "cost_without_renting" not in solution.statistics
    assert drive(problem, solution.plan) == pytest.approx(solution.total_cost)


def test_twelve_seasons_keep_shelf_life_with_any_vehicle_on_any_day():
    months = [
        {"name": f"m{n}", "first_week": 3 + 4 * n + n // 3, "demand_factor": n % 5}
        for n in range(12)
    ]
    problem = located_problem(
        1, 8, seasons=months, same_vehicle=False, calendar={}, holding_cost=20
    )
    customers = tuple(c.model_copy(update={"max_weeks": 3}) for c in problem.customers)
    problem = problem.model_copy(update={"customers": customers})
    solution = fleetx.solve(problem, time_limit=2)
    assert drive(problem, solution.plan) == pytest.approx(solution.total_cost)


def test_masks_pick_a_season_and_the_rented_vehicles():
    problem = make_problem([400, 400, 350, 300], vehicle_types=[VAN], seasons=SUMMER, max_stops=1)
    with fleetx.LiveModel(problem, vehicles={"van": 4}) as model:
        assert model.solve().found
        summer, best = model.mask(season="summer"), fleetx.evaluate(problem, model.plan())
        assert model.values().dims == ("i", "v", "f") and best.rented["summer"]["van"]
        assert (model.values().where(summer).sum(["v", "f"]).round() == 1).all()
        model.fix(model.mask(rented=True), value=0)
        model.solve()
        assert fleetx.evaluate(problem, model.plan()).costs["renting"] == 0
        with pytest.raises(InputError, match="no season 'winter'"):
            model.mask(season="winter")


def test_pss_perturbs_the_rental_cost():
    prepared = for_model(make_problem([400] * 3, vehicle_types=[VAN], seasons=SUMMER))
    costs, random = plain_blueprint(prepared).costs, np.random.default_rng(0)
    draws = [perturbed(costs, 0.2, random, prepared.kinds) for _ in range(50)]
    shares = np.array([draw.ownership[prepared.types.index("van-summer")] for draw in draws]) / 8400
    assert 0.8 <= shares.min() < 0.9 < 1.1 < shares.max() <= 1.2


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"vehicle_types": [VAN | {"max_count": 0, "max_rented": 1}]},
            "in summer, the customers need",
        ),
        (
            {
                "customers": [{"id": "a", "annual_demand": 9, "max_weeks": 5}],
                "calendar": {"stagger": False, "every_weeks": [5], "daily": False},
            },
            "no patterns keep max_weeks from each season to the next for a",
        ),
    ],
)
def test_a_year_with_no_plan_names_the_cause(changes, cause):
    with pytest.raises(InfeasibleError, match=cause):
        fleetx.solve(make_problem([400] * 3, seasons=SUMMER, **changes))
