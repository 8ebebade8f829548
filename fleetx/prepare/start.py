"""As much of a known plan as a method can start from."""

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
    services, year = prepared.services, prepared.year
    spans = year.spans if year else (services.span,)
    seasons = year.season.tolist() if year else [0] * len(services)
    row_of = {key: n for n, key in enumerate(zip(services.customers, seasons, strict=True))}
    column = {(pattern.span, day_bits(pattern)): n for n, pattern in enumerate(services.patterns)}
    lines, patterns = dict[int, list[Assignment]](), np.zeros(len(services), np.int32)
    for season, span in enumerate(spans):
        part = plan.in_season(span)
        for line in part.driven:
            row = row_of.get((line.customer, season))
            pattern = column.get((span, day_bits(part.patterns[line.customer])))
            if row is not None and pattern is not None and services.allowed[row, pattern]:
                lines.setdefault(row, []).append(line)
                patterns[row] = pattern

    kinds = _fleet(prepared, [line for own in lines.values() for line in own])
    numbers, may_share = (
        {name: n for n, name in enumerate(kinds)},
        not prepared.travel.days.same_vehicle,
    )
    vehicle, kept = np.full(len(services), UNSERVED, np.int32), list[Assignment]()
    for row, own in lines.items():
        is_once = sum(line.pattern.deliveries for line in own) == services.deliveries[patterns[row]]
        if is_once and (may_share or len(own) == 1) and all(a.vehicle in kinds for a in own):
            vehicle[row] = numbers[own[0].vehicle]
            kept += own
    indexed = IndexedPlan(vehicle, patterns, np.array([*kinds.values()], np.int32))
    return Start(indexed, Plan(tuple(kept), plan.routes, plan.itineraries), numbers)


def _fleet(prepared: Prepared, lines: list[Assignment]) -> dict[str, int]:
    """Each vehicle's type. Those beyond `max_count`, or of a type that is not on offer, go."""
    year, kinds, spare = prepared.year, dict[str, int](), prepared.max_count.copy()
    names = [prepared.types[kind] for kind in prepared.kinds]
    seasons = [None if n < 0 else year.spans[n] for n in year.rented_in] if year else None
    offered = {
        key: n for n, key in enumerate(zip(names, seasons or [None] * len(names), strict=True))
    }
    for line in lines:
        kind = offered.get((line.vehicle_type, line.pattern.span if year and line.rented else None))
        if line.vehicle not in kinds and kind is not None and spare[kind]:
            kinds[line.vehicle] = kind
            spare[kind] -= 1
    return kinds
