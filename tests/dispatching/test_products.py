"""Dispatching orders by product, against brute force and a ledger of each product."""

from datetime import timedelta

import numpy as np
import pytest

import fleetx
from fleetx.problem.plan import Assignment, Plan
from fleetx.problem.problem import Problem
from tests.dispatching.test_days import MONDAYS, dispatched, on_mondays
from tests.oracles import day_rules
from tests.oracles.products import APART, NAMES
from tests.oracles.real_days import MONDAY, audit, best_day, with_goods, with_orders

WEEKLY = {"weekdays": ["Mon", "Tue"], "every_weeks": [1]}


def shops(count=2, **keys):
    types = {
        "box": {"Dry": 10},
        "cold": {"Chilled": 10, "Frozen": 10},
        "reefer": {"Dry": 6, "Chilled": 4, "Frozen": 2},
    }
    return Problem(
        customers=[{"id": f"c{n + 1}", "Dry_demand": 100} for n in range(count)],
        products=[{"name": name} for name in NAMES],
        vehicle_types=[
            {"name": name, "capacity": 10, "ownership_cost": 9, "stop_cost": 1, "compartments": its}
            for name, its in types.items()
        ],
        holding_cost=1,
        order_cost=1,
        calendar=WEEKLY,
        **keys,
    )


def goods_of(result):
    return sorted((r.vehicle, d.customer, d.goods) for r in result.routes for d in r.drops)


@pytest.mark.parametrize("seed", [0, 2, 4])
@pytest.mark.parametrize(
    "rules", [(), ("payload", "fill"), ("reloads", "hours"), ("carrier",)], ids="+".join
)
def test_a_small_day_is_as_good_as_brute_force_makes_it(rules, seed):
    random = np.random.default_rng(seed)
    problem = day_rules.problem_with([*rules, "products"], seed)
    walls = list(problem.vehicle_types[1].compartments.values())
    shares = random.uniform(0.2, 0.7, (4, 3)) * (random.random((4, 3)) < [1, 0.6, 0.6])
    goods = (shares * walls).round(2).tolist()
    problem = with_orders(problem, [(n, 0, its) for n, its in enumerate(goods)])
    fleet = {f"{kind.name}-1": kind for kind in problem.vehicle_types}
    vehicles = ["large-1", "small-1", *random.choice([*fleet], 2).tolist()]
    rows = list(zip(problem.customers, goods, vehicles, strict=True))
    plan = Plan(tuple(Assignment(c.id, v, fleet[v].name, MONDAYS) for c, _, v in rows))

    result = dispatched(problem, plan, seed=seed)
    stops = [(with_goods(problem, c, its), sum(its), v) for c, its, v in rows]
    late, moved, cost = best_day(problem, fleet, stops, "Mon")
    assert (result.late_units, result.moved_stops, result.cost) <= (late, moved, cost * (1 + 1e-9))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("rules", "consignments"),
    [(("hours", "payload"), None), (("reloads",), APART), (("carrier",), None)],
)
def test_each_unit_of_each_product_is_delivered_once_or_listed_as_late(rules, consignments, seed):
    problem = day_rules.problem_with([*rules, "products"], seed, places=seed > 0)
    problem = problem.model_copy(update={"consignments": consignments})
    solution = fleetx.solve(problem, time_limit=0.3)
    random = np.random.default_rng(seed)
    lines = []
    for _ in range(60):
        number = random.integers(len(solution.problem.customers))
        goods = random.uniform(-0.5, 4, 3).round(2) * (random.random(3) < 0.6)
        lines.append((number, random.integers(28), goods))
    problem = with_orders(solution.problem, lines, holidays=(MONDAY + timedelta(14),))
    assert dispatched(problem, solution.plan, time_limit=0.3).routes


def test_an_order_goes_to_a_vehicle_that_has_a_compartment_for_it():
    problem = with_orders(shops(), [(0, 0, [3, 0, 1]), (1, 0, [2, 0, 0])])
    result = dispatched(problem, on_mondays("box-1", "reefer-1"))
    assert goods_of(result) == [("reefer-1", "c1", (3, 0, 1)), ("reefer-1", "c2", (2, 0, 0))]


def test_products_part_where_no_vehicle_takes_them_all():
    problem = with_orders(shops(), [(0, 0, [7, 2, 1])])
    result = dispatched(problem, on_mondays("box-1", "cold-1"))
    assert goods_of(result) == [("box-1", "c1", (7, 0, 0)), ("cold-1", "c1", (0, 2, 1))]


def test_only_the_product_that_has_no_room_is_late():
    problem = with_orders(shops(), [(0, 0, [5, 1, 3])])
    result = dispatched(problem, on_mondays("reefer-1"), last=MONDAY + timedelta(1))
    assert result.late == (("c1", 1, MONDAY, MONDAY + timedelta(1), "Frozen"),)

    result = dispatched(problem, on_mondays("box-1"))
    assert goods_of(result) == [("box-1", "c1", (5, 0, 0))]
    assert [(late.product, late.units) for late in result.late] == [("Chilled", 1), ("Frozen", 3)]


def test_a_return_of_one_product_does_not_cancel_an_order_of_another():
    problem = with_orders(shops(), [(0, 0, [-4, 4, 0])])
    assert goods_of(dispatched(problem, on_mondays("reefer-1"))) == [("reefer-1", "c1", (0, 4, 0))]


def test_a_carriers_deliveries_keep_their_products():
    problem = shops(carrier={"delivery_cost": 5, "max_quantity": 4})
    problem = with_orders(problem, [(0, 0, [3, 2, 1])])
    result = dispatched(problem, Plan((Assignment.carried("c1", MONDAYS),)))
    assert goods_of(result) == [("carrier", "c1", (0, 1, 1)), ("carrier", "c1", (3, 1, 0))]


def test_each_consignment_has_its_own_orders_and_one_with_no_demand_is_still_delivered():
    customers = [
        {"id": "c1", "Dry_demand": 100, "Frozen_demand": 50, "split_into": 2},
        {"id": "c2", "Dry_demand": 100},
    ]
    problem = Problem(**dict(shops()) | {"customers": customers, "consignments": APART})
    plan = fleetx.solve(problem).plan
    problem = with_orders(problem, [(0, 0, [4, 0, 2]), (1, 0, [1, 1, 0])])
    result = fleetx.dispatch(problem, plan, last=MONDAY + timedelta(1))
    assert {drop.customer: drop.goods for route in result.routes for drop in route.drops} == {
        "c1 (Dry) #1": (2, 0, 0),
        "c1 (Dry) #2": (2, 0, 0),
        "c1 (Chilled+Frozen) #1": (0, 0, 1),
        "c1 (Chilled+Frozen) #2": (0, 0, 1),
        "c2 (Dry)": (1, 0, 0),
        "c2 (Chilled+Frozen)": (0, 1, 0),
    }
    assert result.unplanned == ("c2 (Chilled+Frozen)",)


def test_a_solve_adds_room_where_one_compartment_overflows_though_the_total_never_swings():
    """Each shop takes 3 units a week. The frozen ones all come in one week of three."""
    lines = [
        (shop, 7 * week, [2, 0, 1] if week % 3 == 0 else [3, 0, 0])
        for shop in range(6)
        for week in range(12)
    ]
    customers = [
        {"id": f"c{n}", "Dry_demand": 52 * 8 / 3, "Frozen_demand": 52 / 3} for n in range(6)
    ]
    reefer = {"name": "reefer", "capacity": 100, "ownership_cost": 900, "stop_cost": 1}
    keys = {
        "customers": customers,
        "vehicle_types": [reefer | {"compartments": {"Dry": 100, "Frozen": 3}}],
        "calendar": {"weekdays": ["Mon"], "every_weeks": [1]},
    }
    problem = with_orders(Problem(**dict(shops()) | keys), lines)
    for_the_mean = fleetx.solve(problem.model_copy(update={"fill_rate": 0}))
    assert for_the_mean.fleet == {"reefer": 1}
    assert for_the_mean.replay.overfull_compartments == {"Dry": 0, "Chilled": 0, "Frozen": 4}
    assert for_the_mean.replay.excess_units == 4 * 3

    solution = fleetx.solve(problem, time_limit=20)
    assert solution.fleet == {"reefer": 2}
    result = fleetx.dispatch(problem, solution.plan)
    audit(problem, solution.plan, result)
    assert result.fill_rate == 1
