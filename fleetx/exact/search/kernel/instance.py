"""A problem in the form that the kernel reads: small records of arrays and numbers."""

from typing import NamedTuple

import numpy as np

from fleetx.exact.search.kernel.data.calendar import Calendar, calendar_of
from fleetx.exact.search.kernel.data.choices import Choices, choices_of, columns_of
from fleetx.exact.search.kernel.data.customers import Customers, customers_of
from fleetx.exact.search.kernel.data.fleet import Fleet, fleet_in
from fleetx.exact.search.kernel.data.load import Load, load_of
from fleetx.exact.search.kernel.data.time import NEVER, Time, time_of
from fleetx.exact.search.kernel.roads import Roads, roads_of
from fleetx.exact.search.large_day import is_large_day
from fleetx.prepare.doors import Doors
from fleetx.prepare.prepared import Prepared


class Instance(NamedTuple):
    """The records lie inside it, so a step reaches `data.load.limit` as fast as any field."""

    customers: Customers
    choices: Choices
    calendar: Calendar
    load: Load
    time: Time
    fleet: Fleet
    roads: Roads
    doors: Doors | None
    """Breaks, opening hours and setup. With None, Numba drops the code for them."""
    is_ordered: bool
    """Whether the order of the stops counts."""
    prefers_short: bool
    """Whether a longer detour is never better: time has no table, windows or doors."""


def instance_of(prepared: Prepared, roads: Roads | None = None) -> Instance:
    services = prepared.services
    travel = prepared.travel
    columns = columns_of(services)
    load = load_of(prepared, columns)
    time = time_of(travel, load.largest)
    by_time = is_large_day(prepared) and travel.has_closing_times
    roads = roads or roads_of(travel, by_time)
    doors = travel.days.doors
    return Instance(
        customers=customers_of(services),
        choices=choices_of(services, columns),
        calendar=calendar_of(services, travel),
        load=load,
        time=time,
        fleet=fleet_in(prepared),
        roads=roads,
        doors=_from_the_start(doors, travel.days.home) if doors else None,
        is_ordered=travel.routed or travel.has_shifts,
        prefers_short=not (time.has_windows or doors or len(roads.minutes)),
    )


def _from_the_start(doors: Doors, depots: np.ndarray) -> Doors:
    """A day starts with its loading, before its depot opens."""
    windows = np.minimum(doors.windows, NEVER)
    windows[depots, :, :, 0] = -NEVER
    return doors._replace(windows=windows)
