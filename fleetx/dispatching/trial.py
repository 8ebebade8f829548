"""Trying a plan on the orders that it was made from."""

import math
from collections import Counter

import numpy as np

from fleetx.dispatching.ledger import Due, dues
from fleetx.dispatching.roster import Roster, is_working
from fleetx.dispatching.routing import Router
from fleetx.dispatching.run import route_dates
from fleetx.dispatching.tuning import TRIALS
from fleetx.exact.warm_up import warm_up
from fleetx.plan.dispatch import Trial
from fleetx.plan.replay.deliveries import history_for
from fleetx.problem.options import DEFAULT_TIME_LIMIT, Options
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem
from fleetx.runtime.clock import Clock

MOST_NAMED = 3


def trial_seconds(problem: Problem, options: Options) -> float:
    """About the longest that one takes."""
    assert problem.orders
    limit = options.seconds or DEFAULT_TIME_LIMIT
    allowed = max(TRIALS.time_share * limit, min(TRIALS.least_seconds, TRIALS.most_share * limit))
    return min(_seconds_for(problem, problem.orders.length, len(problem.orders.quantity)), allowed)


def tried(problem: Problem, plan: Plan, options: Options, clock: Clock) -> Trial:
    """It counts moves and not seconds, so that a seed gives one result. No stop ends it."""
    assert problem.orders
    warm_up(clock, doors=bool(problem.door_rules))
    history = history_for(problem, plan)
    roster = Roster(problem, plan, history.ids)
    dates = dues(problem, roster, history, problem.orders.last)
    days = [d for d in dates if d.date >= problem.orders.first and is_working(problem, d.date)]
    if not days:
        return Trial(1.0, stops=0, moved_stops=0, days=0, days_in_history=0, most_late={})
    sample = _sample(problem, days, trial_seconds(problem, options))
    # A plan's cost has nothing for what a carrier takes at short notice, so it may not count on it.
    router = Router(problem, Clock(), options.seed, TRIALS.moves, may_hand_over=False)
    result = route_dates(problem, roster, router, sample, math.inf)

    late: Counter[str] = Counter()
    for delivery in result.late:
        late.update({delivery.customer: delivery.units})
    return Trial(
        fill_rate=result.fill_rate,
        stops=result.stops,
        moved_stops=result.moved_stops,
        days=len(sample),
        days_in_history=len(days),
        most_late={name: units / late.total() for name, units in late.most_common(MOST_NAMED)},
    )


def _seconds_for(problem: Problem, days: int, stops: int) -> float:
    per_stop = TRIALS.seconds_per_place if problem.has_places else TRIALS.seconds_per_stop
    return TRIALS.seconds_per_day * days + per_stop * stops


def _sample(problem: Problem, days: list[Due], seconds: float) -> list[Due]:
    """As many as the time allows, spread evenly from the lightest day to the heaviest."""
    needed = _seconds_for(problem, len(days), sum(len(due.customers) for due in days))
    count = max(int(len(days) * seconds / needed), TRIALS.least_days)
    if count >= len(days):
        return days
    by_load = np.argsort([due.goods.sum() for due in days], kind="stable")
    middles = (np.arange(count) + 0.5) * len(days) / count
    return [days[number] for number in sorted(by_load[middles.astype(int)])]
