"""The prover and its trees on their own, by default beside a search that never finds a plan."""

import math

import numpy as np
import pytest

import fleetx
from fleetx.api import prepared_of
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation
from fleetx.exact.bounds.branch_and_price.tree import Tree
from fleetx.exact.bounds.calendar_views import views_of
from fleetx.exact.bounds.pooled import pooled_bound
from fleetx.exact.bounds.prover import Prover
from fleetx.exact.bounds.target import Target
from fleetx.exact.search.pool import SolutionPool
from fleetx.exact.search.scales import Scales
from fleetx.exact.search.year_pool import YearPool
from fleetx.prepare.estimate import relaxed
from fleetx.prepare.seasons import Seasons
from fleetx.runtime.clock import Clock
from fleetx.runtime.progress import Progress
from tests.oracles import day_rules
from tests.oracles.steady import solve_down_to


def empty_year(problem, keeps_plans=False):
    seasons = prepared_of(problem)
    seasons = seasons if problem.is_seasonal else Seasons.steady(seasons)
    pools = [SolutionPool(part, Scales(300.0, 200.0, 2.0), seed=0) for part in seasons.parts]
    for pool in () if keeps_plans else pools:
        pool.post = lambda found: None
    return YearPool(seasons, pools, Progress(Clock()))


def by_routes(year):
    """The Lagrangian bound gets no time."""
    return Prover(year, 0, Clock(), until=0)


def by_lagrangian(problem):
    prover = Prover(year := empty_year(problem), 0, Clock(), until=np.inf)
    for routes, floors in zip(prover.routes, prover.floors, strict=True):
        routes.jobs, floors.cuts = lambda target: [], 0 * floors.cuts[:1]
    prover.turn_to(year)
    return prover


def bounds_after(prover, *turns):
    """The prover, after each of these further numbers of steps."""
    proof = prover.prove()
    for steps in turns:
        for _ in zip(range(steps), proof, strict=False):
            pass
        prover.renew()
        yield prover


def lagrangian_bound(problem, turns):
    """With no plan for the bound to hide behind."""
    (prover,) = bounds_after(by_lagrangian(problem), turns)
    return prover.bound


def trees_of(year, fleet, ceiling):
    """One for each view of the calendar."""
    prepared, target = relaxed(year.seasons.parts[0]), Target(0, np.array(fleet))
    target.aim(year, target.fleet[None], prepared.ownership_cost @ fleet, ceiling)
    for view in views_of(prepared.services):
        relaxation = Relaxation(prepared, pooled_bound(prepared, view))
        yield Tree(relaxation, relaxation.root, target, np.random.default_rng(0))


def bounds_of(problem):
    """With no plan for them to hide behind."""
    provers = by_routes(empty_year(problem)), by_lagrangian(problem)
    return [next(bounds_after(prover, 200)).bound for prover in provers]


def check(problem, truth=day_rules):
    """The plan and the bounds against brute force."""
    if (best := truth.least_cost(problem)) == math.inf:
        with pytest.raises(fleetx.FleetxError):
            fleetx.solve(problem, time_limit=1)
        return None
    solution = solve_down_to(best, problem, time_limit=10)
    assert truth.drive(problem, solution.plan) == pytest.approx(solution.total_cost)
    assert solution.total_cost == pytest.approx(best, rel=1e-4)
    assert max(bounds_of(problem)) <= best * (1 + 1e-6)
    return solution
