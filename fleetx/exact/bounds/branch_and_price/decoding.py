"""From whole routes to a plan: each route gets a vehicle and a weekday."""

from itertools import product

import numpy as np

from fleetx.exact.bounds.branch_and_price.columns import Routes
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation
from fleetx.problem.plan import IndexedPlan


def decoded(r: Relaxation, fleet: np.ndarray, routes: Routes) -> IndexedPlan:
    """Put routes on the fleet's weekdays. Customers whom they do not fully place stay unserved."""
    services = r.services
    indexed = IndexedPlan.empty(len(r.services), fleet)
    lanes = {
        (kind, weekday_class): list(product(np.flatnonzero(indexed.kind == kind), weekdays))[::-1]
        for kind in range(len(fleet))
        for weekday_class, weekdays in enumerate(r.weekdays)
    }
    waiting = [members.tolist() for members in r.groups]
    for together in _bundles(r, routes):
        cluster = None
        with_daily = len(together) > 1
        for kind, load in zip(routes.kind[together], routes.load[together], strict=True):
            if not (free := lanes[r.type[kind], r.weekday_class[kind]]):
                continue
            vehicle, weekday = free.pop()
            may_serve = services.may_serve[r.type[kind]]
            on_day = np.flatnonzero(services.on_weekday[weekday])
            options = np.flatnonzero((load > 0) & ((r.coverage == 1) | r.is_daily & with_daily))
            for option in np.repeat(options, load[options]):
                # Where weekdays are merged, one may lack a pattern that some customer brings.
                alike = on_day[r.view.of_pattern[on_day] == r.choice[option]]
                if not len(alike):
                    continue
                members = waiting[r.group[option]]
                pattern = alike[0]
                allowed = (i for i in members if services.allowed[i, pattern] and may_serve[i])
                suited = (i for i in allowed if cluster in (None, services.cluster[i]))
                if (customer := next(suited, None)) is not None:
                    members.remove(customer)
                    cluster = services.cluster[customer]
                    indexed.vehicle[customer] = vehicle
                    indexed.pattern[customer] = pattern
            with_daily = False
    return indexed


def _bundles(r: Relaxation, routes: Routes) -> list[np.ndarray]:
    """First the sets of routes that make one vehicle's week for its daily riders, then the rest."""
    weeks = []
    for alike in r.by_daily_riders(routes):
        by_class = [
            (alike[r.weekday_class[routes.kind[alike]] == number], len(days))
            for number, days in enumerate(r.weekdays)
        ]
        for week in range(min(len(members) // days for members, days in by_class)):
            weeks.append(
                np.concatenate([members[week * days :][:days] for members, days in by_class])
            )
    alone = np.setdiff1d(np.arange(len(routes)), [route for week in weeks for route in week])
    return [*weeks, *alone[:, None]]
