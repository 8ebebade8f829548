"""Telling a road that does not exist from one that a table gives only once, or that is free."""

from typing import NamedTuple

import numpy as np

# What a table's cell holds.
ABSENT, EMPTY, NO_ROAD, NUMBER = range(4)
# A stand-in is at least so many times the longest real road: if it is all nines, if it is a power
# of ten or of two, and whatever it is.
NINES, POWERS, ANY = 2, 10, 100
# A stand-in of the last kind is longer than this, in kilometres or minutes, and there are few.
BEYOND_ANY_ROAD, MOST_STAND_INS = 40_000, 3
# Two places with no way between them are this near to equally far from the others, as a share of
# the usual length. So many of the others are asked.
SAME_PLACE, WITNESSES = 0.1, 40


class Roads(NamedTuple):
    length: np.ndarray
    """Infinite where there is no road, and NaN where the table does not say."""
    mirrored: int
    """How many were taken from the other direction."""
    is_two_way: bool
    """Whether the table gives each direction its own number."""


def stand_ins(values: np.ndarray, unit_size: float) -> np.ndarray:
    """Those of a table's numbers that only stand for a missing road, such as 999999."""
    values = np.unique(values[values > 0])
    top = values[-MOST_STAND_INS - 1 :].tolist()
    # From the lowest up, since one stand-in is not far above another.
    for n in range(1, len(top)):
        factor = _telling_factor(top[n], unit_size)
        if top[n] >= factor * top[n - 1] and all(
            _telling_factor(v, unit_size) < np.inf for v in top[n:]
        ):
            return np.array(top[n:])
    return np.zeros(0)


def roads_of(value: np.ndarray, holds: np.ndarray, order: np.ndarray) -> Roads:
    """`value` and `holds` are `[from, to]`, and `order` is each place's position in the file."""
    upper = order[:, None] < order
    for half in (upper, upper.T):
        # Half a square of zeros is the half that was left out.
        if half.sum() >= 3 and (value[half] == 0).all() and (value[half.T] > 0).any():
            holds = np.where(half, EMPTY, holds)
    given = (holds == NUMBER) & (upper | upper.T)
    marked, lone = (holds == EMPTY) | (holds == NO_ROAD), given.T & ~given
    both, blanks = (given & given.T).sum() // 2, lone & marked
    one_sided = not ((blanks & upper).any() and (blanks & upper.T).any())
    is_two_way = bool(both and (both >= lone.sum() or not one_sided))
    is_filler = not is_two_way and 2 * blanks.sum() > lone.sum()
    mirrored = lone & (~marked | is_filler)
    refused = marked if is_two_way else (holds == NO_ROAD) | blanks
    length = np.where(given, value, np.where(mirrored, value.T, np.nan))
    length[np.isnan(length) & (refused | refused.T)] = np.inf
    np.fill_diagonal(length, 0)
    return Roads(length, int(mirrored.sum()), is_two_way)


def failed_zeros(length: np.ndarray, depots: list[int], step: float) -> tuple[np.ndarray, ...]:
    """Booleans `[from, to]`: the zeros that stand for a failed route, and the doubtful ways home.

    If the way from a to b is 0, no place is farther from a than from b, nor b farther from it
    than a. `step` is what the lengths are rounded to. A depot's whole row or column may be free.
    """
    is_zero, count = length == 0, len(length)
    is_free_from, is_free_to = is_zero.all(axis=1), is_zero.all(axis=0)
    np.fill_diagonal(is_zero, False)
    customers = np.delete(np.arange(count), depots)
    for depot in depots:
        is_zero[depot] &= not is_zero[depot, customers].all()
        is_zero[:, depot] &= not is_zero[customers, depot].all()
    failed, home = np.zeros_like(is_zero), np.zeros_like(is_zero)
    if not is_zero.any() or not len(known := length[(length > 0) & (length < np.inf)]):
        return failed, home
    slack = max(2 * step, SAME_PLACE * np.median(known[:: 1 + len(known) // 10**5]))
    (a, b), asked, against = np.nonzero(is_zero), 0, 0
    for c in np.unique(np.linspace(0, count - 1, WITNESSES).astype(int)):
        ways = length[a, c], length[b, c], length[c, b], length[c, a]
        tells = (a != c) & (b != c) & np.isfinite(sum(ways))
        asked += tells
        against += tells & ((ways[0] > ways[1] + slack) | (ways[2] > ways[3] + slack))
    failed[a, b] = 2 * against >= np.maximum(asked, 1)
    # A place that was not found has nothing but zeros, in one direction or both.
    is_far = failed | (length > slack)
    failed |= is_zero & (is_free_from & is_far.any(axis=0))[:, None]
    failed |= is_zero & (is_free_to & is_far.any(axis=1))
    home[:, depots] = (failed & ~failed.T & ~is_free_from[:, None])[:, depots]
    return failed & ~home, home


def _telling_factor(value: float, unit_size: float) -> float:
    digits = set(f"{value:.15g}".partition("e")[0]) - {"."}
    if value >= 999 and value * unit_size >= 99 and digits == {"9"}:
        return NINES
    is_power_of_two = value >= 2**15 - 1 and any(np.log2(value + n) % 1 == 0 for n in (0, 1))
    if value * unit_size >= 1000 and (np.log10(value) % 1 == 0 or is_power_of_two):
        return POWERS
    return ANY if value * unit_size > BEYOND_ANY_ROAD else np.inf
