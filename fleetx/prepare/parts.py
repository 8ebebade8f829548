"""Customers with `split_into`, as that many customers at one place."""

from collections.abc import Iterable

import numpy as np

from fleetx.problem.orders import Orders
from fleetx.problem.problem import Problem
from fleetx.problem.records import Customer, RoadDistances
from fleetx.problem.splitting import part_names


def in_parts(problem: Problem) -> Problem:
    """Each part has its customer's place and rules, and an equal share of its demand and orders."""
    if not any(customer.split_into for customer in problem.customers):
        return problem
    counts = np.array([customer.split_into or 1 for customer in problem.customers])
    parts = (part for customer in problem.customers for part in _parts_of(customer))
    changes: dict[str, object] = {"customers": tuple(parts)}
    if problem.distances:
        changes["distances"] = _table_of_parts(problem.distances, counts)
    if problem.durations:
        changes["durations"] = _table_of_parts(problem.durations, counts)
    if problem.orders:
        changes["orders"] = _orders_of_parts(problem.orders, counts)
    return problem.model_copy(update=changes)


def as_planned(problem: Problem, ids: Iterable[str]) -> list[str]:
    """These ids, with the parts of each split customer in its place. The problem is in parts."""
    planned: dict[str, list[str]] = {}
    for customer in problem.customers:
        if customer.part_of:
            planned.setdefault(customer.part_of, []).append(customer.id)
    planned |= {customer.id: [customer.id] for customer in problem.customers}
    return [part for name in ids for part in planned.get(name, [name])]


def _parts_of(customer: Customer) -> list[Customer]:
    count = customer.split_into
    if not count:
        return [customer]
    if count == 1:
        return [customer.model_copy(update={"split_into": None})]
    share = {
        "split_into": None,
        "part_of": customer.id,
        "annual_demand": customer.annual_demand / count,
        "max_quantity": customer.max_quantity and customer.max_quantity / count,
    }
    return [customer.model_copy(update=share | {"id": name}) for name in part_names(customer)]


def _table_of_parts(table: RoadDistances, counts: np.ndarray) -> RoadDistances:
    """The parts of one customer are no way apart."""
    copies = np.ones(len(table.km), int)
    copies[1 : len(counts) + 1] = counts
    return table.of_places(np.arange(len(copies)).repeat(copies))


def _orders_of_parts(orders: Orders, counts: np.ndarray) -> Orders:
    copies = counts[orders.customer]
    first_part = (counts.cumsum() - counts)[orders.customer]
    nth_part = np.arange(copies.sum()) - (copies.cumsum() - copies).repeat(copies)
    return Orders(
        first=orders.first,
        last=orders.last,
        customer=first_part.repeat(copies) + nth_part,
        day=orders.day.repeat(copies),
        quantity=(orders.quantity / copies).repeat(copies),
        further=orders.further,
    )
