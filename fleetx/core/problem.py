"""What a planner states: customers, vehicle types, costs and rules."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from fleetx.core.calendar import Calendar, Weekdays
from fleetx.core.schema import Amount, Money, Name, Schema

# A load may pass its limit by this share, so that rounding in a sum breaks no rule.
LOAD_TOLERANCE = 1e-8

Kilometres = Annotated[float, Field(ge=-1e6, le=1e6)]


class Place(Schema):
    """A point on a plane or on the globe."""

    x: Kilometres | None = None
    """Kilometres east of any origin."""
    y: Kilometres | None = None
    """Kilometres north of that origin."""
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None
    """Latitude in degrees."""
    lon: Annotated[float, Field(ge=-180, le=180)] | None = None
    """Longitude in degrees."""

    @model_validator(mode="after")
    def _check_pairs(self) -> Self:
        if (self.x is None) != (self.y is None):
            raise ValueError("give both x and y, or neither")
        if (self.lat is None) != (self.lon is None):
            raise ValueError("give both lat and lon, or neither")
        return self


class Customer(Place):
    """A customer. A field left empty means no rule, or the problem's own value."""

    id: Name
    """The customer's name or number, as text."""
    annual_demand: Amount
    """Units a year."""
    cluster: Name | None = None
    """A trip serves one cluster. Customers with none form a cluster of their own."""
    weekdays: Weekdays | None = None
    """The days on which the customer takes deliveries."""
    max_weeks: Annotated[int, Field(ge=1)] | None = None
    """The most weeks between deliveries: the shelf life."""
    max_quantity: Amount | None = None
    """The most units in one delivery: the storage space."""
    holding_cost: Money | None = None
    """This customer's own cost per unit held for a year."""
    order_cost: Money | None = None
    """This customer's own cost per delivery."""


class VehicleType(Schema):
    """A kind of vehicle that can be bought."""

    name: Name
    """The name used in plans and reports."""
    capacity: Amount
    """The most units on one trip."""
    ownership_cost: Money
    """The cost of owning one for a year."""
    stop_cost: Money | None = None
    """The travel cost per stop."""
    km_cost: Money | None = None
    """The travel cost per kilometre driven, in place of `stop_cost` or on top of it."""
    max_count: Annotated[int, Field(ge=0)] | None = None
    """The most vehicles of this type."""

    @model_validator(mode="after")
    def _check_travel_cost(self) -> Self:
        if self.stop_cost is None and self.km_cost is None:
            raise ValueError("give stop_cost or km_cost (0 if travel is free)")
        return self


class RoadDistances:
    """Kilometres `km[from, to]`: place 0 is the depot, and the customers follow in order."""

    def __init__(self, km: np.ndarray) -> None:
        self.km = np.array(km, dtype=np.float64)
        if self.km.ndim != 2 or self.km.shape[0] != self.km.shape[1]:
            raise ValueError("road distances must be a square table")
        np.fill_diagonal(self.km, 0)
        if not (np.isfinite(self.km) & (self.km >= 0)).all():
            raise ValueError("road distances must be finite and not negative")
        self.km.flags.writeable = False

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RoadDistances) and np.array_equal(self.km, other.km)

    def __hash__(self) -> int:
        return hash(self.km.shape)


class Problem(Schema):
    """One depot, one product and one year."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    customers: Annotated[tuple[Customer, ...], Field(min_length=1)]
    """The customers to serve."""
    vehicle_types: Annotated[tuple[VehicleType, ...], Field(min_length=1)]
    """The vehicles on offer."""
    holding_cost: Money
    """The cost per unit held for a year."""
    order_cost: Money
    """The cost per delivery."""
    trip_cost: Money = 0
    """The cost per vehicle per day out."""
    max_stops: Annotated[int, Field(ge=1)] | None = None
    """The most customers on one trip."""
    calendar: Calendar = Calendar()
    """The delivery patterns on offer."""
    depot: Place | None = None
    """Where trips start and end: `x` and `y`, or `lat` and `lon`."""
    detour_factor: Annotated[float, Field(ge=1, le=10)] = 1
    """Road kilometres per straight-line kilometre."""
    distances: RoadDistances | None = None
    """Road distances, used in place of straight lines."""

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        _require_unique("customer id", (customer.id for customer in self.customers))
        _require_unique("vehicle type", (kind.name for kind in self.vehicle_types))
        return self

    @model_validator(mode="after")
    def _check_geography(self) -> Self:
        if self.distances is not None and len(self.distances.km) != len(self.customers) + 1:
            raise ValueError("distances must cover the depot and every customer")
        if self.depot is not None:
            if (self.depot.x is None) == (self.depot.lat is None):
                raise ValueError("the depot needs either x and y, or lat and lon")
            if self.priced_by_km and self.distances is None and (lost := self._unplaced()):
                pair = "lat and lon" if self.on_globe else "x and y"
                raise ValueError(f"km_cost needs {pair} for customer {_some(lost)}")
        elif self.priced_by_km and self.distances is None:
            raise ValueError("km_cost needs a depot with coordinates, or a table of distances")
        return self

    @property
    def priced_by_km(self) -> bool:
        return any(kind.km_cost is not None for kind in self.vehicle_types)

    @property
    def on_globe(self) -> bool:
        """Whether places are given by latitude and longitude. The depot decides."""
        return self.depot is not None and self.depot.lat is not None

    @property
    def has_coordinates(self) -> bool:
        return self.depot is not None and not self._unplaced()

    @property
    def has_distances(self) -> bool:
        """Whether the kilometres of a trip can be told."""
        return self.distances is not None or self.has_coordinates

    def holding_cost_of(self, customer: Customer) -> float:
        return self.holding_cost if customer.holding_cost is None else customer.holding_cost

    def order_cost_of(self, customer: Customer) -> float:
        return self.order_cost if customer.order_cost is None else customer.order_cost

    def _unplaced(self) -> list[str]:
        axis = "lat" if self.on_globe else "x"
        return [customer.id for customer in self.customers if getattr(customer, axis) is None]


def _require_unique(what: str, names: Iterable[str]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"{what} {_some(repeated)} is given more than once")


def _some(names: list[str], most: int = 10) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
