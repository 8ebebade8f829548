"""The size of things in one problem, from which the search takes its settings."""

from typing import NamedTuple

import numpy as np

from fleetx.exact.search.tuning import ANNEALING
from fleetx.prepare.prepared import Prepared


class Scales(NamedTuple):
    price: float
    """What a unit of peak load is worth."""
    hot: float
    """The temperature at which most of a plan is in flux."""
    cold: float


def scales_of(prepared: Prepared, mean_cost: float, deliveries: float) -> Scales:
    """From about what the mean customer costs a year, and the deliveries that it gets."""
    services, travel = prepared.services, prepared.travel
    prices = np.where(prepared.max_count > 0, prepared.capacity_price, np.inf)
    price = max(prices.min(), 0.05 * mean_cost * services.days.sizes.sum() / services.demand.mean())
    hot, cold = ANNEALING.hot_by_stop * mean_cost, ANNEALING.cold_by_stop * mean_cost
    if travel.routed:
        km_cost = (travel.km_cost + travel.minute_cost * travel.distances.pace)[prices.argmin()]
        leg = travel.distances.typical_leg * km_cost * deliveries
        hot, cold = max(ANNEALING.hot_by_km * leg, hot), max(ANNEALING.cold_by_km * leg, cold)
    return Scales(float(price), hot, cold)
