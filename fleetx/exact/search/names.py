"""Which of a plan's vehicles stands for which known one.

The search renumbers, buys and sells vehicles freely, so this is settled anew for each run.
"""

import numpy as np

from fleetx.exact.search.kernel.data.fleet import Fleet
from fleetx.exact.search.kernel.plan_arrays import PlanArrays
from fleetx.problem.plan import UNSERVED

# Of names that suit a vehicle equally, it takes the one that most customers would come back to.
TIE_BREAK = 1e-6


def names_of(fleet: Fleet, arrays: PlanArrays) -> np.ndarray:
    """By vehicle: the name that saves its customers most, or -1."""
    usual = fleet.usual
    count = len(arrays.kind)
    if fleet.is_given:
        return np.arange(count)
    names = np.full(count, -1)
    if not len(usual.kind):
        return names
    from scipy.optimize import linear_sum_assignment

    # A last row takes the unserved, and a last column the missing names.
    worth = np.zeros((count + 1, len(usual.kind) + 1))
    days = np.maximum((arrays.vehicle != UNSERVED).sum(axis=1), 1)
    shares = usual.rebate / days[:, None]
    np.add.at(worth, (arrays.vehicle[:, :, None], usual.names[:, None, :]), shares[:, None, :])
    worth = worth[:-1, :-1] + TIE_BREAK * worth[:, :-1].sum(axis=0)
    is_of_its_type = arrays.kind[:, None] == usual.kind
    vehicles, chosen = linear_sum_assignment(worth * is_of_its_type, maximize=True)
    names[vehicles] = np.where(is_of_its_type[vehicles, chosen], chosen, -1)
    return names
