"""The size of things in one problem, from which the search takes its settings."""

from typing import NamedTuple

from fleetx.exact.search.tuning import ANNEALING
from fleetx.prepare.prepared import Prepared


class Scales(NamedTuple):
    price: float
    """What a unit of peak load is worth."""
    hot: float
    """The temperature at which most of a plan is in flux."""
    cold: float


def scales_by_stop(prepared: Prepared, mean_cost: float) -> Scales:
    """`mean_cost` is about what a customer costs a year."""
    mean_load = prepared.services.demand.mean() / prepared.services.days.sizes.sum()
    price = max(prepared.capacity_price[prepared.max_count > 0].min(), 0.05 * mean_cost / mean_load)
    hot, cold = ANNEALING.hot_by_stop * mean_cost, ANNEALING.cold_by_stop * mean_cost
    return Scales(float(price), hot, cold)


def scales_by_km(by_stop: Scales, leg_cost: float) -> Scales:
    """`leg_cost` is about what a year's drive of one leg costs."""
    hot, cold = ANNEALING.hot_by_km * leg_cost, ANNEALING.cold_by_km * leg_cost
    return Scales(by_stop.price, max(hot, by_stop.hot / 3), max(cold, by_stop.cold / 3))
