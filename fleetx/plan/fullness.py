"""How full the trips of a plan leave, by each limit of their vehicles."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from fleetx.plan.loads import Load, trip_loads
from fleetx.plan.timetable import Timetable, season_drivers
from fleetx.problem.levels import z_of
from fleetx.problem.plan import Plan, Shift
from fleetx.problem.problem import Problem
from fleetx.problem.records import VehicleType


class Compartment(NamedTuple):
    """One product's room on one vehicle type, over the trips of a year."""

    vehicle_type: str
    product: str
    size: float
    mean_load: float
    largest_load: float
    full_share: float
    """The share of the type's trips on which it is full."""


class Fullness(NamedTuple):
    """A limit is *full* on a trip if it leaves no room for one more stop like the trip's own."""

    compartments: list[Compartment]
    by_product: dict[str, float]
    """The share of all trips on which its compartment is full, the largest first."""
    by_key: dict[str, float]
    """Likewise for the other limits, such as `capacity`."""

    @property
    def limiting_product(self) -> str | None:
        """The one whose compartment is full most often, unless another limit is so more often."""
        product, share = next(iter(self.by_product.items()), (None, 0))
        return product if share >= max(self.by_key.values(), default=0) else None


def fullness_of(
    problem: Problem, plan: Plan, timetables: Mapping[Shift, Timetable], room: float
) -> Fullness:
    """`room` is the share by which the plan's vehicles hold more than the mean deliveries."""
    drivers = season_drivers(problem, plan)
    types = {kind.name: kind for kind in problem.vehicle_types}
    fill = problem.max_fill / (1 + room)
    loads: dict[tuple[str, str], list[tuple[float, int, bool]]] = defaultdict(list)
    by_product = Counter[str]()
    by_key = Counter[str]()
    for shift in plan.shifts:
        kind = types[shift.vehicle_type]
        days = len(shift.days)
        for names in shift.trips:
            full_keys = set(_full_of_stops(problem, kind, shift, len(names), timetables))
            for load in trip_loads(drivers[shift.season], kind, names):
                is_full = _with_one_more(problem, load, len(names)) > fill * load.limit
                if load.product and load.limit:
                    loads[kind.name, load.product].append((load.mean, days, is_full))
                # A compartment that takes the whole vehicle is full only when that is.
                if is_full and load.product and load.limit < kind.capacity:
                    by_product[load.product] += days
                elif is_full and not load.product:
                    full_keys.add(load.key)
            by_key.update(dict.fromkeys(sorted(full_keys), days))
    trips = sum(len(trip.days) for trip in plan.trips)
    return Fullness(
        compartments=[
            _compartment(types[name], product, its) for (name, product), its in loads.items()
        ],
        by_product={product: count / trips for product, count in by_product.most_common()},
        by_key={key: count / trips for key, count in by_key.most_common()},
    )


def _with_one_more(problem: Problem, load: Load, stops: int) -> float:
    growth = (stops + 1) / stops
    swing = z_of(problem.service_level) * math.hypot(*load.sds)
    return growth * load.mean + math.sqrt(growth) * swing


def _full_of_stops(
    problem: Problem,
    kind: VehicleType,
    shift: Shift,
    stops: int,
    timetables: Mapping[Shift, Timetable],
) -> Iterator[str]:
    """The limits other than loads that leave a trip of so many stops no room for another."""
    if stops == problem.max_stops:
        yield "max_stops"
    growth = (len(shift.customers) + 1) / len(shift.customers)
    if kind.max_hours and growth * timetables[shift].minutes > 60 * kind.max_hours:
        yield "max_hours"


def _compartment(
    kind: VehicleType, product: str, trips: list[tuple[float, int, bool]]
) -> Compartment:
    """Each of the `trips` has its load, its days in a year, and whether it is full."""
    count = sum(days for _, days, _ in trips)
    return Compartment(
        vehicle_type=kind.name,
        product=product,
        size=kind.room_for(product),
        mean_load=sum(units * days for units, days, _ in trips) / count,
        largest_load=max(units for units, _, _ in trips),
        full_share=sum(days for _, days, is_full in trips if is_full) / count,
    )
