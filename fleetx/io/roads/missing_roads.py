"""Telling a road that does not exist from one that a table gives only once, or that is free."""

from typing import NamedTuple

import numpy as np

# What a table's cell holds.
ABSENT, EMPTY, NO_ROAD, NUMBER = range(4)
# A stand-in is at least so many times the longest real road: if it is all nines, if it is a power
# of ten or of two, and whatever it is.
NINES = 2
POWERS = 10
ANY = 100
# A stand-in of the last kind is longer than this, in kilometres or minutes, and there are few.
BEYOND_ANY_ROAD = 40_000
MOST_STAND_INS = 3
# Two places with no way between them are this near to equally far from the others, as a share of
# the usual length. So many of the others are asked.
SAME_PLACE = 0.1
WITNESSES = 40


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
        factors = [_telling_factor(value, unit_size) for value in top[n:]]
        if top[n] >= factors[0] * top[n - 1] and max(factors) < np.inf:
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
    marked = (holds == EMPTY) | (holds == NO_ROAD)
    only_way_back = given.T & ~given
    blanks = only_way_back & marked

    pairs_given_twice = (given & given.T).sum() // 2
    has_blanks_in_both_halves = (blanks & upper).any() and (blanks & upper.T).any()
    is_two_way = bool(
        pairs_given_twice
        and (pairs_given_twice >= only_way_back.sum() or has_blanks_in_both_halves)
    )
    # In a triangle, the blanks only fill up the square, and say nothing of the roads.
    are_blanks_filler = not is_two_way and 2 * blanks.sum() > only_way_back.sum()
    mirrored = only_way_back if are_blanks_filler else only_way_back & ~marked
    refused = marked if is_two_way else (holds == NO_ROAD) | blanks

    length = np.where(given, value, np.where(mirrored, value.T, np.nan))
    length[np.isnan(length) & (refused | refused.T)] = np.inf
    np.fill_diagonal(length, 0)
    return Roads(length, int(mirrored.sum()), is_two_way)


def failed_zeros(length: np.ndarray, depots: list[int], step: float) -> tuple[np.ndarray, ...]:
    """Booleans `[from, to]`: the zeros that stand for a failed route, and the doubtful ways home.

    `step` is what the lengths are rounded to.
    """
    is_zero = _suspect_zeros(length, depots)
    home = np.zeros_like(is_zero)
    is_known = (length > 0) & (length < np.inf)
    if not (is_zero.any() and is_known.any()):
        return np.zeros_like(is_zero), home
    known = length[is_known]
    sample = known[:: 1 + len(known) // 10**5]
    slack = max(2 * step, SAME_PLACE * np.median(sample))
    failed = _contradicted(length, is_zero, slack)

    # A place that was not found has nothing but zeros, in one direction or both.
    is_free_from = (length == 0).all(axis=1)
    is_free_to = (length == 0).all(axis=0)
    is_far = failed | (length > slack)
    failed |= is_zero & (is_free_from & is_far.any(axis=0))[:, None]
    failed |= is_zero & (is_free_to & is_far.any(axis=1))
    home[:, depots] = (failed & ~failed.T & ~is_free_from[:, None])[:, depots]
    return failed & ~home, home


def _suspect_zeros(length: np.ndarray, depots: list[int]) -> np.ndarray:
    """Not the diagonal, and not a depot's whole row or column, which may be free on purpose."""
    is_zero = length == 0
    np.fill_diagonal(is_zero, False)
    customers = np.delete(np.arange(len(length)), depots)
    for depot in depots:
        if is_zero[depot, customers].all():
            is_zero[depot] = False
        if is_zero[customers, depot].all():
            is_zero[:, depot] = False
    return is_zero


def _contradicted(length: np.ndarray, is_zero: np.ndarray, slack: float) -> np.ndarray:
    """The zeros against which at least half of the witnesses speak.

    If the way from a to b is 0, no place is farther from a than from b, nor b farther from it
    than a.
    """
    a, b = np.nonzero(is_zero)
    asked = np.zeros(len(a), int)
    against = np.zeros(len(a), int)
    for witness in np.unique(np.linspace(0, len(length) - 1, WITNESSES).astype(int)):
        there = length[:, witness]
        back = length[witness]
        is_heard = (a != witness) & (b != witness)
        is_heard &= np.isfinite(there[a] + there[b] + back[a] + back[b])
        asked += is_heard
        against += is_heard & ((there[a] > there[b] + slack) | (back[b] > back[a] + slack))
    contradicted = np.zeros_like(is_zero)
    contradicted[a, b] = 2 * against >= np.maximum(asked, 1)
    return contradicted


def _telling_factor(value: float, unit_size: float) -> float:
    """How many times the longest real road this number must be, to count as a stand-in."""
    digits = set(f"{value:.15g}".partition("e")[0]) - {"."}
    if value >= 999 and value * unit_size >= 99 and digits == {"9"}:
        return NINES
    is_power_of_ten = np.log10(value) % 1 == 0
    # Such as 32,767 or 65,536.
    is_power_of_two = value >= 2**15 - 1 and any(np.log2(value + n) % 1 == 0 for n in (0, 1))
    if value * unit_size >= 1000 and (is_power_of_ten or is_power_of_two):
        return POWERS
    return ANY if value * unit_size > BEYOND_ANY_ROAD else np.inf
