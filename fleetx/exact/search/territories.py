"""Giving each vehicle a compact area: at the start of a run, and where its days are free."""

import numpy as np

from fleetx.exact.search.kernel.plan_arrays import ANYWHERE, PlanArrays
from fleetx.exact.search.tuning import ANNEALING
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.resources import LOAD
from fleetx.problem.plan import UNSERVED

Balance = tuple[np.ndarray, np.ndarray]
"""What each customer needs in a year, and each vehicle brings in a day."""


def is_short_of_time(prepared: Prepared, deliveries: np.ndarray, kind: np.ndarray) -> bool:
    """Whether the time at the stops fills such vehicles sooner than the load does."""
    stay, hours = _hours(prepared, deliveries, kind)
    demand, room = _loads(prepared, kind)
    return bool(stay.sum() / hours.sum() > demand.sum() / room.sum())


def _hours(prepared: Prepared, deliveries: np.ndarray, kind: np.ndarray) -> Balance:
    minutes = prepared.travel.minutes((prepared.services.demand / deliveries)[:, None])
    return minutes[:, 0] * deliveries, prepared.travel.days.max_minutes[kind]


def _loads(prepared: Prepared, kind: np.ndarray) -> Balance:
    room = prepared.resources.limit[LOAD] * prepared.travel.days.max_trips
    return prepared.services.demand, room[kind]


def in_zones(prepared: Prepared, deliveries: np.ndarray, arrays: PlanArrays) -> PlanArrays:
    """A zone for each vehicle, by recursive bisection, with the days left open.

    Zones share out the load or the hours of so many `deliveries`, whichever is scarcer.
    """
    travel = prepared.travel
    kind = arrays.kind
    is_timed = is_short_of_time(prepared, deliveries, kind)
    work, supply = _hours(prepared, deliveries, kind) if is_timed else _loads(prepared, kind)
    vehicle = arrays.vehicle.copy()

    def apart(place: int, places: np.ndarray) -> np.ndarray:
        return travel.distances.between(np.array(place), places) ** 2

    def split(customers: np.ndarray, vehicles: np.ndarray) -> None:
        if len(vehicles) == 1 or not len(customers):
            vehicle[customers] = vehicles[0]
            return
        places = customers + 1
        homes = travel.days.home[kind[vehicles]]
        pole = places[apart(places[0], places).argmax()]
        opposite = places[apart(pole, places).argmax()]
        # On a plane, these are in order along the line between the two.
        customers = customers[np.argsort(apart(pole, places) - apart(opposite, places))]
        vehicles = vehicles[np.argsort(apart(pole, homes) - apart(opposite, homes), kind="stable")]
        first, second = np.array_split(vehicles, 2)
        share = supply[first].sum() / supply[vehicles].sum()
        cut = np.searchsorted(work[customers].cumsum(), share * work[customers].sum())
        split(customers[:cut], first)
        split(customers[cut:], second)

    split(np.arange(len(prepared.services)), np.arange(len(kind)))
    return arrays._replace(vehicle=vehicle, pattern=np.full_like(arrays.pattern, ANYWHERE))


def with_like_weekdays(arrays: PlanArrays, neighbours: np.ndarray) -> PlanArrays:
    """Where each weekday has its own vehicle, those of one type trade days at no cost.

    Each weekday in turn is matched to the areas that the vehicles serve on the others.
    """
    if arrays.vehicle.shape[1] == 1 or not len(neighbours):
        return arrays
    from scipy.optimize import linear_sum_assignment

    vehicle = arrays.vehicle.copy()
    count = len(arrays.kind)
    near = neighbours[:, : 1 + ANNEALING.near]
    is_alike = arrays.kind[:, None] == arrays.kind
    for turn in range(1, 2 * vehicle.shape[1]):
        weekday = turn % vehicle.shape[1]
        served = np.flatnonzero(vehicle[:, weekday] != UNSERVED)
        others = np.delete(vehicle[:, : turn + 1], weekday, axis=1)[near[served]]
        # The unserved count in a last column.
        shared = np.zeros((count, count + 1))
        np.add.at(shared, (vehicle[served, weekday, None, None], others), 1)
        match = linear_sum_assignment(np.where(is_alike, -shared[:, :-1], np.inf))[1]
        vehicle[served, weekday] = match[vehicle[served, weekday]]
    # The pool knows this plan by its fleet and its cost, so no vehicle may fall idle.
    is_same_fleet = len(np.unique(vehicle)) == len(np.unique(arrays.vehicle))
    return arrays._replace(vehicle=vehicle) if is_same_fleet else arrays
