"""Quick proofs that a problem has no plan, each with its reason."""

from collections.abc import Iterator

import numpy as np

from fleetx.core.calendar import WEEKS_PER_YEAR
from fleetx.core.errors import InfeasibleError
from fleetx.core.problem import LOAD_TOLERANCE, Problem
from fleetx.prepare.resources import LOAD, Resources
from fleetx.prepare.services import Services, suits_timing


def check_feasibility(
    problem: Problem, services: Services, resources: Resources, max_count: np.ndarray
) -> None:
    if not max_count.any():
        raise InfeasibleError("no vehicle can be used: every type has max_count 0")
    use = resources.use(services.quantity)
    if not services.allowed.any(axis=1).all():
        raise InfeasibleError(*_unservable(problem, services, resources, use, max_count))
    needed = services.least(use * services.deliveries).sum(axis=1)
    offered = WEEKS_PER_YEAR * len(services.weekdays) * (resources.limit @ max_count)
    shortages = [
        f"the customers need {resource.shortage.format(name=resource.name, use=need, limit=room)}"
        for resource, need, room in zip(resources.stated, needed, offered, strict=True)
        if need > room * (1 + LOAD_TOLERANCE)
    ]
    if shortages:
        raise InfeasibleError(*shortages)


def _unservable(
    problem: Problem, services: Services, resources: Resources, use: np.ndarray, most: np.ndarray
) -> Iterator[str]:
    largest, in_time = resources.limit[:, most > 0].max(axis=1), suits_timing(problem)
    for index in np.flatnonzero(~services.allowed.any(axis=1)):
        customer = problem.customers[index]
        if not in_time[index].any():
            rules = [f"weekdays {'+'.join(customer.weekdays)}"] if customer.weekdays else []
            rules += [f"max_weeks {customer.max_weeks}"] if customer.max_weeks else []
            yield f"no pattern of the calendar suits {customer.id}, with {' and '.join(rules)}"
            continue
        least = use[:, index, in_time[index]].min(axis=1)
        worst, storage = (least / largest).argmax(), customer.max_quantity or np.inf
        rule = resources.stated[worst]
        why = rule.too_large.format(name=rule.name, use=least[worst], limit=largest[worst])
        if storage < min(least[LOAD], largest[LOAD]):
            why = f"its max_quantity is {storage:.8g}"
        yield f"the smallest delivery to {customer.id} is {least[LOAD]:.8g}, and {why}"
