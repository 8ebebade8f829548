"""What a planner states: customers, vehicle types, costs and rules."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Annotated, Self

import numpy as np
from pydantic import ConfigDict, Field, PrivateAttr, model_validator

from fleetx.problem.calendar import Calendar, Pattern, Span
from fleetx.problem.confirmed import Confirmed
from fleetx.problem.levels import FEWEST_DAYS, Level, Rate, Variation, swing_faults
from fleetx.problem.night import windows_by_shift
from fleetx.problem.orders import Orders
from fleetx.problem.pins import pin_faults
from fleetx.problem.plan import Plan
from fleetx.problem.products import MOST_PRODUCTS, TERMS, Consignment, Product, product_faults
from fleetx.problem.records import (
    CARRIER,
    Carrier,
    Customer,
    Depot,
    Durations,
    RoadDistances,
    Season,
    VehicleType,
    depot_name_faults,
    rented_label,
)
from fleetx.problem.roads import Roads
from fleetx.problem.schema import Amount, Date, Measure, Money, Schema, repeats
from fleetx.problem.spans import MOST_SEASONS, season_faults, spans_of
from fleetx.problem.splitting import split_faults
from fleetx.problem.times import Window
from fleetx.runtime.errors import some
from fleetx.runtime.findings import Finding

MISSING_ROADS = "missing roads"
USUAL_FILL_RATE = 0.99


@dataclass(frozen=True)
class _Reading:
    """Two files that are written differently may still state the same problem."""

    findings: tuple[Finding, ...] = field(default=(), compare=False)


class Problem(Schema):
    """One year, as stated. `prepare` makes a normalised copy to plan with."""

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
    """The share of capacity, payload and compartments that a plan may use."""
    products: (
        Annotated[tuple[Product, ...], Field(min_length=1, max_length=MOST_PRODUCTS)] | None
    ) = None
    """The classes of goods that need their own room, or have their own life."""
    consignments: Annotated[tuple[Consignment, ...], Field(min_length=1)] | None = None
    """The products that a customer gets together. By default it gets all of them together."""
    same_vehicle: bool = True
    """If not, a customer's vehicle may differ by weekday."""
    demand_scale: Annotated[float, Field(gt=0, le=1e6)] = 1
    """A factor on all demand, for growth."""
    orders: Orders | None = None
    """Past orders, to replay a plan on."""
    holidays: tuple[Date, ...] = ()
    """The dates on which nobody goes out, when orders are dispatched."""
    seasons: Annotated[tuple[Season, ...], Field(min_length=1, max_length=MOST_SEASONS)] | None = (
        None
    )
    """The parts of the year, each with its own demand, deliveries and rented vehicles."""
    today: Plan | None = None
    """The current plan. It may break rules, and need not have this problem's customers."""
    change_cost: Money = 0
    """The cost of each customer and season whose delivery days differ from today's."""
    vehicle_change_cost: Money | None = None
    """The cost of each customer and season with a vehicle that it does not have today."""
    service_level: Level | None = None
    """The chance that a trip's load fits."""
    fill_rate: Rate | None = None
    """The share of the units that must arrive on their day. With orders, the default is 0.99."""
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
    def _check(self) -> Self:
        for fault in _faults(self):
            raise ValueError(fault)
        return self

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What was settled as its files were read."""
        return self._reading.findings

    def with_findings(self, findings: Iterable[Finding]) -> Self:
        """A copy that has these too."""
        copy = self.model_copy()
        copy._reading = _Reading((*self.findings, *findings))
        return copy

    # The customers

    def value_for(self, customer: Customer, key: str) -> float:
        """The customer's value, or else the problem's. With products, the mean over its mix."""
        if customer.mix and key in TERMS:
            values = zip(self.product_names, self.by_product(customer, key), strict=True)
            return sum(customer.share_of(name) * value for name, value in values)
        value = getattr(customer, key)
        return getattr(self, key) if value is None else value

    def each(self, key: str) -> list[float]:
        """That value for each customer."""
        return [self.value_for(customer, key) for customer in self.customers]

    def demand_of(self, customer: Customer) -> float:
        """The units a year to plan for."""
        return customer.annual_demand * self.demand_scale

    def shelf_life(self, customer: Customer) -> int | None:
        """The least `max_weeks` of the customer and its products."""
        if not self.products:
            return customer.max_weeks
        lives = [product.max_weeks for product in self.products if customer.share_of(product.name)]
        return min(filter(None, [customer.max_weeks, *lives]), default=None)

    def windows(self, customer: Customer, weekday: str) -> tuple[Window, ...]:
        """In order. There are none on a day on which it is closed."""
        if not customer.opening_hours:
            return (customer.window,)
        shifts = tuple(depot.window for depot in self.all_depots)
        return windows_by_shift(customer.opening_hours, shifts)[weekday]

    @property
    def pinned(self) -> set[str]:
        """Those who keep today's days. `pinned_days` go before that."""
        return {c.id for c in self.customers if c.pinned and not c.pinned_days}

    # The products

    @property
    def product_names(self) -> list[str]:
        return [product.name for product in self.products or ()]

    def by_product(self, customer: Customer, key: str) -> list[float]:
        """One of the `TERMS`, for each product. With no products, all goods count as one."""
        stated = getattr(customer, key)
        usual = getattr(self, key) if stated is None else stated
        values = [getattr(product, key) for product in self.products or ()] or [None]
        return [usual if value is None else value for value in values]

    def with_holding_on_customers(self) -> Self:
        """The same problem, in which each customer's own `holding_cost` has its products' in it."""
        if not self.products:
            return self
        customers = tuple(
            customer.model_copy(update={"holding_cost": self.value_for(customer, "holding_cost")})
            for customer in self.customers
        )
        products = tuple(p.model_copy(update={"holding_cost": None}) for p in self.products)
        return self.model_copy(update={"customers": customers, "products": products})

    # The year

    @property
    def spans(self) -> tuple[Span, ...]:
        """The seasons in the order of their first weeks, or else the year."""
        return spans_of(self.seasons or ())

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        """The calendar's patterns, and then those that customers bring; for each season in turn."""
        stated = ((customer.day_sets, customer.visits_per_week) for customer in self.customers)
        rhythms = dict.fromkeys([(None, None), *stated])
        calendars = map(self.calendar.in_season, self.spans) if self.seasons else [self.calendar]
        offers = (calendar.patterns_for(*rhythm) for calendar in calendars for rhythm in rhythms)
        return tuple(dict.fromkeys(pattern for offer in offers for pattern in offer))

    @property
    def whole_year(self) -> "Problem":
        """The problem that this one is a season of, or else itself."""
        return self._year or self

    def season(self, **changes: object) -> Self:
        """A copy that stands for some weeks of this problem."""
        part = self.model_copy(update=changes)
        part._year = self
        return part

    # The places

    @property
    def all_depots(self) -> tuple[Depot, ...]:
        """At least one, though it may have no place."""
        return self.depots or (self.depot or Depot(),)

    @property
    def depot_names(self) -> list[str]:
        return [depot.name or "depot" for depot in self.all_depots]

    def depot_of(self, kind: VehicleType) -> int:
        """A position in `all_depots`."""
        return self.depot_names.index(kind.depot) if kind.depot else 0

    def tables_of(self, customers: Iterable[int]) -> dict[str, RoadDistances]:
        """By key, those that it has: for all depots, and the customers at these positions."""
        first_other_depot = len(self.customers) + 1
        other_depots = range(first_other_depot, first_other_depot + len(self.all_depots) - 1)
        places = np.array([0, *(customer + 1 for customer in customers), *other_depots])
        tables = {"distances": self.distances, "durations": self.durations}
        return {key: table.of_places(places) for key, table in tables.items() if table}

    @property
    def on_globe(self) -> bool:
        """Whether places are given by latitude and longitude. The depot decides."""
        return self.all_depots[0].lat is not None

    @property
    def has_coordinates(self) -> bool:
        return (self.on_globe or self.all_depots[0].x is not None) and not _unplaced(self)

    @property
    def has_distances(self) -> bool:
        """Whether the kilometres of a trip can be told."""
        return self.distances is not None or self.has_coordinates

    @property
    def has_places(self) -> bool:
        return self.durations is not None or self.has_distances

    @property
    def lacks_roads(self) -> bool:
        tables = (self.distances, self.durations)
        return any(table and table.missing is not None for table in tables)

    # The keys in use

    @property
    def priced_by_km(self) -> bool:
        return bool(self.type_keys("km_cost"))

    @property
    def prices_change(self) -> bool:
        """Of days or of vehicles."""
        prices_days = self.today is not None and any(self.each("change_cost"))
        return prices_days or self.prices_vehicle_change

    @property
    def prices_vehicle_change(self) -> bool:
        return self.today is not None and any(self.each("vehicle_change_cost"))

    @property
    def may_rent(self) -> bool:
        return bool(self.type_keys("rental_cost"))

    @property
    def is_seasonal(self) -> bool:
        """Renting counts too: with no seasons, it is for the whole year."""
        return bool(self.seasons) or self.may_rent

    @property
    def levels(self) -> list[str]:
        """The keys in use that plan for swings."""
        return [key for key in ("service_level", "in_stock_level") if getattr(self, key)]

    @property
    def wanted_fill_rate(self) -> float:
        """With the default filled in. A `service_level` is for routes that may not change."""
        if self.fill_rate is not None:
            return self.fill_rate
        has_a_history = self.orders and self.orders.length >= FEWEST_DAYS
        return USUAL_FILL_RATE if has_a_history and not self.service_level else 0

    @property
    def counts_hours(self) -> bool:
        """Whether the length of a day is limited or priced."""
        return bool(self.type_keys("max_hours", "hour_cost"))

    @property
    def has_times(self) -> bool:
        """Whether the hours of a day can be told."""
        if self.has_places:
            return bool(self.speed or self.durations)
        at_stops = self.each("service_minutes") + self.each("minutes_per_unit")
        return bool(self.time_rules) or any(at_stops)

    @property
    def has_opening_hours(self) -> bool:
        """Whether a day's times depend on its weekday. That holds for all seasons or for none."""
        return any(customer.opening_hours for customer in self.whole_year.customers)

    @property
    def time_rules(self) -> list[str]:
        """The keys in use that go by the clock."""
        return self.type_keys("max_hours", "hour_cost") + _window_keys(self) + self.door_rules

    @property
    def day_rules(self) -> list[str]:
        """The keys in use that no sum over a day's stops can state."""
        keys = self.type_keys("max_hours", "hour_cost") if self.has_places else []
        keys += self.type_keys("max_km") + _window_keys(self) + self.door_rules
        if any((kind.max_trips or 1) > 1 for kind in self.vehicle_types):
            keys.append("max_trips")
        if len(self.all_depots) > 1:
            keys.append("depots")
        if not self.same_vehicle:
            keys.append("same_vehicle: false")
        if self.lacks_roads:
            keys.append(MISSING_ROADS)
        return keys

    @property
    def door_rules(self) -> list[str]:
        """Of those, the keys that decide what happens between arriving at a stop and leaving."""
        keys = self.type_keys("break_minutes")
        if self.has_opening_hours:
            keys.append("opening_hours")
        if self.setup_minutes or any(customer.setup_minutes for customer in self.customers):
            keys.append("setup_minutes")
        return keys

    def type_keys(self, *keys: str) -> list[str]:
        """Those of these keys that some vehicle type states."""
        types = self.vehicle_types
        return [key for key in keys if any(getattr(kind, key) is not None for kind in types)]


def _window_keys(problem: Problem) -> list[str]:
    """`opens` and `closes`, where they limit some place. 00:00 to 00:00 is always open."""
    limited = [
        place
        for place in (*problem.all_depots, *problem.customers)
        if (place.opens or place.closes) and (place.opens, place.closes) != ("00:00", "00:00")
    ]
    return [key for key in ("opens", "closes") if any(getattr(place, key) for place in limited)]


def _unplaced(problem: Problem) -> list[str]:
    """The customers who lack the kind of coordinates that the depot has."""
    axis = "lat" if problem.on_globe else "x"
    return [customer.id for customer in problem.customers if getattr(customer, axis) is None]


def _faults(problem: Problem) -> Iterator[str]:
    """Where keys contradict each other. Only the first is told, so each test may trust the last."""
    customers = problem.customers
    for key in ("change_cost", "vehicle_change_cost"):
        if problem.today is None and any(problem.each(key)):
            yield f"{key} needs the current plan: name its table under today"
    if problem.today is None and problem.pinned:
        yield "pinned needs the current plan: name its table under today"
    if problem.carrier:
        yield from problem.carrier.faults(customers, problem.vehicle_types)
    if problem.fill_rate and not problem.orders:
        yield "fill_rate needs the orders of single days: name their table under orders"
    if problem.levels:
        days = problem.orders.length if problem.orders else None
        yield from swing_faults(problem.levels[0], problem.each("demand_cv"), days)
    yield from repeats("season", (season.name.casefold() for season in problem.seasons or ()))
    yield from season_faults(problem.seasons or (), problem.calendar, customers)
    yield from _name_faults(problem)
    products = problem.product_names
    consignments = problem.consignments or ()
    yield from product_faults(products, consignments, customers, problem.vehicle_types)
    if problem.orders and problem.orders.products != tuple(products):
        yield "the orders were read for other products: change products in the problem file"
    if problem.depot and problem.depots:
        yield "give depot or depots, not both"
    yield from depot_name_faults(problem.all_depots, problem.vehicle_types)
    yield from _place_faults(problem)
    yield from _travel_faults(problem)
    has_table = bool(problem.distances or problem.durations)
    yield from split_faults(customers, consignments, len(problem.all_depots), has_table)


def _name_faults(problem: Problem) -> Iterator[str]:
    types = [kind.name for kind in problem.vehicle_types]
    rentable = [kind.name for kind in problem.vehicle_types if kind.rental_cost is not None]
    rented_labels = {rented_label(name, span.name) for name in rentable for span in problem.spans}
    for name in types:
        if name in rented_labels:
            yield f"vehicle type {name} is named as rented vehicles are: rename it"
    yield from repeats("customer id", (customer.id for customer in problem.customers))
    yield from repeats("vehicle type", types)
    if problem.carrier:
        types.append(CARRIER)
    for customer in problem.customers:
        for fault in customer.unknown_names(types, problem.calendar.weekdays):
            yield f"customer {customer.id}, {fault}"
        if customer.pinned_days:
            for fault in pin_faults(customer.pinned_days, problem.spans):
                yield f"customer {customer.id}, pinned_days: {fault}"
    if problem.orders and problem.orders.customer.max(initial=0) >= len(problem.customers):
        yield "orders name a customer that the problem lacks"


def _has_placed_depot(problem: Problem) -> bool:
    return any(depot.x is not None or depot.lat is not None for depot in problem.all_depots)


def _place_faults(problem: Problem) -> Iterator[str]:
    for key in ("distances", "durations"):
        table = getattr(problem, key)
        if table and len(table.km) != len(problem.customers) + len(problem.all_depots):
            yield f"{key} must cover the depot and every customer"
    if _has_placed_depot(problem) or problem.depot == Depot():
        for depot in problem.all_depots:
            if (depot.x is None) == (depot.lat is None):
                yield "the depot needs either x and y, or lat and lon"
            if (depot.lat is not None) != problem.on_globe:
                yield "the depots need x and y all, or lat and lon all"
    if problem.roads and not (problem.on_globe and problem.has_coordinates):
        who = f"customer {some(_unplaced(problem))}" if problem.on_globe else "the depot"
        yield f"roads needs lat and lon for {who}"


def _travel_faults(problem: Problem) -> Iterator[str]:
    """Keys that need kilometres or driving times which the problem cannot give."""
    is_placed = _has_placed_depot(problem)
    by_clock = problem.time_rules
    by_km = problem.type_keys("km_cost", "max_km")
    if "setup_minutes" in by_clock:
        if not (is_placed or problem.distances):
            yield "setup_minutes needs places. Without them, add it to service_minutes"
        by_km.append("setup_minutes")

    need_km = by_km or (by_clock if is_placed and not problem.durations else [])
    if need_km and not problem.distances:
        if not is_placed:
            yield f"{need_km[0]} needs a depot with coordinates, or a table of distances"
        unplaced = _unplaced(problem)
        # Where no customer has a place, a day is the sum of its stops.
        if unplaced and (by_km or len(unplaced) < len(problem.customers)):
            pair = "lat and lon" if problem.on_globe else "x and y"
            yield f"{need_km[0]} needs {pair} for customer {some(unplaced)}"

    has_driving_times = problem.speed or problem.durations or problem.roads
    if by_clock and problem.has_distances and not has_driving_times:
        yield f"{by_clock[0]} needs the driving times: give speed or durations"
