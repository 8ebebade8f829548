"""The cheapest fleet to own and to rent, if each season cost only what is proven of it.

This is the master problem of a Benders decomposition. Its optimum is a bound for the year.
"""

from typing import NamedTuple

import highspy
import numpy as np

from fleetx.exact.bounds.lp import add_columns, model_with_rows
from fleetx.exact.bounds.tuning import SEASONS
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.seasons import Seasons
from fleetx.runtime.highs import run

# Each of these takes longer than the whole of so small a model.
_SLOW = ("feasibility_jump", "rins", "rens", "root_reduced_cost")
BRISK: dict[str, float] = {f"mip_heuristic_run_{name}": False for name in _SLOW}


class FleetPrices(NamedTuple):
    ownership_cost: np.ndarray
    """By type, like `most_owned`."""
    most_owned: np.ndarray
    rental_cost: np.ndarray
    """`[season, type]`, like `most_rented`."""
    most_rented: np.ndarray

    @classmethod
    def of(cls, year: Prepared | Seasons) -> "FleetPrices":
        if isinstance(year, Seasons):
            return cls(year.ownership_cost, year.most_owned, year.rental_cost, year.most_rented)
        return cls(year.ownership_cost, year.max_count, *np.zeros((2, 1, len(year.types))))

    @property
    def dearest(self) -> float:
        return float(
            self.ownership_cost @ self.most_owned + (self.rental_cost * self.most_rented).sum()
        )


class Floors:
    """What is proven of one season's cost without its vehicles, by the fleet on hand."""

    def __init__(self) -> None:
        self.cuts: list[tuple[float, np.ndarray]] = []
        """With any fleet, it is at least `level + slope @ fleet`."""
        self.steps: dict[tuple[int, ...], float] = {}
        """With this fleet, or any part of it, it is at least so much."""

    def add_cut(self, level: float, slope: np.ndarray) -> None:
        if not any(level == height and (slope == known).all() for height, known in self.cuts):
            self.cuts.append((level, slope))

    def at(self, fleet: np.ndarray) -> float:
        steps = (floor for larger, floor in self.steps.items() if (fleet <= larger).all())
        return max([0.0, *(level + float(slope @ fleet) for level, slope in self.cuts), *steps])


class FleetChoice(NamedTuple):
    bound: float
    on_hand: np.ndarray | None
    """`[season, type]`; None if the solver found no choice."""


def cheapest_choice(
    prices: FleetPrices, floors: list[Floors], unit: float, owned: np.ndarray | None = None
) -> FleetChoice:
    """Columns: the vehicles owned, those rented, each season's cost, and then the steps' own."""
    count, types = prices.most_rented.shape
    steps = [(n, np.array(f), v) for n, known in enumerate(floors) for f, v in known.steps.items()]
    first_cost, first_step = types * (1 + count), types * (1 + count) + count
    size, rows, least = first_step + types * len(steps), list[np.ndarray](), list[float]()

    def add_row(season: int, fleet: np.ndarray, floor: float) -> np.ndarray:
        rows.append(row := np.zeros(size))
        least.append(floor)
        row[:types] = row[types * (1 + season) :][:types] = fleet
        return row

    for n, known in enumerate(floors):
        for level, slope in known.cuts:
            add_row(n, -slope / unit, level / unit)[first_cost + n] = 1
    for number, (n, fleet, floor) in enumerate(steps):
        # A step lapses once some type has more vehicles than it knows of.
        lapses = first_step + types * number + np.arange(types)
        row = add_row(n, np.zeros(types), floor / unit)
        row[first_cost + n], row[lapses] = 1, floor / unit
        for kind, column in enumerate(lapses):
            add_row(n, np.eye(types)[kind], 0)[column] = -(fleet[kind] + 1)

    costs, lower, upper = np.zeros(size), np.zeros(size), np.ones(size)
    costs[:first_cost] = np.append(prices.ownership_cost, prices.rental_cost) / unit
    upper[:first_cost] = np.append(prices.most_owned, prices.most_rented)
    costs[first_cost:first_step], upper[first_cost:first_step] = 1, np.inf
    if owned is not None:
        lower[:types] = upper[:types] = owned
    options = {
        "mip_rel_gap": 1e-7,
        "mip_feasibility_tolerance": 1e-9,
        "time_limit": SEASONS.choice_seconds,
    }
    model = model_with_rows(np.array(least), np.full(len(rows), np.inf), **options | BRISK)
    add_columns(model, np.array(rows).T, costs, lower, upper)
    whole = np.setdiff1d(np.arange(size), np.arange(first_cost, first_step))
    model.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
    is_sound, info = run(model), model.getInfo()
    bound = max(info.mip_dual_bound * unit, 0) if np.isfinite(info.mip_dual_bound) else 0
    if not is_sound or info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return FleetChoice(0, None)
    vehicles = np.round(model.getSolution().col_value[:first_cost]).astype(int).reshape(-1, types)
    return FleetChoice(bound, vehicles[0] + vehicles[1:])
