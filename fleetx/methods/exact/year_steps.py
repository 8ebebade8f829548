"""The further steps of the exact method for a year of seasons."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fleetx.bounds.year_prover import YearProver
from fleetx.core.errors import InfeasibleError, NoPlanError, SolverError
from fleetx.core.options import Options
from fleetx.core.plan import UNSERVED, Plan
from fleetx.core.progress import Progress
from fleetx.core.solution import OPTIMALITY_GAP, OtherFleet
from fleetx.methods.exact.schedule import still_moves
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.seasons import Seasons
from fleetx.search.annealer import Found
from fleetx.search.board import Board, Record
from fleetx.search.fleet_search import neighbours_of
from fleetx.search.tuning import FLEETS
from fleetx.search.year_board import YearBoard


def trace(part: Prepared) -> Prepared:
    """A season's search leaves the vehicles' cost to the year. A trace keeps their order."""
    return replace(part, ownership_cost=1e-12 * part.ownership_cost)


def stands_still(year: YearBoard) -> bool:
    return year.idle_moves > sum(still_moves(len(part.services)) for part in year.seasons.parts)


def in_step(
    year: YearBoard, options: Options, progress: Progress, improve: Callable[..., None]
) -> Plan | None:
    """The best year's plan. A season that leaves someone waiting too long is searched again.

    That search allows only the patterns that suit the other seasons as they stand.
    """
    seasons, clock, count = year.seasons, progress.clock, len(year.boards)
    for turn in range(2 * count if seasons.longest_wait else 0):
        if not (best := year.best):
            return None
        patterns, n = [plan.patterns for plan in year.plans(best)], turn % count
        allowed, part, layout = seasons.in_step(n, patterns), seasons.parts[n], best.found[n].layout
        # One that no pattern suits takes the most frequent, which leaves the others most choice.
        often = np.where(
            part.services.allowed, [p.every_weeks for p in part.services.patterns], np.inf
        )
        allowed |= ~allowed.any(axis=1, keepdims=True) & (often == often.min(axis=1, keepdims=True))
        if (stays := allowed[np.arange(len(allowed)), layout.pattern]).all():
            continue
        progress.report(stage="bridging the seasons")
        boards = [
            _frozen(board, used, found)
            for board, used, found in zip(year.boards, best.used, best.found, strict=True)
        ]
        narrowed = replace(trace(part), services=replace(part.services, allowed=allowed))
        boards[n] = Board(narrowed, year.boards[n].scales, progress.aside(), options.seed)
        draft = layout.draft._replace(vehicle=np.where(stays, layout.draft.vehicle, UNSERVED))
        boards[n].within(best.on_hand[n]).post_draft(draft)
        boards[n].post_draft(draft)
        year = YearBoard(seasons, boards, progress.aside())
        year.suggested = best.on_hand
        until = clock.seconds + max(clock.left, 0) / (count + 1 - min(turn, count - 1))
        improve(year, None, options, until, progress.aside(), only=n)
    plan = seasons.plan_of(year.plans(year.best)) if year.best else None
    return plan if not seasons.longest_wait or (plan and seasons.evaluate(plan).feasible) else None


def closed_by_mip(
    seasons: Seasons, plan: Plan | None, bound: float, progress: Progress
) -> tuple[Plan | None, float]:
    """The linopy model closes whatever gap is left."""
    cost = seasons.evaluate(plan).total_cost if plan else np.inf
    if cost <= bound * (1 + OPTIMALITY_GAP) or any(part.travel.days.keys for part in seasons.parts):
        return plan, bound
    from fleetx.methods.mip import solve_model
    from fleetx.model.blueprint import Blueprint
    from fleetx.prepare.whole_year import whole_year

    try:
        blueprint = Blueprint(whole_year(seasons), known_plan=plan)
        outcome = solve_model(blueprint, Options(), progress, progress.clock.must_stop)
    except InfeasibleError:
        raise
    except (SolverError, NoPlanError):
        return plan, bound
    parts = [outcome.plan.in_season(part.services.span) for part in seasons.parts]
    return seasons.plan_of(parts), max(bound, outcome.lower_bound or 0)


def other_fleets(year: YearBoard, plan: Plan, prover: YearProver | None) -> tuple[OtherFleet, ...]:
    """What the nearest other fleets to own would cost, with the seasons' plans that are known."""
    seasons, others = year.seasons, list[OtherFleet]()
    if not year.best:
        return ()
    types, chosen = seasons.parts[0].types, seasons.evaluate(plan)
    near = neighbours_of(
        year.boards[0].instance._replace(demand=np.zeros(1), max_count=seasons.most_owned),
        year.best.owned,
    )
    choices = {tuple(c.owned): c for c in map(year.owning, near) if c}
    choices.pop(tuple(chosen.fleet.values()), None)
    most = min(FLEETS.other_fleets, FLEETS.priced_customers // len(plan.assignments))
    for choice in sorted(choices.values(), key=lambda choice: choice.cost)[:most]:
        result = seasons.evaluate(seasons.plan_of(year.plans(choice)))
        if result.feasible and result.total_cost >= chosen.total_cost:
            bound = (
                min(prover.bound_owning(seasons, choice.owned), result.total_cost)
                if prover
                else None
            )
            others.append(
                OtherFleet(
                    dict(zip(types, choice.owned.tolist(), strict=True)), result.total_cost, bound
                )
            )
    return tuple(others)


def _frozen(board: Board, fleet: np.ndarray, found: Found) -> Board:
    """A view with this plan alone."""
    view = board.within(board.instance.max_count)
    view.records = {tuple(fleet.tolist()): Record(found)}
    return view
