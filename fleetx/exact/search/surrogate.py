"""The slanted problem on which a run begins, before it is released to the true one."""

from dataclasses import dataclass

import numpy as np

from fleetx.exact.search.annealer import Found
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.plan_arrays import PlanArrays
from fleetx.exact.search.nested_intervals import NestedIntervals
from fleetx.exact.search.tuning import LOYALTY, NESTED
from fleetx.prepare.services import Services


@dataclass(frozen=True)
class Surrogate:
    nested: NestedIntervals | None
    surcharge: np.ndarray | None
    """`[customer, pattern]`: by how much it overrates the cost of change."""

    @property
    def share_of_moves(self) -> float:
        return NESTED.moves if self.nested else 1 - NESTED.release_moves

    def slanted(self, true: Instance) -> Instance:
        nested = self.nested
        instance = nested.instance._replace(max_count=true.max_count) if nested else true
        if self.surcharge is None:
            return instance
        cost = instance.service_cost.copy()
        cost[:, instance.column] += self.surcharge[:, nested.patterns if nested else slice(None)]
        return instance._replace(service_cost=cost)

    def narrowed(self, arrays: PlanArrays) -> PlanArrays:
        return self.nested.narrowed(arrays) if self.nested else arrays

    def widened(self, arrays: PlanArrays) -> PlanArrays:
        return self.nested.widened(arrays) if self.nested else arrays

    def truly(self, found: Found) -> Found:
        arrays = self.widened(found.arrays)
        return Found(found.cost - summed(self.surcharge, arrays), arrays)


def surrogate_for(
    services: Services, nested: NestedIntervals | None, random: np.random.Generator
) -> Surrogate | None:
    """None if this run needs none."""
    nested, surcharge = nested if nested and nested.trust > 0 else None, None
    if services.changing is not None and (loyalty := random.choice(LOYALTY.loyalties)) != 1:
        surcharge = (loyalty - 1) * services.changing
    return Surrogate(nested, surcharge) if nested or surcharge is not None else None


def summed(cost: np.ndarray | None, arrays: PlanArrays) -> float:
    """A cost `[customer, pattern]`, over a plan's choices."""
    return 0.0 if cost is None else float(cost[np.arange(len(cost)), arrays.pattern].sum())
