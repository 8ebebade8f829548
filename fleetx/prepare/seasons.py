"""A problem with seasons, as a prepared problem for each and the prices of the fleet."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fleetx.plan.changeovers import changeovers
from fleetx.plan.costing import Evaluation, evaluate
from fleetx.plan.loyalty import Loyalty
from fleetx.prepare.prepared import Prepared, prepare
from fleetx.prepare.waits import Waits
from fleetx.problem.distances import Distances
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem
from fleetx.problem.records import rented_label
from fleetx.problem.seasons import season_problems
from fleetx.runtime.errors import FleetLimitError, InfeasibleError, some


@dataclass(frozen=True, eq=False)
class Seasons:
    problem: Problem
    distances: Distances
    parts: tuple[Prepared, ...]
    """For each season with demand. Its `ownership_cost` is a guess at what a vehicle is worth."""
    ownership_cost: np.ndarray
    """By type."""
    least_owned: np.ndarray
    """By type."""
    most_owned: np.ndarray
    """By type."""
    rental_cost: np.ndarray
    """`[part, type]`, like `most_rented`: for the whole season."""
    most_rented: np.ndarray
    changeovers: tuple[tuple[int, int], ...]
    """The pairs of parts of which one follows straight on the other."""
    waits: Waits

    @classmethod
    def steady(cls, prepared: Prepared) -> Self:
        """A year of one season, in which nothing can be rented."""
        nothing = np.zeros((1, len(prepared.types)), int)
        return cls(
            problem=prepared.problem,
            distances=prepared.distances,
            parts=(prepared,),
            ownership_cost=prepared.ownership_cost,
            least_owned=prepared.min_count,
            most_owned=prepared.max_count,
            rental_cost=nothing,
            most_rented=nothing,
            changeovers=(),
            waits=Waits([prepared.services], (), {}),
        )

    def evaluate(self, plan: Plan) -> Evaluation:
        return evaluate(self.problem, plan, self.distances)

    def starting_from(self, plans: Sequence[Plan]) -> Self:
        return replace(self, parts=tuple(part.starting_from(plans) for part in self.parts))

    def loyal_to(self, loyalty: Loyalty | None) -> Self:
        return replace(self, parts=tuple(part.loyal_to(loyalty) for part in self.parts))

    def without_renting(self) -> Self:
        return replace(self, most_rented=0 * self.most_rented)

    def without_carrier(self) -> Self:
        parts = tuple(part.without_carrier() for part in self.parts)
        waits = Waits([part.services for part in parts], self.changeovers, self.waits.longest)
        return replace(self, parts=parts, waits=waits)

    def as_steady(self) -> Prepared:
        """The only season, where nothing can be rented."""
        (part,) = self.parts
        types = (
            kind.model_copy(update={"rental_cost": None}) for kind in self.problem.vehicle_types
        )
        problem = part.problem.model_copy(update={"vehicle_types": tuple(types)})
        return replace(part, problem=problem, ownership_cost=self.ownership_cost)

    @property
    def dearest_fleet(self) -> float:
        rent = (self.rental_cost * self.most_rented).sum()
        return float(self.ownership_cost @ self.most_owned + rent)

    def fleet_cost(self, used: np.ndarray) -> np.ndarray:
        """The least for `used[..., part, type]`, by owning and renting. Infinite if not allowed."""
        owned = self.best_owned(used)
        rent = (self.rental_cost * np.maximum(used - owned[..., None, :], 0)).sum(axis=(-2, -1))
        is_allowed = (owned <= self.most_owned).all(axis=-1)
        return np.where(is_allowed, owned @ self.ownership_cost + rent, np.inf)

    def best_owned(self, used: np.ndarray) -> np.ndarray:
        """The cheapest fleet to own, for `used[..., part, type]`."""
        least = np.maximum(used - self.most_rented, self.least_owned).max(axis=-2, keepdims=True)
        if not self.most_rented.any():
            return least[..., 0, :]
        # The best number is one at which some season starts to rent. Of equals, own more.
        counts = np.concatenate([used, least], -2).clip(least, np.maximum(self.most_owned, least))
        counts = -np.sort(-counts, axis=-2)
        rented = np.maximum(used[..., None, :, :] - counts[..., None, :], 0)
        cost = self.ownership_cost * counts + (self.rental_cost * rented).sum(axis=-2)
        return np.take_along_axis(counts, cost.argmin(axis=-2, keepdims=True), -2)[..., 0, :]

    def on_hand(self, used: np.ndarray) -> np.ndarray:
        """An owned vehicle is there in every season, used or not."""
        return np.maximum(used, self.best_owned(used)[..., None, :])

    def plan_of(self, plans: Sequence[Plan]) -> Plan:
        """The year, from a plan for each part. Owned vehicles keep their names through it."""
        if not self.problem.is_seasonal:
            return self.parts[0].named(plans[0])
        types = self.parts[0].types
        used = np.array([[[*plan.vehicles.values()].count(t) for t in types] for plan in plans])
        owned = dict(zip(types, self.best_owned(used).tolist(), strict=True))
        return self.parts[0].named(Plan.joined(_renamed(plan, owned) for plan in plans))


def parts_of(prepared: Prepared | Seasons) -> Sequence[Prepared]:
    return prepared.parts if isinstance(prepared, Seasons) else [prepared]


def prepare_seasons(problem: Problem) -> Seasons:
    by_span = _prepared_by_span(problem)
    parts = list(by_span.values())
    position = {span: number for number, span in enumerate(by_span)}
    types = problem.vehicle_types
    count = len(problem.customers)
    most = np.max([part.max_count for part in parts], axis=0)

    def limited(key: str) -> np.ndarray:
        limits = (getattr(kind, key) for kind in types)
        return np.minimum([count if limit is None else limit for limit in limits], most)

    owning = np.array([kind.ownership_cost for kind in types], float)
    weeks = np.array([part.services.span.length for part in parts])
    rent = np.outer(weeks, [kind.rental_cost or 0.0 for kind in types])
    may_rent = np.array([kind.rental_cost is not None for kind in types])
    most_rented = np.array(
        [np.minimum(limited("max_rented"), p.max_count) * may_rent for p in parts]
    )
    demand = np.array([part.services.demand.sum() for part in parts])
    worth = np.minimum(np.outer(demand / demand.sum(), owning), np.where(may_rent, rent, np.inf))
    pairs = tuple(
        (position[a], position[b]) for a, b in changeovers(problem) if {a, b} <= {*position}
    )
    lives = {customer.id: problem.shelf_life(customer) for customer in problem.customers}
    max_weeks = {name: weeks for name, weeks in lives.items() if weeks}
    waits = Waits([part.services for part in parts], pairs, max_weeks)
    if hopeless := waits.hopeless():
        raise InfeasibleError(
            f"no patterns keep max_weeks from each season to the next for {some(hopeless)}: "
            "offer a shorter interval, or set stagger to true"
        )
    return Seasons(
        problem=problem,
        distances=Distances(problem),
        parts=tuple(replace(p, ownership_cost=cost) for p, cost in zip(parts, worth, strict=True)),
        ownership_cost=owning,
        least_owned=parts[0].min_count,
        most_owned=np.maximum(limited("max_count"), parts[0].min_count),
        rental_cost=rent,
        most_rented=most_rented,
        changeovers=pairs,
        waits=waits,
    )


def _prepared_by_span(problem: Problem) -> dict[int, Prepared]:
    """Each season with demand, by its position in `spans`. The causes of all come together."""
    parts = {}
    causes = []
    failure: type[InfeasibleError] = FleetLimitError
    for number, season in enumerate(season_problems(problem)):
        if not season.customers:
            continue
        try:
            parts[number] = prepare(season)
        except InfeasibleError as error:
            name = season.calendar.span.name
            causes += [f"in {name}, {cause}" if name else cause for cause in error.causes]
            if not isinstance(error, FleetLimitError):
                failure = InfeasibleError
    if causes:
        raise failure(*causes)
    return parts


def _renamed(plan: Plan, owned: dict[str, int]) -> Plan:
    """Of each type, the first vehicles are the `owned` ones, and the rest are rented."""
    season = plan.assignments[0].pattern.season
    counts = Counter[str]()
    names = {}
    rented = set()
    for vehicle, kind in plan.vehicles.items():
        counts[kind] += 1
        if counts[kind] <= owned[kind]:
            names[vehicle] = f"{kind}-{counts[kind]}"
        else:
            names[vehicle] = f"{rented_label(kind, season)}-{counts[kind] - owned[kind]}"
            rented.add(vehicle)
    lines = tuple(
        line
        if line.by_carrier
        else replace(line, vehicle=names[line.vehicle], rented=line.vehicle in rented)
        for line in plan.assignments
    )
    days = tuple(day._replace(vehicle=names[day.vehicle]) for day in plan.itineraries)
    return Plan(lines, plan.routes, days)
