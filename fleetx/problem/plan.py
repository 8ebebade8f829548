"""A plan: a pattern and a vehicle for each customer, and the order of each day's stops."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple, Protocol, Self

import numpy as np

from fleetx.problem.calendar import WEEKDAYS, Calendar, Day, Pattern, Span, day_classes
from fleetx.problem.records import CARRIER, Customer, VehicleType

UNSERVED = -1


class Numbering(Protocol):
    """What gives a plan's names their numbers: a `Problem`, which in turn may hold a plan."""

    @property
    def customers(self) -> tuple[Customer, ...]: ...

    @property
    def vehicle_types(self) -> tuple[VehicleType, ...]: ...

    @property
    def patterns(self) -> tuple[Pattern, ...]: ...

    @property
    def calendar(self) -> Calendar: ...

    @property
    def carrier(self) -> object: ...


class IndexedPlan(NamedTuple):
    """A plan by numbers, with no stop order. It may break rules, and leave customers out."""

    vehicle: np.ndarray
    """By customer, like `pattern`; or `UNSERVED`, which leaves it to any carrier."""
    pattern: np.ndarray
    kind: np.ndarray
    """By vehicle: its type."""

    @classmethod
    def empty(cls, customers: int, fleet: np.ndarray) -> Self:
        """So many vehicles of each type, and nobody served."""
        kind = np.repeat(np.arange(len(fleet), dtype=np.int32), fleet)
        return cls(np.full(customers, UNSERVED, np.int32), np.zeros(customers, np.int32), kind)


@dataclass(frozen=True)
class Assignment:
    """How one customer is served. With `same_vehicle: false`, one vehicle's part of that."""

    customer: str
    vehicle: str
    vehicle_type: str
    pattern: Pattern
    rented: bool = False
    """Whether the vehicle is rented for the pattern's season."""
    by_carrier: bool = False
    """Both names are then `carrier`. In a problem with no carrier, a type may be called so."""

    @classmethod
    def carried(cls, customer: str, pattern: Pattern) -> Self:
        return cls(customer, CARRIER, CARRIER, pattern, by_carrier=True)


@dataclass(frozen=True)
class Trip:
    """A vehicle's visit to `customers`, in that order, made once on each of `days`."""

    vehicle: str
    vehicle_type: str
    customers: tuple[str, ...]
    days: tuple[Day, ...]
    number: int = 1
    """Its place among the vehicle's trips of the day."""
    season: str = ""


@dataclass(frozen=True)
class Shift:
    """A vehicle's whole day: its trips in order, each with its stops in order."""

    vehicle: str
    vehicle_type: str
    trips: tuple[tuple[str, ...], ...]
    days: tuple[Day, ...]
    season: str = ""
    weekday: str = ""
    """That of all its days, where hours differ by weekday."""

    @property
    def itinerary(self) -> "Itinerary":
        return Itinerary(self.vehicle, self.trips, self.season, self.weekday)

    def by_weekday(self) -> Iterator[Self]:
        for weekday in dict.fromkeys(day.weekday for day in self.days):
            days = tuple(day for day in self.days if day.weekday == weekday)
            yield replace(self, days=days, weekday=weekday)

    @property
    def customers(self) -> tuple[str, ...]:
        return sum(self.trips, ())


class Itinerary(NamedTuple):
    """How a vehicle drives any day on which it has just these customers."""

    vehicle: str
    trips: tuple[tuple[str, ...], ...]
    season: str = ""
    weekday: str = ""
    """Empty if it holds for any. In one plan, all itineraries name theirs, or none does."""

    @property
    def key(self) -> tuple[str, str, str, frozenset[str]]:
        return self.vehicle, self.season, self.weekday, frozenset(sum(self.trips, ()))


class Basis(NamedTuple):
    """What a plan was made for, as far as that is known."""

    demand: Mapping[str, float]
    """Units a year, by customer."""
    dates: tuple[date, date] | None = None
    """The first and the last of the orders."""


@dataclass(frozen=True)
class Plan:
    """A year's deliveries. It may break rules: `evaluate` tells."""

    assignments: tuple[Assignment, ...]
    routes: tuple[tuple[str, ...], ...] = ()
    """Stop orders. A trip takes the one with its customers, or else the assignments' order."""
    itineraries: tuple[Itinerary, ...] = ()
    """In place of `routes`, where a day has rules of its own."""
    basis: Basis = field(default_factory=lambda: Basis({}), compare=False, repr=False)

    @classmethod
    def from_indices(
        cls,
        problem: Numbering,
        vehicle: Iterable[int],
        vehicle_type: Iterable[int],
        pattern: Iterable[int],
        routes: Iterable[Iterable[int]] = (),
    ) -> Self:
        """Build a plan from three numbers a customer, naming vehicles `small-1`, `small-2`, ..."""
        patterns = problem.patterns
        customers = problem.customers
        rows = list(zip(customers, vehicle, vehicle_type, pattern, strict=True))
        kinds = {v: problem.vehicle_types[t].name for _, v, t, _ in rows}
        names = vehicle_names(kinds, kinds)
        assignments = [Assignment(c.id, names[v], kinds[v], patterns[f]) for c, v, _, f in rows]
        orders = (tuple(customers[i].id for i in route) for route in routes)
        return cls(tuple(assignments), tuple(dict.fromkeys(orders)))

    def indexed(self, problem: Numbering) -> IndexedPlan:
        """The numbers of a feasible plan, with the first of each customer's vehicles."""
        vehicles = {name: number for number, name in enumerate(self.vehicles)}
        first = {line.customer: vehicles[line.vehicle] for line in reversed(self.driven)}
        whole = {name: problem.calendar.spelt(pattern) for name, pattern in self.patterns.items()}
        patterns = {pattern: number for number, pattern in enumerate(problem.patterns)}
        types = [kind.name for kind in problem.vehicle_types]
        return IndexedPlan(
            np.array([first.get(c.id, UNSERVED) for c in problem.customers], np.int32),
            np.array([patterns[whole[c.id]] for c in problem.customers], np.int32),
            np.array([types.index(kind) for kind in self.vehicles.values()], np.int32),
        )

    def known_to(self, problem: Numbering) -> "Plan":
        """Without the customers and types that the problem lacks. Other stops keep their order."""
        types = {kind.name for kind in problem.vehicle_types}
        ids = {customer.id for customer in problem.customers}
        lines = tuple(
            a
            for a in self.assignments
            if a.customer in ids and (problem.carrier if a.by_carrier else a.vehicle_type in types)
        )
        if len(lines) == len(self.assignments):
            return self

        def kept(trips: Iterable[tuple[str, ...]]) -> tuple[tuple[str, ...], ...]:
            return tuple(filter(None, (tuple(n for n in trip if n in ids) for trip in trips)))

        days = tuple(day._replace(trips=kept(day.trips)) for day in self.itineraries)
        return Plan(lines, kept(self.routes), days, self.basis)

    def by_weekday(self) -> "Plan":
        """With no shift that stands for several weekdays."""
        if all(shift.weekday for shift in self.shifts):
            return self
        days = (day.itinerary for shift in self.shifts for day in shift.by_weekday())
        return replace(self, routes=(), itineraries=tuple(days))

    def in_season(self, span: Span) -> "Plan":
        lines = tuple(line for line in self.assignments if line.pattern.span == span)
        if len(lines) == len(self.assignments):
            return self
        return Plan(lines, self.routes, tuple(i for i in self.itineraries if i.season == span.name))

    @classmethod
    def joined(cls, plans: Iterable["Plan"]) -> Self:
        """The year of these seasons' plans."""
        parts = list(plans)
        lines = tuple(line for part in parts for line in part.assignments)
        if any(part.itineraries for part in parts):
            return cls(lines, (), tuple(shift.itinerary for part in parts for shift in part.shifts))
        routes = {frozenset(route): route for part in parts for route in part.routes}
        return cls(lines, tuple(routes.values()))

    @cached_property
    def driven(self) -> tuple[Assignment, ...]:
        """The lines of own and rented vehicles."""
        return tuple(line for line in self.assignments if not line.by_carrier)

    @cached_property
    def carried(self) -> tuple[Assignment, ...]:
        """The carrier's lines."""
        return tuple(line for line in self.assignments if line.by_carrier)

    @cached_property
    def vehicles(self) -> dict[str, str]:
        """Each vehicle's type, by vehicle name in natural order."""
        types = {line.vehicle: line.vehicle_type for line in reversed(self.driven)}
        return dict(sorted(types.items(), key=lambda item: (item[1], len(item[0]), item[0])))

    @cached_property
    def patterns(self) -> dict[str, Pattern]:
        """Each customer's whole pattern, over all of its vehicles. For one season only."""
        whole: dict[str, Pattern] = {}
        for line in self.assignments:
            if (known := whole.setdefault(line.customer, line.pattern)) is not line.pattern:
                days = tuple(d for d in WEEKDAYS if d in (*known.weekdays, *line.pattern.weekdays))
                whole[line.customer] = replace(known, weekdays=days)
        return whole

    @cached_property
    def trips(self) -> tuple[Trip, ...]:
        """Every distinct trip of the year, by vehicle."""
        return tuple(
            Trip(shift.vehicle, shift.vehicle_type, customers, shift.days, number, shift.season)
            for shift in self.shifts
            for number, customers in enumerate(shift.trips, start=1)
        )

    @cached_property
    def shifts(self) -> tuple[Shift, ...]:
        """Every distinct day of the year, by vehicle."""
        return tuple(self._shifts())

    def _shifts(self) -> Iterator[Shift]:
        orders = {frozenset(route): route for route in self.routes}
        stated = {itinerary.key: itinerary.trips for itinerary in self.itineraries}
        by_weekday = any(itinerary.weekday for itinerary in self.itineraries)
        served: dict[str, list[Assignment]] = defaultdict(list)
        for line in self.driven:
            served[line.vehicle].append(line)
        classes_of, days_of = _classes(frozenset(line.pattern for line in self.assignments))
        for vehicle, kind in self.vehicles.items():
            visits: dict[tuple[int, str], list[str]] = defaultdict(list)
            for line in served[vehicle]:
                for day_class in classes_of[line.pattern]:
                    visits[day_class, line.pattern.span.name].append(line.customer)
            days: dict[tuple[str, str, tuple[str, ...]], list[Day]] = defaultdict(list)
            for day_class, season in sorted(visits):
                weekday: str = days_of[day_class][0].weekday if by_weekday else ""
                days[season, weekday, tuple(visits[day_class, season])] += days_of[day_class]
            for (season, weekday, customers), its_days in days.items():
                key = frozenset(customers)
                dates = sorted(its_days, key=lambda day: day.number)
                trips = stated.get((vehicle, season, weekday, key)) or (orders.get(key, customers),)
                yield Shift(vehicle, kind, trips, tuple(dates), season, weekday)


def vehicle_names(used: Iterable[int], kinds: Sequence[str] | Mapping[int, str]) -> dict[int, str]:
    """`van-1`, `van-2`, ..., in the order in which they are first used."""
    names = {}
    counts = Counter[str]()
    for vehicle in dict.fromkeys(used):
        counts[kinds[vehicle]] += 1
        names[vehicle] = f"{kinds[vehicle]}-{counts[kinds[vehicle]]}"
    return names


@lru_cache(maxsize=64)
def _classes(
    patterns: frozenset[Pattern],
) -> tuple[dict[Pattern, list[int]], tuple[tuple[Day, ...], ...]]:
    ordered = tuple(patterns)
    classes = day_classes(ordered)
    members = [row.nonzero()[0].tolist() for row in classes.delivers]
    return dict(zip(ordered, members, strict=True)), classes.days
