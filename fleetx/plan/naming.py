"""Naming a plan's vehicles after known ones, so that most customers keep theirs.

A name stays with its type. Within a season, the vehicles of one type may trade names, and with
them whether they are owned or rented.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from fleetx.plan.today import vehicles_within
from fleetx.problem.calendar import Span
from fleetx.problem.plan import Plan
from fleetx.problem.records import rented_label

Worth = dict[str, dict[str, float]]
"""By vehicle and then by name: what its customers save if it has that name."""


class Claim(NamedTuple):
    """The customer costs this price if it gets any other vehicle than these."""

    customer: str
    vehicles: frozenset[str]
    price: float


class _Season(NamedTuple):
    name: str
    vehicles: dict[str, str]
    """The type of each that goes out."""
    worth: Worth

    def of_type(self, kind: str) -> list[str]:
        return [vehicle for vehicle, its_type in self.vehicles.items() if its_type == kind]


def named_by(
    plan: Plan, known: Mapping[str, str], claims_in: Callable[[Span], Iterable[Claim]]
) -> Plan:
    """`known` has the type of each name. The plan owns and rents no more than before."""
    seasons = []
    for span in dict.fromkeys(line.pattern.span for line in plan.driven):
        part = plan.in_season(span)
        seasons.append(_Season(span.name, part.vehicles, _worth(part, span, claims_in(span))))
    owning = Counter({a.vehicle: a.vehicle_type for a in plan.driven if not a.rented}.values())
    taken = {name.casefold() for name in known}

    names: dict[tuple[str, str], str] = {}  # By season and vehicle.
    owned: set[str] = set()
    for kind in dict.fromkeys(plan.vehicles.values()):
        its_names = [name for name, its_type in known.items() if its_type == kind]
        its_owned = _by_worth(its_names, seasons, kind)[: owning[kind]]
        its_owned += islice(_new_names(kind, taken), owning[kind] - len(its_owned))
        owned.update(its_owned)
        for season in seasons:
            vehicles = season.of_type(kind)
            rented = max(len(vehicles) - len(its_owned), 0)
            spare = [name for name in its_names if rented and name not in owned]
            spare += islice(_new_names(rented_label(kind, season.name), taken), rented)
            for vehicle, name in _matched(vehicles, its_owned, spare, season.worth).items():
                names[season.name, vehicle] = name
    return _renamed(plan, names, owned)


def _worth(plan: Plan, span: Span, claims: Iterable[Claim]) -> Worth:
    """A customer with several vehicles counts in part for each."""
    served_by = vehicles_within(plan, span)
    worth: Worth = defaultdict(lambda: defaultdict(float))
    for claim in claims:
        vehicles = served_by.get(claim.customer, frozenset())
        for vehicle in vehicles:
            for name in claim.vehicles:
                worth[vehicle][name] += claim.price / len(vehicles)
    return worth


def _by_worth(names: list[str], seasons: Sequence[_Season], kind: str) -> list[str]:
    """First those that would do most over the year, if each season had a free choice."""
    total = dict.fromkeys(names, 0.0)
    for season in seasons:
        for vehicle, name in _matched(season.of_type(kind), [], names, season.worth).items():
            total[name] += season.worth[vehicle][name]
    return sorted(names, key=lambda name: -total[name])


def _new_names(label: str, taken: set[str]) -> Iterator[str]:
    names = (f"{label}-{number}" for number in count(1))
    return (name for name in names if name.casefold() not in taken)


def _matched(
    vehicles: list[str], first: list[str], others: list[str], worth: Worth
) -> dict[str, str]:
    """The names that are worth most together. All of the `first` go before any of the `others`."""
    from scipy.optimize import linear_sum_assignment

    names = [*first, *others]
    column = {name: number for number, name in enumerate(names)}
    table = np.zeros((len(vehicles), len(names)))
    for row, vehicle in enumerate(vehicles):
        for name, amount in worth[vehicle].items():
            if name in column:
                table[row, column[name]] = amount
    if others:
        table[:, : len(first)] += 2 * table.sum() or 1
    rows, columns = linear_sum_assignment(table, maximize=True)
    return {vehicles[row]: names[number] for row, number in zip(rows, columns, strict=True)}


def _renamed(plan: Plan, names: dict[tuple[str, str], str], owned: set[str]) -> Plan:
    lines = []
    for line in plan.assignments:
        if line.by_carrier:
            lines.append(line)
        else:
            name = names[line.pattern.season, line.vehicle]
            lines.append(replace(line, vehicle=name, rented=name not in owned))
    days = tuple(
        day._replace(vehicle=names[day.season, day.vehicle])
        for day in plan.itineraries
        if (day.season, day.vehicle) in names
    )
    return replace(plan, assignments=tuple(lines), itineraries=days)
