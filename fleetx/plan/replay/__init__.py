"""A plan, which is made for mean demand, run over the orders that really came."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetx.plan.timetable import season_quantities
from fleetx.problem.orders import Orders
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem
from fleetx.problem.schema import LOAD_TOLERANCE

# `Replay.swing` is passed by this share of the trips.
TOLERATED_SHARE = 0.05


class Overflow(NamedTuple):
    """One vehicle's or customer's part in the overloaded trips."""

    name: str
    trips: int
    overloaded_trips: int
    excess_units: float


@dataclass(frozen=True)
class Replay:
    trips: int
    overloaded_trips: int
    units: float
    excess_units: float
    vehicles: tuple[Overflow, ...]
    """Those with any excess, the largest first, like `customers`."""
    customers: tuple[Overflow, ...]
    """A trip's excess is shared among its customers by what each took beyond its usual quantity."""
    swing: float
    """The multiple of its planned load that a trip seldom passed."""


def replay(problem: Problem, plan: Plan) -> Replay | None:
    """None without orders. All the plan's names must be the problem's."""
    if (orders := problem.orders) is None:
        return None
    ids, planned = [customer.id for customer in problem.customers], season_quantities(problem, plan)
    customer, trip, day, amount = _deliveries(problem, plan, orders)
    season = np.array([[*planned].index(own.season) for own in plan.trips], int)[trip]
    usual = np.array([[own.get(name, 0.0) for name in ids] for own in planned.values()])[
        season, customer
    ]
    # A *run* is a trip on one date.
    runs, run = np.unique(trip * orders.length + day, return_inverse=True)
    trip_of, load = runs // orders.length, np.bincount(run, amount, len(runs))
    sizes = {kind.name: kind.capacity for kind in problem.vehicle_types}
    capacity = np.array([sizes[trip.vehicle_type] for trip in plan.trips])[trip_of]
    excess = np.where(load > capacity * (1 + LOAD_TOLERANCE), load - capacity, 0)

    beyond = np.maximum(amount - usual, 0)
    # A plan that is overloaded as it stands needs no large order to overflow.
    blame = np.where(np.bincount(run, beyond)[run] > 0, beyond, np.maximum(amount, 0))
    share = blame / np.maximum(np.bincount(run, blame)[run], np.finfo(float).tiny)
    vehicles = {name: n for n, name in enumerate(plan.vehicles)}
    vehicle = np.array([vehicles[trip.vehicle] for trip in plan.trips], int)[trip_of]
    multiples = load / np.maximum(np.bincount(run, usual, len(runs)), 1e-9)
    return Replay(
        trips=len(runs),
        overloaded_trips=int(np.count_nonzero(excess)),
        units=float(load.sum()),
        excess_units=float(excess.sum()),
        vehicles=_overflows(list(vehicles), vehicle, excess, excess > 0),
        customers=_overflows(ids, customer, excess[run] * share, excess[run] > 0),
        swing=float(np.quantile(multiples, 1 - TOLERATED_SHARE)) if len(runs) else 1.0,
    )


def _deliveries(problem: Problem, plan: Plan, orders: Orders) -> tuple[np.ndarray, ...]:
    """Each one's customer, trip and date, and all that was ordered since the one before."""
    index = {customer.id: n for n, customer in enumerate(problem.customers)}
    dates_of, trip_on = defaultdict(list), {}
    for date, number in enumerate(orders.day_numbers.tolist()):
        dates_of[number].append(date)
    for position, trip in enumerate(plan.trips):
        dates = np.array([date for day in trip.days for date in dates_of[day.number]], int)
        who = np.array([index[name] for name in trip.customers])
        trip_on[position] = (who[:, None] * orders.length + dates).ravel()
    # One key sorts by customer and then by date, so an order goes with the next key from its own.
    keys = np.concatenate([np.zeros(0, int), *trip_on.values()])
    trips = np.repeat(np.arange(len(trip_on)), [len(own) for own in trip_on.values()])
    keys, trips = keys[order := keys.argsort(kind="stable")], trips[order]
    customer, day = np.divmod(keys, orders.length)
    delivery = np.searchsorted(keys, orders.customer.astype(int) * orders.length + orders.day)
    is_delivered = np.append(customer, -1)[delivery] == orders.customer
    amount = np.bincount(delivery[is_delivered], orders.quantity[is_delivered], len(keys))
    return customer, trips, day, amount * problem.demand_scale


def _overflows(
    names: list[str], whose: np.ndarray, excess: np.ndarray, is_over: np.ndarray
) -> tuple[Overflow, ...]:
    trips, over, units = (np.bincount(whose, own, len(names)) for own in (None, is_over, excess))
    worst = np.argsort(-units, kind="stable")[: np.count_nonzero(units)]
    return tuple(Overflow(names[n], int(trips[n]), int(over[n]), float(units[n])) for n in worst)
