"""From a node's LP to a plan: settle the most used routes, solve what is left, and repeat."""

from collections.abc import Callable, Generator

import numpy as np

from fleetx.exact.bounds.branch_and_price.columns import Routes
from fleetx.exact.bounds.branch_and_price.master import Priced
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation

Solve = Callable[[Priced, Routes], Generator[None, None, Priced | None]]
"""Solves the node again with some routes settled; None if that can beat no known plan."""


def dive(
    r: Relaxation, priced: Priced, solve: Solve, random: np.random.Generator, retries: int
) -> Generator[None, None, Routes]:
    """Whole routes that serve all customers, or else as many as the dive reached."""
    taken = r.root.routes
    while priced.uses.max(initial=0) > 1e-6:
        whole = np.repeat(np.arange(len(priced.uses)), (priced.uses + 1e-6).astype(int))
        taken += priced.routes[whole]
        rest = priced.uses - np.bincount(whole, minlength=len(priced.uses))
        if rest.max() < 1e-6:
            break
        riders = r.riders(priced.routes.load)
        waiting = r.goods.copies - r.riders(taken.load.sum(axis=0) * r.coverage)
        liking = np.where((riders <= waiting + 1e-6).all(axis=1) & (rest > 1e-6), rest, 0)
        liking *= random.uniform(0.7, 1, len(liking))
        for route in np.argsort(-liking)[: np.count_nonzero(liking)]:
            more = taken + priced.routes[route[None]]
            deeper = yield from solve(priced, more)
            if deeper is not None:
                priced = deeper
                taken = more
                break
            retries -= 1
            if retries < 0:
                return more
        else:
            break
    return taken
