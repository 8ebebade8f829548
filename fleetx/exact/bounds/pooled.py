"""An instant bound, from pooling the resources and trips of all vehicles."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from fleetx.exact.bounds.calendar_views import View, views_of
from fleetx.exact.bounds.tuning import AGGREGATION
from fleetx.prepare.prepared import Prepared
from fleetx.problem.calendar import WEEKS_PER_YEAR


@dataclass(frozen=True, eq=False)
class Pooled:
    view: View
    bound: float
    fleet: np.ndarray
    """By type: the vehicles, in fractions, that the bound uses."""
    charges: np.ndarray
    """By customer: its part of the bound."""

    def whole_fleet(self, prepared: Prepared) -> np.ndarray:
        """Round the largest fractions up until no capacity is lost, and the rest down."""
        fleet, capacity = np.floor(self.fleet + 1e-9), prepared.resources.capacity
        for kind in np.argsort(fleet - self.fleet):
            fleet[kind] += (self.fleet - fleet) @ capacity > 1e-9 * capacity[kind]
        return np.minimum(fleet, prepared.max_count).astype(int)


class InstantBounds:
    """What is known of a problem before any LP."""

    def __init__(self, prepared: Prepared) -> None:
        services, travel, views = prepared.services, prepared.travel, views_of(prepared.services)
        self.best = max((pooled_bound(prepared, view) for view in views), key=lambda p: p.bound)
        unowned = replace(prepared, ownership_cost=0 * prepared.ownership_cost)
        self.running_cost = pooled_bound(unowned, views[0]).bound
        """A bound on all costs but ownership."""
        stop = travel.stop_cost.max() + travel.minute_cost.max() * travel.minutes(services.quantity)
        serving = (services.cost + stop * services.deliveries).max(axis=1).sum()
        driving = travel.trip_cost * len(services.weekdays) * WEEKS_PER_YEAR
        owning = (prepared.ownership_cost + driving) @ prepared.max_count
        self.ceiling = float(1.01 * (serving + owning) + 1)
        """More than any plan can cost."""
        self.mean_cost = self.best.bound / len(services) or self.ceiling / 1e3
        """About what a customer costs a year, and never 0."""


def pooled_bound(prepared: Prepared, view: View) -> Pooled:
    """Charge each customer for its share of a vehicle and of its trips, and let it choose alone.

    A share is a mix of the customer's parts of the capacity and of one other resource. Under any
    mix the shares on one trip add up to at most 1, so no vehicle is charged more than it costs.
    """
    services, resources, travel = prepared.services, prepared.resources, prepared.travel
    types, everyone = np.flatnonzero(prepared.max_count), np.arange(len(services))
    use = resources.use(quantity := view.least(services.quantity))
    load, *others = parts = use[:, :, None, :] / resources.room[:, None, types, None]
    service = view.least(services.cost)[:, None] + travel.stop_cost[types, None] * view.deliveries
    service += travel.wages(quantity, view.deliveries)[types].transpose(1, 0, 2)
    fits = services.may_serve[types].T[:, :, None] & (parts <= 1).all(axis=0)
    service[~(view.allows(services.allowed)[:, None] & fits)] = np.inf
    lanes = 1 / len(services.weekdays) / np.where(view.coverage > 0, view.coverage, np.inf)
    best = Pooled(view, -np.inf, np.zeros(0), np.zeros(0))
    for other, mix, drive in product(others, AGGREGATION.owning_mixes, AGGREGATION.driving_mixes):
        vehicles = (mix * load + (1 - mix) * other) * lanes
        trips = (drive * load + (1 - drive) * other) * view.deliveries
        cost = service + prepared.ownership_cost[types, None] * vehicles + travel.trip_cost * trips
        cost = cost.reshape(len(cost), -1)
        if (bound := float(cost.min(axis=1).sum())) > best.bound:
            kind, choice = np.divmod(cost.argmin(axis=1), len(lanes))
            shares = lanes[choice] * parts[:, everyone, kind, choice]
            needs = [np.bincount(types[kind], share, len(prepared.types)) for share in shares]
            best = Pooled(view, bound, np.max(needs, axis=0), cost.min(axis=1))
    return best
