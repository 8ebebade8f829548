"""The cheapest ng-route that ends at each customer, by label setting.

A route remembers a customer for as long as that is a neighbour of each later stop, and does not
return to one that it remembers (Baldacci, Mingozzi and Roberti, 2011). Labels are settled in the
order of a *clock* of whole steps, so one look-up in a table tells whether a label is dominated.
"""

from typing import NamedTuple

import numpy as np

from fleetx.exact.bounds.lagrangian.walks import Visits, Walks
from fleetx.runtime.jit import as_int, kernel, step

# A route so far, on leaving its last stop.
LABEL = np.dtype(
    [
        ("cost", "f8"),
        ("stop", "i4"),
        ("option", "i4"),  # That of its visit there.
        ("load", "i4"),
        ("memory", "i4"),  # A bit for each of the stop's neighbours that it remembers.
        ("parent", "i4"),  # The label that it extends.
        ("next", "i4"),  # The next label of the same step, or the next that is free.
    ],
    align=True,
)
NONE = -1


class Network(NamedTuple):
    """Places are the customers and then the depot. Times are in steps, and rounded down."""

    cost: np.ndarray
    """`[from, to]`: of the leg."""
    drive: np.ndarray
    """`[from, to]`: its time."""
    window: np.ndarray
    """`[place, 2]`. The depot's starts at 0."""
    stay: np.ndarray
    """`[customer, option]`. With the drive there, at least a step."""
    neighbours: np.ndarray
    """`[place, rank]`. A label's `memory` has a bit for each rank."""
    bits: np.ndarray
    """`[place, customer]`: its bit at that customer. At itself, it is past all the others."""
    cutoff: np.ndarray
    """`[step, customer]`: on arriving with this cost or more, no way on is of interest."""


def bits_of(neighbours: np.ndarray) -> np.ndarray:
    count = len(neighbours) - 1
    ranks = neighbours.shape[1]
    bits = np.zeros((count + 1, count), np.int32)
    bits[neighbours[:count], np.arange(count)[:, None]] = 1 << np.arange(ranks)
    np.fill_diagonal(bits, 1 << ranks)
    return bits


@kernel
def cheapest_routes(
    network: Network, visits: Visits, table: np.ndarray, labels: np.ndarray, work: int, found: Walks
) -> float:
    """Returns the least cost of all, or minus infinity if the `labels` or the `work` ran out.

    `table[customer, load, memory]` starts infinite, and its shape gives the capacity.
    """
    depot = len(visits.cost)
    first = np.full(int(network.window[depot, 1]) + 1, NONE)
    ends = np.full(depot, NONE)
    least = np.full(depot, np.inf)
    memories = np.zeros(depot, np.int32)
    spare = np.full(2, 1)
    start = labels[0]
    start.cost = 0
    start.stop = depot
    start.load = 0
    start.memory = 0
    start.parent = NONE
    spare[1] = NONE
    has_room = _extend(network, visits, table, labels, as_int(0), as_int(0), memories, first, spare)
    for clock in range(1, len(first)):
        number = _settle(table, labels, first[clock], spare)
        while number != NONE and has_room:
            label = labels[number]
            work -= visits.cost.size
            if label.cost <= table[label.stop, label.load, label.memory]:
                if label.cost + network.cost[label.stop, depot] < least[label.stop]:
                    least[label.stop] = label.cost + network.cost[label.stop, depot]
                    ends[label.stop] = number
                has_room = work > 0 and _extend(
                    network, visits, table, labels, number, clock, memories, first, spare
                )
            number = as_int(label.next)
    cheapest = np.inf
    for stop in range(depot):
        found.length[stop] = _trace(labels, ends[stop], found.stops[stop], found.options[stop])
        cheapest = min(cheapest, least[stop])
    return cheapest if has_room else -np.inf


@step
def _settle(table: np.ndarray, labels: np.ndarray, number: int, spare: np.ndarray) -> int:
    """Enter a step's labels in the table, and free the dominated. Returns the first of the rest."""
    kept = as_int(NONE)
    while number != NONE:
        label = labels[number]
        following = as_int(labels[number].next)
        cost = label.cost
        memory = as_int(label.memory)
        if cost < table[label.stop, label.load, memory]:
            label.next = kept
            kept = number
            for load in range(label.load, table.shape[1]):
                row = table[label.stop, load]
                more = memory
                if row[memory] <= cost:
                    break
                while more < len(row):
                    row[more] = min(row[more], cost)
                    more = (more + 1) | memory
        else:
            label.next = spare[1]
            spare[1] = number
        number = following
    return kept


@step
def _extend(
    network: Network,
    visits: Visits,
    table: np.ndarray,
    labels: np.ndarray,
    number: int,
    clock: int,
    memories: np.ndarray,
    first: np.ndarray,
    spare: np.ndarray,
) -> bool:
    """To each customer. `spare` has the first label never used, and the first that was freed."""
    label = labels[number]
    depot = len(visits.cost)
    stop = label.stop
    so_far = label.cost
    loaded = label.load
    for to in range(depot):
        memories[to] = network.bits[stop, to]
    for rank in range(network.neighbours.shape[1]):
        if label.memory >> rank & 1:
            bits = network.bits[network.neighbours[stop, rank]]
            for to in range(depot):
                memories[to] |= bits[to]
    for to in range(depot):
        starts = max(clock + network.drive[stop, to], network.window[to, 0])
        memory = memories[to]
        arrival = so_far + network.cost[stop, to]
        if arrival >= network.cutoff[clock, to] or starts > network.window[to, 1]:
            continue
        if memory >= table.shape[2]:
            continue
        for option in range(visits.cost.shape[1]):
            cost = arrival + visits.cost[to, option]
            load = loaded + visits.weight[to, option]
            leaves = starts + network.stay[to, option]
            is_home_in_time = leaves + network.drive[to, depot] <= network.window[depot, 1]
            if is_home_in_time and load < table.shape[1] and cost < table[to, load, memory]:
                index = spare[1]
                if index != NONE:
                    spare[1] = labels[index].next
                elif spare[0] < len(labels):
                    index = spare[0]
                    spare[0] += 1
                else:
                    return False
                new = labels[index]
                new.cost = cost
                new.stop = to
                new.option = option
                new.load = load
                new.memory = memory
                new.parent = number
                new.next = first[int(leaves)]
                first[int(leaves)] = index
    return True


@step
def _trace(labels: np.ndarray, last: int, stops: np.ndarray, options: np.ndarray) -> int:
    length = 0
    number = last
    while number > 0:
        length += 1
        number = as_int(labels[number].parent)
    for place in range(length - 1, -1, -1):
        stops[place] = labels[last].stop
        options[place] = labels[last].option
        last = as_int(labels[last].parent)
    return length
