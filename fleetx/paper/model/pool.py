"""The vehicles that the model may choose from: few, but never too few for the optimum."""

from collections.abc import Iterator

import numpy as np

from fleetx.paper.model.costs import Costs
from fleetx.paper.tuning import POOL
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.services import Services


def pool_size(prepared: Prepared, known_cost: float | None) -> np.ndarray:
    """For each type, the most vehicles that a plan of at most `known_cost` can own.

    Put a price on capacity that leaves no vehicle worth more than it costs. A plan then costs at
    least its customers' cheapest priced service, plus what each vehicle costs over its worth. That
    excess must fit under the known cost.
    """
    services = prepared.services
    most = prepared.max_count.astype(float)
    if known_cost is None:
        return prepared.max_count.copy()
    service = services.cost + prepared.travel.stop_cost.min() * services.deliveries
    for price, worth in _capacity_prices(prepared):
        floor = np.minimum(
            services.least(service + price * peak_load(services)), services.carried
        ).sum()
        excess = prepared.ownership_cost - worth * prepared.resources.capacity
        costly = excess > 1e-6 * prepared.ownership_cost
        room = known_cost * (1 + 1e-6) - floor
        most[costly] = np.minimum(most[costly], room // excess[costly])
    # The model needs a vehicle, even if the carrier beats them all.
    if most.max() < 1:
        most[prepared.max_count.argmax()] += 1
    return np.maximum(most, prepared.min_count).astype(int)


def _capacity_prices(prepared: Prepared) -> Iterator[tuple[np.ndarray | float, np.ndarray | float]]:
    """Pairs of a price by pattern, and what a unit of each type's capacity is then worth."""
    levels = np.linspace(0, 1, POOL.price_steps)
    year = prepared.year
    if not year:
        yield from ((price, price) for price in levels * prepared.capacity_price.min())
        return
    # Each season has its own price. They share what owning costs, and the busiest takes first.
    services = prepared.services
    prices = np.zeros(len(year.spans))
    within = np.array([[f.span == span for f in services.patterns] for span in year.spans])
    peaks = services.days.delivers[:, services.days.is_peak]
    share = np.maximum((within @ peaks).mean(axis=1), 1e-9)
    weekly = np.bincount(year.season, services.demand) / [span.length for span in year.spans]
    left = prepared.capacity_price[year.rented_in < 0].min()
    for season in np.argsort(-weekly):
        prices[season] = prepared.capacity_price[year.rented_in == season].min(initial=left)
        left -= prices[season]
    for by_season in np.outer(levels, prices):
        worth = np.where(year.rented_in < 0, by_season.sum(), by_season[year.rented_in])
        yield (by_season / share) @ within, worth


def fleet_bounds(
    prepared: Prepared, costs: Costs, pool: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The pool's fleets that might do, and for each a bound from pricing its pooled capacity."""
    services = prepared.services
    capacity = prepared.resources.capacity
    fleets = np.argwhere(np.ones(pool + 1))
    load = peak_load(services)
    room = fleets @ capacity * (1 + 1e-6)
    enough = room >= services.least(load) @ services.needs_vehicle
    enough &= (fleets.sum(1) >= fewest_vehicles(prepared)) & (fleets >= prepared.min_count).all(1)
    fleets = fleets[enough]
    room = room[enough]
    service = costs.serving(services)
    prices = np.geomspace(1e-3, 3, POOL.fleet_price_steps) * service.mean() / load.mean()
    priced = service + prices[:, None, None] * load
    by_type = np.array([services.least(priced + r * services.deliveries) for r in costs.stop])
    by_type = np.minimum(by_type, costs.by_carrier(services).min(axis=1))
    cheapest_stops = np.where(fleets > 0, costs.stop, np.inf).argmin(axis=1)
    serving = (by_type.sum(axis=2)[cheapest_stops] - room[:, None] * prices).max(axis=1)
    largest = np.where(fleets > 0, capacity, capacity.min()).max(axis=1)
    trips = services.demand[services.needs_vehicle].sum() / largest
    return fleets, np.maximum(serving, 0) + fleets @ costs.ownership + costs.trip * trips


def fewest_vehicles(prepared: Prepared) -> int:
    """A number of vehicles that no plan can go below."""
    services = prepared.services
    resources = prepared.resources
    used = services.least(resources.use(services.quantity) * services.days.peak_share)
    largest = resources.limit[:, prepared.max_count > 0].max(axis=1)
    needed = np.ceil((used @ services.needs_vehicle / largest).max() - 1e-6)
    return int(max(needed, services.needs_vehicle.any()))


def peak_load(services: Services) -> np.ndarray:
    """`[customer, pattern]`: the load that it adds to a vehicle's average peak day."""
    return services.quantity * services.days.peak_share
