"""A problem whose plans leave room for orders that swing."""

import numpy as np

from fleetx.prepare.prepared import Prepared
from fleetx.prepare.seasons import Seasons, parts_of
from fleetx.problem.problem import Problem
from fleetx.problem.records import Customer


def with_room(problem: Problem, factor: float, tolerated: dict[str, float]) -> Problem:
    """Its vehicles and days hold deliveries that are larger by this factor.

    Every plan of it is a plan of `problem`. A customer that cannot have so much room gets what
    `tolerated` gives it, by id.
    """
    problem = problem.with_holding_on_customers()
    customers = tuple(
        _with_room(problem, customer, factor, tolerated.get(customer.id, np.inf))
        for customer in problem.customers
    )
    changes = {"customers": customers, "max_fill": problem.max_fill / factor}
    return problem.model_copy(update=changes)


def tolerated_factors(prepared: Prepared | Seasons) -> dict[str, float]:
    """By customer: the largest factor at which it still fits some vehicle, in every season."""
    factors: dict[str, float] = {}
    for part in parts_of(prepared):
        services = part.services
        resources = part.resources
        swings = np.array([resource.swings for resource in resources.stated])
        shares = resources.shares(services.quantity, None)[:, swings].max(axis=1)
        is_offered = (services.may_serve & (part.max_count > 0)[:, None])[:, :, None]
        least = services.least(np.where(is_offered & part.fits, shares, np.inf).min(axis=0))
        # A carrier needs no room.
        for row in np.flatnonzero(services.needs_vehicle):
            name = services.customers[row]
            factors[name] = min(factors.get(name, np.inf), max((1 - 1e-6) / least[row], 1))
    return factors


def _with_room(problem: Problem, customer: Customer, factor: float, tolerated: float) -> Customer:
    """One that tolerates less counts as so much smaller, with its costs and limits to match."""
    share = min(tolerated / factor, 1)
    changes: dict[str, object] = {}
    if (per_unit := problem.value_for(customer, "minutes_per_unit")) and share == 1:
        changes["minutes_per_unit"] = per_unit * factor
    if share < 1:
        changes = {
            "annual_demand": share * customer.annual_demand,
            "max_quantity": customer.max_quantity and share * customer.max_quantity,
            "holding_cost": problem.value_for(customer, "holding_cost") / share,
            "minutes_per_unit": per_unit / share,
            "vehicle_types": _without_the_carrier(problem, customer),
        }
    return customer.model_copy(update=changes) if changes else customer


def _without_the_carrier(problem: Problem, customer: Customer) -> tuple[str, ...]:
    """It would take the smaller deliveries, though it refuses the true ones."""
    names = (kind.name for kind in problem.vehicle_types)
    return tuple(name for name in names if name in (customer.vehicle_types or [name]))
