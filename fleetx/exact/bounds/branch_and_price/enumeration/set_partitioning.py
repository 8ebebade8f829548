"""Choosing among a few listed routes with a MIP.

This settles what branching on counts cannot: an LP whose counts are all whole, but not its routes.
"""

from collections.abc import Callable

import numpy as np
from highspy import HighsModelStatus

from fleetx.exact.bounds.branch_and_price.columns import Routes
from fleetx.exact.bounds.branch_and_price.master import Master
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation
from fleetx.exact.lp import add_columns, model_with_rows
from fleetx.runtime.highs import run

STOPPED_EARLY = (HighsModelStatus.kTimeLimit, HighsModelStatus.kInterrupt)


def cheapest_partition(
    r: Relaxation,
    master: Master,
    routes: Routes,
    beat: float,
    seconds: float,
    must_stop: Callable[[], bool],
) -> tuple[float, Routes]:
    """A cost that no choice of these routes goes below, and the best choice found, if any.

    Choices that cost more than `beat` are of no interest.
    """
    if not len(routes) and np.isinf(r.routeless).any():
        return np.inf, routes
    by_route, by_vehicle = _daily_rows(r, routes)
    lower, upper = (np.pad(side, (0, by_route.shape[1])) for side in (master.lower, master.upper))
    model = model_with_rows(lower, upper, time_limit=seconds, objective_bound=beat, mip_rel_gap=0.0)
    add_columns(model, np.hstack([master.coefficients(routes), by_route]), master.costs(routes))
    vehicles = np.pad(by_vehicle, ((0, 0), (len(lower) - by_route.shape[1], 0)))
    add_columns(model, vehicles, np.zeros(len(vehicles)))
    routeless = np.flatnonzero(np.isfinite(r.routeless))
    add_columns(model, np.eye(len(lower))[routeless], r.routeless[routeless])
    count = model.getNumCol()
    model.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
    model.cbMipInterrupt.subscribe(lambda event: event.interrupt(must_stop()))
    run(model)
    model.clearCallbacks()

    status = model.getModelStatus()
    solution = model.getSolution()
    if status == HighsModelStatus.kInfeasible:
        return beat, r.root.routes
    if status != HighsModelStatus.kOptimal and status not in STOPPED_EARLY:
        return -np.inf, r.root.routes
    uses = np.round(solution.col_value[: len(routes)]).astype(int) if solution.value_valid else 0
    return min(model.getInfo().mip_dual_bound, beat), routes[np.arange(len(routes)).repeat(uses)]


def _daily_rows(r: Relaxation, routes: Routes) -> tuple[np.ndarray, np.ndarray]:
    """Rows that make the routes with the same daily riders add up to the weeks of whole vehicles.

    Returns the coefficients of the routes, and those of one count of vehicles for each such set.
    """
    sets = r.by_daily_riders(routes)
    days = [len(days) for days in r.weekdays]
    by_route = np.zeros((len(routes), len(sets), len(days)))
    for number, alike in enumerate(sets):
        by_route[alike, number, r.weekday_class[routes.kind[alike]]] = 1
    return by_route.reshape(len(routes), len(sets) * len(days)), -np.kron(np.eye(len(sets)), days)
