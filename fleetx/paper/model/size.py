"""Refusing a model that would not fit in memory, before it is built."""

import numpy as np

from fleetx.prepare.services import Services
from fleetx.problem.options import Formulation
from fleetx.runtime.errors import SolverError

MOST_ASSIGNMENTS = 300_000
MOST_TERMS = 10_000_000


def check_size(services: Services, vehicles: int, formulation: Formulation) -> None:
    """Raise if the model over this many vehicles is too large for `mip`, `fo` and `pss`."""
    assignments = vehicles * assignments_per_vehicle(services)
    if assignments > MOST_ASSIGNMENTS:
        raise _too_large(f"{assignments:,} variables X", MOST_ASSIGNMENTS)
    terms = vehicles * _terms_per_vehicle(services, formulation)
    if terms > MOST_TERMS:
        raise _too_large(f"{terms:,} constraint terms", MOST_TERMS)


def most_vehicles(services: Services, formulation: Formulation) -> int:
    """The most that pass `check_size`."""
    by_assignments = MOST_ASSIGNMENTS // assignments_per_vehicle(services)
    return min(by_assignments, MOST_TERMS // _terms_per_vehicle(services, formulation))


def assignments_per_vehicle(services: Services) -> int:
    return len(set(services.customers)) * len(services.patterns)


def _terms_per_vehicle(services: Services, formulation: Formulation) -> int:
    classes = services.days
    _, first_row = np.unique(services.customers, return_index=True)
    customers = len(first_row)
    sizes = np.bincount(services.cluster[first_row])
    # linopy pads every cluster's row to the length of the largest.
    riders = len(sizes) * int(sizes.max())
    if formulation == "printed":
        riders = customers + customers**2 - int(sizes @ sizes)
    of_trips = 2 * riders * int(classes.delivers[:, classes.is_peak].sum())
    return of_trips + len(services.patterns) * int(classes.sizes.sum())


def _too_large(needed: str, limit: int) -> SolverError:
    return SolverError(
        f"This problem is too large for mip, fo and pss: their model needs at least {needed}, "
        f"and the limit is {limit:,}. Use the method exact, which builds no such model."
    )
