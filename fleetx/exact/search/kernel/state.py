"""The working plan of the search, and the record of the move at hand.

A *shift* is one vehicle's day. It is a ring of nodes: the vehicle's home, and then for each trip
a stop to load and the trip's customers. The customers' nodes come first, then the trips', then
the homes. A figure that is *kept* is the one from before the move.
"""

from typing import Any, NamedTuple

import numpy as np

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.tuning import RECREATE, RUIN
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import as_int, inlined, record

CUSTOMER = record(i8="pattern last territory", f8="stay", b1="is_out")
"""`pattern` may be `UNSERVED`, and `last` is the one that it has or had. `stay` is in minutes.

The carrier, if it may, takes a customer that the vehicles leave unserved. Its `territory` is the
vehicle that served it at the last review. It `is_out` while the move at hand has to place it.
"""
VEHICLE = record(i8="kind kept_kind visits", f8="penalty stop minute trip fault", b1="is_touched")
"""`penalty` is the price of overload. The next four are its prices for the customer at hand."""
NODE = record(u4="after before trip vehicle", f8="leg")
"""`leg` is the kilometres from the node before."""
TRIP = record(i4="stops cluster", i8="asker gap", f8="quote cutoff")
"""`quote` is the least that the `asker` adds to it, behind the node `gap`, if under `cutoff`."""
SHIFT = record(
    i4="trips stops barred tried",
    b1="is_stale is_touched",
    f4="longest",
    f8="stay km work minutes late cost fault kept_cost kept_fault",
)
"""None of its trips has had a customer beyond the first `tried`.

`work` is its minutes without waits and breaks, and `longest` the most that no break can part.
"""
LABEL = record(f8="busy ready latest work")
"""A way through a day. From a start `t` up to `latest`, it ends at max(t + busy, ready)."""
ROOM = record(f8="load minutes start", i8="cluster")
"""What a shift has to spare in its roomiest trip and in its day. To `start` one is 0 or inf."""
NO_TRIP, ANY_CLUSTER = -1, -2
REMOVAL = record(i8="customer pattern part next", f8="key")
"""Of one `part` of its pattern, or `WHOLE`. `next` is the removal to place next, by `key`."""
WHOLE = -1
MOVE = record(
    u8="seed",
    i8="removed swapped touched askers customer asker",
    f8="quantity spread stay cohesion tangle",
)
"""Four counts, and then the visit at hand. Visits of one `asker` differ in quantity alone.

The first `swapped` removals are back already, in another trip. `tangle` is the move's change in
the charge for territories, which is `cohesion` for each delivery and neighbour in another one.
"""


class State(NamedTuple):
    customers: np.ndarray
    vehicles: np.ndarray
    nodes: np.ndarray
    """`[node, day]`, like `segments`, which is empty without windows."""
    segments: np.ndarray
    trips: np.ndarray
    """`[trip, day]`, like `used`, which is also by resource. A vehicle has `most_trips` of them."""
    used: np.ndarray
    """What a trip takes of a resource, with its room for swings."""
    squares: np.ndarray
    """Like `used`: the summed squares of the stops' spreads. Empty if trips leave no such room."""
    shifts: np.ndarray
    """`[vehicle, day]`, like `room`."""
    room: np.ndarray
    in_use: np.ndarray
    """By type: the vehicles that serve someone."""
    kept_in_use: np.ndarray
    move: Any
    touched: np.ndarray
    """The vehicle and day of each shift that the move has changed."""
    removals: np.ndarray
    old_slots: np.ndarray
    """`[removal, day]`. A *slot* is a trip, and the node to follow."""
    offers: np.ndarray
    """`[weekday, 1:]`: the vehicles that the move may use, after a count. The last row has all."""
    is_offered: np.ndarray
    slots: np.ndarray
    """Scratch space by day."""
    choices: np.ndarray
    """Scratch space: a vehicle for each part of the pattern at hand, and of the best one."""
    labels: np.ndarray
    """Scratch space: those on leaving one stop, and the next."""


def empty_state(data: Instance, kind: np.ndarray, penalty: float, seed: int) -> State:
    """As if a move had just emptied it."""
    count, days, trips = len(data.demand), len(data.day_count), len(kind) * data.most_trips
    customers, vehicles = np.zeros(count, CUSTOMER), np.zeros(len(kind), VEHICLE)
    nodes = np.zeros((count + trips + len(kind), days), NODE)
    shifts, move = np.zeros((len(kind), days), SHIFT), np.zeros(1, MOVE)[0]
    customers["pattern"], vehicles["kind"], vehicles["penalty"] = UNSERVED, kind, penalty
    nodes["after"] = nodes["before"] = np.arange(len(nodes))[:, None]
    shifts["is_stale"] = shifts["is_touched"] = True
    move["seed"], move["touched"] = seed, shifts.size
    return State(
        customers=customers,
        vehicles=vehicles,
        nodes=nodes,
        segments=np.zeros((len(nodes) * data.has_windows, days, 8)),
        trips=np.zeros((trips, days), TRIP),
        used=np.zeros((trips, days, len(data.limit))),
        squares=np.zeros((trips * bool(len(data.spread)), days, len(data.limit))),
        shifts=shifts,
        room=np.zeros(shifts.shape, ROOM),
        in_use=np.zeros(len(data.max_count), np.int64),
        kept_in_use=np.zeros(len(data.max_count), np.int64),
        move=move,
        touched=np.argwhere(shifts["is_touched"]).copy(),
        removals=np.zeros(RUIN.most_removed, REMOVAL),
        old_slots=np.zeros((RUIN.most_removed, days, 2), np.int64),
        offers=np.zeros((data.weekdays + 1, len(kind) + 1), np.int64),
        is_offered=np.zeros((data.weekdays + 1, len(kind)), bool),
        slots=np.zeros((days, 2), np.int64),
        labels=np.zeros((2, RECREATE.most_labels), LABEL),
        choices=np.zeros((2, data.weekdays), np.int64),
    )


@inlined
def home_node(state: State, vehicle: int) -> int:
    return len(state.nodes) - len(state.vehicles) + vehicle


@inlined
def uniform(state: State) -> float:
    """From 0 to 1, by Knuth's linear congruential generator. Numba's own is many times as slow."""
    move = state.move
    move.seed = move.seed * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return as_int(move.seed >> np.uint64(11)) * 2.0**-53


@inlined
def random_below(state: State, limit: int) -> int:
    return as_int(uniform(state) * limit)
