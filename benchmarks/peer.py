"""PyVRP on a whole problem of one day a week, with the rules of a driver's day."""

import math
import warnings
from functools import partial

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import fleetx
from benchmarks.runs import new_pool
from fleetx.prepare.prepared import Prepared, prepare
from fleetx.prepare.resources import STOPS
from fleetx.problem.calendar import WEEKS_PER_YEAR
from fleetx.problem.plan import Assignment, Itinerary, Plan
from fleetx.problem.problem import Problem

# PyVRP takes whole numbers. Times are rounded against the plan, so that it stays feasible.
PER_KM, PER_MINUTE, PER_UNIT, LOWEST_KM_COST = 1000, 600, 100, 10
NEVER, BARRED_KM = 10**9, 10**5


def can_state(problem: Problem) -> bool:
    """One pattern, and no cost or rule that the model below leaves out."""
    clusters = {customer.cluster for customer in problem.customers}
    is_weekly = [pattern.deliveries for pattern in problem.patterns] == [WEEKS_PER_YEAR]
    others = problem.trip_cost or problem.type_keys("hour_cost") or len(clusters) > 1
    others = others or any(kind.reload_minutes for kind in problem.vehicle_types)
    by_km = all(kind.km_cost and not kind.stop_cost for kind in problem.vehicle_types)
    return is_weekly and by_km and not others


def peer_cost(problem: Problem, seconds: float, cores: int) -> float:
    """The best of one run on each core, as fleetx prices it; infinite if none is feasible."""
    with new_pool(cores) as pool:
        return min(pool.map(partial(_run, problem, seconds), range(cores)))


def _run(problem: Problem, seconds: float, seed: int) -> float:
    warnings.simplefilter("ignore")  # PyVRP's, about its penalties.
    prepared = prepare(problem)
    best = pyvrp.solve(_data(prepared), MaxRuntime(seconds), seed, collect_stats=False).best
    lines, days = [], []
    for number, route in enumerate(best.routes()):
        kind, trips = prepared.types[route.vehicle_type()], [[]]
        for visit in route:
            if visit.is_client():
                trips[-1].append(prepared.services.customers[visit.idx])
            else:
                trips.append([])
        days.append(Itinerary(str(number), tuple(tuple(trip) for trip in trips if trip)))
        served = sum(days[-1].trips, ())
        lines += [Assignment(name, str(number), kind, problem.patterns[0]) for name in served]
    result = fleetx.evaluate(problem, Plan(tuple(lines), itineraries=tuple(days)))
    return result.total_cost if result.feasible else math.inf


def _data(prepared: Prepared) -> pyvrp.ProblemData:
    services, resources, travel = prepared.services, prepared.resources, prepared.travel
    days, distances, places = travel.days, travel.distances, np.arange(len(travel.days.window))
    window = np.minimum(days.window * PER_MINUTE, NEVER).round().astype(int).tolist()
    counted = np.array([rule.per_trip for rule in resources.stated])
    counted[STOPS] = resources.most_stops < len(services)
    use = _up(resources.use(services.quantity)[counted, :, 0].T * PER_UNIT).tolist()
    stay = _up(travel.minutes(services.quantity)[:, 0] * PER_MINUTE).tolist()
    per_money = LOWEST_KM_COST / travel.km_cost.min()

    def legs(may_serve: np.ndarray) -> np.ndarray:
        km = distances.between(places[:, None], places).copy()
        km[:, 1 + np.flatnonzero(~may_serve)] = BARRED_KM
        np.fill_diagonal(km, 0)
        return np.rint(km * PER_KM).astype(int)

    def vehicle_type(kind: int) -> pyvrp.VehicleType:
        home, trips = distances.depots.index(days.home[kind]), int(days.max_trips[kind])
        return pyvrp.VehicleType(
            num_available=int(prepared.max_count[kind]),
            capacity=(resources.room[counted, kind] * PER_UNIT).astype(int).tolist(),
            start_depot=home,
            end_depot=home,
            fixed_cost=round(prepared.ownership_cost[kind] / WEEKS_PER_YEAR * per_money * PER_KM),
            tw_early=window[days.home[kind]][0],
            tw_late=window[days.home[kind]][1],
            shift_duration=int(min(days.max_minutes[kind] * PER_MINUTE + 1e-6, NEVER)),
            max_distance=int(min(days.max_km[kind] * PER_KM, 1e3 * NEVER)),
            unit_distance_cost=round(travel.km_cost[kind] * per_money),
            profile=0 if services.may_serve.all() else kind,
            reload_depots=[home] * (trips > 1),
            max_reloads=trips - 1,
        )

    profiles = services.may_serve[:1] if services.may_serve.all() else services.may_serve
    minutes = _up(distances.minutes(places[:, None], places) * PER_MINUTE)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in places],
        clients=[
            pyvrp.Client(n + 1, use[n], [], stay[n], *window[n + 1]) for n in range(len(services))
        ],
        depots=[pyvrp.Depot(place, *window[place]) for place in distances.depots],
        vehicle_types=list(map(vehicle_type, range(len(prepared.types)))),
        distance_matrices=list(map(legs, profiles)),
        duration_matrices=[minutes] * len(profiles),
    )


def _up(values: np.ndarray) -> np.ndarray:
    return np.ceil(values - 1e-4).astype(int)
