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
from fleetx.core.arrays import ProblemArrays
from fleetx.core.calendar import day_classes
from fleetx.core.distances import Distances, coordinates
from fleetx.core.problem import Problem
from fleetx.prepare.estimate import typical_leg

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
    started, arrays = time.perf_counter(), ProblemArrays.of(problem)
    kinds = [None, *range(len(arrays.capacity))]
    shares = DRIVE_SHARES if len(arrays.patterns) > 1 else DRIVE_SHARES[:1]
    settings = list(product(shares, kinds if len(arrays.patterns) > 1 else [None]))
    with ProcessPoolExecutor(cores, mp_context=get_context("spawn")) as pool:
        trials = [Priced(np.inf, arrays.max_count)]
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
    arrays, (drive_share, kind) = ProblemArrays.of(problem), setting
    pattern = sweep(problem, arrays, drive_share, turn=seed)
    quantity = arrays.demand / arrays.deliveries[pattern]
    offered = arrays.max_count * (1 if kind is None else np.arange(len(arrays.capacity)) == kind)
    if quantity.max() > arrays.capacity[offered > 0].max(initial=0):
        return Priced(np.inf, offered)
    classes = day_classes(arrays.patterns)
    days = [np.flatnonzero(delivers[pattern]) for delivers in classes.delivers.T]
    order = [d for d in np.argsort([-quantity[day].sum() for day in days]) if len(days[d])]
    cost = arrays.inventory_cost(arrays.deliveries)[np.arange(len(pattern)), pattern].sum()
    fleet, end = 0 * offered, time.perf_counter() + seconds
    trip, rent = np.full(len(fleet), arrays.trip_cost), arrays.ownership_cost / classes.sizes.sum()
    for done, d in enumerate(order):
        day, each = days[d], (end - time.perf_counter()) / (len(order) - done)
        # The busiest day sets the fleet. Later days make do with it, and buy only if they must.
        route = partial(route_day, problem, day, quantity[day], seconds=each, seed=seed)
        tours = route(fleet, trip) if fleet @ arrays.capacity >= quantity[day].sum() else None
        tours = tours or route(np.minimum(offered, len(day)), trip + rent)
        if tours is None:
            return Priced(np.inf, offered)
        fleet = np.maximum(fleet, np.bincount([tour.kind for tour in tours], minlength=len(fleet)))
        cost += classes.sizes[d] * sum(_tour_cost(problem, arrays, tour) for tour in tours)
    return Priced(float(cost + fleet @ arrays.ownership_cost), fleet)


def sweep(problem: Problem, arrays: ProblemArrays, drive_share: float, turn: int) -> np.ndarray:
    """Each customer's pattern: wedges of equal demand get the weekdays, and weeks are levelled."""
    offsets = coordinates(problem)[1:] - coordinates(problem)[0]
    radius = Distances(problem).between(np.array(0), np.arange(1, len(offsets) + 1))
    drive = arrays.km_cost.min() * (typical_leg(problem) + 2 * radius / arrays.max_stops)
    per_visit = drive_share * (drive + arrays.trip_cost / arrays.max_stops)
    cost = arrays.inventory_cost(arrays.deliveries) + per_visit[:, None] * arrays.deliveries
    wanted = np.where(arrays.allowed, cost, np.inf).argmin(axis=1)

    weekdays, classes = problem.calendar.weekdays, day_classes(arrays.patterns)
    order = np.argsort((np.arctan2(offsets[:, 1], offsets[:, 0]) + turn) % (2 * np.pi))
    share = (arrays.demand[order].cumsum() - arrays.demand[order] / 2) / arrays.demand.sum()
    wedge = np.empty(len(order), int)
    wedge[order] = share * len(weekdays)
    load, pattern = np.zeros(len(classes.days)), wanted.copy()
    for customer in np.argsort(-arrays.demand / arrays.deliveries[wanted]):
        own = arrays.patterns[wanted[customer]]
        days = own.weekdays if len(own.weekdays) > 1 else (weekdays[wedge[customer]],)
        options = [
            f
            for f, p in enumerate(arrays.patterns)
            if (p.weekdays, p.every_weeks) == (days, own.every_weeks)
            and arrays.allowed[customer, f]
        ] or [wanted[customer]]
        quantity = arrays.demand[customer] / arrays.deliveries
        pattern[customer] = f = min(
            options, key=lambda f: load[classes.delivers[f]].max() + quantity[f]
        )
        load[classes.delivers[f]] += quantity[f]
    return pattern


def _tour_cost(problem: Problem, arrays: ProblemArrays, tour: Tour) -> float:
    km = Distances(problem).legs([problem.customers[i].id for i in tour.customers]).sum()
    stops = arrays.stop_cost[tour.kind] * len(tour.customers)
    return float(arrays.trip_cost + stops + arrays.km_cost[tour.kind] * km)
