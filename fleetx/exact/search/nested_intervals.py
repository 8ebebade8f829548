"""A calendar cut down to intervals that divide one another, such as 1, 2 and 4 weeks.

Their trips repeat, and so can be full every time. A hot search among all intervals settles on a mix
that no small move leads out of. It is also slower, since more days differ.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fleetx.exact.search.kernel.instance import Instance, instance_of
from fleetx.exact.search.kernel.plan_arrays import PlanArrays
from fleetx.exact.search.tuning import NESTED
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.services import Services
from fleetx.problem.plan import UNSERVED


class NestedIntervals:
    def __init__(self, prepared: Prepared, whole: Instance, patterns: np.ndarray) -> None:
        self._patterns = patterns
        fewer = prepared.services.of_patterns(patterns)
        self.instance = instance_of(replace(prepared, services=fewer), whole.roads)
        self._to_nested = _like_days(fewer, prepared.services)
        self._to_whole = _like_days(prepared.services, fewer)

    def narrowed(self, arrays: PlanArrays) -> PlanArrays:
        """The customers with other intervals are left unserved."""
        is_kept = np.isin(arrays.pattern, self._patterns)
        pattern = np.where(is_kept, np.searchsorted(self._patterns, arrays.pattern), 0)
        vehicle = np.where(is_kept[:, None], arrays.vehicle, UNSERVED)
        return _on_days(arrays._replace(vehicle=vehicle), pattern, self._to_nested)

    def widened(self, arrays: PlanArrays) -> PlanArrays:
        return _on_days(arrays, self._patterns[arrays.pattern], self._to_whole)


def nested_patterns(prepared: Prepared, cost_of: Callable[[Prepared], float]) -> np.ndarray | None:
    """Those that lose least by this estimate. None if all intervals nest, or they lose much."""
    services = prepared.services
    every = np.array([pattern.every_weeks for pattern in services.patterns])
    chains: list[list[int]] = [[]]
    for weeks in np.unique(every):
        chains += [[*chain, weeks] for chain in chains if not chain or weeks % chain[-1] == 0]
    longest = [chain for chain in chains if not any(set(chain) < set(other) for other in chains)]
    masks = [np.isin(every, chain) for chain in longest]
    if len(masks) == 1:
        return None
    only = (replace(services, allowed=services.allowed & mask) for mask in masks)
    costs = [cost_of(replace(prepared, services=fewer)) for fewer in only]
    is_near = min(costs) <= (1 + NESTED.most_loss) * cost_of(prepared)
    return np.flatnonzero(masks[int(np.argmin(costs))]) if is_near else None


def _like_days(services: Services, other: Services) -> list[int]:
    """For each class of days, the other's class of its first day; or any, if that has none."""
    place = {day: n for n, days in enumerate(other.days.days) for day in days}
    return [place.get(days[0], 0) for days in services.days.days]


def _on_days(arrays: PlanArrays, pattern: np.ndarray, days: list[int]) -> PlanArrays:
    return arrays._replace(
        pattern=pattern.astype(np.int32),
        position=arrays.position.take(days, axis=1),
        trip=arrays.trip.take(days, axis=1),
    )
