"""Keeping shelf life from one season to the next, which their searches on their own leave out."""

from dataclasses import replace

import numpy as np

from fleetx.exact.search.pool import SolutionPool
from fleetx.exact.search.year_pool import Choice, YearPool
from fleetx.prepare.seasons import Seasons
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.progress import Progress


def is_in_step(seasons: Seasons, choice: Choice) -> bool:
    patterns = (found.arrays.pattern for found in choice.found)
    return not seasons.waits.longest or all(map(np.array_equal, patterns, _mended(seasons, choice)))


def in_step(whole: YearPool, choice: Choice, turn: int, seed: int, progress: Progress) -> YearPool:
    """A pool in which any plans of the seasons keep the rule. It starts from this choice, mended.

    Even and odd seasons get the spare weeks in turns.
    """
    seasons = whole.seasons
    patterns = _mended(seasons, choice)
    pools = []
    favoured = [(n + turn) % 2 == 0 for n in range(len(patterns))]
    for n, allowed in enumerate(seasons.waits.allowed(patterns, favoured)):
        part = seasons.parts[n]
        arrays = choice.found[n].arrays
        part = replace(part, services=replace(part.services, allowed=allowed))
        pools.append(SolutionPool(part, whole.pools[n].scales, seed))
        vehicle = np.where((arrays.pattern == patterns[n])[:, None], arrays.vehicle, UNSERVED)
        pools[n].post_repaired(arrays._replace(vehicle=vehicle), choice.on_hand[n])
    year = YearPool(seasons, pools, progress)
    year.suggest(choice.on_hand)
    return year


def _mended(seasons: Seasons, choice: Choice) -> list[np.ndarray]:
    patterns = [found.arrays.pattern for found in choice.found]
    return seasons.waits.mended(patterns, [part.services.cost for part in seasons.parts])
