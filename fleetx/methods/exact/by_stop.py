"""The exact method where travel is priced by the stop."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from fleetx.bounds.calendar_views import View, views_of
from fleetx.bounds.decomposition import bounds_by_cluster
from fleetx.bounds.pooled import Pooled, pooled_bound
from fleetx.bounds.relaxation import Relaxation
from fleetx.bounds.tree import CLOSED, Tree
from fleetx.core.arrays import ProblemArrays
from fleetx.core.calendar import WEEKS_PER_YEAR
from fleetx.core.errors import NoPlanError, SolverError
from fleetx.core.jobs import Job, relayed, run_jobs, taking_turns
from fleetx.core.options import Options
from fleetx.core.problem import Problem
from fleetx.core.progress import Progress
from fleetx.core.solution import OPTIMALITY_GAP, Outcome
from fleetx.prepare.feasibility import fleet_limit_error
from fleetx.search.annealer import Scales
from fleetx.search.board import Board, FleetBounds
from fleetx.search.fleet_search import Explorer
from fleetx.search.instance import instance_of
from fleetx.search.layout import layout_of, plan_of
from fleetx.search.other_fleets import OTHER_FLEETS, other_fleets

# Temperatures, as shares of a customer's mean annual cost.
HOT, COLD = 0.03, 0.0005
# On one core, the tree's share of the time: more where it alone can finish the job.
DECISIVE_TREE_SHARE, TREE_SHARE = 0.85, 0.35
# A tree that cannot finish the job gives way after this share of the time limit with no gain.
STALL_SHARE = 0.1
# After the proof, the search for the last 0.01% goes on for this share of the time so far,
# and at least so many seconds: more where the tree can finish the job.
GRACE_SHARE, DECISIVE_GRACE, LEAST_GRACE = 0.3, 5.0, 1.5
# Up to this many customers, the linopy model takes over from a tree that stalls for so long.
MOST_MIP_CUSTOMERS, SMALL_PATIENCE = 12, 0.5


def solve_by_stop(problem: Problem, options: Options, progress: Progress) -> Outcome:
    run = Run(problem, options, progress, search_deadline(problem, options))
    board = run.search()
    assert board.best
    progress.report(stage="pricing other fleets")
    until = min(run.deadline, 1.1 * progress.seconds + 0.1)
    for _ in run.explorer.try_neighbours(OTHER_FLEETS, 25 * len(problem.customers)):
        if progress.must_stop(until):
            break
    return Outcome(
        plan=plan_of(problem, board.instance, board.best.layout),
        lower_bound=run.bound,
        other_fleets=other_fleets(problem, board, run.explorer, run.fleet_bounds()),
        statistics={"nodes": sum(tree.nodes for tree in run.trees)},
    )


class Run:
    def __init__(
        self, problem: Problem, options: Options, progress: Progress, deadline: float
    ) -> None:
        self._problem, self._options, self._progress = problem, options, progress
        self.deadline = self._enough = deadline
        self._arrays = arrays = ProblemArrays.of(problem)
        self._views = views_of(problem.calendar, arrays)
        weekdays = len(problem.calendar.weekdays)
        self._tree_is_decisive = self._views[0].lossless and len(problem.customers) <= 100
        self._pooled_by_view = [pooled_bound(arrays, view, weekdays) for view in self._views]
        self._pooled = max(self._pooled_by_view, key=lambda found: found.bound)
        unowned = replace(arrays, ownership_cost=0 * arrays.ownership_cost)
        self._running_cost = pooled_bound(unowned, self._views[0], weekdays).bound
        """A bound on all costs but ownership."""
        self._proven, self._ceiling = self._pooled.bound, _cost_ceiling(arrays, weekdays)
        self._proven_at: float | None = None
        self._mean_cost = self._pooled.bound / len(arrays.demand) or self._ceiling / 1e3
        instance = instance_of(problem, arrays, routed=False)
        mean_load = arrays.demand.mean() / instance.day_count.sum()
        price = (arrays.ownership_cost / arrays.capacity)[arrays.max_count > 0].min()
        price = max(price, 0.05 * self._mean_cost / mean_load)
        scales = Scales(float(price), HOT * self._mean_cost, COLD * self._mean_cost)
        self.board = Board(instance, scales, progress, options.seed)
        self.board.fleet_bounds = self.fleet_bounds
        self.explorer = Explorer(self.board, self.deadline)
        self.trees: list[Tree] = []

    @property
    def bound(self) -> float:
        return min(max([self._proven, *(tree.bound for tree in self.trees)]), self.board.cost)

    def fleet_bounds(self) -> FleetBounds:
        by_tree, overall = [tree.fleet_bounds() for tree in self.trees], self.bound

        def bound_of(fleet: np.ndarray) -> float:
            owned = float(self._arrays.ownership_cost @ fleet) + self._running_cost
            return max([overall, owned, *(its_bound(fleet) for its_bound in by_tree)])

        return bound_of

    def search(self, enough: float | None = None) -> Board:
        """Search until the proof or the deadline, or with a plan until `enough` seconds."""
        board, self._enough = self.board, enough or self.deadline
        self._progress.report(lower_bound=self.bound, stage="building a first plan")
        board.post_first_plans()
        board.suggest(self._pooled.whole_fleet(self._arrays), self._pooled.bound)
        searches = [self.explorer.explore() for _ in range(self._options.cores)]
        proving = self._prove()
        if len(searches) == 1:
            share = DECISIVE_TREE_SHARE if self._tree_is_decisive else TREE_SHARE
            proving = taking_turns(proving, searches[0], share)
        self._progress.report(stage="searching and proving")
        run_jobs([chain(proving, searches[0]), *searches[1:]], self._is_done, self._show_bound)
        if board.best is None:
            if self.bound >= self._ceiling:
                raise fleet_limit_error(self._problem)
            raise NoPlanError(
                "no plan within max_count was found in time, though one may exist: "
                "raise the time limit or max_count"
            )
        return board

    def _prove(self) -> Job:
        is_small = len(self._problem.customers) <= MOST_MIP_CUSTOMERS
        calendar, unit = self._problem.calendar, self._mean_cost / 100
        random = np.random.default_rng(self._options.seed)
        for view, pooled in zip(self._views, self._pooled_by_view, strict=True):
            relaxation = Relaxation(calendar, self._arrays, view, pooled, unit)
            if self._arrays.cluster.any() and not relaxation.knows_clusters:
                yield from self._prove_by_cluster(view, pooled, unit)
            tree = Tree(relaxation, self.board, self.bound, self._ceiling, random, self._is_done)
            self.trees.append(tree)
            patience = np.inf if relaxation.is_exact else STALL_SHARE * self.deadline
            yield from self._until_stalled(tree, SMALL_PATIENCE if is_small else patience)
        if is_small:
            yield from self._close_with_mip()

    def _prove_by_cluster(self, view: View, pooled: Pooled, unit: float) -> Job:
        def note(bound: float) -> None:
            self._proven = max(self._proven, bound)

        bounds = bounds_by_cluster(self._problem.calendar, self._arrays, view, pooled, unit)
        found = yield from relayed(bounds, note)
        self.board.suggest(found.whole_fleet(self._arrays), pooled.bound)

    def _until_stalled(self, tree: Tree, patience: float) -> Iterator[None]:
        mark, marked_at = tree.bound, self._progress.seconds
        for _ in tree.explore():
            if tree.bound > mark * (1 + OPTIMALITY_GAP) or tree.is_choosing_fleet:
                mark, marked_at = tree.bound, self._progress.seconds
            elif self._progress.seconds > marked_at + patience:
                return
            yield

    def _close_with_mip(self) -> Job:
        # The search settles a problem this small in moments, and its plan keeps the model small.
        for _ in self.explorer.explore():
            if self.board.idle_moves > 1000 * len(self._problem.customers):
                break
            yield
        from fleetx.methods.mip import solve_model
        from fleetx.model.blueprint import Blueprint

        problem, board = self._problem, self.board
        known = plan_of(problem, board.instance, board.best.layout) if board.best else None
        try:
            blueprint = Blueprint(problem, known_plan=known)
        except SolverError:
            return
        options = Options(solver="highs", time_limit=self.deadline)
        outcome = solve_model(blueprint, options, self._progress, self._is_done)
        layout = layout_of(problem, board.instance, outcome.plan)
        board.post_layout(layout)
        self._proven, self._proven_at = max(self._proven, outcome.lower_bound or 0), -np.inf
        yield

    def _is_done(self) -> bool:
        cost, bound, now = self.board.cost, self.bound, self._progress.seconds
        out_of_time = self._progress.must_stop(self._enough if self.board.best else self.deadline)
        if out_of_time or bound >= min(cost * (1 - CLOSED), self._ceiling):
            return True
        if cost > bound * (1 + 0.999 * OPTIMALITY_GAP):
            return False
        if self._proven_at is None:
            self._proven_at = now
        least = DECISIVE_GRACE if self._tree_is_decisive else LEAST_GRACE
        return now >= self._proven_at + max(GRACE_SHARE * self._proven_at, least)

    def _show_bound(self) -> None:
        self._progress.report(lower_bound=self.bound)


def search_deadline(problem: Problem, options: Options) -> float:
    """The time limit, less what pricing the result takes."""
    limit = options.seconds
    assert limit
    return max(limit - 1e-4 * len(problem.customers), limit / 2)


def _cost_ceiling(arrays: ProblemArrays, weekdays: int) -> float:
    """More than any plan can cost."""
    deliveries = np.unique(arrays.deliveries)
    service = arrays.inventory_cost(deliveries) + arrays.stop_cost.max() * deliveries
    vehicle = arrays.ownership_cost + arrays.trip_cost * weekdays * WEEKS_PER_YEAR
    return float(1.01 * (service.max(axis=1).sum() + vehicle @ arrays.max_count) + 1)
