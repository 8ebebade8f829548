"""Refusing a model that would not fit in memory, before it is built."""

import numpy as np

from fleetx.core.arrays import ProblemArrays
from fleetx.core.calendar import day_classes
from fleetx.core.errors import SolverError
from fleetx.core.options import Formulation

MOST_ASSIGNMENTS = 300_000
MOST_TERMS = 10_000_000


def check_size(arrays: ProblemArrays, vehicles: int, formulation: Formulation) -> None:
    """Raise if the model over this many vehicles is too large for `mip`, `fo` and `pss`."""
    customers = len(arrays.demand)
    assignments = customers * vehicles * len(arrays.patterns)
    if assignments > MOST_ASSIGNMENTS:
        raise _too_large(f"{assignments:,} variables X", MOST_ASSIGNMENTS)
    classes = day_classes(arrays.patterns)
    sizes = np.bincount(arrays.cluster)
    # linopy pads every cluster's row to the length of the largest.
    riders = len(sizes) * int(sizes.max())
    if formulation == "printed":
        riders = customers + customers**2 - int(sizes @ sizes)
    terms = 2 * riders * vehicles * int(classes.delivers[:, classes.is_peak].sum())
    terms += vehicles * len(arrays.patterns) * int(classes.sizes.sum())
    if terms > MOST_TERMS:
        raise _too_large(f"{terms:,} constraint terms", MOST_TERMS)


def _too_large(needed: str, limit: int) -> SolverError:
    return SolverError(
        f"This problem is too large for mip, fo and pss: their model needs at least {needed}, "
        f"and the limit is {limit:,}. Use the method exact, which builds no such model."
    )
