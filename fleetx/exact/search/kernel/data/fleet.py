"""The vehicle types: what each costs, how many there may be, and what each may do."""

from typing import NamedTuple

import numpy as np

from fleetx.prepare.prepared import Prepared
from fleetx.prepare.usual_vehicles import UsualVehicles


class Fleet(NamedTuple):
    ownership_cost: np.ndarray
    """By type: of one vehicle for a year."""
    stop_cost: np.ndarray
    """By type: of each stop."""
    km_cost: np.ndarray
    """By type: of each kilometre."""
    minute_cost: np.ndarray
    """By type: of each minute of a day, waiting included."""
    trip_cost: float
    """Of each trip, on any type."""
    min_count: np.ndarray
    """By type: the vehicles that are paid for, even if they are idle."""
    max_count: np.ndarray
    """By type: the most vehicles that may serve someone."""
    home: np.ndarray
    """By type: the place of its depot."""
    max_trips: np.ndarray
    """By type: the most trips in a day."""
    most_trips: int
    """The trips that each vehicle has room for in the state: enough for any type."""
    barred: np.ndarray
    """`[customer, type]`: whether it must not serve there. Of no width if none is barred."""
    usual: UsualVehicles
    """The vehicles that the customers know, and what it costs to get another."""
    is_given: bool
    """Whether the vehicles are just those: they then keep their number and type, even if idle."""


def fleet_in(prepared: Prepared) -> Fleet:
    services = prepared.services
    travel = prepared.travel
    barred = ~services.may_serve
    if not barred.any():
        barred = barred[:0]
    return Fleet(
        ownership_cost=prepared.ownership_cost,
        stop_cost=travel.stop_cost,
        km_cost=travel.km_cost,
        minute_cost=travel.minute_cost,
        trip_cost=travel.trip_cost,
        min_count=prepared.min_count.astype(np.int64),
        max_count=prepared.max_count.astype(np.int64),
        home=travel.days.home.astype(np.int64),
        max_trips=travel.days.max_trips.astype(np.int64),
        most_trips=int(min(travel.days.max_trips.max(), len(services))),
        barred=barred.T.copy(),
        usual=prepared.usual or UsualVehicles.none(),
        is_given=False,
    )
