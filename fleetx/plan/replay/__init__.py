"""A plan run over the orders that really came."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetx.plan.replay.deliveries import Deliveries, History, deliveries_of, history_for
from fleetx.plan.replay.hindsight import Hindsight, Strangers, came_and_went, hindsight_of
from fleetx.plan.replay.overloads import overloads_of
from fleetx.plan.replay.overtime import overtime
from fleetx.plan.timetable import season_quantities, season_sds
from fleetx.problem.distances import Distances
from fleetx.problem.levels import z_of
from fleetx.problem.plan import Plan, Trip
from fleetx.problem.problem import Problem
from fleetx.problem.records import Customer
from fleetx.problem.schema import LOAD_TOLERANCE


class Overflow(NamedTuple):
    """One vehicle's or customer's part in the overloaded trips."""

    name: str
    trips: int
    overloaded_trips: int
    excess_units: float


@dataclass(frozen=True)
class Replay:
    trips: int
    overloaded_trips: int
    """By units, by weight or in a compartment."""
    units: float
    excess_units: float
    """What would have had to stay behind."""
    vehicles: tuple[Overflow, ...]
    """Those with any excess, the largest first, like `customers`."""
    customers: tuple[Overflow, ...]
    """A trip's excess is shared among its customers by what each took beyond its usual quantity."""
    by_trip: tuple[tuple[int, int], ...]
    """For each of the plan's trips: the dates on which it ran, and those on which it overflowed."""
    overweight_trips: int | None
    """None without a `payload`."""
    overfull_compartments: dict[str, int]
    """By product: the trips on which it passed its compartment. Empty if no type has any."""
    days: int | None
    """The days out of vehicles that have hours to keep. None if none has, like `overtime_days`."""
    overtime_days: int | None
    service_level: float | None
    """The share of trips that fit, without those that carry someone's first, partial delivery."""
    in_stock_level: float | None
    """Likewise, of deliveries that the stock outlasted. None unless the problem asks for one."""
    hindsight: Hindsight
    came: Strangers
    went: Strangers
    fill_rate: float | None = None
    """If stops may move, as in a dispatch. Only a solution has it, like the next two."""
    stops: int | None = None
    moved_stops: int | None = None


def replay(problem: Problem, stated: Plan, distances: Distances) -> Replay | None:
    """None without orders. Customers who are not in the plan, or never order, are left out."""
    if problem.orders is None:
        return None
    history = history_for(problem, stated)
    orders = history.orders
    ids = history.ids
    known = stated.known_to(problem)
    everyone = _with_customers(problem, ids[len(problem.customers) :])
    plan = stated.known_to(everyone)
    deliveries = deliveries_of(history, plan.trips)
    customer, trip, date, amount, is_partial, _ = deliveries

    # A *run* is a trip on one date.
    runs, run = np.unique(trip * orders.length + date, return_inverse=True)
    trip_of = runs // orders.length
    load = np.bincount(run, amount, len(runs))
    planned = _planned(everyone, plan.trips, deliveries, season_quantities(problem, known))
    mean = np.bincount(customer, amount)[customer] / np.bincount(customer)[customer]
    usual = np.where(customer < len(problem.customers), planned, mean)
    overloads = overloads_of(everyone, plan, deliveries, run, trip_of)
    excess = overloads.excess
    share = _blame(run, overloads.size, amount, usual)

    vehicles = {name: n for n, name in enumerate(plan.vehicles)}
    vehicle = np.array([vehicles[trip.vehicle] for trip in plan.trips], int)[trip_of]
    times_run = np.bincount(trip_of, minlength=len(plan.trips))
    times_over = np.bincount(trip_of[excess > 0], minlength=len(plan.trips))
    # Only the problem's own customers have places, and so times.
    timed = deliveries if everyone is problem else deliveries_of(history, known.trips)
    is_long = overtime(problem, known, timed, distances)
    came, went = came_and_went(problem, history, stated)
    return Replay(
        trips=len(runs),
        overloaded_trips=int(np.count_nonzero(excess)),
        units=float(load.sum()),
        excess_units=float(excess.sum()),
        vehicles=_overflows(list(vehicles), vehicle, excess, excess > 0),
        customers=_overflows(ids, customer, excess[run] * share, excess[run] > 0),
        by_trip=tuple(zip(times_run.tolist(), times_over.tolist(), strict=True)),
        overweight_trips=overloads.overweight,
        overfull_compartments=overloads.overfull,
        days=None if is_long is None else len(is_long),
        overtime_days=None if is_long is None else int(is_long.sum()),
        service_level=_share((excess == 0)[np.bincount(run, is_partial, len(runs)) == 0]),
        in_stock_level=_in_stock(problem, known, history) if problem.in_stock_level else None,
        hindsight=hindsight_of(problem, problem.orders, stated),
        came=came,
        went=went,
    )


def _with_customers(problem: Problem, names: Sequence[str]) -> Problem:
    """Good for loads alone, since those who are added have no demand and no place."""
    if not names:
        return problem
    added = (Customer.model_construct(id=name, annual_demand=0) for name in names)
    return problem.model_copy(update={"customers": (*problem.customers, *added)})


def _planned(
    problem: Problem,
    trips: Sequence[Trip],
    deliveries: Deliveries,
    by_season: dict[str, Mapping[str, float]],
) -> np.ndarray:
    """By delivery: its customer's figure in its season."""
    seasons = [span.name for span in problem.spans]
    season = np.array([seasons.index(trip.season) for trip in trips], int)[deliveries.trip]
    table = [[by_season[name].get(c.id, 0.0) for c in problem.customers] for name in seasons]
    return np.array(table)[season, deliveries.customer]


def _in_stock(problem: Problem, plan: Plan, history: History) -> float | None:
    """The carrier's deliveries count too."""
    carried = (
        Trip("", "", (a.customer,), a.pattern.days, 1, a.pattern.season) for a in plan.carried
    )
    trips = (*plan.trips, *carried)
    deliveries = deliveries_of(history, trips)
    usual = _planned(problem, trips, deliveries, season_quantities(problem, plan))
    sd = _planned(problem, trips, deliveries, season_sds(problem, plan))
    lasts = deliveries.amount <= (usual + z_of(problem.in_stock_level) * sd) * (1 + LOAD_TOLERANCE)
    return _share(lasts[~deliveries.is_partial])


def _blame(run: np.ndarray, size: np.ndarray, amount: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """By delivery: its share of its run's excess."""
    beyond = size * np.maximum(amount - usual, 0)
    # A plan that is overloaded as it stands needs no large order to overflow.
    blame = np.where(np.bincount(run, beyond)[run] > 0, beyond, size * np.maximum(amount, 0))
    return blame / np.maximum(np.bincount(run, blame)[run], np.finfo(float).tiny)


def _share(holds: np.ndarray) -> float | None:
    return float(holds.mean()) if len(holds) else None


def _overflows(
    names: list[str], whose: np.ndarray, excess: np.ndarray, is_over: np.ndarray
) -> tuple[Overflow, ...]:
    trips = np.bincount(whose, minlength=len(names))
    over = np.bincount(whose, is_over, len(names))
    units = np.bincount(whose, excess, len(names))
    worst = np.argsort(-units, kind="stable")[: np.count_nonzero(units)]
    return tuple(Overflow(names[n], int(trips[n]), int(over[n]), float(units[n])) for n in worst)
