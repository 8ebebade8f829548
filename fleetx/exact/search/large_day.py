"""Which problems are searched as one large day, with the numbers of `LARGE`."""

import numpy as np

from fleetx.exact.search.tuning import LARGE
from fleetx.prepare.prepared import Prepared


def is_large_day(prepared: Prepared) -> bool:
    is_one_day = prepared.services.days.delivers.shape == (1, 1)
    is_mixed = np.count_nonzero(prepared.max_count) > 1
    least = LARGE.least_mixed if is_mixed else LARGE.least_customers
    return is_one_day and prepared.travel.routed and len(prepared.services) > least


def has_closing_times(prepared: Prepared) -> bool:
    """Whether any customer has."""
    closes = prepared.travel.days.window[1 : len(prepared.services) + 1, 1]
    return bool(np.isfinite(closes).any())
