"""A problem in the flat form that the kernels read."""

from typing import NamedTuple, cast

import numpy as np

from fleetx.exact.search.kernel.shift_data import Rules, rules_of
from fleetx.exact.search.tuning import RECREATE
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.resources import LOAD, STOPS
from fleetx.problem.calendar import WEEKS_PER_YEAR
from fleetx.problem.distances import Distances


class Instance(NamedTuple):
    """A *day* here is a class of days on which the same patterns deliver."""

    demand: np.ndarray
    holding_cost: np.ndarray
    cluster: np.ndarray
    members: np.ndarray
    """Cluster `c` has the customers `members[members_start[c]:members_start[c + 1]]`."""
    members_start: np.ndarray
    allowed: np.ndarray
    quantity: np.ndarray
    """`[customer, column[pattern]]`, like `service_cost`."""
    service_cost: np.ndarray
    minutes: np.ndarray
    """Likewise: a year's time at the stop. Empty unless that is priced, and days are trips."""
    scarce_use: np.ndarray
    """Likewise: what a delivery uses of the resource that sizes the fleet, as load."""

    column: np.ndarray
    """Patterns that deliver and cost the same share one, so that large problems stay in cache."""
    deliveries: np.ndarray
    peak_share: np.ndarray
    """By pattern: the share of the peak days on which it delivers."""
    days: np.ndarray
    """Pattern `f` delivers on `days[days_start[f]:days_start[f + 1]]`."""
    days_start: np.ndarray
    day_count: np.ndarray
    """By day: how many days of the year it stands for."""
    peak_weight: np.ndarray
    """By day: 0, or for a peak day an equal share of 1. With shifts, any day can be at fault."""
    weekday: np.ndarray
    """By day."""
    patterns: np.ndarray
    """Weekday `d` has the patterns `patterns[patterns_start[d]:patterns_start[d + 1]]`."""
    patterns_start: np.ndarray
    by_deliveries: np.ndarray
    """All patterns, the rarest first."""
    on_weekday: np.ndarray
    weeks: np.ndarray
    """By pattern: a number that those of the same weeks share."""

    limit: np.ndarray
    """`[resource, type]`, scaled to the size of a load, so that one penalty serves them all."""
    per_unit: np.ndarray
    per_stop: np.ndarray
    most_stops: int
    """This resource is not among those: it is never overdrawn, and a trip counts its stops."""
    capacity: np.ndarray
    """By type: the limit on load."""
    largest: float
    ownership_cost: np.ndarray
    stop_cost: np.ndarray
    km_cost: np.ndarray
    minute_cost: np.ndarray
    max_count: np.ndarray
    trip_cost: float

    barred: np.ndarray
    """Booleans `[customer, type]`; of no width if any type may serve anyone."""
    has_shifts: bool
    """Whether a day has rules of its own. Then `rules` give all travel, and stops are elastic."""
    rules: Rules
    """None without shifts, so that their code is not compiled."""
    same_vehicle: bool
    day_capacity: np.ndarray
    """By type: the load of all of a day's trips."""

    routed: bool
    """Whether kilometres count. If not, the arrays below are empty."""
    ordered_days: int
    """The days whose stop order is kept: all or none."""
    table: np.ndarray
    """Kilometres between places, the depot first. If it is empty, `points` give them."""
    points: np.ndarray
    neighbours: np.ndarray
    """For each customer, the nearest others."""


def instance_of(prepared: Prepared, like: Instance | None = None) -> Instance:
    """`like` has other patterns at most, and lends its roads."""
    services, resources, travel = prepared.services, prepared.resources, prepared.travel
    days = services.days
    # Fewest deliveries first: they tend to be cheapest, and so rule the others out early.
    order = np.argsort(services.deliveries, kind="stable")
    keys = [both.tobytes() for both in np.vstack([services.quantity, services.cost]).T]
    _, kept, column = np.unique(np.array(keys, object), return_index=True, return_inverse=True)
    scale = resources.capacity.max() / resources.limit.max(axis=1, keepdims=True)
    # Half the tolerance, so that rounding in running sums cannot take a load past it.
    arrays = (resources.limit + resources.room) / 2, resources.per_unit, resources.per_stop
    elastic, shifts = np.arange(len(scale)) != STOPS, travel.has_shifts
    if shifts:
        elastic = np.array([rule.per_trip for rule in resources.stated])
        elastic[STOPS] = resources.most_stops < len(services)
    limit, per_unit, per_stop = ((scale * array)[elastic] for array in arrays)
    routed = travel.routed or (shifts and travel.has_places)
    if like:
        table, points, neighbours, rules = like.table, like.points, like.neighbours, like.rules
    else:
        table, points, neighbours = _geography(travel.distances if routed else None)
        rules = cast(Rules, rules_of(prepared, float(limit.max())) if shifts else None)
    quantity = services.quantity.take(kept, axis=1)
    scarce_use = _scarce_use(prepared).take(kept, axis=1)
    minutes = travel.minutes(quantity) * services.deliveries[kept]
    return Instance(
        demand=services.demand,
        holding_cost=services.holding_cost,
        cluster=services.cluster.astype(np.int32),
        members=np.argsort(services.cluster, kind="stable").astype(np.int32),
        members_start=_starts(np.bincount(services.cluster)),
        allowed=np.ascontiguousarray(services.allowed),
        quantity=quantity,
        minutes=minutes if travel.minute_cost.any() and not shifts else np.zeros((0, 0)),
        # Mostly it is the quantity, and one array for both spares the cache.
        scarce_use=quantity if np.array_equal(scarce_use, quantity) else scarce_use,
        service_cost=services.cost.take(kept, axis=1),
        column=column.astype(np.int32),
        deliveries=services.deliveries.astype(float),
        peak_share=days.peak_share,
        days=days.delivers.nonzero()[1].astype(np.int32),
        days_start=_starts(days.delivers.sum(axis=1)),
        day_count=days.sizes.astype(float),
        peak_weight=days.sizes / days.sizes.sum() if shifts else days.is_peak / days.is_peak.sum(),
        weekday=np.array([services.weekdays.index(d[0].weekday) for d in days.days], np.int32),
        patterns=order[services.on_weekday[:, order].nonzero()[1]].astype(np.int32),
        patterns_start=_starts(services.on_weekday.sum(axis=1)),
        by_deliveries=order.astype(np.int32),
        on_weekday=services.on_weekday,
        weeks=np.array([WEEKS_PER_YEAR * p.every_weeks + p.first_week for p in services.patterns]),
        limit=limit,
        per_unit=per_unit,
        per_stop=per_stop,
        most_stops=resources.most_stops,
        capacity=limit[LOAD],
        largest=float(limit.max()),
        ownership_cost=prepared.ownership_cost,
        stop_cost=travel.stop_cost,
        km_cost=travel.km_cost,
        minute_cost=travel.minute_cost,
        max_count=prepared.max_count.astype(np.int32),
        trip_cost=travel.trip_cost,
        barred=~services.may_serve[: len(prepared.types) * (not services.may_serve.all())].T.copy(),
        has_shifts=shifts,
        rules=rules,
        same_vehicle=travel.days.same_vehicle,
        day_capacity=limit[LOAD] * travel.days.max_trips,
        routed=routed,
        ordered_days=len(days.days) * (routed or shifts),
        table=np.ascontiguousarray(table[: len(table) * (not shifts)], dtype=np.float32),
        points=np.ascontiguousarray(points, dtype=float),
        neighbours=np.ascontiguousarray(neighbours, dtype=np.int32),
    )


def _scarce_use(prepared: Prepared) -> np.ndarray:
    """Of load, unless another amount fills more vehicles when each customer has its own way."""
    services, resources = prepared.services, prepared.resources
    limit = resources.per_day(prepared.travel.days.max_trips).max(axis=1)
    use = resources.use(services.quantity) * (limit[LOAD] / limit)[:, None, None]
    cheapest = np.where(services.allowed, services.cost, np.inf).argmin(axis=1)
    needed = use[:, np.arange(len(services)), cheapest] @ services.deliveries[cheapest]
    needed[STOPS] = 0
    return use[needed.argmax()]


def _starts(counts: np.ndarray) -> np.ndarray:
    return np.append(0, counts.cumsum()).astype(np.int32)


def _geography(distances: Distances | None) -> tuple[np.ndarray, ...]:
    if distances is None:
        return (np.zeros((0, 0)),) * 3
    places = np.arange(len(distances.place_of) + 1)
    count = min(RECREATE.neighbours, len(places) - 1)
    is_large = len(places) > RECREATE.largest_table
    if is_large and distances.table is None and distances.points is not None:
        from scipy.spatial import KDTree

        # On the globe these give chords, which within 500 km are 0.03% short at most.
        points = distances.points[places] * distances.detour_factor
        return np.zeros((0, 0)), points, KDTree(points[1:]).query(points[1:], count)[1]
    table = distances.between(places[:, None], places)
    apart = table if table.any() else distances.minutes(places[:, None], places)
    both_ways = (apart + apart.T)[1:, 1:]
    return table, np.zeros((0, 0)), np.argsort(both_ways, axis=1, kind="stable")[:, :count]
