"""Solving the masked model fast, for methods that solve it thousands of times.

Nearly all of a subproblem's LP gap comes from owning part of a vehicle, and a MIP solver spends a
second on cuts before it branches on that. So this branches on the fleet first, with warm LPs, and
rounds each fleet's LP. The MIP solver gets a fleet only where rounding misses the gap.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from math import prod

import numpy as np

from fleetx.paper.model.costs import Costs
from fleetx.paper.model.direct import DirectModel
from fleetx.paper.model.diving import Dive
from fleetx.paper.model.matrices import by_label
from fleetx.paper.model.pool import fleet_bounds
from fleetx.paper.model.room import WHOLE, Room
from fleetx.paper.solvers.adapter import Limits
from fleetx.paper.tuning import FO, SUBPROBLEMS
from fleetx.plan.solution import above
from fleetx.runtime.errors import InputError

# Below any cost, and finite, so that a share of it can be taken.
NO_BOUND = -1e30


@dataclass(frozen=True, eq=False)
class _Fleets:
    """All fleets with between `least` and `most` vehicles of each type."""

    bound: float
    least: np.ndarray
    most: np.ndarray
    likely: np.ndarray | int = 0
    """The vehicles, in fractions, that the LP of a wider range had."""

    @property
    def width(self) -> int:
        return int((self.most - self.least).sum())

    def split(self, owned: np.ndarray) -> list["_Fleets"]:
        fraction = np.abs(owned - owned.round())
        kind = np.where(self.least < self.most, fraction, -1).argmax()
        most = self.most.copy()
        least = self.least.copy()
        most[kind] = np.clip(int(owned[kind] + 1e-6), self.least[kind], self.most[kind] - 1)
        least[kind] = most[kind] + 1
        return [replace(self, most=most, likely=owned), replace(self, least=least, likely=owned)]


class SubproblemModel(DirectModel):
    """Here `Y` is whole only for the clusters of free customers."""

    is_quick = True

    def start_over(self, costs: Costs) -> None:
        super().start_over(costs)
        self._x = self._blueprint.x
        self._vehicles = self._blueprint.columns_of["V"].values
        self._type_of = self._blueprint.parameters.type_of
        self._cluster = self._blueprint.prepared.services.cluster
        self._trip_cost = costs.trip
        self._fleets: list[_Fleets] = []
        self._floor = self._initial.lower
        self._whole_early = self._initial.integer & self._blueprint.is_added
        """What is whole beside the group while other customers are relaxed."""
        if self._blueprint.restricts_days:
            self._whole_early[self._blueprint.columns_of["L"].values] = True
        pool = self._blueprint.pool
        self._all_fleets = [_Fleets(NO_BOUND, self._blueprint.prepared.min_count, pool)]
        are_few = prod((pool + 1).tolist()) <= SUBPROBLEMS.most_listed
        if are_few and not self._blueprint.prepared.year and not self._blueprint.may_subsidise:
            fleets, bounds = fleet_bounds(self._blueprint.prepared, costs, pool)
            self._all_fleets = list(map(_Fleets, bounds.tolist(), fleets, fleets))

    def solve_subproblem(self, gap: float, node_limit: int | None, improve: bool = False) -> bool:
        if improve:
            return self._try_fleets(gap, node_limit, self._values)
        if self._blueprint.restricts_days:
            return self._try_fleets(gap, node_limit, start=None)
        is_last = not self._has_relaxed_customers()
        own_gap = min(gap, SUBPROBLEMS.packing_gap) if is_last else gap
        with self._trips_shared() as cost:
            found = self._try_fleets(own_gap, node_limit, start=None)
        if found and is_last:
            values = self._current()
            self._fleets = []  # Their bounds rest on the estimate.
            estimate = cost @ values
            if abs(self._cost_given(values) @ values - estimate) > (gap - own_gap) * abs(estimate):
                with suppress(InputError):  # Within the solver's tolerance, it may break a row.
                    self.load(self.plan())
                    self._try_fleets(gap, node_limit, self._values)
        return found

    def cheapest_relaxation(self) -> tuple[np.ndarray, np.ndarray] | None:
        """The whole fleet with about the lowest LP, and its `X` by row of the services."""
        self._fleets = self._all_fleets.copy()
        if (found := self._next_fleet(np.inf, FO.early_gap)) is None:
            return None
        return found[0].most, np.where(self._x >= 0, found[1][self._x], 0)

    @contextmanager
    def _trips_shared(self) -> Iterator[np.ndarray]:
        """The model with no `L` and `R`, whose rows are most of it. Gives its estimated costs."""
        blueprint = self._blueprint
        adapter = self._open_solver().adapter
        rows = blueprint.marking_rows
        usual = self._columns.cost
        with self._columns.restored() as columns:
            columns.cost = self._cost_given(columns.lower)
            for variable in ("L", "R"):
                columns.upper[blueprint.select(variable, None)] = 0
            adapter.set_row_floors(rows, np.full(len(rows), -np.inf))
            try:
                yield columns.cost
            finally:
                adapter.set_row_floors(rows, np.zeros(len(rows)))
                columns.cost = usual

    def _cost_given(self, placed: np.ndarray) -> np.ndarray:
        """Costs in which a vehicle bears the trips of the customers that are `placed` on it.

        A stop on any other trip bears the part of it that it fills, by its tightest limit. So a
        plan that is placed in full costs what it truly does.
        """
        p = self._blueprint.parameters
        cost = self._columns.cost.copy()
        x = self._x[:, : len(p.v)]
        delivers = p.delivers.values.reshape(len(p.f), -1).astype(float)
        has_pattern = ((x >= 0) & (placed[x] > WHOLE)).any(axis=0)
        is_out = has_pattern @ delivers > 0
        filled = (p.use.values[:, p.customer_of, None] / p.limit.values[:, None, :, None]).max(0)
        share = filled * (~is_out @ delivers.T)
        cost[self._vehicles] += self._trip_cost * is_out.sum(axis=1)
        # On `X` in place of `C`, the costs of stops spare the LP a quarter of its iterations.
        counts = self._blueprint.columns_of["C"].values
        stops = cost[counts] + self._trip_cost * share
        if self._blueprint.is_extended:
            of_patterns, of_days = self._added_costs()
            cost[self._vehicles] += (of_patterns * has_pattern).sum(1) + (of_days * is_out).sum(1)
            stops += filled * (of_patterns * ~has_pattern + (of_days * ~is_out) @ delivers.T)
        cost[counts] = 0
        cost[x[x >= 0]] += stops[x >= 0]
        return cost

    def _added_costs(self) -> tuple[np.ndarray, np.ndarray]:
        """An extension's on `L`, as `[vehicle, pattern]`, and on `R`, as `[vehicle, day]`."""
        blueprint = self._blueprint
        firsts = blueprint.columns_of["R"].where(blueprint.parameters.is_first_alike, -1)
        days = firsts.transpose("v", "d", "h").values.reshape(len(self._vehicles), -1)
        added = blueprint.added_cost
        return added[blueprint.columns_of["L"].values], by_label(added, days)

    def _try_fleets(self, gap: float, node_limit: int | None, start: np.ndarray | None) -> bool:
        """Whether a solution was found, and one that is cheaper than any `start`."""
        if not self._fleets or (self._columns.lower < self._floor).any():
            # Fleets keep their bounds from one solve to the next only while the masks tighten.
            self._fleets = self._all_fleets.copy()
            if start is not None and self._fleets[0].width:
                self._fleets = [self._replacements(self._fleets[0], start)]
        self._floor = self._columns.lower.copy()
        best = start
        least_cost = np.inf if start is None else self._columns.cost @ start
        limits = Limits(gap, node_limit, seconds=None)
        tried: list[_Fleets] = []
        while best is None or len(tried) < SUBPROBLEMS.most_fleets:
            if (found := self._next_fleet(_cutoff(least_cost, gap), gap)) is None:
                break
            fleet, relaxed = found
            tried.append(fleet)
            values = self._solve_fleet(fleet, relaxed, limits, start)
            if values is not None and (cost := self._columns.cost @ values) < least_cost:
                best = values
                least_cost = cost
        self._fleets += tried
        self._values = self._values if best is None else best
        return best is not start

    def _replacements(self, fleets: _Fleets, start: np.ndarray) -> _Fleets:
        """Narrow a range to the fixed customers' vehicles, and as many more as the start has.

        One group can hardly pay for a further vehicle, and in a large pool the LPs that would
        show it take seconds.
        """
        with self._columns.restored() as columns:
            self._own(fleets)
            kept = columns.lower[self._vehicles] > 0
        least = np.bincount(self._type_of[kept], minlength=len(fleets.most))
        released = round(start[self._vehicles].sum()) - least.sum()
        return _Fleets(NO_BOUND, least, np.minimum(fleets.most, least + released))

    def _next_fleet(self, cutoff: float, gap: float) -> tuple[_Fleets, np.ndarray] | None:
        """Branch until one fleet has about the lowest bound; return it with its LP solution."""
        while self._fleets and (lowest := min(f.bound for f in self._fleets)) < cutoff:
            reach = above(lowest, gap / 2)
            near = [f for f in self._fleets if f.bound <= reach and f.bound < cutoff]
            fleets = min(near, key=lambda f: (f.width, f.bound))
            self._fleets.remove(fleets)
            if (values := self._relaxation(fleets)) is None:
                continue
            fleets = replace(fleets, bound=max(fleets.bound, float(self._columns.cost @ values)))
            rival = min((f.bound for f in self._fleets), default=np.inf)
            if fleets.width:
                self._fleets += fleets.split(self._owned(values))
            elif fleets.bound < cutoff and fleets.bound <= above(rival, gap):
                return fleets, values
            else:
                self._fleets.append(fleets)
        return None

    def _relaxation(self, fleets: _Fleets) -> np.ndarray | None:
        """The LP of these fleets. A pool for renting is large, and idle vehicles slow the LP.

        So it starts with few. While each type has one to spare, more could not change the LP.
        """
        most = fleets.most
        if self._blueprint.prepared.year:
            most = np.minimum(
                most, np.floor(np.maximum(fleets.least, fleets.likely)).astype(int) + 1
            )
        while True:
            with self._columns.restored():
                is_open = self._own(replace(fleets, most=most))
                values = self._run(Limits(gap=0, nodes=None, seconds=None)) if is_open else None
            is_full = values is None or self._owned(values) > most - 1e-6
            if not (is_full & (most < fleets.most)).any():
                return values
            most = np.minimum(fleets.most, most + is_full * (1 + most // 2))

    def _owned(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._type_of, values[self._vehicles], len(self._blueprint.pool))

    def _solve_fleet(
        self, fleet: _Fleets, relaxed: np.ndarray, limits: Limits, start: np.ndarray | None
    ) -> np.ndarray | None:
        columns = self._columns
        exists = self._x >= 0
        movable = exists & (columns.lower < columns.upper)[self._x]
        free = np.flatnonzero((movable & columns.integer[self._x]).any(axis=(1, 2)))
        relaxed_share = (movable & ~columns.integer[self._x]).any(axis=(1, 2)).mean()
        if relaxed_share:
            start = self._rounded(fleet, free, relaxed, limits)
            if start is not None and columns.cost @ start <= above(fleet.bound, limits.gap):
                return start
            # A fleet that cannot be rounded this early is nearly always too small, and the solver
            # would take seconds to show it.
            if start is None and relaxed_share >= SUBPROBLEMS.early_share and limits.nodes:
                return None
        with columns.restored():
            self._own(fleet)
            columns.integer[:] = self._whole_early if relaxed_share else self._initial.integer
            columns.integer[self._x[free][exists[free]]] = True
            if (trips := self._blueprint.columns_of.get("Y")) is not None:
                columns.integer[trips.values[self._cluster[free]]] = True
            inside = None if start is None else start.clip(columns.lower, columns.upper)
            if start is not None and np.abs(start - inside).max() > 1e-6:
                start = None
            values = self._run(limits, start)
        return start if values is None else values

    def _rounded(
        self, fleet: _Fleets, free: np.ndarray, relaxed: np.ndarray, limits: Limits
    ) -> np.ndarray | None:
        """By best fit, or else by following the LP. The trips of clusters are packed by a MIP."""
        blueprint = self._blueprint
        columns = self._columns
        packing = replace(limits, gap=SUBPROBLEMS.packing_gap)
        found = []
        dive = Dive(blueprint, columns, lambda: self._run(packing))
        has_clusters = "Y" in blueprint.columns_of
        for tightly in [False] if has_clusters else [True, False]:
            with columns.restored():
                self._own(fleet)
                values = dive.run(free, relaxed, tightly)
            if values is not None:
                found.append(values)
                if columns.cost @ values <= above(fleet.bound, limits.gap):
                    break
            elif not blueprint.prepared.services.days_differ:
                break  # Following the LP would only put the failure off to the last group.
        if not found and blueprint.is_extended:
            with columns.restored():
                self._own(fleet)
                return dive.run(free, relaxed, tightly=not has_clusters, carefully=True)
        return min(found, key=lambda values: columns.cost @ values, default=None)

    def _own(self, fleets: _Fleets) -> bool:
        """Turn the columns into the LP of these fleets; False if fixed customers need more."""
        blueprint = self._blueprint
        columns = self._columns
        type_of = self._type_of
        vehicles = self._vehicles
        x = self._x[:, : len(type_of)]
        who, vehicle, pattern = np.nonzero((x >= 0) & (columns.lower[x] > WHOLE))
        in_use = np.bincount(vehicle, minlength=len(type_of)) > 0
        rank = np.lexsort((~in_use, type_of)).argsort() - np.searchsorted(type_of, type_of)
        unowned = rank >= fleets.most[type_of]
        if (in_use & unowned).any():
            return False
        columns.integer[:] = False
        is_owned = in_use | (rank < fleets.least[type_of])
        columns.lower[vehicles] = np.maximum(is_owned, self._initial.lower[vehicles])
        columns.upper[vehicles] = self._initial.upper[vehicles]
        idle = blueprint.of_vehicle[unowned]
        columns.upper[idle[idle >= 0]] = 0
        Room(blueprint, columns).close_gaps()
        if (trips := blueprint.columns_of.get("Y")) is not None:
            theirs = trips.values[self._cluster[who], vehicle]
            columns.lower[theirs[blueprint.parameters.coincides.values[pattern]]] = 1
        return True

    def _still_alike(self) -> np.ndarray:
        """`_own` has chosen the vehicles, so no row need order them."""
        return np.zeros(len(self._blueprint.order_rows), bool)

    def _run(self, limits: Limits, start: np.ndarray | None = None) -> np.ndarray | None:
        answer = self._ask(limits, start, watcher=None)
        self.was_stopped |= answer.status == "unknown" and limits.nodes is None
        return answer.values


def _cutoff(cost: float, gap: float) -> float:
    """A fleet with a higher bound cannot beat this cost by the gap."""
    return cost / (1 + gap) if cost > 0 else cost * (1 + gap)
