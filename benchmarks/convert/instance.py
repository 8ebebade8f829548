"""A published instance in its own units, whatever the format of its file."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from fleetx.problem.calendar import WEEKS_PER_YEAR

Rounding = Literal["none", "whole", "tenths"]
"""Of each distance: not at all, to the nearest whole number, or down to one decimal."""

# Rounded distances need a table of all pairs, which grows too fast for larger instances.
MOST_CUSTOMERS_ROUNDED = 500


class Family(NamedTuple):
    """A kind of instance, and how its numbers become those of a problem file."""

    name: str
    units_per_km: int
    unit_seconds: int
    """The length of a unit of time, in which a vehicle drives one unit of distance."""
    rounding: Rounding = "none"
    """That of the published costs."""
    cost_factor: int = WEEKS_PER_YEAR
    """A year's cost over the instance's."""


PLAIN = Family("plain", units_per_km=10, unit_seconds=10, rounding="whole")
WINDOWS = Family("windows", units_per_km=10, unit_seconds=10, rounding="tenths")
RELOADS = Family("reloads", units_per_km=10, unit_seconds=10, rounding="tenths")
# These files state their costs in hundredths, and docs/benchmarks.md quotes them so.
FLEET = Family("fleet", units_per_km=10, unit_seconds=10, cost_factor=1)
BARRED = Family("barred", units_per_km=1, unit_seconds=60)
DEPOTS = Family("depots", units_per_km=1, unit_seconds=60)
PERIODIC = Family("periodic", units_per_km=1, unit_seconds=60)


class Place(NamedTuple):
    """A depot or a customer."""

    x: float
    y: float
    demand: float = 0
    """Of one visit."""
    service_time: float = 0
    window: tuple[float, float] | None = None
    day_sets: tuple[tuple[int, ...], ...] = ()
    """The sets of days to choose from, which are all of one size. Days count from 0."""


class Vehicle(NamedTuple):
    """Places go by their index in `Instance.places`. None is no limit."""

    capacity: float
    depot: int = 0
    fixed_cost: float = 0
    distance_cost: float = 1
    max_duration: float | None = None
    max_distance: float | None = None
    max_trips: int | None = None
    """One, if None."""
    customers: frozenset[int] | None = None


@dataclass(frozen=True)
class Instance:
    family: Family
    depots: list[Place]
    customers: list[Place]
    vehicles: list[Vehicle]
    days: int = 1
    notes: tuple[str, ...] = ()
    """Where this differs from what the file states."""

    @property
    def places(self) -> list[Place]:
        return [*self.depots, *self.customers]

    @property
    def usual_rounding(self) -> Rounding:
        return self.family.rounding if len(self.customers) <= MOST_CUSTOMERS_ROUNDED else "none"

    @property
    def points(self) -> np.ndarray:
        return np.array([(place.x, place.y) for place in self.places], dtype=float)


def distances(starts: np.ndarray, ends: np.ndarray, rounding: Rounding) -> np.ndarray:
    """Between points, whose last axis is x and y."""
    exact = np.linalg.norm(starts - ends, axis=-1)
    if rounding == "whole":
        return np.floor(exact + 0.5)
    if rounding == "tenths":
        # A distance of just 0.3 may come out a hair below it.
        return np.floor(10 * exact + 1e-9) / 10
    return exact
