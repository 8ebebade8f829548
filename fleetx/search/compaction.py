"""Among plans that cost the same, preferring the one that drives least."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fleetx.core.arrays import ProblemArrays
from fleetx.core.costing import evaluate
from fleetx.core.plan import Plan
from fleetx.core.problem import Problem
from fleetx.prepare.estimate import typical_leg
from fleetx.search.annealer import Annealer, Found, Scales
from fleetx.search.instance import instance_of
from fleetx.search.layout import layout_of, plan_of

MOVES_PER_CUSTOMER = 300
# A year's drive of one leg is priced at this share of a customer's cost, which buys nothing.
LEG_PRICE = 1e-8


def compact_trips(
    problem: Problem, plan: Plan, seed: int, urgency: Callable[[], float] = lambda: 0
) -> Plan:
    """Move customers between vehicles and days, never at a higher cost, to shorten the trips.

    Each keeps its number of deliveries. `urgency` is how far from 0 to 1 the work should be.
    """
    arrays, cost = ProblemArrays.of(problem), evaluate(problem, plan).total_cost
    count, lines = len(problem.customers), {line.customer: line for line in plan.assignments}
    deliveries = np.array([lines[customer.id].pattern.deliveries for customer in problem.customers])
    leg_cost = LEG_PRICE * (cost or 1) / count
    km_cost = leg_cost / ((typical_leg(problem) or 1) * deliveries.mean())
    arrays = replace(
        arrays,
        allowed=arrays.allowed & (arrays.deliveries == deliveries[:, None]),
        km_cost=np.full(len(arrays.capacity), km_cost),
    )
    instance = instance_of(problem, arrays, routed=True)
    scales = Scales(price=(cost or 1) / arrays.capacity.max(), hot=leg_cost, cold=leg_cost / 30)
    annealer = Annealer(instance, scales, np.random.default_rng(seed))
    layout = layout_of(problem, instance, plan)
    start = annealer.complete(layout, favourite=0)
    if start is None:
        return plan
    best = start

    def keep(found: Found) -> None:
        nonlocal best
        best = found if found.cost < best.cost else best

    for _ in annealer.cool(
        start.layout, MOVES_PER_CUSTOMER * count, 1, keep, strict=True, urgency=urgency
    ):
        pass
    for found in (best, start):
        compact = plan_of(problem, instance, found.layout)
        if evaluate(problem, compact).total_cost <= cost * (1 + 1e-12):
            return compact
    return plan
