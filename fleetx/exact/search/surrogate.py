"""The slanted problem on which a run begins, before it is released to the true one."""

from dataclasses import dataclass

import numpy as np

from fleetx.exact.search.annealer import Found
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.plan_arrays import Layout
from fleetx.exact.search.nested_intervals import Nesting
from fleetx.exact.search.tuning import LOYALTY, NESTING
from fleetx.prepare.services import Services


@dataclass(frozen=True)
class Guide:
    nesting: Nesting | None
    surcharge: np.ndarray | None
    """`[customer, pattern]`: by how much it overrates the cost of change."""

    @property
    def share_of_moves(self) -> float:
        return NESTING.moves if self.nesting else 1 - NESTING.release_moves

    def slanted(self, true: Instance) -> Instance:
        nesting = self.nesting
        instance = nesting.instance._replace(max_count=true.max_count) if nesting else true
        if self.surcharge is None:
            return instance
        cost = instance.service_cost.copy()
        cost[:, instance.column] += self.surcharge[:, nesting.patterns if nesting else slice(None)]
        return instance._replace(service_cost=cost)

    def narrowed(self, layout: Layout) -> Layout:
        return self.nesting.narrowed(layout) if self.nesting else layout

    def widened(self, layout: Layout) -> Layout:
        return self.nesting.widened(layout) if self.nesting else layout

    def truly(self, found: Found) -> Found:
        layout = self.widened(found.layout)
        return Found(found.cost - summed(self.surcharge, layout), layout)


def guide_for(
    services: Services, nesting: Nesting | None, random: np.random.Generator
) -> Guide | None:
    """None if this run needs none."""
    nesting, surcharge = nesting if nesting and nesting.trust > 0 else None, None
    if services.changing is not None and (loyalty := random.choice(LOYALTY.loyalties)) != 1:
        surcharge = (loyalty - 1) * services.changing
    return Guide(nesting, surcharge) if nesting or surcharge is not None else None


def summed(cost: np.ndarray | None, layout: Layout) -> float:
    """A cost `[customer, pattern]`, over a layout's choices."""
    return 0.0 if cost is None else float(cost[np.arange(len(cost)), layout.pattern].sum())
