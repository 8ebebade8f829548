"""How the orders of a replay differ from the demand that its plan was made for."""

from collections.abc import Container
from typing import Literal, NamedTuple

import numpy as np

from fleetx.plan.replay.deliveries import History
from fleetx.problem.orders import Orders
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem

Hindsight = Literal["all", "some", "none"] | None
"""How many of the orders the plan was made from. None if it does not say."""

# A plan is made from these orders if most of its demands are theirs, up to a scale and to rounding.
MOST = 0.9
ROUNDING = 1e-3


class Strangers(NamedTuple):
    """Customers whom only one side has, the largest first."""

    names: tuple[str, ...]
    share: float | None
    """Of that side's units. None if the plan states no quantities."""


def hindsight_of(problem: Problem, orders: Orders, plan: Plan) -> Hindsight:
    demand, dates = plan.basis
    if dates and (dates[1] < orders.first or orders.last < dates[0]):
        return "none"
    if dates and dates != (orders.first, orders.last):
        return "all" if dates[0] <= orders.first and orders.last <= dates[1] else "some"
    ratios = [demand[c.id] / problem.demand_of(c) for c in problem.customers if demand.get(c.id)]
    if not ratios:
        return None
    scale = np.median(ratios) if len(ratios) > 1 else 1
    if np.isclose(ratios, scale, rtol=ROUNDING, atol=0).mean() >= MOST:
        return "all"
    return "none" if dates else None


def came_and_went(problem: Problem, history: History, plan: Plan) -> tuple[Strangers, Strangers]:
    """The problem's customers who are not in the plan, and those of the plan who do not order."""
    assert problem.orders
    ids = [customer.id for customer in problem.customers]
    orders = problem.orders
    units = dict(zip(ids, np.bincount(orders.customer, orders.quantity, len(ids)), strict=True))
    planned = {line.customer: plan.basis.demand.get(line.customer, 0) for line in plan.assignments}
    ordering = np.unique(history.orders.customer[history.orders.day >= history.start])
    return _not_among(units, planned), _not_among(planned, {history.ids[n] for n in ordering})


def _not_among(units: dict[str, float], others: Container[str]) -> Strangers:
    names = sorted((name for name in units if name not in others), key=lambda name: -units[name])
    whole = sum(units.values())
    return Strangers(
        tuple(names), float(sum(units[n] for n in names) / whole) if whole > 0 else None
    )
