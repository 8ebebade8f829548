"""What any method needs before and after it, where a year has seasons."""

from dataclasses import replace

import numpy as np

from fleetx.exact.warm_up import warm_up
from fleetx.plan.solution import Outcome
from fleetx.prepare.estimate import priced_by_stop
from fleetx.prepare.seasons import Seasons
from fleetx.prepare.whole_year import whole_year
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runners.geography import Method, only_ordered, tidied
from fleetx.runtime.progress import Progress


def solve_by_season(
    method: Method, seasons: Seasons, options: Options, progress: Progress
) -> Outcome:
    if options.method == "exact":
        from fleetx.exact.solve import solve_year

        outcome = solve_year(seasons, options, progress)
    else:
        outcome = _solve_as_one_model(method, seasons, options, progress)
    plans = [_in_use(outcome.plan.in_season(part.services.span)) for part in seasons.parts]
    if outcome.extension:
        return replace(outcome, plan=_as_it_is(seasons, outcome.plan, plans, progress))
    if seasons.problem.has_places:
        _tidy(seasons, plans, options, progress)
    return replace(outcome, plan=seasons.plan_of(plans))


def _solve_as_one_model(
    method: Method, seasons: Seasons, options: Options, progress: Progress
) -> Outcome:
    is_steady = len(seasons.parts) == 1 and not seasons.most_rented.any()
    if is_steady:
        whole = priced_by_stop(seasons.as_steady().linear())
    else:
        whole = whole_year(seasons, is_extended=options.extend is not None)
    if not seasons.parts[0].travel.routed:
        return method(whole, options, progress)
    return method(whole, options, progress.aside()).of_a_stand_in()


def _in_use(plan: Plan) -> Plan:
    """A season on its own knows nothing of renting."""
    lines = tuple(replace(line, rented=False) for line in plan.assignments)
    return replace(plan, assignments=lines)


def _as_it_is(seasons: Seasons, year: Plan, plans: list[Plan], progress: Progress) -> Plan:
    """An extension has had its say in which vehicles are owned, and in their names."""
    if not seasons.problem.has_places:
        return year
    pairs = zip(seasons.parts, plans, strict=True)
    ordered = Plan.joined(only_ordered(part, plan, progress) for part, plan in pairs)
    return replace(ordered, assignments=year.assignments)


def _tidy(seasons: Seasons, plans: list[Plan], options: Options, progress: Progress) -> None:
    """Each season in turn, with the vehicles that it has, and a share of the time that is left."""
    clock = progress.clock
    deadlines = progress.clock.deadlines
    for n, part in enumerate(seasons.parts):
        warm_up(clock, doors=bool(part.travel.days.doors))
        left = (deadlines.compacting - clock.seconds) / (len(plans) - n)
        clock.deadlines = deadlines._replace(compacting=clock.seconds + left)
        solved = part if options.method == "exact" else priced_by_stop(part.linear())
        patterns = [
            plan.indexed(season.problem).pattern
            for season, plan in zip(seasons.parts, plans, strict=True)
        ]
        allowed = seasons.waits.allowed(patterns, [season is part for season in seasons.parts])[n]
        types_in_use = list(plans[n].vehicles.values())
        solved = replace(
            solved,
            services=replace(solved.services, allowed=allowed),
            ownership_cost=np.zeros_like(part.ownership_cost),
            max_count=np.array([types_in_use.count(kind) for kind in part.types]),
        )
        plans[n] = tidied(part, solved, plans[n], options, progress)
    clock.deadlines = deadlines
