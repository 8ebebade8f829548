"""A problem in the flat form that the kernel reads."""

from typing import NamedTuple

import numpy as np

from fleetx.exact.search.kernel.roads import Roads, roads_of
from fleetx.exact.search.tuning import ANNEALING
from fleetx.prepare.doors import Doors
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.resources import LOAD, STOPS
from fleetx.prepare.services import Services
from fleetx.problem.schema import LOAD_TOLERANCE
from fleetx.problem.times import TIME_TOLERANCE
from fleetx.runtime.jit import record

# Later than any window, and small enough to keep the digits of a time that is added to it.
NEVER = 1e7


class Instance(NamedTuple):
    """A *day* here is a class of days on which the same patterns deliver."""

    demand: np.ndarray
    """By customer, like the next seven."""
    carried: np.ndarray
    """Its whole cost if it is left to the carrier, on the next one's pattern; or infinite."""
    carried_pattern: np.ndarray
    loyalty: np.ndarray
    """Its factor on the charge for territories. A large customer goes where there is room."""
    holding_cost: np.ndarray
    stop_minutes: np.ndarray
    unit_minutes: np.ndarray
    cluster: np.ndarray
    members: np.ndarray
    """Cluster `c` has the customers `members[members_start[c]:members_start[c + 1]]`."""
    members_start: np.ndarray
    allowed: np.ndarray
    barred: np.ndarray
    """Booleans `[customer, type]`; of no width if any type may serve anyone."""
    quantity: np.ndarray
    """`[customer, column[pattern]]`, like the next three."""
    service_cost: np.ndarray
    spread: np.ndarray
    """The room for a delivery's swing. Empty if trips leave none."""
    scarce_use: np.ndarray
    """What a delivery uses of the resource that sizes the fleet, as load."""

    column: np.ndarray
    """Patterns that deliver and cost the same share one, so that large problems stay in cache."""
    deliveries: np.ndarray
    peak_share: np.ndarray
    """By pattern, like `deliveries`: the share of the peak days on which it delivers."""
    days: np.ndarray
    """Pattern `f` delivers on `days[days_start[f]:days_start[f + 1]]`."""
    days_start: np.ndarray
    parts: np.ndarray
    """The same runs of `days`, split where the vehicle may change. `parts_start` is by pattern."""
    parts_start: np.ndarray
    day_count: np.ndarray
    """By day, like the next two: how many days of the year it stands for."""
    weight: np.ndarray
    """Of its faults. Without shifts only peak days have any, since they are the fullest."""
    weekday: np.ndarray
    weekdays: int

    limit: np.ndarray
    """`[resource, type]`, scaled to the size of a load, so that one penalty serves them all."""
    per_unit: np.ndarray
    per_stop: np.ndarray
    per_spread: np.ndarray
    most_stops: int
    """This resource is not among those: it is never overdrawn, and a trip counts its stops."""
    largest: float
    convexity: float
    trip_cost: float
    ownership_cost: np.ndarray
    """By type, like the next ten."""
    stop_cost: np.ndarray
    km_cost: np.ndarray
    minute_cost: np.ndarray
    min_count: np.ndarray
    max_count: np.ndarray
    max_minutes: np.ndarray
    max_km: np.ndarray
    max_trips: np.ndarray
    reload_minutes: np.ndarray
    home: np.ndarray
    most_trips: int

    has_carrier: bool
    has_shifts: bool
    """Whether a day has rules of its own."""
    has_windows: bool
    is_ordered: bool
    """Whether the order of the stops counts."""
    prefers_short: bool
    """Whether a longer detour is never better: time has no table, windows or doors."""
    window: np.ndarray
    load_per_minute: float
    """The overload that a minute late or over counts as, so that one penalty serves for both."""
    load_per_km: float
    roads: Roads
    doors: Doors | None


PART = record(u4="first end weekday", f4="days")
"""Its `weekday` is `Instance.weekdays` if it has several."""


def instance_of(prepared: Prepared, roads: Roads | None = None) -> Instance:
    services, resources, travel = prepared.services, prepared.resources, prepared.travel
    days, rules, shifts = services.days, travel.days, travel.has_shifts
    spread = services.promised_spread
    spread = services.quantity[:0] if spread is None else spread
    cluster = _clusters(services)
    keys = [own.tobytes() for own in np.vstack([services.quantity, services.cost, spread]).T]
    _, kept, column = np.unique(np.array(keys, object), return_index=True, return_inverse=True)
    quantity, scarce_use = (
        a.take(kept, axis=1) for a in (services.quantity, _scarce_use(prepared))
    )
    scale = resources.capacity.max() / resources.limit.max(axis=1, keepdims=True)
    elastic = np.array([rule.per_trip or not shifts for rule in resources.stated])
    elastic[STOPS] = False
    # Half of each tolerance, so that rounding in running sums cannot take a sum past it.
    arrays = (resources.limit + resources.room) / 2, resources.per_unit, resources.per_stop
    limit, per_unit, per_stop, per_spread = (
        (scale * array)[elastic] for array in (*arrays, resources.per_spread)
    )
    # A day that drives a missing road is one that drives too far.
    max_km = np.minimum(rules.max_km, travel.distances.longest_day) * (1 + LOAD_TOLERANCE / 2)
    closing = rules.window[np.isfinite(rules.window[:, 1]), 1]
    length = min(hours for hours in (*rules.max_minutes, closing.max(initial=0), 24 * 60) if hours)
    weekday = np.array([services.weekdays.index(d[0].weekday) for d in days.days])
    by_pattern, parts, parts_start = _parts(services, weekday, rules.same_vehicle)
    has_windows, roads = bool(rules.window[:, 0].any() or len(closing)), roads or roads_of(travel)
    return Instance(
        demand=services.demand,
        carried=services.carried,
        carried_pattern=services.by_carrier().argmin(axis=1),
        loyalty=np.minimum(services.demand.mean() / services.demand, 1) ** ANNEALING.loyalty,
        holding_cost=services.holding_cost,
        stop_minutes=travel.stop_minutes,
        unit_minutes=travel.unit_minutes,
        cluster=cluster.astype(np.int32),
        members=np.argsort(cluster, kind="stable"),
        members_start=_starts(np.bincount(cluster)),
        allowed=np.ascontiguousarray(services.allowed),
        barred=~services.may_serve[: len(prepared.types) * (not services.may_serve.all())].T.copy(),
        quantity=quantity,
        service_cost=services.cost.take(kept, axis=1),
        spread=spread.take(kept, axis=1),
        # Mostly it is the quantity, and one array for both spares the cache.
        scarce_use=quantity if np.array_equal(scarce_use, quantity) else scarce_use,
        column=column.astype(np.uint32),
        deliveries=services.deliveries.astype(float),
        peak_share=days.peak_share,
        days=by_pattern,
        days_start=_starts(days.delivers.sum(axis=1)),
        parts=parts,
        parts_start=parts_start,
        day_count=days.sizes.astype(float),
        weight=days.sizes / days.sizes.sum() if shifts else days.is_peak / days.is_peak.sum(),
        weekday=weekday,
        weekdays=len(services.weekdays),
        limit=limit,
        per_unit=per_unit,
        per_stop=per_stop,
        per_spread=per_spread,
        most_stops=resources.most_stops,
        largest=float(limit.max()),
        convexity=ANNEALING.convexity * travel.routed,
        trip_cost=travel.trip_cost,
        ownership_cost=prepared.ownership_cost,
        stop_cost=travel.stop_cost,
        km_cost=travel.km_cost,
        minute_cost=travel.minute_cost,
        min_count=prepared.min_count.astype(np.int64),
        max_count=prepared.max_count.astype(np.int64),
        max_minutes=rules.max_minutes + (TIME_TOLERANCE / 2 if shifts else np.inf),
        max_km=max_km,
        max_trips=rules.max_trips.astype(np.int64),
        reload_minutes=rules.reload_minutes,
        home=rules.home.astype(np.int64),
        most_trips=int(min(rules.max_trips.max(), len(services))),
        has_carrier=not services.needs_vehicle.all(),
        has_shifts=shifts,
        has_windows=has_windows,
        prefers_short=not (has_windows or rules.doors or len(roads.minutes)),
        is_ordered=travel.routed or shifts,
        window=np.minimum(rules.window, NEVER),
        load_per_minute=float(ANNEALING.day_as_load * limit.max() / length),
        load_per_km=float(ANNEALING.day_as_load * limit.max() / max_km.min()),
        roads=roads,
        doors=rules.doors and _from_the_start(rules.doors, rules.home),
    )


def _clusters(services: Services) -> np.ndarray:
    """One who may miss the `service_level` rides alone, and so is a cluster to itself."""
    if services.may_miss is None:
        return services.cluster
    apart = np.where(services.may_miss, len(services) + np.arange(len(services)), services.cluster)
    return np.unique(apart, return_inverse=True)[1]


def _from_the_start(doors: Doors, depots: np.ndarray) -> Doors:
    """A day starts with its loading, before its depot opens."""
    windows = np.minimum(doors.windows, NEVER)
    windows[depots, :, :, 0] = -NEVER
    return doors._replace(windows=windows)


def _parts(services: Services, weekday: np.ndarray, same_vehicle: bool) -> tuple[np.ndarray, ...]:
    """Each pattern's days, weekday by weekday, and their `parts` and `parts_start`."""
    days, parts, counts = list[int](), [], []
    for delivers in services.days.delivers:
        runs = [np.flatnonzero(delivers & (weekday == n)) for n in np.unique(weekday[delivers])]
        runs = [np.concatenate(runs)] if same_vehicle else runs
        for run in runs:
            its_day = len(services.weekdays) if np.ptp(weekday[run]) else weekday[run[0]]
            parts.append((len(days), len(days) + len(run), its_day, services.days.sizes[run].sum()))
            days += run.tolist()
        counts.append(len(runs))
    return np.array(days, np.uint32), np.array(parts, PART), _starts(np.array(counts))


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
    return np.append(0, counts.cumsum()).astype(np.uint32)
