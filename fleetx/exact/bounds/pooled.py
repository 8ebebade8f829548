"""Instant bounds: from below by pooling the resources of all vehicles, and from above."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from fleetx.exact.bounds.calendar_views import View, views_of
from fleetx.exact.bounds.tuning import AGGREGATION
from fleetx.prepare.prepared import Prepared


@dataclass(frozen=True, eq=False)
class Pooled:
    view: View
    bound: float
    fleet: np.ndarray
    """By type: the vehicles, in fractions, that the bound uses."""
    charges: np.ndarray
    """By customer: its part of the bound."""
    deliveries: np.ndarray
    """By customer: those of the choice that it takes."""

    @property
    def mean_cost(self) -> float:
        """About what a customer costs a year, and never 0."""
        return self.bound / len(self.charges) or 1.0


def best_pooled(prepared: Prepared) -> Pooled:
    views = views_of(prepared.services)
    return max((pooled_bound(prepared, view) for view in views), key=lambda found: found.bound)


def pooled_bound(prepared: Prepared, view: View) -> Pooled:
    """Charge each customer for its share of a vehicle and of its trips, and let it choose alone.

    A share is a mix of the customer's parts of the capacity and of one other resource. Under any
    mix the shares on one trip add up to at most 1, so no vehicle is charged more than it costs.
    """
    services = prepared.services
    resources = prepared.resources
    travel = prepared.travel
    types = np.flatnonzero(prepared.max_count)
    everyone = np.arange(len(services))
    quantity = view.least(services.quantity)
    spread = services.spread
    shares = resources.shares(quantity, None if spread is None else view.least(spread))
    load, *others = parts = shares[types].transpose(1, 2, 0, 3)
    service = view.least(services.cost)[:, None] + travel.stop_cost[types, None] * view.deliveries
    service += travel.wages(quantity, view.deliveries)[types].transpose(1, 0, 2)
    is_open = view.allows(services.allowed & prepared.fits[types])
    service[~is_open.swapaxes(0, 1)] = np.inf
    lanes = 1 / len(services.weekdays) / np.where(view.coverage > 0, view.coverage, np.inf)

    def charged(other: np.ndarray, owning: float, driving: float) -> np.ndarray:
        vehicles = (owning * load + (1 - owning) * other) * lanes
        trips = (driving * load + (1 - driving) * other) * view.deliveries
        cost = service + prepared.ownership_cost[types, None] * vehicles + travel.trip_cost * trips
        return cost.reshape(len(cost), -1)

    def paid(cost: np.ndarray) -> np.ndarray:
        return np.minimum(cost.min(axis=1), services.carried)

    mixes = product(others, AGGREGATION.owning_mixes, AGGREGATION.driving_mixes)
    cost = max((charged(*mix) for mix in mixes), key=lambda cost: paid(cost).sum())
    kind, choice = np.divmod(cost.argmin(axis=1), len(lanes))
    charges = paid(cost)
    shares = lanes[choice] * parts[:, everyone, kind, choice] * (charges < services.carried)
    fleet = np.max([np.bincount(types[kind], share, len(prepared.types)) for share in shares], 0)
    return Pooled(view, float(charges.sum()), fleet, charges, view.deliveries[choice])


def whole_fleet(prepared: Prepared, fractions: np.ndarray) -> np.ndarray:
    """Round the largest fractions up until no capacity is lost, and the rest down."""
    fleet = np.floor(fractions + 1e-9)
    capacity = prepared.resources.capacity
    for kind in np.argsort(fleet - fractions):
        fleet[kind] += (fractions - fleet) @ capacity > 1e-9 * capacity[kind]
    return np.minimum(fleet, prepared.max_count).astype(int)


def ceiling_of(prepared: Prepared) -> float:
    """More than any plan costs besides its vehicles: each delivery gets the dearest trip."""
    services = prepared.services
    travel = prepared.travel
    km, minutes = travel.distances.longest_leg
    waiting = travel.days.window[:, 0].max() + travel.days.reload_minutes.max()
    if doors := travel.days.doors:
        waiting += doors.windows[..., 0].max() + doors.setup.max() + 3 * doors.break_minutes.max()
    wages = travel.minute_cost.max() * (2 * minutes + waiting + travel.minutes(services.quantity))
    trip = travel.trip_cost + travel.stop_cost.max() + 2 * km * travel.km_cost.max() + wages
    driven = (services.cost + trip * services.deliveries).max(axis=1).sum()
    return float(1.01 * driven + services.carried[~services.needs_vehicle].sum() + 1)
