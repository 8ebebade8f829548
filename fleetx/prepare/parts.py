"""Customers with several consignments or with `split_into`, as that many at one place."""

from collections.abc import Iterable
from itertools import accumulate, pairwise

import numpy as np

from fleetx.problem.orders import Orders
from fleetx.problem.problem import Problem
from fleetx.problem.products import Consignments, consignment_name, label_of
from fleetx.problem.records import Customer, RoadDistances
from fleetx.problem.splitting import consignments_of, is_consigned_apart, parts_of


def in_parts(problem: Problem) -> Problem:
    """Each part has its customer's place and rules, and its share of the demand and the orders."""
    return _split(_in_consignments(problem))


def as_planned(problem: Problem, ids: Iterable[str]) -> list[str]:
    """These ids, with the parts of each split customer in its place. The problem is in parts."""
    planned: dict[str, list[str]] = {}
    for customer in problem.customers:
        if customer.part_of:
            planned.setdefault(customer.part_of, []).append(customer.id)
    planned |= {customer.id: [customer.id] for customer in problem.customers}
    return [part for name in ids for part in planned.get(name, [name])]


def _in_consignments(problem: Problem) -> Problem:
    consignments = problem.consignments or ()
    if not any(is_consigned_apart(customer, consignments) for customer in problem.customers):
        return problem
    parts = [consignments_of(customer, consignments) for customer in problem.customers]
    orders = problem.orders and _consigned(problem.orders, consignments, parts)
    return _with_parts(problem, parts, orders)


def _consigned(orders: Orders, consignments: Consignments, parts: list[list[Customer]]) -> Orders:
    """`parts` are by customer. One may have sent back all it ordered of a consignment."""
    labels = [label_of(consignment) for consignment in consignments]
    position = np.full((len(parts), len(labels)), -1)
    flat = ((row, part) for row, its_parts in enumerate(parts) for part in its_parts)
    for number, (row, part) in enumerate(flat):
        position[row, labels.index(part.consignment or "")] = number
    consigned = orders.by_consignment(consignments)

    wholes = [its_parts[0].part_of or "" for its_parts in parts]
    further_names = orders.further.names if orders.further else ()
    names = [consignment_name(w, its) for w in (*wholes, *further_names) for its in consignments]
    index = {name: number for number, name in enumerate(names)}
    numbers = np.array([index[name] for name in names])
    rest = consigned.renumbered(np.where(position.ravel() < 0, numbers[: position.size], -1))
    if orders.further:
        further = orders.further.orders.by_consignment(consignments)
        rest = rest.joined(further.renumbered(numbers[position.size :]))
    return consigned.renumbered(position.ravel(), rest.as_further(names))


def _split(problem: Problem) -> Problem:
    if not any(customer.split_into for customer in problem.customers):
        return problem
    parts = [parts_of(customer) for customer in problem.customers]
    ends = accumulate(map(len, parts), initial=0)
    takers = [range(start, end) for start, end in pairwise(ends)]
    return _with_parts(problem, parts, problem.orders and problem.orders.shared_among(takers))


def _with_parts(problem: Problem, parts: list[list[Customer]], orders: Orders | None) -> Problem:
    """`parts` are by customer."""
    counts = np.array([len(its_parts) for its_parts in parts])
    customers = tuple(part for its_parts in parts for part in its_parts)
    changes: dict[str, object] = {"customers": customers, "orders": orders}
    if problem.distances:
        changes["distances"] = _table_of_parts(problem.distances, counts)
    if problem.durations:
        changes["durations"] = _table_of_parts(problem.durations, counts)
    return problem.model_copy(update=changes)


def _table_of_parts(table: RoadDistances, counts: np.ndarray) -> RoadDistances:
    """The parts of one customer are no way apart."""
    copies = np.ones(len(table.km), int)
    copies[1 : len(counts) + 1] = counts
    return table.of_places(np.arange(len(copies)).repeat(copies))
