"""Dispatching date after date, each with what the ones before have left."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date

from fleetx.dispatching.ledger import Due, Ledger, dues
from fleetx.dispatching.lots import Lot
from fleetx.dispatching.roster import PlannedDay, Roster, is_working, misfits
from fleetx.dispatching.routing import Router
from fleetx.dispatching.tuning import EFFORT
from fleetx.exact.warm_up import warm_up
from fleetx.plan.dispatch import Dispatch, Route
from fleetx.plan.replay.deliveries import History, history_for
from fleetx.prepare.services import open_days
from fleetx.problem.calendar import day_of
from fleetx.problem.options import DispatchOptions
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem
from fleetx.problem.records import Customer
from fleetx.runtime.clock import Clock
from fleetx.runtime.errors import InputError, NoPlanError, some

DayListener = Callable[[date, int, int], None]
"""Hears of each date as its routing starts, with its number from 1 and the count of all."""


def dispatch(
    problem: Problem,
    plan: Plan,
    options: DispatchOptions,
    clock: Clock,
    listener: DayListener | None = None,
) -> Dispatch:
    """By default the dates are those of the problem's orders."""
    if not problem.orders:
        raise InputError(
            "dispatch needs the orders of single days: name their table under the key orders. "
            "Totals of weeks or months will not do"
        )
    if faults := list(misfits(problem, plan)):
        raise InputError(*(f"the plan does not fit the problem: {fault}" for fault in faults))
    first = options.first or problem.orders.first
    last = options.last or problem.orders.last
    # Drivers deliver what was ordered, whatever demand_scale the plan was made for.
    history = history_for(problem, plan, with_unplanned=True)._replace(scale=1)
    roster = Roster(problem, plan, history.ids)
    dates = list(dues(problem, roster, history, last))
    days = [due for due in dates if due.date >= first and is_working(problem, due.date)]
    stops = sum(len(due.customers) for due in days)
    if not stops:
        raise InputError(
            f"no order is due from {first} to {last}. The orders that were read run from "
            f"{history.orders.first} to {history.orders.last}"
        )
    problem = _with_everyone(problem, history, days)
    time_limit = options.time_limit or max(EFFORT.least_seconds, EFFORT.seconds_per_stop * stops)
    warm_up(clock, doors=bool(problem.door_rules))
    router = Router(problem, clock, options.seed, EFFORT.most_moves, may_hand_over=True)
    result = replace(route_dates(problem, roster, router, days, time_limit, listener), first=first)
    if result.interrupted:
        return result
    return replace(result, last=last, waiting_units=dates[-1].waiting_units)


def route_dates(
    problem: Problem,
    roster: Roster,
    router: Router,
    days: Sequence[Due],
    time_limit: float,
    listener: DayListener | None = None,
) -> Dispatch:
    """What one of these days leaves is owed on the next. Each gets its share of the time."""
    clock = router.clock
    ids = [customer.id for customer in problem.customers]
    position = {name: number for number, name in enumerate(ids)}
    ledger = Ledger(ids, problem.product_names)
    routes: list[Route] = []
    unplanned: dict[str, None] = {}
    stops_left = sum(len(due.customers) for due in days)
    done: Due | None = None
    for number, due in enumerate(days, start=1):
        if listener:
            listener(due.date, number, len(days))
        planned = roster.on(due.date)
        is_holiday = due.date in problem.holidays
        lots = [] if is_holiday else list(_lots(problem, planned, due, ledger))
        stops_left -= len(due.customers)
        seconds = (time_limit - clock.seconds) * len(lots) / max(len(lots) + stops_left, 1)
        of_the_day = list(router.routes(due.date, planned, lots, seconds))
        if clock.interrupted:
            break
        ledger.charge(due, counts=not is_holiday)
        for route in of_the_day:
            for drop in route.drops:
                ledger.deliver(due.date, position[drop.customer], drop.goods)
        routes += of_the_day
        strangers = due.customers[planned.is_unplanned[due.customers]]
        unplanned |= dict.fromkeys(ids[customer] for customer in strangers)
        done = due
    if not done:
        raise NoPlanError("stopped before the first date was routed")
    return Dispatch(
        problem=problem,
        first=days[0].date,
        last=done.date,
        routes=tuple(routes),
        late=tuple(ledger.late),
        units=ledger.units,
        late_units=ledger.late_units,
        waiting_units=done.waiting_units,
        unplanned=tuple(unplanned),
        seconds=clock.seconds,
        interrupted=done is not days[-1],
    )


def _lots(problem: Problem, planned: PlannedDay, due: Due, ledger: Ledger) -> Iterator[Lot]:
    """All that is owed to the customers who are open."""
    weekday = day_of(due.date).weekday
    older = ledger.owed()
    todays = dict(zip(due.customers.tolist(), map(tuple, due.goods.tolist()), strict=True))
    for customer in sorted(older.keys() | todays.keys()):
        if weekday in open_days(problem, problem.customers[customer]):
            vehicle = planned.vehicle_of.get(customer, "")
            if customer not in todays:
                yield Lot(customer, older[customer], vehicle, is_due=False)
                continue
            lot = Lot(customer, todays[customer], vehicle, is_due=True)
            yield lot.plus(older[customer]) if customer in older else lot


def _with_everyone(problem: Problem, history: History, days: Sequence[Due]) -> Problem:
    """Of those whom planning left out, a problem knows only the names."""
    known = len(problem.customers)
    wanted = {customer for due in days for customer in due.customers[due.customers >= known]}
    if not wanted:
        return problem
    if problem.has_places:
        names = some([history.ids[customer] for customer in sorted(wanted)])
        raise InputError(
            "these customers have orders due, and no place, since planning left them out: "
            f"{names}. Give dispatch the path of the problem file, so that it can read their places"
        )
    added = (Customer(id=name, annual_demand=1) for name in history.ids[known:])
    return problem.model_copy(update={"customers": (*problem.customers, *added)})
