"""A calendar cut down to intervals that divide one another, such as 1, 2 and 4 weeks.

Their trips repeat, and so can be full every time. A hot search among all intervals settles on a mix
that no small move leads out of. It is also slower, since more days differ.
"""

from dataclasses import dataclass, replace

import numpy as np

from fleetx.exact.search.kernel.instance import Instance, instance_of
from fleetx.exact.search.kernel.plan_arrays import PlanArrays
from fleetx.exact.search.tuning import NESTED
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.services import Services
from fleetx.problem.plan import UNSERVED


@dataclass(eq=False)
class NestedIntervals:
    instance: Instance
    patterns: np.ndarray
    """Those of the whole calendar that it keeps."""
    day_of: np.ndarray
    """By day of the whole calendar: its day here, or any if nobody is served on it."""
    like_day: np.ndarray
    """By day here: one of the whole calendar's that it stands for."""
    trust: int
    """In moves. Once it is used up, runs no longer nest."""

    def narrowed(self, arrays: PlanArrays) -> PlanArrays:
        """The customers with other intervals are left unserved."""
        is_kept = np.isin(arrays.pattern, self.patterns)
        pattern = np.searchsorted(self.patterns, arrays.pattern) * is_kept
        vehicle = np.where(is_kept[:, None], arrays.vehicle, UNSERVED)
        return _on_days(arrays._replace(vehicle=vehicle), pattern, self.like_day)

    def review(self, released: PlanArrays, moves: int) -> None:
        """Trust falls if many customers took other intervals once they could."""
        strays = 1 - np.isin(released.pattern, self.patterns).mean()
        self.trust += -moves if strays > NESTED.most_strays else moves

    def widened(self, arrays: PlanArrays) -> PlanArrays:
        return _on_days(arrays, self.patterns[arrays.pattern], self.day_of)


def nested_intervals_of(
    prepared: Prepared, whole: Instance, deliveries: float
) -> NestedIntervals | None:
    """The chain of intervals that customers lose least by. None if all nest, or they lose much.

    `deliveries` is about what the mean customer gets in a good plan.
    """
    services = prepared.services
    every = np.array([pattern.every_weeks for pattern in services.patterns])
    chains = _chains(sorted(set(every.tolist())))
    if len(chains) == 1 or not prepared.travel.routed:
        return None
    cost = _with_price_of_visits(services, deliveries)
    totals = [cost[:, np.isin(every, chain)].min(axis=1).sum() for chain in chains]
    if min(totals) > (1 + NESTED.most_loss) * cost.min(axis=1).sum():
        return None
    kept = np.flatnonzero(np.isin(every, chains[int(np.argmin(totals))]))
    fewer = services.of_patterns(kept)
    place = {day: n for n, days in enumerate(services.days.days) for day in days}
    like_day = np.array([place[days[0]] for days in fewer.days.days])
    place = {day: n for n, days in enumerate(fewer.days.days) for day in days}
    day_of = np.array([place.get(days[0], 0) for days in services.days.days])
    instance = instance_of(replace(prepared, services=fewer), whole)
    return NestedIntervals(instance, kept, day_of, like_day, NESTED.trust * len(services))


def _with_price_of_visits(services: Services, deliveries: float) -> np.ndarray:
    """Costs `[customer, pattern]`, where a visit is priced so that customers want so many."""
    cost = np.where(services.allowed, services.cost, np.inf)
    prices = cost.min(axis=1).mean() / deliveries * np.r_[0, np.geomspace(0.02, 20, 30)]

    def error(price: float) -> float:
        wanted = services.deliveries[(cost + price * services.deliveries).argmin(axis=1)]
        return abs(wanted.mean() - deliveries)

    return cost + min(prices, key=error) * services.deliveries


def _chains(intervals: list[int]) -> list[list[int]]:
    """The longest lists of these rising intervals in which each divides the next."""
    chains: list[list[int]] = [[]]
    for weeks in intervals:
        chains += [[*chain, weeks] for chain in chains if not chain or weeks % chain[-1] == 0]
    return [chain for chain in chains if not any({*chain} < {*other} for other in chains)]


def _on_days(arrays: PlanArrays, pattern: np.ndarray, days: np.ndarray) -> PlanArrays:
    position, reloads = (array.take(days, axis=1) for array in (arrays.position, arrays.reloads))
    return arrays._replace(pattern=pattern.astype(np.int32), position=position, reloads=reloads)
