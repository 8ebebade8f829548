"""What a day has to deliver, in pieces that each take one stop."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fleetx.dispatching.ledger import DECIMALS
from fleetx.dispatching.roster import Vehicle
from fleetx.dispatching.tuning import SPLITTING
from fleetx.problem.problem import Problem
from fleetx.problem.records import Customer, VehicleType


class Lot(NamedTuple):
    customer: int
    """A position among the problem's."""
    units: float
    planned_vehicle: str
    """Empty if this is none of the customer's delivery days."""
    is_due: bool
    """Whether any of the customer's units can still be on time."""


def in_loads(problem: Problem, lot: Lot, fleet: Sequence[Vehicle]) -> list[Lot]:
    """In equal pieces, each of which its own vehicle can take, or else the largest that may."""
    customer = problem.customers[lot.customer]
    usable = [vehicle for vehicle in fleet if _may_serve(vehicle.kind, customer)]
    preferred = [vehicle for vehicle in usable if vehicle.name == lot.planned_vehicle] or usable
    weight = problem.value_for(customer, "unit_weight")
    loads = (_units_within(v.kind.capacity, v.kind.payload, weight) for v in preferred)
    largest = max(loads, default=math.inf)
    most = _whole_if(lot, largest) or largest
    if lot.units <= most:
        return [lot]
    # The pieces beyond all of the fleet's trips stay together, since they cannot go.
    trips = sum(vehicle.kind.max_trips or 1 for vehicle in usable)
    size = lot.units / math.ceil(lot.units / most)
    if _is_whole(lot) and most >= 1:
        size = float(math.ceil(size))
    pieces: list[Lot] = []
    while lot.units > most and len(pieces) < 2 * trips:
        piece, lot = _cut(lot, size)
        pieces.append(piece)
    return [*pieces, lot]


@dataclass
class Room:
    """What one trip has to spare. It may be one that the vehicle could still start."""

    kind: VehicleType
    customers: list[Customer]
    units: float
    weight: float | None
    minutes: float
    """Of the vehicle's whole day."""

    def units_for(self, problem: Problem, customer: Customer) -> float:
        """About the most that a further stop could bring."""
        has_a_stop_left = len(self.customers) < (problem.max_stops or math.inf)
        is_of_its_cluster = all(other.cluster == customer.cluster for other in self.customers[:1])
        minutes = self.minutes - problem.value_for(customer, "service_minutes")
        if not (has_a_stop_left and is_of_its_cluster and minutes >= 0):
            return 0
        if not _may_serve(self.kind, customer):
            return 0
        units = _units_within(self.units, self.weight, problem.value_for(customer, "unit_weight"))
        if per_unit := problem.value_for(customer, "minutes_per_unit"):
            units = min(units, SPLITTING.time_share * minutes / per_unit)
        return units if units >= SPLITTING.least_piece * self.kind.capacity else 0


def cut_to_fit(problem: Problem, lot: Lot, rooms: list[Room]) -> Iterator[Lot]:
    """A lot that was left out, in pieces for the roomiest trips. Those leave the `rooms`.

    A trip with room for all of it must have lacked something else, and is passed over.
    """
    customer = problem.customers[lot.customer]
    sizes = [(_whole_if(lot, room.units_for(problem, customer)), room) for room in rooms]
    too_small = [(size, room) for size, room in sizes if 0 < size < lot.units]
    for size, room in sorted(too_small, key=lambda pair: -pair[0]):
        rooms.remove(room)
        if size >= lot.units:
            break
        piece, lot = _cut(lot, size)
        yield piece
    yield lot


def _cut(lot: Lot, size: float) -> tuple[Lot, Lot]:
    """A piece of about this size, and never more, and the rest."""
    size = math.floor(size * 10**DECIMALS) / 10**DECIMALS
    return lot._replace(units=size), lot._replace(units=round(lot.units - size, DECIMALS))


def _is_whole(lot: Lot) -> bool:
    return float(lot.units).is_integer()


def _whole_if(lot: Lot, units: float) -> float:
    """Whole units may be cases, which cannot be parted."""
    if not _is_whole(lot) or math.isinf(units):
        return units
    return float(math.floor(units + 10.0**-DECIMALS))


def _units_within(units: float, weight: float | None, unit_weight: float) -> float:
    return min(units, weight / unit_weight) if weight is not None and unit_weight else units


def _may_serve(kind: VehicleType, customer: Customer) -> bool:
    return not customer.vehicle_types or kind.name in customer.vehicle_types
