"""From whole routes to a layout: each route gets a vehicle and a weekday."""

from itertools import product

import numpy as np

from fleetx.bounds.columns import Routes
from fleetx.bounds.relaxation import Relaxation
from fleetx.search.instance import Instance
from fleetx.search.layout import Layout, empty_layout


def layout_from(r: Relaxation, instance: Instance, fleet: np.ndarray, routes: Routes) -> Layout:
    """Put routes on the fleet's weekdays. Customers whom they do not fully place stay unserved."""
    layout = empty_layout(instance, fleet)
    lanes = {
        (kind, weekday_class): list(product(np.flatnonzero(layout.kind == kind), weekdays))[::-1]
        for kind in range(len(fleet))
        for weekday_class, weekdays in enumerate(r.weekdays)
    }
    waiting = [members.tolist() for members in r.groups]
    starts = instance.patterns_start
    for together in _bundles(r, routes):
        cluster, with_daily = None, len(together) > 1
        for kind, load in zip(routes.kind[together], routes.load[together], strict=True):
            if not (free := lanes[r.type[kind], r.weekday_class[kind]]):
                continue
            vehicle, weekday = free.pop()
            on_day = instance.patterns[starts[weekday] : starts[weekday + 1]]
            options = np.flatnonzero((load > 0) & ((r.coverage == 1) | r.is_daily & with_daily))
            for option in np.repeat(options, load[options]):
                pattern = on_day[r.view.of_pattern[on_day] == r.choice[option]][0]
                members = waiting[r.group[option]]
                suited = (
                    i
                    for i in members
                    if instance.allowed[i, pattern] and cluster in (None, instance.cluster[i])
                )
                if (customer := next(suited, None)) is not None:
                    members.remove(customer)
                    cluster = instance.cluster[customer]
                    layout.vehicle[customer], layout.pattern[customer] = vehicle, pattern
            with_daily = False
    return layout


def _bundles(r: Relaxation, routes: Routes) -> list[np.ndarray]:
    """First the sets of routes that make one vehicle's week for its daily riders, then the rest."""
    weeks = []
    for alike in r.by_daily_riders(routes):
        by_class = [
            (alike[r.weekday_class[routes.kind[alike]] == number], len(days))
            for number, days in enumerate(r.weekdays)
        ]
        for week in range(min(len(own) // days for own, days in by_class)):
            weeks.append(np.concatenate([own[week * days :][:days] for own, days in by_class]))
    alone = np.setdiff1d(np.arange(len(routes)), [route for week in weeks for route in week])
    return [*weeks, *alone[:, None]]
