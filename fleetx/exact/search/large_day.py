"""Which problems are searched as one large day, with the numbers of `LARGE`."""

import numpy as np

from fleetx.exact.search.tuning import LARGE
from fleetx.prepare.prepared import Prepared


def is_large_day(prepared: Prepared) -> bool:
    is_mixed = np.count_nonzero(prepared.max_count) > 1
    least = LARGE.least_mixed if is_mixed else LARGE.least_customers
    return prepared.is_one_routed_day and len(prepared.services) > least
