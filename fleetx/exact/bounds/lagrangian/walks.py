"""The cheapest walk from the depot through each stop and back, within a whole-number capacity.

A walk may come back to a customer, though not straight after leaving it. So each label has a rival:
the best that came from another place. These are the q-routes of Christofides, Mingozzi and Toth.
"""

from typing import NamedTuple

import numpy as np

from fleetx.runtime.jit import as_int, kernel, step

DEPOT = -1
NOWHERE = -2


class Visits(NamedTuple):
    """`[customer, option]`."""

    cost: np.ndarray
    """Infinite if it is not on offer."""
    weight: np.ndarray
    """At least 1."""


class Labels(NamedTuple):
    """`[weight so far, customer]`: on arriving there, before its visit."""

    best: np.ndarray
    rival: np.ndarray
    before: np.ndarray
    """The place from which the best came."""
    rival_before: np.ndarray


class Walks(NamedTuple):
    """By customer: the cheapest walk through it."""

    length: np.ndarray
    stops: np.ndarray
    """`[customer, place in the walk]`: who is visited."""
    options: np.ndarray
    """`[customer, place in the walk]`: by which option."""
    rate: np.ndarray
    """`[customer, option]`: no walk with that visit costs less for each unit of its weight."""


def empty_labels(capacity: int, customers: int) -> Labels:
    best, rival = np.zeros((2, capacity, customers), np.float32)
    return Labels(best, rival, *np.zeros((2, *best.shape), np.int32))


def empty_walks(visits: Visits, capacity: int) -> Walks:
    stops, options = np.zeros((2, len(visits.cost), capacity), np.int32)
    return Walks(np.zeros(len(stops), np.int32), stops, options, np.zeros(visits.cost.shape))


@kernel
def extend(legs: np.ndarray, first: np.ndarray, visits: Visits, labels: Labels) -> None:
    """Fill in the labels. `legs[from, to]` has an infinite diagonal; `first` are from the depot."""
    labels.best[:] = np.inf
    labels.rival[:] = np.inf
    labels.before[:] = NOWHERE
    count = len(first)
    # The best two ways to leave each customer with any smaller weight. They outdo most others.
    lightest = np.full(count, np.inf)
    runner_up = np.full(count, np.inf)
    came_from = np.full(count, NOWHERE)
    for stop in range(count):
        labels.best[0, stop] = first[stop]
        labels.before[0, stop] = DEPOT
    for weight in range(1, len(labels.best)):
        for stop in range(count):
            cost, option = _leaving(visits, labels, weight, stop, as_int(NOWHERE))
            if cost >= runner_up[stop]:
                continue
            last = as_int(labels.before[weight - visits.weight[stop, option], stop])
            if cost < lightest[stop]:
                if last != came_from[stop]:
                    runner_up[stop] = lightest[stop]
                lightest[stop] = cost
                came_from[stop] = last
                _spread(labels, weight, legs[stop], np.float32(cost), stop, last)
            back = came_from[stop]
            if back != DEPOT:
                cost = _leaving(visits, labels, weight, stop, back)[0]
                if cost < runner_up[stop]:
                    runner_up[stop] = cost
                    _offer(labels, weight, back, np.float32(cost + legs[stop, back]), stop)


@step
def _leaving(visits: Visits, labels: Labels, weight: int, stop: int, to: int) -> tuple[float, int]:
    """The least cost of leaving for `to` with just this weight, and the option that gives it."""
    least = np.inf
    chosen = 0
    for option in range(visits.cost.shape[1]):
        earlier = weight - visits.weight[stop, option]
        if earlier >= 0:
            is_back = labels.before[earlier, stop] == to
            arrival = labels.rival[earlier, stop] if is_back else labels.best[earlier, stop]
            if arrival + visits.cost[stop, option] < least:
                least = arrival + visits.cost[stop, option]
                chosen = option
    return least, chosen


@step
def _spread(
    labels: Labels, weight: int, legs: np.ndarray, cost: np.float32, stop: int, barred: int
) -> None:
    """Most of the time goes here. The loop has no branch, so it runs on vector registers."""
    best = labels.best[weight]
    rival = labels.rival[weight]
    before = labels.before[weight]
    rival_before = labels.rival_before[weight]
    kept = max(barred, 0)
    origin = np.int32(stop)
    as_it_was = best[kept], rival[kept], before[kept], rival_before[kept]
    for to in range(len(legs)):
        new = cost + legs[to]
        old = best[to]
        second = rival[to]
        source = before[to]
        second_source = rival_before[to]
        loser = old if new < old else new
        loser_source = source if new < old else origin
        rival[to] = loser if loser < second else second
        rival_before[to] = loser_source if loser < second else second_source
        best[to] = new if new < old else old
        before[to] = origin if new < old else source
    if barred != DEPOT:
        best[kept], rival[kept], before[kept], rival_before[kept] = as_it_was


@step
def _offer(labels: Labels, weight: int, to: int, cost: np.float32, stop: int) -> None:
    if cost < labels.best[weight, to]:
        labels.rival[weight, to] = labels.best[weight, to]
        labels.best[weight, to] = cost
        labels.rival_before[weight, to] = labels.before[weight, to]
        labels.before[weight, to] = stop
    elif cost < labels.rival[weight, to]:
        labels.rival[weight, to] = cost
        labels.rival_before[weight, to] = stop


@kernel
def join(visits: Visits, out: Labels, home: Labels, fixed: float, walks: Walks) -> None:
    """Put a way out and a way home together at each stop. `fixed` is the cost of any walk."""
    capacity, count = out.best.shape
    by_weight = np.empty(capacity)
    split = np.zeros(capacity, np.int64)
    for stop in range(count):
        _pair_up(out, home, stop, by_weight, split)
        least = np.inf
        chosen = 0
        its_weight = 0
        for option in range(visits.cost.shape[1]):
            load = visits.weight[stop, option]
            rate = np.inf
            for weight in range(capacity - load + 1):
                cost = fixed + visits.cost[stop, option] + by_weight[weight]
                # A label also stands for the heavier ones that it outdid.
                rate = min(rate, cost / (weight + load if cost < 0 else capacity))
                if cost < least:
                    least = cost
                    chosen = option
                    its_weight = weight
            walks.rate[stop, option] = rate
        walks.length[stop] = 0
        if least == np.inf:
            continue
        stops = walks.stops[stop]
        options = walks.options[stop]
        early = split[its_weight]
        late = its_weight - early
        shunned = as_int(NOWHERE)
        if (
            out.best[early, stop] + home.rival[late, stop]
            > out.rival[early, stop] + home.best[late, stop]
        ):
            shunned = as_int(home.before[late, stop])
        middle = _trace(visits, out, early, stop, shunned, stops, options, 0)
        shunned = as_int(stops[0] if middle else NOWHERE)
        for n in range(middle // 2):
            other = middle - 1 - n
            stops[n], stops[other] = stops[other], stops[n]
            options[n], options[other] = options[other], options[n]
        stops[middle] = stop
        options[middle] = chosen
        walks.length[stop] = _trace(visits, home, late, stop, shunned, stops, options, middle + 1)


@step
def _pair_up(
    out: Labels, home: Labels, stop: int, by_weight: np.ndarray, split: np.ndarray
) -> None:
    """The cheapest pair for each weight of the two together, and the weight of its way out."""
    for weight in range(len(by_weight)):
        by_weight[weight] = np.inf
    outdone = np.inf
    for early in range(len(by_weight)):
        best = out.best[early, stop]
        rival = out.rival[early, stop]
        before = out.before[early, stop]
        if best >= outdone:
            continue
        outdone = min(outdone, rival)
        for late in range(len(by_weight) - early):
            cost = best + home.best[late, stop]
            if cost < by_weight[early + late]:
                if before == home.before[late, stop] and before != DEPOT:
                    cost = min(best + home.rival[late, stop], rival + home.best[late, stop])
                if cost < by_weight[early + late]:
                    by_weight[early + late] = cost
                    split[early + late] = early


@step
def _trace(
    visits: Visits,
    labels: Labels,
    weight: int,
    stop: int,
    shunned: int,
    stops: np.ndarray,
    options: np.ndarray,
    length: int,
) -> int:
    """Add the visits that lead to a label, the last first."""
    while weight > 0:
        last = as_int(labels.before[weight, stop])
        if last == shunned:
            last = as_int(labels.rival_before[weight, stop])
        option = _leaving(visits, labels, weight, last, stop)[1]
        stops[length] = last
        options[length] = option
        weight -= visits.weight[last, option]
        shunned = stop
        stop = last
        length += 1
    return length
