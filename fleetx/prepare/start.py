"""As much of a known plan as a method can start from."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from fleetx.plan.today import day_bits
from fleetx.prepare.prepared import Prepared
from fleetx.problem.plan import UNSERVED, Assignment, IndexedPlan, Plan


class Start(NamedTuple):
    """Its patterns are allowed and its fleet can be had. Its days may break any rule."""

    indexed: IndexedPlan
    plan: Plan
    """The lines that the indexed plan stands for, with their stop orders."""
    vehicles: dict[str, int]
    """Their numbers in the indexed plan."""


def start_from(prepared: Prepared, plan: Plan) -> Start:
    """A customer is left unserved if its pattern or one of its vehicles cannot be kept.

    So is one that goes by carrier.
    """
    services = prepared.services
    year = prepared.year
    spans = year.spans if year else (services.span,)
    seasons = year.season.tolist() if year else [0] * len(services)
    row_of = {key: n for n, key in enumerate(zip(services.customers, seasons, strict=True))}
    column = {(pattern.span, day_bits(pattern)): n for n, pattern in enumerate(services.patterns)}
    lines: dict[int, list[Assignment]] = {}
    patterns = np.zeros(len(services), np.int32)
    for season, span in enumerate(spans):
        part = plan.in_season(span)
        for line in part.driven:
            row = row_of.get((line.customer, season))
            pattern = column.get((span, day_bits(part.patterns[line.customer])))
            if row is not None and pattern is not None and services.allowed[row, pattern]:
                lines.setdefault(row, []).append(line)
                patterns[row] = pattern

    kinds = _fleet(prepared, list(chain.from_iterable(lines.values())))
    numbers = {name: number for number, name in enumerate(kinds)}
    may_share = not prepared.travel.days.same_vehicle
    vehicle = np.full(len(services), UNSERVED, np.int32)
    kept: list[Assignment] = []
    for row, its_lines in lines.items():
        deliveries = sum(line.pattern.deliveries for line in its_lines)
        is_served_once = deliveries == services.deliveries[patterns[row]]
        has_its_vehicles = all(line.vehicle in kinds for line in its_lines)
        if is_served_once and has_its_vehicles and (may_share or len(its_lines) == 1):
            vehicle[row] = numbers[its_lines[0].vehicle]
            kept += its_lines
    indexed = IndexedPlan(vehicle, patterns, np.array([*kinds.values()], np.int32))
    return Start(indexed, Plan(tuple(kept), plan.routes, plan.itineraries), numbers)


def _fleet(prepared: Prepared, lines: list[Assignment]) -> dict[str, int]:
    """Each vehicle's type. Those beyond `max_count`, or of a type that is not on offer, go."""
    year = prepared.year
    offered = {}  # By the type's name, and the season in which it is rented.
    for number, stated in enumerate(prepared.kinds):
        span = year.spans[year.rented_in[number]] if year and prepared.is_rented[number] else None
        offered[prepared.types[stated], span] = number
    kinds: dict[str, int] = {}
    spare = prepared.max_count.copy()
    for line in lines:
        kind = offered.get((line.vehicle_type, line.pattern.span if year and line.rented else None))
        if line.vehicle not in kinds and kind is not None and spare[kind]:
            kinds[line.vehicle] = kind
            spare[kind] -= 1
    return kinds
