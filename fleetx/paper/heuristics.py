"""The heuristics that problem space search can run on each draw."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr

from fleetx.paper.fix_and_optimize import masks_of, model_for, phase_one
from fleetx.paper.model.blueprint import Blueprint
from fleetx.paper.model.costs import Costs
from fleetx.paper.model.direct import DirectModel
from fleetx.paper.model.packing import better_carried, pack, priced
from fleetx.paper.model.subproblems import SubproblemModel
from fleetx.paper.tuning import CHEAP
from fleetx.prepare.prepared import Prepared
from fleetx.problem.options import Options
from fleetx.problem.plan import IndexedPlan, Plan
from fleetx.runtime.clock import Clock
from fleetx.runtime.errors import HeuristicError, InputError
from fleetx.runtime.user_code import PHASE_ONE, Function, described, load, name_of


class Draw(NamedTuple):
    """One perturbed problem."""

    number: int
    prepared: Prepared
    costs: Costs
    model: DirectModel
    """It has those costs, no masks and no solution."""
    random: np.random.Generator


class Heuristic(NamedTuple):
    name: str
    run: Callable[[Draw], Plan | None]
    new_model: Callable[[Blueprint], DirectModel]
    is_a_users: bool = False


def heuristic_of(options: Options, groups: list[list[str]], clock: Clock) -> Heuristic:
    given = options.heuristic
    name = name_of(options.heuristic)
    quick = partial(SubproblemModel, options=options, clock=clock)
    if given == PHASE_ONE:
        as_chosen = partial(model_for, options=options, clock=clock)
        return Heuristic(name, _phase_one(groups, clock), as_chosen)
    if given in ("greedy", "rounding"):
        return Heuristic(name, greedy if given == "greedy" else rounding, quick)
    run = partial(_checked, load(given, "heuristic"), name, clock)
    return Heuristic(name, run, partial(DirectModel, options=options, clock=clock), is_a_users=True)


def greedy(draw: Draw) -> Plan | None:
    """Insert customers, largest first. The type to buy and the price of its room are random."""
    prepared = draw.prepared
    kind = int(draw.random.choice(np.flatnonzero(prepared.max_count)))
    nothing = IndexedPlan.empty(len(prepared.services), prepared.min_count)
    score = _at_a_random_price(draw, kind)
    return pack(prepared, nothing, kind, score, better_carried(prepared, draw.costs, score))


def rounding(draw: Draw) -> Plan | None:
    """Take the fleet and each customer's interval from the LP, and pack them in one pass."""
    assert isinstance(draw.model, SubproblemModel)
    if (found := draw.model.cheapest_relaxation()) is None:
        return None
    fleet, share = found
    prepared = draw.prepared
    kind = int(np.where(prepared.max_count > 0, draw.costs.ownership, np.inf).argmin())
    score = _at_a_random_price(draw, kind)
    wanted = prepared.services.summed_over_alike(share.sum(axis=1)).round(2)
    rank = np.lexsort((score, -wanted), axis=1).argsort(axis=1)
    carried = (share[:, -1].sum(axis=1) > 0.5) & (prepared.services.carrying is not None)
    return pack(prepared, IndexedPlan.empty(len(rank), fleet), kind, rank, carried)


def _at_a_random_price(draw: Draw, kind: int) -> np.ndarray:
    """Perturbed costs spread customers over the days, which leaves clusters too few whole trips.

    So every other draw takes one cost for all days of an interval, and fills them in turn.
    """
    factor = np.exp(draw.random.uniform(*np.log(CHEAP.prices)))
    score = priced(draw.prepared, draw.costs, kind, factor)
    if draw.number % 2 == 0:
        return score
    summed = draw.prepared.services.summed_over_alike
    return (summed(score) / summed(np.ones_like(score))).astype(np.float32)


def _phase_one(groups: list[list[str]], clock: Clock) -> Callable[[Draw], Plan | None]:
    masks: list[xr.DataArray] = []

    def run(draw: Draw) -> Plan | None:
        masks[:] = masks or masks_of(draw.model, groups)
        return phase_one(draw.model, masks, lambda group: not clock.must_stop())

    return run


def _checked(function: Function, name: str, clock: Clock, draw: Draw) -> Plan | None:
    """A user's heuristic. What fails because the time ran out is no fault of it."""
    which = f"the heuristic {name}, in draw {draw.number},"
    try:
        plan = function(draw.prepared.problem, draw.model, draw.random)
        faults = _faults_of(plan, draw.model.blueprint) if isinstance(plan, Plan) else ()
    except (Exception, SystemExit) as error:
        if clock.must_stop():
            return None
        raise HeuristicError(f"{which} raised {described(error)}") from error
    if not isinstance(plan, Plan | None):
        raise HeuristicError(f"{which} returned a {type(plan).__name__}, and not a plan or None")
    if faults:
        more = f" (and {len(faults) - 1:,} more)" if len(faults) > 1 else ""
        raise HeuristicError(f"{which} returned a plan that breaks a rule: {faults[0]}{more}")
    return plan


def _faults_of(plan: Plan, blueprint: Blueprint) -> tuple[str, ...]:
    if not blueprint.holds(plan):
        return blueprint.prepared.evaluate(plan).violations
    try:
        blueprint.values_from(plan)
    except InputError as error:
        return error.causes
    return ()
