"""The days that real orders would have made too long."""

from collections.abc import Iterator

import numpy as np

from fleetx.plan.replay.deliveries import Deliveries
from fleetx.plan.timetable import Driver, Timetable, season_drivers
from fleetx.problem.distances import Distances
from fleetx.problem.plan import Plan, Shift
from fleetx.problem.problem import Problem
from fleetx.problem.times import TIME_TOLERANCE


def overtime(
    problem: Problem, plan: Plan, deliveries: Deliveries, distances: Distances
) -> np.ndarray | None:
    """For each day out with hours to keep: whether it runs over. None if no type has any."""
    limits = {
        kind.name: (
            60 * (kind.max_hours or np.inf),
            problem.all_depots[problem.depot_of(kind)].window[1],
        )
        for kind in problem.vehicle_types
    }
    limits = {name: limit for name, limit in limits.items() if min(limit) < np.inf}
    if not limits:
        return None
    drivers = season_drivers(problem, plan, distances)
    found = [np.zeros(0, bool)]
    for shift, amounts in _by_shift(problem, plan, deliveries):
        driver = drivers[shift.season]
        if shift.vehicle_type in limits and driver.quantity.keys() >= {*shift.customers}:
            longest, closes = limits[shift.vehicle_type]
            planned = driver.drive_shift(shift)
            back = _return_time(driver, planned, amounts)
            found.append(back > min(planned.starts + longest, closes) + TIME_TOLERANCE)
    return np.concatenate(found)


def _by_shift(
    problem: Problem, plan: Plan, deliveries: Deliveries
) -> Iterator[tuple[Shift, dict[str, np.ndarray]]]:
    """Each that runs in the history, with what its customers take on its dates."""
    trip_counts = [len(shift.trips) for shift in plan.shifts]
    shift = np.repeat(range(len(plan.shifts)), trip_counts)[deliveries.trip]
    order = np.argsort(shift, kind="stable")
    for rows in filter(len, np.split(order, np.flatnonzero(np.diff(shift[order])) + 1)):
        who = np.unique(deliveries.customer[rows])
        amounts = deliveries.amount[rows].clip(0).reshape(len(who), -1)
        names = (problem.customers[n].id for n in who)
        yield plan.shifts[shift[rows[0]]], dict(zip(names, amounts, strict=True))


def _return_time(driver: Driver, planned: Timetable, amounts: dict[str, np.ndarray]) -> np.ndarray:
    """By date. The day keeps its start, breaks and stops, even where nothing was ordered."""
    clock = np.full(len(next(iter(amounts.values()))), planned.starts, float)
    for leg in (call.leg for call in planned.calls):
        clock = np.maximum(clock + leg.drive + leg.setup + leg.break_before, leg.windows[0][0])
        if name := leg.customer:
            more = amounts[name] - driver.quantity[name]
            clock += driver.problem.value_for(driver.customers[name], "minutes_per_unit") * more
        clock += leg.stay + leg.break_after
    return clock
