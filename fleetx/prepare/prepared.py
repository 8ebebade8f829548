"""All that a method is told of a problem."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from fleetx.plan.costing import Evaluation, evaluate
from fleetx.plan.loyalty import Loyalty
from fleetx.prepare.feasibility import shortages, unservable
from fleetx.prepare.lone_stops import fits_alone, with_lone_stops
from fleetx.prepare.reach import reach_of
from fleetx.prepare.resources import Resources, resources_of
from fleetx.prepare.services import Services, services_of
from fleetx.prepare.travel import Travel, travel_of, with_every_road
from fleetx.prepare.usual_vehicles import UsualVehicles
from fleetx.problem.calendar import Span
from fleetx.problem.distances import Distances
from fleetx.problem.plan import UNSERVED, Assignment, Plan
from fleetx.problem.problem import MISSING_ROADS, Problem
from fleetx.runtime.errors import FleetLimitError, InfeasibleError, InputError


class Year(NamedTuple):
    """How the rows of `whole_year` stand for seasons."""

    spans: tuple[Span, ...]
    season: np.ndarray
    """By customer row: a position in `spans`."""
    kind: np.ndarray
    """By type row, like `rented_in`: the problem's type."""
    rented_in: np.ndarray
    """A position in `spans`, or -1 if it is owned."""
    changeovers: tuple[tuple[int, int], ...]
    longest_wait: dict[str, int]


@dataclass(frozen=True, eq=False)
class Prepared:
    """Arrays are in the order of the problem's customers, vehicle types and patterns."""

    problem: Problem
    """For checking and naming plans. A method reads no rule from it."""
    services: Services
    resources: Resources
    travel: Travel
    types: tuple[str, ...]
    ownership_cost: np.ndarray
    max_count: np.ndarray
    """No plan needs more vehicles than customers, so that number stands for no limit."""
    min_count: np.ndarray
    is_whole: bool = True
    """If not, the arrays relax or estimate the problem, and their plans are not its plans."""
    year: Year | None = None
    starts: tuple[Plan, ...] = ()
    """Plans to start from. They may be those of another problem, and break this one's rules."""
    loyalty: Loyalty | None = None
    """The plan to stay near, and to name the vehicles after."""
    usual: UsualVehicles | None = None
    """Only in the search's own copy, whose costs include those of `loyalty`."""

    @property
    def distances(self) -> Distances:
        return self.travel.distances

    @property
    def kinds(self) -> np.ndarray:
        """By type: the problem's type that it is, owned or rented."""
        return self.year.kind if self.year else np.arange(len(self.types))

    @property
    def is_rented(self) -> np.ndarray:
        return self.year.rented_in >= 0 if self.year else np.zeros(len(self.types), bool)

    def plan_of(
        self, vehicles: Iterable[str], types: Iterable[int], patterns: Iterable[int]
    ) -> Plan:
        """From a vehicle's name, type and pattern for each customer. The carrier has no type."""
        names = [self.types[kind] for kind in self.kinds]
        offered = self.services.patterns
        rented = self.is_rented.tolist()
        rows = zip(self.services.customers, vehicles, types, patterns, strict=True)
        lines = (
            Assignment.carried(i, offered[f])
            if t == UNSERVED
            else Assignment(i, v, names[t], offered[f], rented[t])
            for i, v, t, f in rows
        )
        return Plan(tuple(lines))

    @property
    def is_one_routed_day(self) -> bool:
        """Whether all customers share one day that repeats, priced by the kilometre."""
        return self.travel.routed and self.services.days.delivers.shape == (1, 1)

    @property
    def capacity_price(self) -> np.ndarray:
        """By type: what a unit of capacity costs to own."""
        return self.ownership_cost / self.resources.capacity

    @property
    def fits(self) -> np.ndarray:
        """Booleans `[type, customer, pattern]`: an empty vehicle may make that delivery."""
        return fits_alone(self.services, self.resources)

    def evaluate(self, plan: Plan) -> Evaluation:
        """The check of a plan, which reads the problem and none of these arrays."""
        return evaluate(self.problem, plan, self.travel.distances)

    def fleet_limit_error(self) -> FleetLimitError:
        """For a method to raise once it has proven that there is no plan."""
        limited = [kind for kind in self.problem.vehicle_types if kind.max_count is not None]
        limits = ", ".join(f"{kind.max_count} {kind.name}" for kind in limited)
        cause = "the deliveries cannot all be fitted into the vehicles that max_count allows"
        if self.year or self.services.span.name:
            return FleetLimitError(f"{cause} with max_rented, keeping max_weeks between seasons")
        return FleetLimitError(f"{cause} ({limits})")

    def linear(self) -> "Prepared":
        """For the linopy model, which knows no roads. Any other rule that it lacks raises."""
        keys = [key for key in self.travel.days.keys if key != MISSING_ROADS]
        if self.services.service_z is not None:
            keys.insert(0, "service_level")
        if self.problem.prices_vehicle_change:
            keys.insert(0, "vehicle_change_cost")
        if keys:
            hint = " with places" if keys[0] in ("max_hours", "hour_cost") else ""
            raise InputError(
                f"mip, fo, pss and LiveModel cannot plan with {keys[0]}{hint}"
                f"{''.join(f', nor with {key}' for key in keys[1:])}. "
                "Use the default method, exact, or take that out of the problem."
            )
        if not self.travel.days.keys:
            return self
        return replace(
            prepare(with_every_road(self.problem)), starts=self.starts, loyalty=self.loyalty
        )

    def without_carrier(self) -> Self:
        """But for the customers whom no vehicle can serve."""
        services = self.services
        by_vehicle = services.allowed & self.fits[self.max_count > 0].any(axis=0)
        can_drive = by_vehicle.any(axis=1, keepdims=True)
        allowed = np.where(can_drive, by_vehicle, services.allowed)
        carrying = (
            None if services.carrying is None else np.where(can_drive, np.inf, services.carrying)
        )
        return replace(self, services=replace(services, allowed=allowed, carrying=carrying))

    def starting_from(self, plans: Iterable[Plan]) -> Self:
        return replace(self, starts=tuple(plans))

    def loyal_to(self, loyalty: Loyalty | None) -> Self:
        return replace(self, loyalty=loyalty)

    def named(self, plan: Plan) -> Plan:
        return self.loyalty.named(plan) if self.loyalty else plan

    def of_customers(self, which: np.ndarray) -> Self:
        """The arrays of these customers alone, for a bound. `problem` stays the whole one."""
        return replace(
            self,
            services=self.services.of_customers(which),
            resources=self.resources.of_customers(which),
            travel=self.travel.of_customers(which),
            max_count=np.minimum(self.max_count, len(which)),
        )


def prepare(problem: Problem) -> Prepared:
    """Raises `InfeasibleError` for the plain causes. Only `max_count` can hide a deeper one."""
    prepared = prepare_unchecked(problem)
    max_trips = prepared.travel.days.max_trips
    causes = list(shortages(prepared.services, prepared.resources, prepared.max_count, max_trips))
    if causes:
        raise FleetLimitError(*causes)
    return prepared


def prepare_unchecked(problem: Problem) -> Prepared:
    """Each customer can be served, but the fleet may be far too small for them all."""
    types = problem.vehicle_types
    count = len(problem.customers)
    max_count = np.array([count if t.max_count is None else min(t.max_count, count) for t in types])
    min_count = np.array([kind.min_count or 0 for kind in types])
    max_count = np.maximum(max_count, min_count)
    if not max_count.any() and not problem.carrier:
        raise InfeasibleError("no vehicle can be used: every type has max_count 0")
    services = services_of(problem)
    resources = resources_of(problem)
    travel = travel_of(problem, Distances(problem))
    services = with_lone_stops(services, resources, max_count > 0)
    usable = services.may_serve & (max_count > 0)[:, None]
    fits = fits_alone(services, resources) & usable[:, :, None]
    reach = reach_of(travel, services) if travel.days.keys else None
    driven = services.allowed & (fits & reach.holds if reach else fits)
    possible = driven.any(axis=0)
    if services.carrying is not None:
        possible |= np.isfinite(services.by_carrier())
    if causes := list(unservable(problem, services, resources, possible, usable, reach)):
        raise InfeasibleError(*causes)
    services = replace(services, allowed=possible)
    if problem.carrier or problem.service_level:
        # The search would sooner overload a type that no pattern suits than make room on another.
        services = replace(services, may_serve=driven.any(axis=2))
    if not max_count.any():
        # Only a carrier is left. Every method needs a type, though this one serves nobody.
        max_count[0] = 1
    return Prepared(
        problem=problem,
        services=services,
        resources=resources,
        travel=travel,
        types=tuple(kind.name for kind in types),
        ownership_cost=np.array([kind.ownership_cost for kind in types], dtype=float),
        max_count=max_count,
        min_count=min_count,
    )
