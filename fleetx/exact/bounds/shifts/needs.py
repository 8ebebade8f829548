"""Whose shifts are worth listing. This loads at once, unlike the bound."""

import numpy as np

from fleetx.exact.bounds.tuning import SHIFTS
from fleetx.prepare.prepared import Prepared


def customers_to_list(prepared: Prepared) -> list[np.ndarray]:
    """The sets to try in turn: everyone, those with narrow windows, and ever fewer of those."""
    count = len(prepared.services)
    days = prepared.travel.days
    stops = slice(1, count + 1)
    if count > SHIFTS.most_customers or np.isinf(days.window[stops, 1]).all():
        return []
    windows = days.doors.windows[stops] if days.doors else days.window[stops, None, None]
    opens, closes = days.window[days.home].T
    width = np.diff(windows.clip(opens.min(), closes.max())).max(axis=(1, 2, 3))
    order = width.argsort(kind="stable")
    narrow = int(np.count_nonzero(width <= SHIFTS.narrow_minutes))
    tries = [order] if 0 < count - narrow <= SHIFTS.most_wide else []
    while narrow > 1:
        tries.append(order[:narrow])
        narrow = int(narrow * SHIFTS.shrinking)
    return tries
