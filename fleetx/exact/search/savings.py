"""A first plan for one day that repeats, by the savings of Clarke and Wright.

Each customer starts on a trip of its own, and trips are joined end to end, the best saving first.
Insertion would tangle long trips, which a run on many customers has no time to undo.
"""

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.plan_arrays import PlanArrays, empty_arrays, refitted
from fleetx.exact.search.tuning import LARGE
from fleetx.prepare.prepared import Prepared


def by_savings(prepared: Prepared, instance: Instance, kind: int) -> PlanArrays:
    """One trip for each vehicle of this type. Any rule but loads, clusters and hours may break."""
    trips = _joined(prepared, instance, kind)
    fleet = np.zeros_like(instance.fleet.max_count)
    fleet[kind] = len(trips)
    arrays = empty_arrays(instance, fleet)
    arrays.pattern[:] = 0
    for vehicle, stops in enumerate(trips):
        arrays.vehicle[stops] = vehicle
        arrays.position[stops, 0] = range(len(stops))
    return refitted(instance, arrays, np.minimum(fleet, instance.fleet.max_count))


def _joined(prepared: Prepared, instance: Instance, kind: int) -> list[list[int]]:
    count = instance.customers.size
    use, hours_saved, pairs = _savings(prepared, instance, kind)
    trips = {n: [n] for n in range(count)}
    trip_of = list(range(count))
    """It is kept up only for the two ends of a trip."""
    is_inner = [False] * count
    for number, (one, other) in enumerate(zip(*pairs.tolist(), strict=True)):
        if is_inner[one] or is_inner[other] or trip_of[one] == trip_of[other]:
            continue
        kept = trip_of[one]
        both = use[kept] + use[trip_of[other]]
        both[-1] -= hours_saved[number]
        if both.max() > 1:
            continue
        first = trips[kept]
        second = trips.pop(trip_of[other])
        is_inner[one] = len(first) > 1
        is_inner[other] = len(second) > 1
        if first[-1] != one:
            first.reverse()
        first += second if second[0] == other else second[::-1]
        use[kept] = both
        trip_of[first[-1]] = kept
    return list(trips.values())


def _savings(
    prepared: Prepared, instance: Instance, kind: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What each lone trip uses, what each pair saves of the day, and the pairs in their order.

    Uses are shares of each limit, `[customer, limit]`. The last limit is the length of the day.
    """
    distances = prepared.distances
    load = instance.load
    count = instance.customers.size
    home = instance.fleet.home[kind]
    places = np.arange(1, count + 1)
    near = instance.roads.neighbours.astype(int)
    one = np.repeat(places - 1, near.shape[1])
    other = near.ravel()
    leg = distances.drivable(one + 1, other + 1)
    depth = distances.between(home, places)
    saving = depth[one] + depth[other] - LARGE.savings_shape * leg
    order = np.argsort(-saving)
    order = order[(instance.customers.cluster[one] == instance.customers.cluster[other])[order]]

    opens, closes = instance.time.window[home]
    day = min(instance.time.max_minutes[kind], closes - opens) or np.inf
    way = distances.minutes(home, places)
    saved = way[one] + way[other] - distances.minutes(one + 1, other + 1, leg)
    minutes = 2 * way + prepared.travel.minutes(load.quantity)[:, 0]
    loads = (load.per_unit * load.quantity[:, 0] + load.per_stop).T / load.limit[:, kind]
    use = np.column_stack([loads, np.full(count, 1 / (load.most_stops + 0.5)), minutes / day])
    return use, saved[order] / day, np.array([one[order], other[order]])
