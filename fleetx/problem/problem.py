"""What a planner states: customers, vehicle types, costs and rules."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Annotated, Self

from pydantic import ConfigDict, Field, PrivateAttr, model_validator

from fleetx.problem.calendar import Calendar, Pattern, Span
from fleetx.problem.confirmed import Confirmed
from fleetx.problem.levels import Level, Variation, swing_faults
from fleetx.problem.night import on_one_clock, windows_by_shift, within_shifts
from fleetx.problem.orders import Orders
from fleetx.problem.parts import Parts
from fleetx.problem.plan import Basis, Plan
from fleetx.problem.records import (
    CARRIER,
    Carrier,
    Customer,
    Depot,
    Durations,
    RoadDistances,
    Season,
    VehicleType,
    check_depot_names,
    rented_label,
)
from fleetx.problem.roads import Roads
from fleetx.problem.schema import Amount, Measure, Money, Schema, require_unique
from fleetx.problem.spans import MOST_SEASONS, season_faults, spans_of
from fleetx.problem.times import Window
from fleetx.runtime.errors import some
from fleetx.runtime.findings import Finding

MISSING_ROADS = "missing roads"


@dataclass(frozen=True)
class _Reading:
    """Two files that are written differently may still state the same problem."""

    findings: tuple[Finding, ...] = field(default=(), compare=False)


class Problem(Schema):
    """One product and one year."""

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
    """The cost of each trip from the depot."""
    max_stops: Annotated[int, Field(ge=1)] | None = None
    """The most customers on one trip."""
    calendar: Calendar = Calendar()
    """The delivery patterns on offer."""
    depot: Depot | None = None
    """Where trips start and end: `x` and `y`, or `lat` and `lon`."""
    detour_factor: Annotated[float, Field(ge=1, le=10)] = 1
    """Road kilometres per straight-line kilometre."""
    distances: RoadDistances | None = None
    """Road distances, used in place of straight lines."""
    depots: Annotated[tuple[Depot, ...], Field(min_length=1)] | None = None
    """Several depots with names, in place of `depot`."""
    speed: Amount | None = None
    """Kilometres an hour."""
    durations: Durations | None = None
    """Minutes of driving, used in place of `speed`."""
    service_minutes: Measure = 0
    """The time of each stop."""
    setup_minutes: Measure = 0
    """Parking and the like: once for stops in a row at one place."""
    minutes_per_unit: Measure = 0
    """The further time for each unit unloaded."""
    unit_weight: Measure = 0
    """The weight of a unit, for `payload`."""
    max_fill: Annotated[float, Field(gt=0, le=1)] = 1
    """The share of capacity and payload that a plan may use."""
    same_vehicle: bool = True
    """If not, a customer's vehicle may differ by weekday."""
    demand_scale: Annotated[float, Field(gt=0, le=1e6)] = 1
    """A factor on all demand, for growth."""
    orders: Orders | None = None
    """Past orders, to replay a plan on."""
    seasons: Annotated[tuple[Season, ...], Field(min_length=1, max_length=MOST_SEASONS)] | None = (
        None
    )
    """The parts of the year, each with its own demand, deliveries and rented vehicles."""
    today: Plan | None = None
    """The current plan. It may break rules, and need not have this problem's customers."""
    change_cost: Money = 0
    """The cost of each customer and season whose delivery days differ from today's."""
    service_level: Level | None = None
    """The chance that a trip's load fits."""
    in_stock_level: Level | None = None
    """The chance that a customer's stock lasts until its next delivery."""
    demand_cv: Variation | None = None
    """The SD of a week's demand over its mean. By default it is estimated from `orders`."""
    carrier: Carrier | None = None
    """Who takes the customers that own vehicles do not."""
    roads: Roads | None = None
    """An extract of OpenStreetMap, which gives `distances` and `durations`."""
    confirmed: Confirmed | None = None
    """What is right as it stands, though it looks like a slip."""
    _year: "Problem | None" = PrivateAttr(None)
    _reading: _Reading = PrivateAttr(_Reading())

    @model_validator(mode="after")
    def _put_hours_on_one_clock(self) -> Self:
        depots = self.all_depots
        if any(place.closes for place in (*depots, *self.customers)):
            customers = (
                within_shifts(c, depots) if c.opens or c.closes else c for c in self.customers
            )
            depot = self.depot and on_one_clock(self.depot)
            self._restate(
                customers=tuple(customers),
                depot=None if depot != self.depot and depot == Depot() else depot,
                depots=self.depots and tuple(map(on_one_clock, self.depots)),
            )
        return self

    @model_validator(mode="after")
    def _check_today(self) -> Self:
        if self.today is None and any(self.each("change_cost")):
            raise ValueError("change_cost needs the current plan: name its table under today")
        if self.today is None and self.pinned:
            raise ValueError("pinned needs the current plan: name its table under today")
        return self

    @model_validator(mode="after")
    def _check_carrier(self) -> Self:
        if self.carrier:
            self.carrier.check(self.customers, self.vehicle_types)
        return self

    @model_validator(mode="after")
    def _check_swings(self) -> Self:
        if self.levels:
            days = self.orders.length if self.orders else None
            for fault in swing_faults(self.levels[0], self.each("demand_cv"), days):
                raise ValueError(fault)
        return self

    @model_validator(mode="after")
    def _check_seasons(self) -> Self:
        require_unique("season", (season.name.casefold() for season in self.seasons or ()))
        for fault in season_faults(self.seasons or (), self.calendar, self.customers):
            raise ValueError(fault)
        rented = (kind.name for kind in self.vehicle_types if kind.rental_cost is not None)
        labels = [rented_label(name, span.name) for name in rented for span in self.spans]
        for kind in (kind for kind in self.vehicle_types if kind.name in labels):
            raise ValueError(f"vehicle type {kind.name} is named as rented vehicles are: rename it")
        return self

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        require_unique("customer id", (customer.id for customer in self.customers))
        require_unique("vehicle type", (kind.name for kind in self.vehicle_types))
        types, working = [kind.name for kind in self.vehicle_types], self.calendar.weekdays
        types += [CARRIER] * bool(self.carrier)
        for customer in self.customers:
            for fault in customer.unknown_names(types, working):
                raise ValueError(f"customer {customer.id}, {fault}")
        if self.orders and self.orders.customer.max(initial=0) >= len(self.customers):
            raise ValueError("orders name a customer that the problem lacks")
        return self

    @model_validator(mode="after")
    def _check_depots(self) -> Self:
        if self.depot and self.depots:
            raise ValueError("give depot or depots, not both")
        check_depot_names(self.all_depots, self.vehicle_types)
        return self

    @model_validator(mode="after")
    def _check_geography(self) -> Self:
        for key in ("distances", "durations"):
            table = getattr(self, key)
            if table and len(table.km) != len(self.customers) + len(self.all_depots):
                raise ValueError(f"{key} must cover the depot and every customer")
        placed = any((depot.x, depot.lat) != (None, None) for depot in self.all_depots)
        for depot in self.all_depots if placed or self.depot == Depot() else ():
            if (depot.x is None) == (depot.lat is None):
                raise ValueError("the depot needs either x and y, or lat and lon")
            if (depot.lat is not None) != self.on_globe:
                raise ValueError("the depots need x and y all, or lat and lon all")
        if self.roads and not (self.on_globe and self.has_coordinates):
            who = f"customer {some(self._unplaced())}" if self.on_globe else "the depot"
            raise ValueError(f"roads needs lat and lon for {who}")
        by_km = self._used("km_cost", "max_km")
        hours = self.time_rules
        if "setup_minutes" in hours and not (placed or self.distances):
            raise ValueError("setup_minutes needs places. Without them, add it to service_minutes")
        by_km += ["setup_minutes"] * ("setup_minutes" in hours)
        needs = by_km or (hours if placed and not self.durations else [])
        if needs and not self.distances:
            if not placed:
                raise ValueError(
                    f"{needs[0]} needs a depot with coordinates, or a table of distances"
                )
            # Where no customer has a place, a day is the sum of its stops.
            if (lost := self._unplaced()) and (by_km or len(lost) < len(self.customers)):
                pair = "lat and lon" if self.on_globe else "x and y"
                raise ValueError(f"{needs[0]} needs {pair} for customer {some(lost)}")
        if hours and self.has_distances and not (self.speed or self.durations or self.roads):
            raise ValueError(f"{hours[0]} needs the driving times: give speed or durations")
        return self

    @model_validator(mode="after")
    def _split_customers(self) -> Self:
        if any(customer.split_into for customer in self.customers):
            parts = Parts(self.customers)
            self._restate(
                customers=parts.customers(),
                distances=self.distances and parts.table(self.distances),
                durations=self.durations and parts.table(self.durations),
                orders=self.orders and parts.orders(self.orders),
            )
        return self

    def _restate(self, **fields: object) -> None:
        """For validators alone, which run before anyone holds the problem."""
        vars(self).update(fields)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What was settled as its files were read."""
        return self._reading.findings

    def with_findings(self, findings: Iterable[Finding]) -> Self:
        """A copy that has these too."""
        copy = self.model_copy()
        copy._reading = _Reading((*self.findings, *findings))
        return copy

    @property
    def priced_by_km(self) -> bool:
        return bool(self._used("km_cost"))

    @property
    def priced_by_hour(self) -> bool:
        return bool(self._used("hour_cost"))

    @property
    def prices_change(self) -> bool:
        return self.today is not None and any(self.each("change_cost"))

    @property
    def pinned(self) -> set[str]:
        return {customer.id for customer in self.customers if customer.pinned}

    def carrier_costs(self) -> list[float | None]:
        """By customer: the price of a delivery without its units. None where no carrier goes."""
        if not self.carrier:
            return [None] * len(self.customers)
        usual = self.carrier.usual_cost(self.whole_year.customers)
        return [usual if c.carrier_cost is None else c.carrier_cost for c in self.customers]

    @property
    def levels(self) -> list[str]:
        """The keys in use that plan for swings."""
        return [key for key in ("service_level", "in_stock_level") if getattr(self, key)]

    @property
    def whole_year(self) -> "Problem":
        """The problem that this one is a season of, or else itself."""
        return self._year or self

    def season(self, **changes: object) -> Self:
        """A copy that stands for some weeks of this problem."""
        (part := self.model_copy(update=changes))._year = self
        return part

    @property
    def counts_hours(self) -> bool:
        """Whether the length of a day is limited or priced."""
        return bool(self._used("max_hours", "hour_cost"))

    @property
    def all_depots(self) -> tuple[Depot, ...]:
        """At least one, though it may have no place."""
        return self.depots or (self.depot or Depot(),)

    @property
    def depot_names(self) -> list[str]:
        return [depot.name or "depot" for depot in self.all_depots]

    @property
    def on_globe(self) -> bool:
        """Whether places are given by latitude and longitude. The depot decides."""
        return self.all_depots[0].lat is not None

    @property
    def has_coordinates(self) -> bool:
        return (self.on_globe or self.all_depots[0].x is not None) and not self._unplaced()

    @property
    def has_distances(self) -> bool:
        """Whether the kilometres of a trip can be told."""
        return self.distances is not None or self.has_coordinates

    @property
    def has_places(self) -> bool:
        return self.durations is not None or self.has_distances

    @property
    def has_times(self) -> bool:
        """Whether the hours of a day can be told."""
        if self.has_places:
            return bool(self.speed or self.durations)
        own = self.each("service_minutes") + self.each("minutes_per_unit")
        return self.counts_hours or bool(self._windows() + self.door_rules) or any(own)

    @property
    def time_rules(self) -> list[str]:
        """The keys in use that go by the clock."""
        return self._used("max_hours", "hour_cost") + self._windows() + self.door_rules

    @property
    def day_rules(self) -> list[str]:
        """The keys in use that no sum over a day's stops can state."""
        keys = self._used("max_hours", "hour_cost") if self.has_places else []
        keys += self._used("max_km") + self._windows() + self.door_rules
        keys += ["max_trips"] * any((kind.max_trips or 1) > 1 for kind in self.vehicle_types)
        keys += ["depots"] * (len(self.all_depots) > 1)
        keys += ["same_vehicle: false"] * (not self.same_vehicle)
        return keys + [MISSING_ROADS] * self.lacks_roads

    @property
    def door_rules(self) -> list[str]:
        """Of those, the keys that decide what happens between arriving at a stop and leaving."""
        parks = bool(self.setup_minutes) or any(c.setup_minutes for c in self.customers)
        keys = self._used("break_minutes") + ["opening_hours"] * self.has_opening_hours
        return keys + ["setup_minutes"] * parks

    @property
    def has_opening_hours(self) -> bool:
        """Whether a day's times depend on its weekday. That holds for all seasons or for none."""
        return any(customer.opening_hours for customer in self.whole_year.customers)

    def windows(self, customer: Customer, weekday: str) -> tuple[Window, ...]:
        """In order. There are none on a day on which it is closed."""
        if not customer.opening_hours:
            return (customer.window,)
        shifts = tuple(depot.window for depot in self.all_depots)
        return windows_by_shift(customer.opening_hours, shifts)[weekday]

    @property
    def lacks_roads(self) -> bool:
        return any(
            table and table.missing is not None for table in (self.distances, self.durations)
        )

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        """The calendar's patterns, and then those that customers bring; for each season in turn."""
        rhythms = dict.fromkeys(
            [(None, None), *((c.day_sets, c.visits_per_week) for c in self.customers)]
        )
        calendars = map(self.calendar.in_season, self.spans) if self.seasons else [self.calendar]
        offers = (calendar.patterns_for(*rhythm) for calendar in calendars for rhythm in rhythms)
        return tuple(dict.fromkeys(pattern for offer in offers for pattern in offer))

    @property
    def is_seasonal(self) -> bool:
        """Renting counts too: with no seasons, it is for the whole year."""
        return bool(self.seasons) or self.may_rent

    @property
    def may_rent(self) -> bool:
        return bool(self._used("rental_cost"))

    @property
    def spans(self) -> tuple[Span, ...]:
        """The seasons in the order of their first weeks, or else the year."""
        return spans_of(self.seasons or ())

    @property
    def basis(self) -> Basis:
        """That of a plan which is made for it."""
        dates = (self.orders.first, self.orders.last) if self.orders else None
        return Basis({customer.id: self.demand_of(customer) for customer in self.customers}, dates)

    def depot_of(self, kind: VehicleType) -> int:
        """A position in `all_depots`."""
        return self.depot_names.index(kind.depot) if kind.depot else 0

    def own(self, customer: Customer, key: str) -> float:
        """The customer's value, or else the problem's."""
        return getattr(self, key) if (value := getattr(customer, key)) is None else value

    def each(self, key: str) -> list[float]:
        return [self.own(customer, key) for customer in self.customers]

    def demand_of(self, customer: Customer) -> float:
        """The units a year to plan for."""
        return customer.annual_demand * self.demand_scale

    def with_every_road(self) -> Self:
        """A relaxation, in which each missing road is merely a long one."""
        tables = {key: getattr(self, key) for key in ("distances", "durations")}
        return self.model_copy(update={k: type(t)(t.filled) for k, t in tables.items() if t})

    def holding_cost_of(self, customer: Customer) -> float:
        return self.own(customer, "holding_cost")

    def order_cost_of(self, customer: Customer) -> float:
        return self.own(customer, "order_cost")

    def _used(self, *keys: str) -> list[str]:
        types = self.vehicle_types
        return [key for key in keys if any(getattr(kind, key) is not None for kind in types)]

    def _windows(self) -> list[str]:
        places = (*self.all_depots, *self.customers)
        return ["opens"] * any(p.opens for p in places) + ["closes"] * any(p.closes for p in places)

    def _unplaced(self) -> list[str]:
        axis = "lat" if self.on_globe else "x"
        return [customer.id for customer in self.customers if getattr(customer, axis) is None]
