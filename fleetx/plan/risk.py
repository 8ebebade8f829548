"""The chance that each trip overflows, by the SDs that the plan was made for."""

import math
from statistics import NormalDist
from typing import NamedTuple

from fleetx.plan.loads import Load, trip_loads
from fleetx.plan.timetable import Driver, season_drivers
from fleetx.problem.plan import Plan, Trip
from fleetx.problem.problem import Problem


class Risk(NamedTuple):
    trip: Trip
    chance: float
    load: Load
    """That of the limit which is likelier to be passed."""
    causes: list[tuple[str, float]]
    """Its customers with their shares of the variance, the largest first."""


def risks_of(problem: Problem, plan: Plan) -> list[Risk]:
    """For each of `plan.trips`. The problem has a `service_level`, and all the plan's names."""
    drivers = season_drivers(problem, plan)
    return [_risk(drivers[trip.season], trip) for trip in plan.trips]


def missing_alone(problem: Problem, risks: list[Risk]) -> list[str]:
    """The customers who miss the level on a trip of their own, the worst first."""
    alone = sorted((r for r in risks if len(r.trip.customers) == 1), key=lambda r: -r.chance)
    most = 1 - (problem.service_level or 0) + 1e-6
    return [*dict.fromkeys(risk.trip.customers[0] for risk in alone if risk.chance > most)]


def _risk(driver: Driver, trip: Trip) -> Risk:
    load = max(trip_loads(driver, driver.types[trip.vehicle_type], trip.customers), key=_chance)
    whole = math.hypot(*load.sds)
    shares = [(n, (sd / whole) ** 2) for n, sd in zip(trip.customers, load.sds, strict=True) if sd]
    return Risk(trip, _chance(load), load, sorted(shares, key=lambda pair: -pair[1]))


def _chance(load: Load) -> float:
    sd = math.hypot(*load.sds)
    return NormalDist().cdf((load.mean - load.limit) / sd) if sd else 0.0
