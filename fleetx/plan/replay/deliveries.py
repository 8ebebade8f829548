"""What each delivery of a plan would have carried on each date of a history."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetx.problem.orders import Orders
from fleetx.problem.plan import Trip
from fleetx.problem.problem import Problem


class Deliveries(NamedTuple):
    """By customer and then by date."""

    customer: np.ndarray
    trip: np.ndarray
    date: np.ndarray
    amount: np.ndarray
    """All that was ordered since the one before."""


def deliveries_of(problem: Problem, trips: Sequence[Trip], orders: Orders) -> Deliveries:
    index = {customer.id: n for n, customer in enumerate(problem.customers)}
    dates_of, trip_on = defaultdict(list), {}
    for date, number in enumerate(orders.day_numbers.tolist()):
        dates_of[number].append(date)
    for position, trip in enumerate(trips):
        dates = np.array([date for day in trip.days for date in dates_of[day.number]], int)
        who = np.array([index[name] for name in trip.customers])
        trip_on[position] = (who[:, None] * orders.length + dates).ravel()
    # One key sorts by customer and then by date, so an order goes with the next key from its own.
    keys = np.concatenate([np.zeros(0, int), *trip_on.values()])
    on = np.repeat(np.arange(len(trip_on)), [len(own) for own in trip_on.values()])
    keys, on = keys[order := keys.argsort(kind="stable")], on[order]
    customer, day = np.divmod(keys, orders.length)
    delivery = np.searchsorted(keys, orders.customer.astype(int) * orders.length + orders.day)
    is_delivered = np.append(customer, -1)[delivery] == orders.customer
    amount = np.bincount(delivery[is_delivered], orders.quantity[is_delivered], len(keys))
    return Deliveries(customer, on, day, amount * problem.demand_scale)
