"""The working plan of the search, and the record of the move at hand.

A *shift* is one vehicle's day. It is a ring of nodes: the vehicle's home, and then for each trip
a stop to load and the trip's customers. The customers' nodes come first, then the trips', then
the homes. A figure that is *kept* is the one from before the move.

In the kernel, a `vehicle` and a `trip` are numbers, and a `van` and a `tour` are their records.
"""

from typing import Any, NamedTuple

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.tuning import RECREATE, RUIN, TAILS
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import as_int, inlined

NO_TRIP = -1
OFF_TRIP = 2**32 - 1
ANY_CLUSTER = -2
WHOLE = -1

CUSTOMER = np.dtype(
    [
        ("pattern", "i8"),  # Or `UNSERVED`. Then the carrier takes it, if it may.
        ("last", "i8"),  # The pattern that it has or had.
        ("territory", "i8"),  # The vehicle that served it at the last review.
        ("stay", "f8"),  # The minutes of each of its stops.
        ("change_cost", "f8"),  # What it costs for not having its usual vehicle.
        ("is_out", "b1"),  # Whether the move at hand has to place it.
    ],
    align=True,
)
VEHICLE = np.dtype(
    [
        ("kind", "i8"),  # Its type.
        ("kept_kind", "i8"),
        ("name", "i8"),  # The known vehicle that it stands for, or -1.
        ("visits", "i8"),  # Its stops, over all days. With none it is idle.
        ("penalty", "f8"),  # The price of overload, which adapts during a run.
        # Its prices for the customer at hand.
        ("stop_price", "f8"),
        ("minute_price", "f8"),
        ("trip_price", "f8"),
        ("fault_price", "f8"),
        ("change_price", "f8"),
        ("is_touched", "b1"),  # Whether the move has changed it.
    ],
    align=True,
)
NODE = np.dtype(
    [
        ("after", "u4"),  # The next node of its ring.
        ("before", "u4"),
        ("trip", "u4"),  # Or `OFF_TRIP`, where the customer has no stop on that day.
        ("vehicle", "u4"),
        ("leg", "f8"),  # The kilometres from the node before.
        ("way", "f8"),  # And the minutes, with the setup here.
    ],
    align=True,
)
TRIP = np.dtype(
    [
        ("stops", "i4"),
        ("cluster", "i4"),  # That of all its customers.
        ("asker", "i8"),  # The visit that the quote is for.
        ("gap", "i8"),  # The node behind which that visit adds least.
        ("quote", "f8"),  # What it adds there. Infinite unless that is under the cutoff.
        ("cutoff", "f8"),
    ],
    align=True,
)
SHIFT = np.dtype(
    [
        ("trips", "i4"),
        ("stops", "i4"),
        ("barred", "i4"),  # Its stops that this type must not make.
        ("tried", "i4"),  # Only so many of the vehicle's first trips have had a customer.
        ("trust", "i4"),  # The changes that its running sums may take, before they are made anew.
        ("changed", "u4"),  # The node behind which the last change was made.
        ("is_stale", "b1"),  # Whether it has changed since it was summed up.
        ("is_touched", "b1"),  # Whether the move has changed it.
        ("longest", "f8"),  # The most work that no break can part.
        ("stay", "f8"),  # Its minutes at stops.
        ("km", "f8"),
        ("driving", "f8"),  # The minutes of those.
        ("work", "f8"),  # Its minutes without waits and breaks.
        ("minutes", "f8"),
        ("late", "f8"),  # The minutes by which it misses windows.
        ("cost", "f8"),  # For a year.
        ("fault", "f8"),  # How far it breaks the rules, as load.
        ("kept_cost", "f8"),
        ("kept_fault", "f8"),
    ],
    align=True,
)
# A way through a day. From a start `t` up to `latest`, it ends at max(t + busy, ready).
LABEL = np.dtype(
    [
        ("busy", "f8"),
        ("ready", "f8"),
        ("latest", "f8"),
        ("work", "f8"),  # The minutes since its last break.
        ("turn", "i8"),  # The calls that it has made.
    ],
    align=True,
)
# A stop of a day that is being timed, at a customer or at the depot.
CALL = np.dtype(
    [
        ("place", "i8"),
        ("stay", "f8"),
        ("way", "f8"),  # The minutes of driving there.
        ("left", "f8"),  # The work that comes after it.
        ("leaves_by", "f8"),  # The latest that it may be left.
        ("end", "f8"),  # The earliest that the later windows let the day end.
        ("choices", "i8"),  # Of breaks.
        ("labels", "i8"),  # How many have set out for it.
    ],
    align=True,
)
# What labels have shown of a day, under a hash of its calls.
TIMED = np.dtype([("key", "u8"), ("minutes", "f8"), ("lack", "f8")], align=True)
# What a shift has to spare.
ROOM = np.dtype(
    [
        ("load", "f8"),  # In its roomiest trip.
        ("minutes", "f8"),
        ("start", "f8"),  # 0 if it may start another trip, and otherwise infinite.
        ("cluster", "i8"),  # That of its one trip; or `NO_TRIP`, or with several `ANY_CLUSTER`.
    ],
    align=True,
)
REMOVAL = np.dtype(
    [
        ("customer", "i8"),
        ("pattern", "i8"),  # The one that it had.
        ("part", "i8"),  # The part of it that is removed, or `WHOLE`.
        ("next", "i8"),  # The removal to place at this turn.
        ("key", "f8"),  # What that one was sorted by.
    ],
    align=True,
)
MOVE = np.dtype(
    [
        ("seed", "u8"),  # The state of the random numbers.
        ("removed", "i8"),  # The count of removals.
        ("swapped", "i8"),  # So many of the first are back already, in another trip.
        ("touched", "i8"),  # The count of changed shifts.
        ("askers", "i8"),  # The first asker of this round of quotes.
        ("is_local", "b1"),  # Whether it tries long trips only beside a customer's neighbours.
        # The visit at hand. Visits of one asker differ in quantity alone.
        ("customer", "i8"),
        ("asker", "i8"),
        ("quantity", "f8"),
        ("spread", "f8"),
        ("stay", "f8"),
        ("cohesion", "f8"),  # The charge for each delivery and neighbour in another territory.
        ("tangle", "f8"),  # The move's change in those charges.
        ("changes", "f8"),  # And that in the customers' `change_cost`.
    ],
    align=True,
)


class State(NamedTuple):
    customers: np.ndarray
    """A `CUSTOMER` for each."""
    vehicles: np.ndarray
    """A `VEHICLE` for each, idle ones too."""
    bearers: np.ndarray
    """By name: the vehicle that has it, or -1."""
    nodes: np.ndarray
    """`[node, day]`: a `NODE`."""
    segments: np.ndarray
    """`[node, day, 8]`: its head and its tail, as in `timing.py`. Empty without windows."""
    trips: np.ndarray
    """`[trip, day]`: a `TRIP`. Each vehicle has `most_trips` of them."""
    used: np.ndarray
    """`[trip, day, resource]`: what the trip takes, with its room for swings."""
    squares: np.ndarray
    """`[trip, day, resource]`: the summed squares of its spreads. Empty if there are none."""
    shifts: np.ndarray
    """`[vehicle, day]`: a `SHIFT`."""
    room: np.ndarray
    """`[vehicle, day]`: a `ROOM`."""
    in_use: np.ndarray
    """By type: the vehicles that serve someone."""
    kept_in_use: np.ndarray
    move: Any
    """The one `MOVE`."""
    touched: np.ndarray
    """The vehicle and day of each shift that the move has changed."""
    removals: np.ndarray
    """A `REMOVAL` for each customer that the move has taken out."""
    old_slots: np.ndarray
    """`[removal, day]`. A *slot* is a trip, and the node to follow."""
    offers: np.ndarray
    """`[weekday, 1:]`: the vehicles that the move may use, after a count. The last row has all."""
    is_offered: np.ndarray
    """`[weekday, vehicle]`: whether it is among those."""
    slots: np.ndarray
    """Scratch space by day."""
    chosen: np.ndarray
    """Scratch space: a vehicle for each part of the pattern at hand, and of the best one."""
    gaps: np.ndarray
    """Scratch space: the nodes behind which the visit at hand is tried."""
    labels: np.ndarray
    """Scratch space: for each call, the `LABEL`s that have set out for it."""
    waiting: np.ndarray
    """Scratch space: a stack of those that have yet to."""
    calls: np.ndarray
    """Scratch space: the `CALL`s of one day."""
    timed: np.ndarray
    """A `TIMED` for some of the latest days. Empty without doors."""


def empty_state(
    data: Instance, kind: np.ndarray, names: np.ndarray, penalty: float, seed: int
) -> State:
    """As if a move had just emptied it. `kind` and `names` are by vehicle."""
    days = len(data.calendar.day_count)
    weekdays = data.calendar.weekdays
    resources, types = data.load.limit.shape
    trips = len(kind) * data.fleet.most_trips
    calls = data.customers.size + data.fleet.most_trips + 2 if data.doors else 0
    ways = 4 * data.doors.windows.shape[2] if data.doors else 0  # Through one call.
    most_removals = TAILS.most_moved + RUIN.most_removed

    customers = np.zeros(data.customers.size, CUSTOMER)
    customers["pattern"] = UNSERVED
    vehicles = np.zeros(len(kind), VEHICLE)
    vehicles["kind"] = kind
    vehicles["name"] = names
    vehicles["penalty"] = penalty
    bearers = np.full(len(data.fleet.usual.kind), -1, np.int64)
    bearers[names[names >= 0]] = np.flatnonzero(names >= 0)
    nodes = np.zeros((len(customers) + trips + len(vehicles), days), NODE)
    nodes["after"] = nodes["before"] = np.arange(len(nodes))[:, None]
    nodes["trip"] = OFF_TRIP
    shifts = np.zeros((len(vehicles), days), SHIFT)
    shifts["is_stale"] = shifts["is_touched"] = True
    move = np.zeros(1, MOVE)[0]
    move["seed"] = seed
    move["touched"] = shifts.size
    return State(
        customers=customers,
        vehicles=vehicles,
        bearers=bearers,
        nodes=nodes,
        segments=np.zeros((len(nodes) if data.time.has_windows else 0, days, 8)),
        trips=np.zeros((trips, days), TRIP),
        used=np.zeros((trips, days, resources)),
        squares=np.zeros((trips if len(data.load.spread) else 0, days, resources)),
        shifts=shifts,
        room=np.zeros(shifts.shape, ROOM),
        in_use=np.zeros(types, np.int64),
        kept_in_use=np.zeros(types, np.int64),
        move=move,
        touched=np.argwhere(shifts["is_touched"]).copy(),
        removals=np.zeros(most_removals, REMOVAL),
        old_slots=np.zeros((most_removals, days, 2), np.int64),
        offers=np.zeros((weekdays + 1, len(vehicles) + 1), np.int64),
        is_offered=np.zeros((weekdays + 1, len(vehicles)), bool),
        slots=np.zeros((days, 2), np.int64),
        chosen=np.zeros((2, weekdays), np.int64),
        gaps=np.zeros(len(nodes) + 2 * RECREATE.neighbours, np.uint32),
        labels=np.zeros((calls, RECREATE.most_labels), LABEL),
        waiting=np.zeros(calls * ways, LABEL),
        calls=np.zeros(calls, CALL),
        timed=np.zeros(RECREATE.timed_days if data.doors else 0, TIMED),
    )


@inlined
def home_node(state: State, vehicle: int) -> int:
    return len(state.nodes) - len(state.vehicles) + vehicle


@inlined
def place_of(data: Instance, node: int, home: int) -> int:
    return node + 1 if node < data.customers.size else home


@inlined
def uniform(state: State) -> float:
    """From 0 to 1, by Knuth's linear congruential generator. Numba's own is many times as slow."""
    move = state.move
    move.seed = move.seed * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return as_int(move.seed >> np.uint64(11)) * 2.0**-53


@inlined
def random_below(state: State, limit: int) -> int:
    return as_int(uniform(state) * limit)
