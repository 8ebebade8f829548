"""Lines that an export has twice, as when two exports overlap.

Lines are also alike by chance, where a customer orders one quantity of two products. So copies are
suspected only where chance is no explanation.
"""

import numpy as np

from fleetx.io.read.orders.lines import FALSE_ALARM, OrderLines
from fleetx.io.read.orders.sums import NEARLY_ALL

FEWEST_COPIES = 3
# Where one quantity has more than this share of the lines, agreeing in it says little.
USUAL_QUANTITY = 0.7
# A line's key has its day in the bits above these, so that sorting keys sorts by day.
_HASH_BITS = 48
_ODD = np.uint64(0x9E3779B97F4A7C15)


class Repeats:
    def __init__(self, lines: OrderLines, hashes: np.ndarray) -> None:
        """`hashes` are by line, of all its cells but customer and quantity."""
        self._quantity, self._hashes = lines.quantity, hashes
        self._day = lines.day - lines.first.toordinal()
        self._day_bits = self._day.astype(np.uint64) << _HASH_BITS
        names, codes = lines.customer
        self._customer = _mixed(np.arange(len(names), dtype=np.uint64))[codes]
        self._order = _mixed(lines.quantity.view(np.uint64) ^ self._customer)

    def suspected(self) -> np.ndarray | None:
        """Booleans by line: the later copies."""
        if _repeated(alike := self._sorted_keys(self._order)) < FEWEST_COPIES:
            return None
        if self._are_copies():
            return self.copies()
        # Two exports may differ in a column, such as the number of the line.
        days, told_by = self._doubled_days(alike), self._order
        if len(days) and len(days) >= NEARLY_ALL * len(np.unique(self._day)):
            told_by = self._order + self._hashes
            days = self._doubled_days(self._sorted_keys(told_by))
        if not len(days):
            return None
        rank, count = _ranks(self._keys(told_by))
        return np.isin(self._day, days) & (2 * rank >= count)

    def to_drop(self) -> np.ndarray:
        """Booleans by line, where the user says that there are copies."""
        suspected = self.suspected()
        return self.copies() if suspected is None else suspected

    def copies(self) -> np.ndarray:
        """Booleans by line: an earlier one is the same in every cell."""
        return _ranks(self._keys(self._order + self._hashes))[0] > 0

    def _are_copies(self) -> bool:
        """Whether lines that agree in all else agree in quantity too."""
        if (same := _repeated(self._sorted_keys(self._order + self._hashes))) < FEWEST_COPIES:
            return False
        if same < NEARLY_ALL * _repeated(self._sorted_keys(self._customer + self._hashes)):
            return False
        counts = np.unique(self._quantity, return_counts=True)[1]
        return counts.max() <= USUAL_QUANTITY * counts.sum()

    def _doubled_days(self, keys: np.ndarray) -> np.ndarray:
        """Those on which every line comes an even number of times. `keys` are sorted."""
        is_copy = keys[1:] == keys[:-1]
        lines = np.bincount(self._day)
        copies = np.bincount((keys[1:][is_copy] >> _HASH_BITS).view(np.int64), None, len(lines))
        if not ((2 * copies >= lines) & (copies >= FEWEST_COPIES)).any():
            return np.zeros(0, int)
        starts = np.flatnonzero(np.r_[True, ~is_copy])
        day = (keys[starts] >> _HASH_BITS).view(np.int64)
        distinct, odd = np.bincount(day), np.bincount(day, np.diff(starts, append=len(keys)) & 1)
        is_doubled = (distinct >= FEWEST_COPIES) & (odd == 0)
        # On the other days, this share of the lines comes an even number of times by chance.
        chance = 1 - odd.sum() / (distinct[~is_doubled].sum() + 1) if odd.any() else 0
        is_telling = len(distinct) * chance ** distinct[is_doubled] < FALSE_ALARM
        return np.flatnonzero(is_doubled & is_telling.any())

    def _keys(self, hashes: np.ndarray) -> np.ndarray:
        keys = hashes * _ODD
        keys >>= 64 - _HASH_BITS
        keys |= self._day_bits
        return keys

    def _sorted_keys(self, hashes: np.ndarray) -> np.ndarray:
        (keys := self._keys(hashes)).sort()
        return keys


def _mixed(numbers: np.ndarray) -> np.ndarray:
    """A hash of each, in place."""
    for _ in range(2):
        numbers ^= numbers >> 32
        numbers *= _ODD
    return numbers


def _repeated(keys: np.ndarray) -> int:
    """`keys` are sorted."""
    return int((keys[1:] == keys[:-1]).sum())


def _ranks(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By line: how many before it have its key, and how many in all."""
    order = keys.argsort(kind="stable")
    _, first, count = np.unique(keys[order], return_index=True, return_counts=True)
    rank, whole = np.empty_like(order), np.empty_like(order)
    rank[order], whole[order] = np.arange(len(keys)) - first.repeat(count), count.repeat(count)
    return rank, whole
