"""The parts of a problem: places, customers, vehicle types and road tables."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, TypeAdapter, ValidationError, model_validator

from fleetx.problem.calendar import LONGEST_INTERVAL, WEEKS_PER_YEAR, DaySets, Weekdays
from fleetx.problem.levels import Variation
from fleetx.problem.opening_hours import OpeningHours
from fleetx.problem.pins import PinnedDays
from fleetx.problem.schema import Amount, Flag, Measure, Money, Name, Schema, repeats
from fleetx.problem.times import Time, window_of
from fleetx.runtime.errors import some

FACTOR = "_factor"
DEMAND = "_demand"
CARRIER = "carrier"
# A total that stands beside the demands by product may be off by this share, and by their rounding.
_TOTAL_ROUNDING = 0.005
_MEASURE = TypeAdapter(Measure)

Kilometres = Annotated[float, Field(ge=-1e6, le=1e6)]
Mix = tuple[tuple[Name, Amount], ...]


def split_names(text: str) -> list[str]:
    return re.split(r"\s*[+\n]\s*", text)


def _parse_names(given: object) -> object:
    if isinstance(given, list | tuple) and any("+" in str(name) for name in given):
        raise ValueError("+ joins names here: give the vehicle type a name without one")
    return split_names(given) if isinstance(given, str) else given


Names = Annotated[tuple[Name, ...], Field(min_length=1), BeforeValidator(_parse_names)]


def _numbers_ending(given: dict[Any, Any], ending: str) -> tuple[dict[str, float], dict[Any, Any]]:
    """Those of keys such as `summer_factor`, by the rest of their key; and all other keys."""
    numbers = {}
    others = {}
    for key, value in given.items():
        if key == "annual_demand" or not str(key).endswith(ending):
            others[key] = value
        elif value is not None:
            numbers[key.removesuffix(ending)] = _number(key, value)
    return dict(sorted(numbers.items())), others


def _number(key: str, value: Any) -> float:
    try:
        return _MEASURE.validate_python(value)
    except ValidationError:
        raise ValueError(f"{key} should be a number from 0 up, not {value}") from None


def mix_of(units: Mapping[str, float]) -> Mix:
    """A customer's `mix`, from its units by product."""
    ordered = {name: amount for name, amount in sorted(units.items()) if amount > 0}
    total = math.fsum(ordered.values())
    return tuple((name, amount / total) for name, amount in ordered.items())


def _as_total_and_mix(demands: dict[str, float], stated_total: Any) -> dict[str, Any]:
    total = math.fsum(demands.values())
    if stated_total is not None:
        stated = _number("annual_demand", stated_total)
        if not math.isclose(stated, total, rel_tol=_TOTAL_ROUNDING, abs_tol=len(demands) / 2):
            raise ValueError(
                f"its demands by product add up to {total:.10g} a year, and its total is "
                f"{stated:.10g}. Is a product missing?"
            )
    if not total:
        raise ValueError("it has no demand for any product")
    return {"annual_demand": total, "mix": mix_of(demands)}


class Place(Schema):
    """A point on a plane or on the globe, with its hours."""

    x: Kilometres | None = None
    """Kilometres east of any origin."""
    y: Kilometres | None = None
    """Kilometres north of that origin."""
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None
    """Latitude in degrees."""
    lon: Annotated[float, Field(ge=-180, le=180)] | None = None
    """Longitude in degrees."""
    opens: Time | None = None
    """The earliest start of service at a customer, or of a day at a depot."""
    closes: Time | None = None
    """The latest start of service, or the latest return. Before `opens`, it is on the next day."""

    @model_validator(mode="after")
    def _check_pairs(self) -> Self:
        if (self.x is None) != (self.y is None):
            raise ValueError("give both x and y, or neither")
        if (self.lat is None) != (self.lon is None):
            raise ValueError("give both lat and lon, or neither")
        return self

    @property
    def window(self) -> tuple[float, float]:
        """In minutes after midnight."""
        return window_of(self.opens, self.closes)


class Depot(Place):
    """Where a vehicle's trips start and end."""

    name: Name | None = None
    """The name that vehicle types and road tables use. By default it is `depot`."""


class Season(Schema):
    """It runs until the next begins, round the year."""

    name: Name
    """The name used in plans, and in the customers' column `NAME_factor`."""
    first_week: Annotated[int, Field(ge=1, le=WEEKS_PER_YEAR)]
    """Its first week of the year."""
    demand_factor: Measure | None = None
    """Its weekly demand, beside that of the others. By default 1, or from `orders`."""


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
    """The storage space. It must hold the demand of the longest gap between deliveries."""
    holding_cost: Money | None = None
    """This customer's own cost per unit held for a year."""
    order_cost: Money | None = None
    """This customer's own cost per delivery."""
    service_minutes: Measure | None = None
    """This customer's own time for a stop."""
    setup_minutes: Measure | None = None
    """This customer's own time for parking."""
    opening_hours: OpeningHours | None = None
    """Its windows by weekday, in place of `opens` and `closes`."""
    minutes_per_unit: Measure | None = None
    """This customer's own further time for each unit unloaded."""
    unit_weight: Measure | None = None
    """This customer's own weight of a unit."""
    vehicle_types: Names | None = None
    """The types that may serve it."""
    day_sets: DaySets | None = None
    """Its own weekly patterns, in place of the calendar's."""
    visits_per_week: Annotated[int, Field(ge=1, le=7)] | None = None
    """That many of its open days every week, evenly spaced."""
    min_weeks: Annotated[int, Field(ge=1, le=LONGEST_INTERVAL)] | None = None
    """The fewest weeks between deliveries."""
    change_cost: Money | None = None
    """This customer's own cost of getting other days than today's."""
    vehicle_change_cost: Money | None = None
    """This customer's own cost of getting another vehicle than today's."""
    pinned: Flag | None = None
    """Whether it keeps the delivery days that `today` gives."""
    pinned_days: PinnedDays | None = None
    """The days that it must get, such as `Mon+Thu` or `Tue/2/1`. They go before `pinned`."""
    carrier_cost: Money | None = None
    """The carrier's own `delivery_cost` for this customer."""
    demand_cv: Variation | None = None
    """This customer's own SD of a week's demand, over its mean."""
    split_into: Annotated[int, Field(ge=1, le=1000)] | None = None
    """It is planned as this many customers, which share its demand."""
    part_of: Name | None = None
    """For a part or a consignment: the id of the customer that this one was made from."""
    consignment: Name | None = None
    """For one of a customer's consignments: its products, such as `Chilled+Frozen`."""
    mix: Mix | None = None
    """Each product's share of its demand, from keys such as `Dry_demand`."""
    season_factors: tuple[tuple[Name, Measure], ...] | None = None
    """Its own `demand_factor` for some seasons, from keys such as `summer_factor`."""

    @model_validator(mode="before")
    @classmethod
    def _gather_named_keys(cls, given: Any) -> Any:
        """Those that start with the name of a season or a product."""
        if not isinstance(given, dict) or given.keys() <= cls.model_fields.keys():
            return given
        factors, given = _numbers_ending(given, FACTOR)
        if factors:
            given["season_factors"] = list(factors.items())
        demands, given = _numbers_ending(given, DEMAND)
        if demands:
            given |= _as_total_and_mix(demands, given.get("annual_demand"))
        return given

    @model_validator(mode="after")
    def _check_mix(self) -> Self:
        if self.mix and not math.isclose(sum(dict(self.mix).values()), 1):
            raise ValueError("the shares in mix must add up to 1")
        return self

    @model_validator(mode="after")
    def _check_rhythm(self) -> Self:
        visits = self.visits_per_week
        if visits and any(len(days) != visits for days in self.day_sets or ()):
            raise ValueError("day_sets and visits_per_week disagree: give one of them")
        return self

    @model_validator(mode="after")
    def _check_hours(self) -> Self:
        if self.opening_hours and (self.opens or self.closes):
            raise ValueError("give opening_hours, or opens and closes, but not both")
        return self

    def share_of(self, product: str) -> float:
        return next((share for name, share in self.mix or () if name == product), 0.0)

    def allows(self, kind: "VehicleType") -> bool:
        return not self.vehicle_types or kind.name in self.vehicle_types

    def takes(self, kind: "VehicleType") -> bool:
        """Whether it allows the type, and the type can carry all of its products."""
        can_carry = not self.mix or all(kind.room_for(product) for product, _ in self.mix)
        return can_carry and self.allows(kind)

    def unknown_names(self, types: Sequence[str], working: Sequence[str]) -> Iterator[str]:
        """Its columns that name what a problem with these types and weekdays lacks."""
        for name in self.vehicle_types or ():
            if name not in types:
                yield f"vehicle_types: no type is called {name}: join some of {some(types)} by +"
        for day in (day for days in self.day_sets or () for day in days):
            if day not in working:
                yield f"day_sets: {day} is not among the calendar's weekdays"
        if (self.visits_per_week or 0) > len(working):
            yield f"visits_per_week: the calendar has only {len(working)} weekdays"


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
    min_count: Annotated[int, Field(ge=0, le=10_000)] | None = None
    """So many are owned already, and paid for whether used or not."""
    payload: Amount | None = None
    """The most weight on one trip."""
    compartments: Annotated[dict[Name, Measure], Field(min_length=1)] | None = None
    """The most units of each product on one trip. A product that is not named cannot ride."""
    depot: Name | None = None
    """Its depot, where there are several."""
    max_hours: Amount | None = None
    """The longest day, from first leaving the depot to last coming back."""
    hour_cost: Money | None = None
    """The cost of each hour of a day, such as the driver's wage."""
    max_km: Amount | None = None
    """The most kilometres in a day."""
    max_trips: Annotated[int, Field(ge=1, le=1000)] | None = None
    """The most trips in a day. The default is 1."""
    reload_minutes: Measure | None = None
    """The time at the depot between two trips."""
    break_minutes: Amount | None = None
    """The length of a driver's break."""
    break_after_hours: Amount | None = None
    """The most work without a break."""
    rental_cost: Money | None = None
    """The cost of renting one for a week. It is rented for whole seasons."""
    max_rented: Annotated[int, Field(ge=0)] | None = None
    """The most that are rented at once."""

    @model_validator(mode="after")
    def _check_travel_cost(self) -> Self:
        if self.stop_cost is None and self.km_cost is None and self.hour_cost is None:
            raise ValueError("give stop_cost or km_cost (0 if travel is free)")
        if self.max_rented and self.rental_cost is None:
            raise ValueError("max_rented needs a rental_cost")
        return self

    @model_validator(mode="after")
    def _check_breaks(self) -> Self:
        if (self.break_minutes is None) != (self.break_after_hours is None):
            raise ValueError("give both break_minutes and break_after_hours, or neither")
        return self

    @model_validator(mode="after")
    def _check_counts(self) -> Self:
        if self.max_count is not None and (self.min_count or 0) > self.max_count:
            raise ValueError(f"min_count {self.min_count} is above max_count {self.max_count}")
        return self

    def __hash__(self) -> int:
        return hash(self.name)  # `compartments` has no hash.

    def room_for(self, product: str) -> float:
        """The most units of it on one trip."""
        if not self.compartments:
            return self.capacity
        return min(self.compartments.get(product, 0), self.capacity)


class Carrier(Schema):
    """Someone who delivers for a price, in place of own vehicles."""

    delivery_cost: Money | None = None
    """The price of a delivery."""
    unit_cost: Money | None = None
    """The further price of each unit."""
    max_quantity: Amount | None = None
    """The most units in one delivery."""

    def faults(self, customers: Sequence[Customer], types: Sequence[VehicleType]) -> Iterator[str]:
        if any(kind.name == CARRIER for kind in types):
            yield "beside the key carrier, no vehicle type may have that name"
        prices = {self.delivery_cost, self.unit_cost, *(c.carrier_cost for c in customers)}
        if prices == {None}:
            yield "carrier needs delivery_cost, unit_cost or a column carrier_cost"


def depot_name_faults(depots: Sequence[Depot], types: Sequence[VehicleType]) -> Iterator[str]:
    names = [depot.name or "depot" for depot in depots]
    if len(names) > 1 and not all(depot.name for depot in depots):
        yield "each of several depots needs a name"
    yield from repeats("depot", names)
    for kind in types:
        if kind.depot not in names and (kind.depot or len(names) > 1):
            named = f"names the depot {kind.depot}" if kind.depot else "names no depot"
            yield f"vehicle type {kind.name} {named}: give one of {some(names)}"


def rented_label(kind: str, season: str) -> str:
    """What the names of such vehicles start with."""
    return f"{kind}-{season or 'rented'}"


class RoadDistances:
    """Kilometres `km[from, to]`: the first depot, the customers in order, and any other depots.

    Infinity means that there is no road.
    """

    def __init__(self, km: np.ndarray) -> None:
        self.km = np.array(km, dtype=np.float64)
        if self.km.ndim != 2 or self.km.shape[0] != self.km.shape[1]:
            raise ValueError("road distances must be a square table")
        np.fill_diagonal(self.km, 0)
        if not (self.km >= 0).all():
            raise ValueError("road distances must be numbers, and not negative")
        self.km.flags.writeable = False
        self.missing = np.isinf(self.km) if np.isinf(self.km.max(initial=0)) else None
        """Booleans `[from, to]`, or None if every road is there."""

    @property
    def filled(self) -> np.ndarray:
        """With twice the longest road for each missing one, so that sums and estimates hold."""
        if self.missing is None:
            return self.km
        return np.where(self.missing, 2 * self.km[~self.missing].max(), self.km)

    def of_places(self, places: np.ndarray) -> Self:
        """The table of these rows and columns, which may repeat."""
        return type(self)(self.km[places[:, None], places])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RoadDistances) and np.array_equal(self.km, other.km)

    def __hash__(self) -> int:
        return hash(self.km.shape)


class Durations(RoadDistances):
    """The same table, of minutes."""

    @property
    def minutes(self) -> np.ndarray:
        return self.km
