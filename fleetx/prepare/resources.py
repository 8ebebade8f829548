"""What a stop uses up on a trip, and how much of it each vehicle type has."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from fleetx.problem.levels import z_of
from fleetx.problem.problem import Problem
from fleetx.problem.schema import LOAD_TOLERANCE
from fleetx.problem.swings.deliveries import variation
from fleetx.problem.times import TIME_TOLERANCE

# Every problem has these two resources, and they come first.
LOAD = 0
STOPS = 1


class Resource(NamedTuple):
    """One rule. A single number stands for the same value for every type or customer."""

    name: str
    limit: ArrayLike
    """By type, for one trip. It must be finite and above 0."""
    per_unit: ArrayLike = 0
    """By customer: what each unit of a delivery uses."""
    per_stop: ArrayLike = 0
    """By customer: what a delivery uses, whatever its size."""
    per_trip: bool = True
    """If not, the limit is for all of a day's trips together."""
    swings: bool = False
    """Whether a `service_level` holds for it."""
    too_large: str = "its {name} is {use:.8g}, where no vehicle takes over {limit:.8g}"
    """Why no vehicle can make a delivery."""
    shortage: str = "a {name} of {use:,.10g} a year, and max_count allows {limit:,.10g}"
    """What the customers need, where the whole fleet has too little."""


def stated_resources(problem: Problem) -> Iterator[Resource]:
    """Each rule that limits a sum over a trip's stops."""
    count = len(problem.customers)
    types = problem.vehicle_types
    fill = problem.max_fill
    demand = [problem.demand_of(customer) for customer in problem.customers]
    yield Resource(
        "load",
        limit=[fill * kind.capacity for kind in types],
        per_unit=1,
        swings=True,
        too_large="the largest vehicle carries {limit:.8g}" + (" at max_fill" if fill < 1 else ""),
        shortage="{use:,.10g} units a year, "
        "and the vehicles that max_count allows carry at most {limit:,.10g}",
    )
    yield Resource(
        "stops",
        limit=min(problem.max_stops or count, count),
        per_stop=1,
        shortage="at least {use:,.0f} stops a year, and max_stops and max_count allow {limit:,.0f}",
    )
    weight = problem.each("unit_weight")
    if any(kind.payload for kind in types) and any(weight):
        most = float(np.dot(weight, demand))
        if z := z_of(problem.service_level):
            most *= 1 + z * variation(problem, problem.patterns).max()
        yield Resource(
            "payload",
            limit=[fill * kind.payload if kind.payload else most for kind in types],
            per_unit=weight,
            swings=True,
            too_large="it weighs {use:.8g}, where the largest payload is {limit:.8g}",
        )
    yield from _compartments(problem)
    if any(kind.max_hours for kind in types):
        per_unit = problem.each("minutes_per_unit")
        per_stop = problem.each("service_minutes")
        most = float(np.dot(per_unit, demand)) + sum(per_stop)
        yield Resource(
            "minutes",
            limit=[(60 * (kind.max_hours or 0) or most + 1) + TIME_TOLERANCE / 2 for kind in types],
            per_unit=per_unit,
            per_stop=per_stop,
            per_trip=False,
            too_large="it takes {use:.6g} minutes, where max_hours allows {limit:.6g}",
            shortage="at least {use:,.0f} minutes of service a year, "
            "and max_hours and max_count allow {limit:,.0f}",
        )


def _compartments(problem: Problem) -> Iterator[Resource]:
    """Those that can be full before their vehicle is. The services bar a type that has none."""
    types = problem.vehicle_types
    for product in problem.product_names:
        shares = [customer.share_of(product) for customer in problem.customers]
        rooms = [kind.room_for(product) for kind in types]
        most = [max(shares) * kind.capacity for kind in types]
        walls = [room for room, units in zip(rooms, most, strict=True) if 0 < room < units]
        if not walls:
            continue
        name = product.replace("{", "{{").replace("}", "}}")
        yield Resource(
            f"compartment_{product}",
            limit=[problem.max_fill * (room or min(walls)) for room in rooms],
            per_unit=shares,
            swings=True,
            too_large=f"it holds {{use:.8g}} of {name}, where the largest compartment for that "
            "takes {limit:.8g}",
            shortage=f"{{use:,.10g}} units of {name} a year, "
            "and the compartments that max_count allows carry at most {limit:,.10g}",
        )


def effective_size(mean: Any, spread: Any, room: Any) -> Any:
    """What a delivery takes of a trip that is full of its like, with their room for swings.

    Unlike deliveries need more room than these sizes add up to, so a bound may use them. One that
    misses the level even alone takes the whole trip. docs/model.md has the proof.
    """
    root = (spread + np.sqrt(spread * spread + 4 * room * mean)) / (2 * room)
    return np.maximum(mean, np.minimum(mean + spread * root, room))


@dataclass(frozen=True, eq=False)
class Resources:
    stated: tuple[Resource, ...]
    limit: np.ndarray
    """`[resource, type]`."""
    per_unit: np.ndarray
    """`[resource, customer]`, like `per_stop`."""
    per_stop: np.ndarray

    @property
    def capacity(self) -> np.ndarray:
        return self.limit[LOAD]

    @property
    def most_stops(self) -> int:
        return int(self.limit[STOPS].max())

    @property
    def has_further(self) -> bool:
        """Whether there are any beside load and stops."""
        return len(self.stated) > STOPS + 1

    @property
    def is_daily(self) -> np.ndarray:
        """Booleans `[resource, 1]`: its limit is for all of a day's trips together."""
        return np.array([[not rule.per_trip] for rule in self.stated])

    @property
    def room(self) -> np.ndarray:
        """`limit`, with what the check of a plan allows for rounding. Bounds must allow it too."""
        return self.limit * (1 + LOAD_TOLERANCE)

    def use(self, quantity: np.ndarray) -> np.ndarray:
        """`[resource, customer, choice]`, for deliveries of `quantity[customer, choice]`."""
        return self.per_unit[:, :, None] * quantity + self.per_stop[:, :, None]

    @property
    def per_spread(self) -> np.ndarray:
        """`per_unit`, or 0 for a resource that leaves no room for swings."""
        return self.per_unit * [[rule.swings] for rule in self.stated]

    def shares(self, quantity: np.ndarray, spread: np.ndarray | None) -> np.ndarray:
        """`[type, resource, customer, choice]`. On any trip they add up to at most 1."""
        use = self.use(quantity)
        room = self.room.T[:, :, None, None]
        if spread is not None:
            use = effective_size(use, self.per_spread[:, :, None] * spread, room)
        return use / room

    def fits(self, quantity: np.ndarray) -> np.ndarray:
        """Booleans `[type, customer, choice]`: an empty vehicle can make that delivery."""
        use = self.use(quantity)
        return np.array([(use <= room[:, None, None]).all(axis=0) for room in self.room.T])

    def holds_swing(self, quantity: np.ndarray, spread: np.ndarray) -> np.ndarray:
        """Likewise: it has room for that delivery's swing, in each resource that swings."""
        swings = np.array([rule.swings for rule in self.stated])
        use = self.use(quantity + spread)[swings]
        return np.array([(use <= room[:, None, None]).all(axis=0) for room in self.room[swings].T])

    def per_day(self, max_trips: np.ndarray) -> np.ndarray:
        """`limit`, for all of a day's trips together."""
        return self.limit * np.where(self.is_daily, 1, max_trips)

    def of_customers(self, which: np.ndarray) -> Self:
        limit = self.limit.copy()
        limit[STOPS] = np.minimum(limit[STOPS], len(which))
        return replace(
            self, limit=limit, per_unit=self.per_unit[:, which], per_stop=self.per_stop[:, which]
        )


def resources_of(problem: Problem) -> Resources:
    stated = tuple(stated_resources(problem))
    count = len(problem.customers)
    return Resources(
        stated,
        limit=np.array([np.full(len(problem.vehicle_types), r.limit, float) for r in stated]),
        per_unit=np.array([np.full(count, r.per_unit, float) for r in stated]),
        per_stop=np.array([np.full(count, r.per_stop, float) for r in stated]),
    )
