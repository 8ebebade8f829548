"""Column generation for one node of the tree.

The LP only proposes duals. Each bound is worked out from them and from the knapsacks' ceilings
(it is the Lagrangian bound), so it is valid at every step, whatever the LP's accuracy.
"""

from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import NamedTuple

import highspy
import numpy as np

from fleetx.exact.bounds.branch_and_price.columns import Node, Routes
from fleetx.exact.bounds.branch_and_price.pricing import best_loads
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation
from fleetx.exact.bounds.tuning import MASTER
from fleetx.exact.lp import add_columns, model_with_rows, solve_grown


@dataclass(frozen=True, eq=False)
class Priced:
    """What column generation found for a node."""

    bound: float
    routes: Routes
    uses: np.ndarray
    """How often the LP uses each of `routes`."""
    duals: np.ndarray
    covered: bool
    """Whether the LP keeps its rows without artificial help."""

    def passed_to(self, node: Node) -> Node:
        return replace(node, bound=self.bound, routes=self.routes, duals=self.duals)


class Proof(NamedTuple):
    """What one set of duals shows."""

    bound: float
    duals: np.ndarray
    routes: Routes
    """Routes that these duals favour."""
    values: np.ndarray
    """`[route kind, option]`."""
    break_even: np.ndarray
    """By route kind: the value of a load whose reduced cost is 0; infinite without a vehicle."""
    worth: np.ndarray
    """By type: what one more vehicle takes off the bound, which then holds for that fleet."""


class Master:
    """Rows: each group is covered; each slot has vehicles for its routes; each rule holds."""

    def __init__(
        self,
        relaxation: Relaxation,
        fleet: np.ndarray,
        node: Node,
        taken: Routes | None = None,
        penalty: float = 1,
    ) -> None:
        """`taken` are routes that a dive has settled. `penalty` scales a broken row's cost."""
        self._r = r = relaxation
        self._node = node
        self._routes = r.root.routes
        self._ruled_out = np.where(fleet[r.type] == 0, np.inf, 0)
        groups = len(r.groups)
        slots = len(r.slot_type)
        options = len(r.group)
        rules = node.rules
        self._cover = slice(0, groups)
        self._slots = slice(groups, groups + slots)
        self._ruled = slice(groups + slots, groups + slots + len(rules))
        self._kinds = np.array([rule.kinds for rule in rules], float).reshape(-1, len(r.type))
        self._per_route = np.array([rule.per_route for rule in rules])
        self._per_option = np.reshape([rule.per_option for rule in rules], (len(rules), options))
        taken = taken or self._routes
        used = self.coefficients(taken).sum(axis=0)
        copies = r.goods.copies
        routes = fleet[r.slot_type] * r.slot_routes
        self.lower = np.r_[copies, np.full(slots, -np.inf), [rule.least for rule in rules]] - used
        self.upper = np.r_[copies, routes, [rule.most for rule in rules]] - used
        self._sunk = self.costs(taken).sum()
        waiting = np.ceil(self.upper[self._cover] - 1e-9).astype(np.int64)
        self._goods = r.goods._replace(copies=waiting)
        self._penalty = r.penalty * penalty / r.unit
        # A penalty raises the bound only as far as the knapsacks' ceilings are tight.
        self._effort = MASTER.full_effort if penalty == 1 else MASTER.last_effort

    def solve(self, cutoff: float, tolerance: float) -> Generator[float, None, Priced]:
        """Yields the bound after each round. Stops early once it reaches `cutoff`.

        `tolerance` is how near the LP must come to the bound, as a share of the cost.
        """
        self._start_lp()
        first = np.pad(self._node.duals, (0, len(self.lower) - len(self._node.duals)))
        best = self.price(first, effort=1)
        added = 0
        self._add(best.routes)
        while True:
            solved = solve_grown(self._lp)
            iterations = self._lp.getInfoValue("simplex_iteration_count")[1]
            # If the LP ignores new columns, its numbers are at their limit and no round can help.
            stuck = not solved or (added and not iterations)
            added = 0
            solution = self._lp.getSolution()
            duals = np.array(solution.row_dual)
            value = self.in_money(self._lp.getObjectiveValue())
            for effort in 1, self._effort:
                is_near = value - best.bound <= tolerance * self._r.size
                if added or stuck or is_near or best.bound >= cutoff:
                    break
                proof = self.price(duals, effort)
                best = proof if proof.bound > best.bound else best
                added = self._add(proof.routes, duals)
            bound = max(self._node.bound, best.bound)
            if bound >= cutoff or not added:
                return self._result(bound, solution, best.duals)
            yield bound

    def price(self, duals: np.ndarray, effort: int) -> Proof:
        r = self._r
        side = np.where(duals > 0, self.lower, self.upper)
        duals = np.where(np.isfinite(side), duals, 0)
        side = np.where(np.isfinite(side), side, 0)
        marked = self._kinds.T * duals[self._ruled]
        values = r.coverage * duals[r.group] + marked @ self._per_option + r.option_value
        fixed = r.trip_cost - marked @ self._per_route
        floor = fixed - duals[self._slots][r.slot] + MASTER.least_gain + self._ruled_out
        loads = np.zeros((len(floor), MASTER.loads_per_kind, len(r.group)), np.int32)
        ceilings = best_loads(
            self._goods,
            values,
            capacity=r.capacity,
            places=r.most_stops,
            floor=floor,
            effort=effort,
            space=r.space,
            loads=loads,
        )

        # With each slot's dual at its best route's profit, no route has a negative reduced cost.
        profit = np.zeros(len(r.slot_type))
        np.maximum.at(profit, r.slot, ceilings - fixed)
        duals[self._slots] = -profit
        side[self._slots] = self.upper[self._slots]
        routeless = np.minimum(r.routeless - duals[self._cover], 0) @ self._goods.copies
        worth = np.bincount(r.slot_type, profit * r.slot_routes) * r.unit

        found = np.asarray(loads.any(axis=2))
        found[:, -1] |= floor < 0  # A rule can make even an empty route pay.
        routes = Routes(found.nonzero()[0], loads[found])
        break_even = fixed + profit[r.slot] + self._ruled_out
        return Proof(
            bound=self.in_money(duals @ side + routeless),
            duals=duals,
            routes=routes,
            values=values,
            break_even=break_even,
            worth=worth,
        )

    def _start_lp(self) -> None:
        r = self._r
        rows = len(self.lower)
        self._lp = lp = model_with_rows(self.lower, self.upper)
        unit = np.eye(rows)
        routeless = np.isfinite(r.routeless)
        add_columns(self._lp, unit[self._cover][routeless], r.routeless[routeless])
        first = lp.getNumCol()
        artificial = np.vstack([unit[self._cover], -unit, unit[self._ruled]])
        add_columns(self._lp, artificial, np.full(len(artificial), self._penalty))
        self._artificial = slice(first, lp.getNumCol())
        known = self._node.routes
        self._add(known[(r.riders(known.load) <= self._goods.copies).all(axis=1)])

    def _add(self, routes: Routes, duals: np.ndarray | None = None) -> int:
        """Add the routes; given duals, only those that would improve the LP."""
        if not len(routes):
            return 0
        coefficients = self.coefficients(routes)
        costs = self.costs(routes)
        if duals is not None:
            useful = costs - coefficients @ duals < -MASTER.least_gain / 2
            routes = routes[useful]
            coefficients = coefficients[useful]
            costs = costs[useful]
        if len(routes):
            add_columns(self._lp, coefficients, costs)
            self._routes += routes
        return len(routes)

    def coefficients(self, routes: Routes) -> np.ndarray:
        """`[route, row]`."""
        load = routes.load.astype(float)
        slots = self._r.slot[routes.kind, None] == np.arange(len(self._r.slot_type))
        ruled = (load @ self._per_option.T + self._per_route) * self._kinds.T[routes.kind]
        return np.hstack([self._r.riders(load * self._r.coverage), slots, ruled])

    def costs(self, routes: Routes) -> np.ndarray:
        r = self._r
        return r.trip_cost[routes.kind] + (routes.load * r.option_cost[routes.kind]).sum(axis=1)

    def in_money(self, value: float) -> float:
        return float((value + self._sunk) * self._r.unit + self._r.constant)

    def _result(self, bound: float, solution: highspy.HighsSolution, duals: np.ndarray) -> Priced:
        values = np.array(solution.col_value)
        first = self._artificial.stop
        uses = values[first:]
        reduced = np.array(solution.col_dual)[first:]
        kept = np.lexsort((reduced, -uses))[: MASTER.kept_per_row * len(duals)]
        return Priced(
            bound=bound,
            routes=self._routes[kept],
            uses=uses[kept],
            duals=duals,
            covered=values[self._artificial].sum() <= 1e-6,
        )
