"""A quick plan by first fit, whose cost limits the size of the vehicle pool."""

from itertools import product

import numpy as np

from fleetx.paper.model.costs import Costs
from fleetx.paper.model.packing import better_carried, pack, priced
from fleetx.paper.tuning import POOL
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.start import start_from
from fleetx.problem.plan import IndexedPlan, Plan


def first_fit(prepared: Prepared) -> Plan | None:
    """The cheapest of a few greedy plans, some of which mend a known one.

    None if `max_count` defeats them all.
    """
    services = prepared.services
    costs = Costs.of(prepared)
    nothing = IndexedPlan.empty(len(services), prepared.min_count)
    settings = product(
        [*(start_from(prepared, plan).indexed for plan in prepared.starts), nothing],
        [False] if services.changing is None else [True, False],
        np.flatnonzero(prepared.max_count).tolist(),
        POOL.price_factors,
    )
    plans = []
    everyone = [] if services.carrying is None else [~services.needs_vehicle]
    for start, is_loyal, kind, factor in settings:
        score = priced(prepared, costs, kind, factor)
        for carried in better_carried(prepared, costs, score), *everyone:
            if plan := pack(prepared, start, kind, score, carried, is_loyal):
                plans.append(plan)
    return min(plans, key=lambda plan: prepared.evaluate(plan).total_cost, default=None)
