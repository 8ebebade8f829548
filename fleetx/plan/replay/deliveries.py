"""What each delivery of a plan would have carried on each date of a history."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fleetx.problem.orders import Orders
from fleetx.problem.plan import Plan, Trip
from fleetx.problem.problem import Problem
from fleetx.problem.splitting import whole_name


class History(NamedTuple):
    """All the orders that a plan would carry."""

    ids: list[str]
    """The problem's customers, and then those of the plan that order but are not among them."""
    orders: Orders
    start: int
    """The days before the problem's own history. Their orders count only if still waiting."""
    scale: float


class Deliveries(NamedTuple):
    """By customer and then by date."""

    customer: np.ndarray
    trip: np.ndarray
    date: np.ndarray
    amount: np.ndarray
    """All that was ordered since the one before."""
    is_partial: np.ndarray
    """The one before lies before the first known order."""
    goods: np.ndarray
    """`[delivery, product]`: that amount, by product."""


def history_for(problem: Problem, plan: Plan, with_unplanned: bool = False) -> History:
    """`with_unplanned` adds those whom both the problem and the plan have left out."""
    assert problem.orders
    orders = problem.orders
    ids = [customer.id for customer in problem.customers]
    if not orders.further:
        return History(ids, orders, 0, problem.demand_scale)
    names, further = orders.further
    planned = dict.fromkeys([*ids, *(line.customer for line in plan.assignments)])
    takers = _takers(names, planned)
    if with_unplanned:
        takers = {name: its_takers or [name] for name, its_takers in takers.items()}
    ids = [*dict.fromkeys([*ids, *(taker for name in names for taker in takers[name])])]
    index = {name: n for n, name in enumerate(ids)}
    start = (orders.first - further.first).days
    shared = further.shared_among([[index[taker] for taker in takers[name]] for name in names])
    return History(ids, orders.joined(shared), start, problem.demand_scale)


def _takers(names: Sequence[str], planned: Iterable[str]) -> dict[str, list[str]]:
    """By the name under which orders come: that customer, or the parts that it is split into."""
    takers: dict[str, list[str]] = {name: [] for name in names}
    for customer in planned:
        whole = customer if customer in takers else whole_name(customer)
        if whole in takers:
            takers[whole].append(customer)
    return takers


def deliveries_of(history: History, trips: Sequence[Trip]) -> Deliveries:
    orders = history.orders
    index = {name: n for n, name in enumerate(history.ids)}
    dates_of = defaultdict(list)
    for date, number in enumerate(orders.day_numbers.tolist()):
        dates_of[number].append(date)
    trip_on = {}
    for position, trip in enumerate(trips):
        dates = np.array([date for day in trip.days for date in dates_of[day.number]], int)
        who = np.array([index[name] for name in trip.customers])
        trip_on[position] = (who[:, None] * orders.length + dates).ravel()
    # One key sorts by customer and then by date, so an order goes with the next key from its own.
    keys = np.concatenate([np.zeros(0, int), *trip_on.values()])
    on = np.repeat(np.arange(len(trip_on)), [len(stops) for stops in trip_on.values()])
    order = keys.argsort(kind="stable")
    keys = keys[order]
    on = on[order]
    customer, day = np.divmod(keys, orders.length)
    delivery = np.searchsorted(keys, orders.customer.astype(int) * orders.length + orders.day)
    is_delivered = np.append(customer, -1)[delivery] == orders.customer
    goods = np.zeros((len(keys), orders.goods.shape[1]))
    np.add.at(goods, delivery[is_delivered], orders.goods[is_delivered])
    goods *= history.scale
    is_partial = np.diff(customer, prepend=-1) > 0
    columns = customer, on, day, goods.sum(axis=1), is_partial, goods
    return Deliveries(*(column[day >= history.start] for column in columns))
