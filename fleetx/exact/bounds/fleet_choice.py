"""The cheapest fleet to own and to rent, if each season cost only what is proven of it.

This is the master problem of a Benders decomposition. Its optimum is a bound for the year.
"""

import highspy
import numpy as np

from fleetx.exact.bounds.tuning import BENDERS
from fleetx.exact.lp import add_columns, model_with_rows
from fleetx.prepare.seasons import Seasons
from fleetx.runtime.highs import run

# Each heuristic takes longer than the whole of so small a model, and so do many cuts.
_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")
OPTIONS: dict[str, float] = {
    **{f"mip_heuristic_run_{name}": False for name in _HEURISTICS},
    "mip_heuristic_effort": 0.0,
    "mip_detect_symmetry": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_rel_gap": 1e-7,
    "mip_feasibility_tolerance": 1e-9,
    "time_limit": BENDERS.choice_seconds,
}


class Floors:
    """What is proven of one season's cost without its vehicles, by the fleet on hand."""

    def __init__(self, types: int) -> None:
        self.cuts = np.zeros((1, 1 + types))
        """A level and a slope: with any fleet, the cost is at least `level + slope @ fleet`."""
        self.steps = np.zeros((0, 1 + types))
        """A level and a fleet: with that fleet or any part of it, the cost is at least so much."""

    def add_cut(self, level: float, slope: np.ndarray) -> None:
        self.cuts = _with_row(self.cuts, np.r_[level, slope])

    def add_step(self, level: float, fleet: np.ndarray) -> None:
        if level > self.at(fleet):
            self.steps = _with_row(self.steps, np.r_[level, fleet])

    def at(self, fleets: np.ndarray) -> np.ndarray:
        """For `fleets[..., type]`."""
        cuts = self.cuts
        steps = self.steps
        holds = (fleets[..., None, :] <= steps[:, 1:]).all(axis=-1)
        by_cuts = (cuts[:, 0] + fleets @ cuts[:, 1:].T).max(axis=-1)
        return np.maximum(by_cuts, (holds * steps[:, 0]).max(axis=-1, initial=0))


def _with_row(rows: np.ndarray, row: np.ndarray) -> np.ndarray:
    """A cut or a step outdoes each one that is nowhere higher."""
    if (rows >= row).all(axis=1).any():
        return rows
    return np.vstack([rows[(rows > row).any(axis=1)], row])


def cheapest_choice(
    seasons: Seasons, floors: list[Floors], unit: float, owned: np.ndarray | None = None
) -> tuple[float, np.ndarray | None]:
    """The bound, and the vehicles on hand `[season, type]` if the solver found a choice.

    Columns: the vehicles owned, those rented, each season's cost, and then the steps' own.
    """
    count, types = seasons.most_rented.shape
    steps = [(n, step[0], step[1:]) for n, known in enumerate(floors) for step in known.steps]
    first_cost = types * (1 + count)
    first_step = first_cost + count
    size = first_step + types * len(steps)
    rows: list[np.ndarray] = []
    least: list[float] = []

    def add_row(season: int, fleet: np.ndarray, floor: float) -> np.ndarray:
        """With these coefficients on the vehicles on hand. The caller fills in the others."""
        row = np.zeros(size)
        row[:types] = row[types * (1 + season) :][:types] = fleet
        rows.append(row)
        least.append(floor)
        return row

    for n, known in enumerate(floors):
        for cut in known.cuts / unit:
            add_row(n, -cut[1:], cut[0])[first_cost + n] = 1
    for number, (n, level, fleet) in enumerate(steps):
        # A step lapses once some type has more vehicles than it knows of.
        lapses = first_step + types * number + np.arange(types)
        row = add_row(n, np.zeros(types), level / unit)
        row[first_cost + n] = 1
        row[lapses] = level / unit
        for kind, column in enumerate(lapses):
            add_row(n, np.eye(types)[kind], 0)[column] = -(fleet[kind] + 1)

    costs = np.zeros(size)
    lower = np.zeros(size)
    upper = np.ones(size)
    costs[:first_cost] = np.append(seasons.ownership_cost, seasons.rental_cost) / unit
    upper[:first_cost] = np.append(seasons.most_owned, seasons.most_rented)
    costs[first_cost:first_step] = 1
    upper[first_cost:first_step] = np.inf
    lower[:types] = seasons.least_owned
    if owned is not None:
        lower[:types] = upper[:types] = owned
    model = model_with_rows(np.array(least), np.full(len(rows), np.inf), **OPTIONS)
    add_columns(model, np.array(rows).T, costs, lower, upper)
    whole = np.setdiff1d(np.arange(size), np.arange(first_cost, first_step))
    model.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
    is_sound = run(model)
    info = model.getInfo()
    if not is_sound or info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return 0, None
    vehicles = np.round(model.getSolution().col_value[:first_cost]).astype(int).reshape(-1, types)
    return max(info.mip_dual_bound * unit, 0), vehicles[0] + vehicles[1:]
