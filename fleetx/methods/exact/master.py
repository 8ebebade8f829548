"""Column generation for one node of the tree.

The LP only proposes duals. Each bound is worked out from them and from the knapsacks' ceilings
(it is the Lagrangian bound), so it is valid at every step, whatever the LP's accuracy.
"""

from collections.abc import Generator
from dataclasses import dataclass, replace

import highspy
import numpy as np

from fleetx.methods.exact.relaxation import Relaxation
from fleetx.methods.exact.routes import Node, Routes
from fleetx.search.knapsack import Workspace, best_loads

# Each round prices these until one gives a new column: the weight of the best duals so far in a
# mix with the LP's, and the knapsacks' effort.
ATTEMPTS = ((0.6, 1), (0.0, 1), (0.0, 16))
LOADS_PER_KIND = 4
KEPT_ROUTES_PER_ROW = 4
# Column generation ends once the LP is this near its bound, as a share of the cost.
CONVERGED = 2e-6
LEAST_GAIN = 1e-5


@dataclass(frozen=True, eq=False)
class Priced:
    """What column generation found for a node."""

    bound: float
    routes: Routes
    uses: np.ndarray
    """How often the LP uses each of `routes`."""
    fleet: np.ndarray
    duals: np.ndarray
    covered: bool
    """Whether the LP keeps its rows without artificial help."""

    def passed_to(self, node: Node) -> Node:
        return replace(node, bound=self.bound, routes=self.routes, duals=self.duals)


class Master:
    """Rows: each group is covered; each slot has vehicles for its routes; each rule holds."""

    def __init__(
        self, relaxation: Relaxation, node: Node, taken: Routes, space: Workspace, penalty: float
    ) -> None:
        """`taken` are routes that a dive has settled. `penalty` is the cost of breaking a row."""
        self._r = r = relaxation
        self._node, self._space = node, space
        groups, slots, rules = len(r.groups), len(r.slot_type), node.rules
        self._cover, self._slots = slice(0, groups), slice(groups, groups + slots)
        self._ruled = slice(groups + slots, groups + slots + len(rules))
        self._membership = np.equal.outer(r.group, np.arange(groups)) * r.coverage[:, None]
        self._kinds = np.array([rule.kinds for rule in rules], float).reshape(-1, len(r.type))
        self._per_route = np.array([rule.per_route for rule in rules])
        self._per_option = np.array([rule.per_option for rule in rules]).reshape(
            len(rules), len(r.group)
        )
        self._per_vehicle = np.vstack(
            [
                np.zeros((groups, len(r.ownership))),
                -np.equal.outer(r.slot_type, np.arange(len(r.ownership))).astype(float)
                * r.slot_routes[:, None],
                *(rule.per_vehicle for rule in rules),
            ]
        )
        used = self._coefficients(taken).sum(axis=0)
        lower = [r.goods.copies, np.full(slots, -np.inf), [rule.least for rule in rules]]
        upper = [r.goods.copies, np.zeros(slots), [rule.most for rule in rules]]
        self._lower, self._upper = np.concatenate(lower) - used, np.concatenate(upper) - used
        self._sunk = self._costs(taken).sum()
        self._goods = r.goods._replace(
            copies=np.ceil(self._upper[self._cover] - 1e-9).astype(np.int64)
        )
        self._routes = Routes.none(len(r.group))
        self._seen: set[tuple[int, bytes]] = set()
        self._start_lp(penalty)
        riders = node.routes.load @ (self._membership > 0)
        self._add(node.routes[(riders <= self._goods.copies).all(axis=1)])

    def solve(self, cutoff: float) -> Generator[float, None, Priced]:
        """Yields the bound after each round. Stops early once it reaches `cutoff`."""
        bound, centre, centre_bound = self._node.bound, self._node.duals, -np.inf
        if centre is not None:
            centre = np.concatenate([centre, np.zeros(len(self._lower) - len(centre))])
            centre_bound, fresh = self._price(centre, effort=1)
            self._add(fresh)
        while True:
            self._lp.run()
            solution = self._lp.getSolution()
            duals = np.array(solution.row_dual)
            value = self._in_money(self._lp.getObjectiveValue())
            added = 0
            for weight, effort in ATTEMPTS[centre is None :]:
                if max(bound, centre_bound) >= cutoff or value - centre_bound <= CONVERGED * abs(
                    value
                ):
                    break
                trial = duals if centre is None else weight * centre + (1 - weight) * duals
                reached, fresh = self._price(trial, effort)
                if reached > centre_bound:
                    centre, centre_bound = trial, reached
                if added := self._add(fresh, duals):
                    break
            bound = max(bound, centre_bound)
            if not added:
                return self._result(bound, solution, duals if centre is None else centre)
            yield bound

    def _price(self, duals: np.ndarray, effort: int) -> tuple[float, Routes]:
        """The bound that these duals prove, and the routes that they favour."""
        r = self._r
        side = np.where(duals > 0, self._lower, self._upper)
        duals = np.where(np.isfinite(side), duals, 0)
        side = np.where(np.isfinite(side), side, 0)
        marked = self._kinds.T * duals[self._ruled]
        values = self._membership @ duals[self._cover] + marked @ self._per_option - r.option_cost
        fixed = r.trip_cost - marked @ self._per_route
        floor = fixed - duals[self._slots][r.slot] + LEAST_GAIN
        loads = np.zeros((len(floor), LOADS_PER_KIND, len(r.group)), np.int32)
        values = np.where(r.offered, values, 0)
        ceilings = best_loads(
            self._goods, values, r.capacity, r.max_stops, floor, effort, self._space, loads
        )

        # With each slot's dual set to its best route's profit, no route has a negative reduced cost.
        profit = np.zeros(len(r.slot_type))
        np.maximum.at(profit, r.slot, ceilings - fixed)
        duals[self._slots], side[self._slots] = -profit, self._upper[self._slots]
        per_vehicle = r.ownership - duals @ self._per_vehicle
        bound = duals @ side + per_vehicle @ np.where(
            per_vehicle > 0, self._node.least, self._node.most
        )
        bound += np.minimum(r.routeless - duals[self._cover], 0) @ self._goods.copies

        found = loads.any(axis=2)
        found[:, -1] |= floor < 0  # A rule can make even an empty route pay.
        return self._in_money(bound), Routes(found.nonzero()[0], loads[found])

    def _start_lp(self, penalty: float) -> None:
        r, rows = self._r, len(self._lower)
        self._lp = lp = highspy.Highs()
        for name, value in {"output_flag": False, "presolve": "off", "simplex_strategy": 4}.items():
            lp.setOptionValue(name, value)
        nothing = np.zeros(0)
        lp.addRows(rows, self._lower, self._upper, 0, nothing, nothing, nothing)
        self._add_columns(self._per_vehicle.T, r.ownership, self._node.least, self._node.most)
        unit = np.eye(rows)
        routeless = np.isfinite(r.routeless)
        self._add_columns(unit[self._cover][routeless], r.routeless[routeless])
        first = lp.getNumCol()
        artificial = np.vstack([unit[np.isfinite(self._lower)], -unit[self._slots.start :]])
        self._add_columns(artificial, np.full(len(artificial), penalty / r.unit))
        self._artificial = slice(first, lp.getNumCol())

    def _add(self, routes: Routes, duals: np.ndarray | None = None) -> int:
        """Add the routes that are new and, given duals, would improve the LP."""
        coefficients, costs = self._coefficients(routes), self._costs(routes)
        useful = np.arange(len(routes))
        if duals is not None:
            useful = np.flatnonzero(costs - coefficients @ duals < -LEAST_GAIN / 2)
        keys = {(int(routes.kind[n]), routes.load[n].tobytes()): n for n in useful}
        new = np.array([n for key, n in keys.items() if key not in self._seen], dtype=int)
        if len(new):
            self._seen.update(keys)
            self._add_columns(coefficients[new], costs[new])
            self._routes += routes[new]
        return len(new)

    def _add_columns(
        self,
        columns: np.ndarray,
        costs: np.ndarray,
        least: np.ndarray | float = 0,
        most: np.ndarray | float = np.inf,
    ) -> None:
        column, row = columns.nonzero()
        count, starts = len(costs), np.searchsorted(column, np.arange(len(costs)))
        least, most = np.full(count, least, float), np.full(count, most, float)
        self._lp.addCols(count, costs, least, most, len(row), starts, row, columns[column, row])

    def _coefficients(self, routes: Routes) -> np.ndarray:
        """`[route, row]`."""
        load = routes.load.astype(float)
        slots = self._r.slot[routes.kind, None] == np.arange(len(self._r.slot_type))
        ruled = (load @ self._per_option.T + self._per_route) * self._kinds.T[routes.kind]
        return np.hstack([load @ self._membership, slots, ruled])

    def _costs(self, routes: Routes) -> np.ndarray:
        r = self._r
        return r.trip_cost[routes.kind] + (routes.load * r.option_cost[routes.kind]).sum(axis=1)

    def _in_money(self, value: float) -> float:
        return float((value + self._sunk) * self._r.unit + self._r.constant)

    def _result(self, bound: float, solution: highspy.HighsSolution, duals: np.ndarray) -> Priced:
        values, first = np.array(solution.col_value), self._artificial.stop
        uses, reduced = values[first:], np.array(solution.col_dual)[first:]
        kept = np.lexsort((reduced, -uses))[: KEPT_ROUTES_PER_ROW * len(duals)]
        return Priced(
            bound=bound,
            routes=self._routes[kept],
            uses=uses[kept],
            fleet=values[: len(self._r.ownership)],
            duals=duals,
            covered=bool(values[self._artificial].sum() < 1e-6),
        )
