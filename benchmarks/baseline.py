"""What a planner would do without fleetx.

Give each customer its own cheapest interval, spread customers over weekdays and weeks by sweep,
route each day with PyVRP, and own what the busiest day needs. A customer may ride on different
vehicles in different weeks, a freedom that fleetx's plans do not have.

Where the calendar has one day, this is PyVRP alone on the whole problem.
"""

import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import product
from multiprocessing import get_context

import numpy as np

from benchmarks.one_day import Tour, route_day
from fleetx.prepare.prepared import Prepared, prepare
from fleetx.problem.distances import Distances, coordinates
from fleetx.problem.problem import Problem

# What the baseline may tune: how much of the drive to a customer counts when it picks an interval,
# and the vehicle type, or None for PyVRP's own mix. A short trial of each picks the best.
DRIVE_SHARES = (0.0, 1.0, 2.0)
TRIAL_SHARE = 0.5


@dataclass(frozen=True)
class Priced:
    cost: float
    fleet: np.ndarray


def baseline_cost(problem: Problem, seconds: float, cores: int) -> Priced:
    """The cheapest result of the trials, and of a long run with the best trial's settings."""
    started, prepared = time.perf_counter(), prepare(problem)
    kinds = [None, *range(len(prepared.types))]
    has_choice = len(prepared.services.patterns) > 1
    shares = DRIVE_SHARES if has_choice else DRIVE_SHARES[:1]
    settings = list(product(shares, kinds if has_choice else [None]))
    with ProcessPoolExecutor(cores, mp_context=get_context("spawn")) as pool:
        trials = [Priced(np.inf, prepared.max_count)]
        if len(settings) > 1:
            each = TRIAL_SHARE * seconds * cores / len(settings)
            trials = list(pool.map(partial(_attempt, problem, each, 0), settings))
        best = settings[int(np.argmin([trial.cost for trial in trials]))]
        left = max(seconds - (time.perf_counter() - started), seconds / 4)
        finals = [pool.submit(_attempt, problem, left, seed, best) for seed in range(cores)]
        return min([*trials, *(final.result() for final in finals)], key=lambda found: found.cost)


def _attempt(
    problem: Problem, seconds: float, seed: int, setting: tuple[float, int | None]
) -> Priced:
    warnings.simplefilter("ignore")  # PyVRP's, about fleets that prove too small.
    prepared, (drive_share, kind) = prepare(problem), setting
    services, capacity = prepared.services, prepared.resources.capacity
    pattern = sweep(prepared, drive_share, turn=seed)
    quantity = services.demand / services.deliveries[pattern]
    offered = prepared.max_count * (1 if kind is None else np.arange(len(capacity)) == kind)
    if quantity.max() > capacity[offered > 0].max(initial=0):
        return Priced(np.inf, offered)
    classes = services.days
    days = [np.flatnonzero(delivers[pattern]) for delivers in classes.delivers.T]
    order = [d for d in np.argsort([-quantity[day].sum() for day in days]) if len(days[d])]
    cost = services.cost[np.arange(len(pattern)), pattern].sum()
    fleet, end = 0 * offered, time.perf_counter() + seconds
    trip, rent = (
        np.full(len(fleet), problem.trip_cost),
        prepared.ownership_cost / classes.sizes.sum(),
    )
    for done, d in enumerate(order):
        day, each = days[d], (end - time.perf_counter()) / (len(order) - done)
        # The busiest day sets the fleet. Later days make do with it, and buy only if they must.
        route = partial(route_day, problem, day, quantity[day], seconds=each, seed=seed)
        tours = route(fleet, trip) if fleet @ capacity >= quantity[day].sum() else None
        tours = tours or route(np.minimum(offered, len(day)), trip + rent)
        if tours is None:
            return Priced(np.inf, offered)
        fleet = np.maximum(fleet, np.bincount([tour.kind for tour in tours], minlength=len(fleet)))
        cost += classes.sizes[d] * sum(_tour_cost(prepared, tour) for tour in tours)
    return Priced(float(cost + fleet @ prepared.ownership_cost), fleet)


def sweep(prepared: Prepared, drive_share: float, turn: int) -> np.ndarray:
    """Each customer's pattern: wedges of equal demand get the weekdays, and weeks are levelled."""
    problem, services, travel = prepared.problem, prepared.services, prepared.travel
    distances, stops = Distances(problem), prepared.resources.most_stops
    offsets = coordinates(problem)[1:] - coordinates(problem)[0]
    radius = distances.between(np.array(0), np.arange(1, len(offsets) + 1))
    drive = travel.km_cost.min() * (distances.typical_leg + 2 * radius / stops)
    per_visit = drive_share * (drive + travel.trip_cost / stops)
    cost = services.cost + per_visit[:, None] * services.deliveries
    wanted = np.where(services.allowed, cost, np.inf).argmin(axis=1)

    weekdays, classes = problem.calendar.weekdays, services.days
    order = np.argsort((np.arctan2(offsets[:, 1], offsets[:, 0]) + turn) % (2 * np.pi))
    share = (services.demand[order].cumsum() - services.demand[order] / 2) / services.demand.sum()
    wedge = np.empty(len(order), int)
    wedge[order] = share * len(weekdays)
    load, pattern = np.zeros(len(classes.days)), wanted.copy()
    for customer in np.argsort(-services.demand / services.deliveries[wanted]):
        own = services.patterns[wanted[customer]]
        days = own.weekdays if len(own.weekdays) > 1 else (weekdays[wedge[customer]],)
        options = [
            f
            for f, p in enumerate(services.patterns)
            if (p.weekdays, p.every_weeks) == (days, own.every_weeks)
            and services.allowed[customer, f]
        ] or [wanted[customer]]
        quantity = services.demand[customer] / services.deliveries
        pattern[customer] = f = min(
            options, key=lambda f: load[classes.delivers[f]].max() + quantity[f]
        )
        load[classes.delivers[f]] += quantity[f]
    return pattern


def _tour_cost(prepared: Prepared, tour: Tour) -> float:
    problem, travel = prepared.problem, prepared.travel
    km = Distances(problem).legs([problem.customers[i].id for i in tour.customers]).sum()
    stops = travel.stop_cost[tour.kind] * len(tour.customers)
    return float(travel.trip_cost + stops + travel.km_cost[tour.kind] * km)
