"""All the seasons as one prepared problem, for the linopy model.

A customer has a row for each season in which it is served, and a type has one for being owned and
one for each season in which it can be rented. A row allows only its own season's patterns.
"""

from dataclasses import replace

import numpy as np

from fleetx.prepare.estimate import priced_by_stop
from fleetx.prepare.normalise import normalised
from fleetx.prepare.prepared import Prepared, Year, prepare
from fleetx.prepare.resources import resources_of
from fleetx.prepare.seasons import Seasons, prepare_seasons
from fleetx.prepare.services import Services, services_of
from fleetx.prepare.travel import travel_of, with_every_road
from fleetx.problem.problem import Problem
from fleetx.problem.records import rented_label


def for_model(problem: Problem, is_extended: bool = False) -> Prepared:
    problem = normalised(problem)
    if problem.is_seasonal:
        return whole_year(prepare_seasons(problem), is_extended)
    return prepare(problem).linear()


def whole_year(seasons: Seasons, is_extended: bool = False) -> Prepared:
    """Any `km_cost` is turned into the costs by the stop that suit the season with most demand."""
    parts = [part.linear() for part in seasons.parts]
    problem = with_every_road(seasons.problem)
    if problem.priced_by_km:
        rough = priced_by_stop(max(parts, key=lambda part: part.services.demand.sum())).problem
        types = tuple(
            kind.model_copy(update={"stop_cost": estimated.stop_cost, "km_cost": None})
            for kind, estimated in zip(problem.vehicle_types, rough.vehicle_types, strict=True)
        )
        problem = problem.model_copy(update={"vehicle_types": types, "trip_cost": rough.trip_cost})
    names = parts[0].types
    is_unlimited = np.array([kind.max_count is None for kind in problem.vehicle_types])
    # Renting for a season never pays if one more can be owned for less, but for a user's rows.
    pays = (seasons.rental_cost < seasons.ownership_cost) | ~is_unlimited | is_extended
    when, rented = np.nonzero(seasons.most_rented * pays)
    kind = np.append(range(len(names)), rented)
    rented_in = np.append([-1] * len(names), when)
    index = {customer.id: n for n, customer in enumerate(problem.customers)}
    who = np.array([index[name] for part in parts for name in part.services.customers])
    part_of = np.repeat(np.arange(len(parts)), [len(part.services) for part in parts])

    services = _services(services_of(problem), parts, who, part_of)
    in_season = (rented_in[:, None] < 0) | (rented_in[:, None] == part_of)
    most = np.append(seasons.most_owned, seasons.most_rented[when, rented])
    may_serve = services.may_serve[kind] & in_season
    if not most.any():  # As in `prepare`, the carrier leaves the model a type that serves nobody.
        most[0] = 1
        may_serve[:] = False
    services = replace(services, may_serve=may_serve)
    resources = resources_of(problem)
    resources = replace(
        resources,
        limit=resources.limit[:, kind],
        per_unit=resources.per_unit[:, who],
        per_stop=resources.per_stop[:, who],
    )
    travel = travel_of(problem, seasons.distances).of_customers(who)
    by_type = {key: getattr(travel, key)[kind] for key in ("stop_cost", "km_cost", "minute_cost")}
    spans = tuple(part.services.span for part in parts)
    labels = (rented_label(names[t], spans[n].name) for n, t in zip(when, rented, strict=True))
    return Prepared(
        problem=problem,
        services=services,
        resources=resources,
        travel=replace(travel, **by_type),
        types=(*names, *labels),
        ownership_cost=np.append(seasons.ownership_cost, seasons.rental_cost[when, rented]),
        max_count=most,
        min_count=np.append(seasons.least_owned, 0 * rented),
        year=Year(spans, part_of, kind, rented_in, seasons.changeovers, seasons.waits.longest),
        starts=parts[0].starts,
    )


def _services(
    whole: Services, parts: list[Prepared], who: np.ndarray, part_of: np.ndarray
) -> Services:
    column = {pattern: n for n, pattern in enumerate(whole.patterns)}
    allowed = np.zeros((len(who), len(column)), bool)
    carrying = np.full(allowed.shape, np.inf)
    for n, part in enumerate(parts):
        cells = np.ix_(part_of == n, [column[pattern] for pattern in part.services.patterns])
        allowed[cells] = part.services.allowed
        carrying[cells] = np.inf if part.services.carrying is None else part.services.carrying
    demand = np.concatenate([part.services.demand for part in parts])
    return replace(
        whole.of_customers(who),
        allowed=allowed,
        carrying=None if whole.carrying is None else carrying,
        demand=demand,
        quantity=demand[:, None] / whole.deliveries,
        holding_cost=np.concatenate([part.services.holding_cost for part in parts]),
    )
