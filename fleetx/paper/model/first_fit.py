"""A quick plan by first fit, whose cost limits the size of the vehicle pool."""

from itertools import product

import numpy as np

from fleetx.paper.model.costs import Costs
from fleetx.paper.model.packing import pack, priced
from fleetx.paper.tuning import POOL
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.start import start_from
from fleetx.problem.plan import IndexedPlan, Plan


def first_fit(prepared: Prepared) -> Plan | None:
    """The cheapest of a few greedy plans, some of which mend a known one.

    None if `max_count` defeats them all.
    """
    services, costs = prepared.services, Costs.of(prepared)
    nothing = IndexedPlan.empty(len(services), 0 * prepared.max_count)
    settings = product(
        [*(start_from(prepared, plan).indexed for plan in prepared.starts), nothing],
        [False] if services.changing is None else [True, False],
        np.flatnonzero(prepared.max_count).tolist(),
        POOL.price_factors,
    )
    plans = (
        pack(prepared, start, kind, priced(prepared, costs, kind, factor), is_loyal)
        for start, is_loyal, kind, factor in settings
    )
    return min(filter(None, plans), key=lambda own: prepared.evaluate(own).total_cost, default=None)
