"""What a day's stops cost and take, in the order in which they are driven."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from fleetx.prepare.doors import Doors, doors_of
from fleetx.problem.distances import Distances
from fleetx.problem.problem import Problem


class DayRules(NamedTuple):
    """What a sum over a day's stops cannot state. With no limit, a value is infinite."""

    keys: tuple[str, ...]
    """Those of the problem file that call for these rules."""
    window: np.ndarray
    """`[place, 2]`: when it first opens and last closes on any weekday, in minutes."""
    home: np.ndarray
    """By type: the place of its depot."""
    max_minutes: np.ndarray
    """By type."""
    max_km: np.ndarray
    """By type."""
    max_trips: np.ndarray
    """By type."""
    reload_minutes: np.ndarray
    """By type."""
    same_vehicle: bool
    doors: Doors | None


@dataclass(frozen=True, eq=False)
class Travel:
    trip_cost: float
    stop_cost: np.ndarray
    """By type."""
    km_cost: np.ndarray
    """By type."""
    minute_cost: np.ndarray
    """By type."""
    stop_minutes: np.ndarray
    """By customer, like `unit_minutes`."""
    unit_minutes: np.ndarray
    routed: bool
    """Whether kilometres are priced."""
    distances: Distances
    has_places: bool
    days: DayRules

    @property
    def has_shifts(self) -> bool:
        """Whether a search must follow each day by the clock, or trip by trip."""
        return bool(self.days.keys)

    @property
    def counts_driving(self) -> bool:
        """Whether the way between stops has a price, or uses up a limited day."""
        is_timed = self.minute_cost.any() or np.isfinite(self.days.max_minutes).any()
        return self.routed or (self.has_places and bool(is_timed))

    @property
    def has_closing_times(self) -> bool:
        """Whether any customer has."""
        return bool(np.isfinite(self.days.window[1 : len(self.stop_minutes) + 1, 1]).any())

    def minutes(self, quantity: np.ndarray) -> np.ndarray:
        """The time at the stop, for deliveries of `quantity[customer, choice]`."""
        return self.stop_minutes[:, None] + self.unit_minutes[:, None] * quantity

    def wages(self, quantity: np.ndarray, deliveries: np.ndarray) -> np.ndarray:
        """`[type, customer, choice]`: what that time costs a year."""
        return self.minute_cost[:, None, None] * (self.minutes(quantity) * deliveries)

    def of_customers(self, which: np.ndarray) -> Self:
        """For a bound by the stop: the places stay as they are."""
        return replace(
            self, stop_minutes=self.stop_minutes[which], unit_minutes=self.unit_minutes[which]
        )


def travel_of(problem: Problem, distances: Distances) -> Travel:
    def by_type(key: str, default: float) -> np.ndarray:
        return np.array([getattr(kind, key) or default for kind in problem.vehicle_types], float)

    places = (problem.all_depots[0], *problem.customers, *problem.all_depots[1:])
    window = np.array([place.window for place in places])
    doors = doors_of(problem, distances)
    if doors:
        window = np.column_stack([doors.windows.min((1, 2, 3)), doors.windows.max((1, 2, 3))])
    days = DayRules(
        keys=tuple(problem.day_rules),
        window=window,
        home=np.array(list(distances.home.values())),
        max_minutes=60 * by_type("max_hours", np.inf),
        max_km=by_type("max_km", np.inf),
        max_trips=by_type("max_trips", 1).astype(int),
        reload_minutes=by_type("reload_minutes", 0),
        same_vehicle=problem.same_vehicle,
        doors=doors,
    )
    return Travel(
        trip_cost=float(problem.trip_cost),
        stop_cost=by_type("stop_cost", 0),
        km_cost=by_type("km_cost", 0),
        minute_cost=by_type("hour_cost", 0) / 60,
        stop_minutes=np.array(problem.each("service_minutes"), float),
        unit_minutes=np.array(problem.each("minutes_per_unit"), float),
        routed=problem.priced_by_km,
        distances=distances,
        has_places=problem.has_places,
        days=days,
    )


def with_every_road(problem: Problem) -> Problem:
    """A relaxation, in which each missing road is merely a long one."""
    tables = {"distances": problem.distances, "durations": problem.durations}
    filled = {key: type(table)(table.filled) for key, table in tables.items() if table}
    return problem.model_copy(update=filled)
