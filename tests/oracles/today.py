"""Plans of today for small problems, and what a change of days costs by the plain definition."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from fleetx.problem.calendar import Pattern
from fleetx.problem.plan import Assignment, Plan
from fleetx.problem.problem import Problem


def todays_days(problem, name, weeks):
    """None for a new customer. Today's plan knows no seasons."""
    lines = [line for line in problem.today.assignments if line.customer == name]
    days = {
        (week, day)
        for line in lines
        for week in range(line.pattern.first_week, 53, line.pattern.every_weeks)
        for day in line.pattern.weekdays
        if week in weeks
    }
    return days if lines else None


def change_cost(problem, customer, days, weeks=range(1, 53)):
    if not problem.today or todays_days(problem, customer.id, weeks) in (None, set(days)):
        return 0
    if customer.pinned:
        return math.inf
    return problem.change_cost if customer.change_cost is None else customer.change_cost


def with_today(problem, seed, cost):
    """A careless plan: it may break any rule, lack a customer, and have one who has left."""
    rng, types, lines = np.random.default_rng(seed), problem.vehicle_types, []
    patterns = [*problem.calendar.patterns]
    patterns += [Pattern(("Sun",))] * (seed % 3 == 0)
    names = [customer.id for customer in problem.customers]
    for name in [*names[seed % 4 == 1 :], "gone"]:
        vehicle, pattern = int(rng.integers(3)), patterns[rng.integers(len(patterns))]
        lines.append(Assignment(name, f"v{vehicle}", types[vehicle % len(types)].name, pattern))
    own = problem.customers[-1].model_copy(update={"change_cost": cost * (seed % 3) / 2})
    fields = {"customers": (*problem.customers[:-1], own), "change_cost": cost}
    return Problem.model_validate(dict(problem) | fields | {"today": Plan(tuple(lines))})


def keeping(problem, plan, cost, **changes):
    """The problem of one who drives this plan today, and has no schedule for it."""
    today = replace(plan, routes=(), itineraries=())
    return Problem.model_validate(dict(problem) | {"today": today, "change_cost": cost} | changes)


def strangers(today, plan):
    """Each customer and season with a vehicle that the customer does not have today."""
    known = {(line.customer, line.vehicle) for line in today.assignments}
    return {
        (line.customer, line.pattern.season)
        for line in plan.assignments
        if line.customer in dict(known) and (line.customer, line.vehicle) not in known
    }


def every_plan_with(problem, vehicles):
    """Each customer on each pattern and each of these vehicles, which are types by name."""

    def ways(name):
        for pattern in problem.patterns:
            yield from (Assignment(name, v, kind, pattern) for v, kind in vehicles.items())
            if problem.carrier:
                yield Assignment.carried(name, pattern)

    return map(Plan, product(*(ways(customer.id) for customer in problem.customers)))
