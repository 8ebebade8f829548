"""What a day has to deliver, in pieces that each take one stop."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import add, mul, sub
from typing import NamedTuple, Self

from fleetx.dispatching.ledger import DECIMALS, SPECK
from fleetx.dispatching.roster import Vehicle
from fleetx.dispatching.tuning import SPLITTING
from fleetx.plan.dispatch import Goods
from fleetx.problem.problem import Problem
from fleetx.problem.records import Customer, VehicleType


class Lot(NamedTuple):
    customer: int
    """A position among the problem's."""
    goods: Goods
    planned_vehicle: str
    """Empty if this is none of the customer's delivery days."""
    is_due: bool
    """Whether any of the customer's units can still be on time."""

    @property
    def units(self) -> float:
        return sum(self.goods)

    def plus(self, goods: Goods) -> Self:
        return self._replace(goods=_rounded(map(add, self.goods, goods)))

    def cut(self, piece: Goods) -> tuple[Self, Self]:
        """That piece, and the rest."""
        rest = _rounded(map(sub, self.goods, piece))
        return self._replace(goods=piece), self._replace(goods=rest)


class Space(NamedTuple):
    """What there is room for on one trip."""

    units: float
    weight: float
    compartments: Goods

    @classmethod
    def of(cls, problem: Problem, kind: VehicleType) -> Self:
        """That of an empty vehicle."""
        compartments = tuple(map(kind.room_for, problem.product_names)) or (kind.capacity,)
        return cls(kind.capacity, kind.payload or math.inf, compartments)

    def less(self, goods: Goods, weights: Sequence[float]) -> "Space":
        """`weights` are those of a unit of each product, here and below."""
        weight = sum(map(mul, goods, weights))
        compartments = tuple(map(sub, self.compartments, goods))
        return Space(self.units - sum(goods), self.weight - weight, compartments)

    def loads_for(self, goods: Goods, weights: Sequence[float]) -> float:
        """How many times they fill it. Infinite if some product cannot ride."""
        shares = [sum(goods) / self.units, sum(map(mul, goods, weights)) / self.weight]
        for units, room in zip(goods, self.compartments, strict=True):
            if units:
                shares.append(units / room if room else math.inf)
        return max(shares)

    def filled_from(self, goods: Goods, weights: Sequence[float], in_whole_units: bool) -> Goods:
        """As much of each product in turn as there is room for."""
        piece: list[float] = []
        units_left = self.units
        weight_left = self.weight
        for units, room, weight in zip(goods, self.compartments, weights, strict=True):
            most = max(min(room, units_left, weight_left / weight if weight else math.inf), 0)
            if units > most:
                units = math.floor(most + SPECK) if in_whole_units else _rounded_down(most)
            piece.append(float(units))
            units_left -= units
            weight_left -= units * weight
        return tuple(piece)


def in_loads(problem: Problem, lot: Lot, fleet: Sequence[Vehicle]) -> list[Lot]:
    """In equal pieces, each of which its own vehicle can take, or else the roomiest that may."""
    customer = problem.customers[lot.customer]
    weights = problem.by_product(customer, "unit_weight")
    usable = [vehicle for vehicle in fleet if customer.allows(vehicle.kind)]
    planned = [vehicle for vehicle in usable if vehicle.name == lot.planned_vehicle]
    # The pieces beyond all of the fleet's trips stay together, since they cannot go.
    most_pieces = 2 * sum(vehicle.kind.max_trips or 1 for vehicle in usable)
    spaces: list[Space] = []
    for vehicles in filter(None, (planned, usable)):
        spaces = [Space.of(problem, vehicle.kind) for vehicle in vehicles]
        space = min(spaces, key=lambda space: space.loads_for(lot.goods, weights))
        if space.loads_for(lot.goods, weights) < math.inf:
            return _in_equal_pieces(lot, space, weights, most_pieces)

    # No vehicle has compartments for it all, so the products part.
    pieces = (tuple(map(mul, lot.goods, map(bool, space.compartments))) for space in spaces)
    largest = max(pieces, key=sum, default=())
    if not any(largest):
        return [lot]
    return [piece for part in lot.cut(largest) for piece in in_loads(problem, part, fleet)]


def _in_equal_pieces(
    lot: Lot, space: Space, weights: Sequence[float], most_pieces: int
) -> list[Lot]:
    if space.loads_for(lot.goods, weights) <= 1:
        return [lot]
    is_whole = _is_whole(lot)
    count = math.ceil(space.loads_for(lot.goods, weights))
    pieces: list[Lot] = []
    while space.loads_for(lot.goods, weights) > 1 + SPECK and len(pieces) < most_pieces:
        left = max(count - len(pieces), 2)
        shares = tuple(units / left for units in lot.goods)
        goods = space.filled_from(tuple(map(math.ceil, shares)), weights, in_whole_units=True)
        if not is_whole or not any(goods):
            goods = space.filled_from(_rounded(shares), weights, in_whole_units=False)
        piece, lot = lot.cut(goods)
        pieces.append(piece)
    return [*pieces, lot]


@dataclass
class Room:
    """What one trip has to spare. It may be one that the vehicle could still start."""

    kind: VehicleType
    customers: list[Customer]
    space: Space
    minutes: float
    """Of the vehicle's whole day."""

    def piece_of(self, problem: Problem, lot: Lot) -> Goods:
        """About the most of it that a further stop could bring. Empty if that is not worth one."""
        customer = problem.customers[lot.customer]
        has_a_stop_left = len(self.customers) < (problem.max_stops or math.inf)
        is_of_its_cluster = all(other.cluster == customer.cluster for other in self.customers[:1])
        minutes = self.minutes - problem.value_for(customer, "service_minutes")
        if not (has_a_stop_left and is_of_its_cluster and minutes >= 0):
            return ()
        if not customer.allows(self.kind):
            return ()
        space = self.space
        if per_unit := problem.value_for(customer, "minutes_per_unit"):
            in_time = SPLITTING.time_share * minutes / per_unit
            space = space._replace(units=min(space.units, in_time))
        weights = problem.by_product(customer, "unit_weight")
        piece = space.filled_from(lot.goods, weights, _is_whole(lot))
        is_a_crumb = piece != lot.goods and sum(piece) < SPLITTING.least_piece * self.kind.capacity
        return () if is_a_crumb else piece


def cut_to_fit(problem: Problem, lot: Lot, rooms: list[Room]) -> Iterator[Lot]:
    """A lot that was left out, in pieces for the roomiest trips. Those leave the `rooms`.

    A trip with room for all of it must have lacked something else, and is passed over.
    """
    pieces = [(room.piece_of(problem, lot), room) for room in rooms]
    too_small = [(sum(piece), room) for piece, room in pieces if piece not in ((), lot.goods)]
    for _, room in sorted(too_small, key=lambda pair: -pair[0]):
        if not (goods := room.piece_of(problem, lot)):
            continue
        rooms.remove(room)
        if goods == lot.goods:
            break
        piece, lot = lot.cut(goods)
        yield piece
    yield lot


def _is_whole(lot: Lot) -> bool:
    """Whole units may be cases, which cannot be parted."""
    return all(float(units).is_integer() for units in lot.goods)


def _rounded(goods: Iterable[float]) -> Goods:
    return tuple(round(units, DECIMALS) for units in goods)


def _rounded_down(units: float) -> float:
    return math.floor(units * 10**DECIMALS) / 10**DECIMALS
