"""The capacity rows that are relaxed: what each service uses of them, and what a vehicle brings.

Each type has a row for each resource in each group of days, with a day's minutes as the last
resource. Two more rows hold the whole year's minutes and trips. All are in vehicles.
"""

from collections.abc import Iterator
from copy import copy

import numpy as np
from scipy import sparse

from fleetx.exact.bounds.lagrangian.day_groups import day_groups
from fleetx.exact.bounds.lagrangian.driving import Neighbourhood, neighbourhoods
from fleetx.exact.bounds.tuning import AGGREGATION, LAGRANGIAN
from fleetx.prepare.prepared import Prepared
from fleetx.problem.times import TIME_TOLERANCE

YEAR_MINUTES = -2
YEAR_TRIPS = -1


class RelaxedRows:
    """Arrays are `[type, customer, choice]` unless they say otherwise. `prices` are `[type, row]`.

    Windows and `max_km` are left out, and so is keeping a customer on one vehicle.
    """

    def __init__(self, prepared: Prepared) -> None:
        services = prepared.services
        resources = prepared.resources
        travel = prepared.travel
        self.prepared = prepared
        self.groups = day_groups(services)
        self.deliveries = self.groups.deliveries
        self.days = int(self.groups.sizes.sum())
        self._rate = self.groups.visits / self.groups.sizes
        quantity = services.demand[:, None] / self.deliveries
        rules = travel.days
        self.stay = travel.minutes(quantity)
        """`[customer, choice]`."""
        is_open = services.allowed & prepared.fits
        serving = self.groups.least(np.where(is_open, services.cost, np.inf))
        serving += travel.wages(quantity, self.deliveries)
        serving += travel.stop_cost[:, None, None] * self.deliveries
        self.cost = np.where((prepared.max_count > 0)[:, None, None], serving, np.inf)
        """Of a year, without driving. Infinite where the type may not serve."""
        opens, closes = rules.window[rules.home].T
        self.day_minutes = np.minimum(rules.max_minutes, closes - opens) + 2 * TIME_TOLERANCE
        """By type."""
        if (spread := services.spread) is not None:
            # The pricing of trips gives one size to all choices that deliver equally often.
            alike = (services.deliveries == count for count in self.deliveries)
            spread = np.column_stack([spread[:, patterns].min(axis=1) for patterns in alike])
        self.parts = parts = resources.shares(quantity, spread)
        """`[type, resource, customer, choice]`."""
        self.near = neighbourhoods(travel.distances, len(services))
        """In kilometres, and in minutes."""
        self.share, km, minutes = self._least_driving(*self.near)
        """`share` is of a trip: a mix of the resources, so that a trip's add up to at most 1."""
        self._charge_driving(km, minutes)
        least = np.where(np.isfinite(self.cost)[:, None], parts, 1).min(axis=(2, 3)).max(axis=1)
        self.most_stops = (1 / least + 1e-6).astype(int)
        """By type, on one trip."""
        self.size = self._use.shape[1] * len(self.groups.sizes) + 2
        """The rows of one type."""
        self.supply, self.supply_cost = self._supplies()
        """`[type, column, row]`: of a first trip a day in each group, a further one, a vehicle."""

    def with_driving(self, km: np.ndarray) -> "RelaxedRows":
        """The same rows, with another lower bound on the kilometres that each stop causes."""
        distances = self.prepared.distances
        minutes = km * distances.minutes_per_km if distances.durations is None else self.minutes
        other = copy(self)
        other._charge_driving(km, minutes)
        return other

    def _charge_driving(self, km: np.ndarray, minutes: np.ndarray) -> None:
        travel = self.prepared.travel
        self.minutes = minutes
        """The least driving for one stop."""
        driving = travel.km_cost[:, None, None] * km + travel.minute_cost[:, None, None] * minutes
        self.driving_cost = driving * self.deliveries
        """The least that a year's driving costs."""
        hours = (self.stay + minutes) / self.day_minutes[:, None, None]
        per_trip = [rule.per_trip for rule in self.prepared.resources.stated]
        self._use = np.concatenate([self.parts[:, per_trip], hours[:, None]], axis=1)

    def priced(self, prices: np.ndarray) -> np.ndarray:
        """`cost`, with what a service uses of the groups' rows."""
        by_choice = prices[:, :YEAR_MINUTES].reshape(*self._use.shape[:2], -1) @ self._rate.T
        return self.cost + np.einsum("tkic,tkc->tic", self._use, by_choice)

    def usage(self, kind: np.ndarray, customer: np.ndarray, choice: np.ndarray) -> np.ndarray:
        """`[service, row]`. The year's two rows are left to the caller."""
        use = self._use[kind, :, customer, choice][:, :, None] * self._rate[choice][:, None]
        return np.pad(use.reshape(len(kind), self.size - 2), ((0, 0), (0, 2)))

    def among_all_rows(self, usage: np.ndarray, kind: np.ndarray) -> sparse.csr_array:
        """From `usage[column, row]` of each column's own type."""
        rows = (kind[:, None] * self.size + np.arange(self.size)).ravel()
        starts = self.size * np.arange(len(kind) + 1)
        shape = (len(kind), len(self.cost) * self.size)
        return sparse.csr_array((usage.ravel(), rows, starts), shape)

    def worth(self, prices: np.ndarray) -> np.ndarray:
        """By type: the most that a vehicle can earn by selling its capacity at these prices."""
        gain = np.einsum("tvr,tr->tv", self.supply, prices) - self.supply_cost
        first, further = (side.clip(0).sum(axis=1) for side in np.split(gain[:, :-1], 2, axis=1))
        return gain[:, -1] + first + (self.prepared.travel.days.max_trips - 1) * further

    def _supplies(self) -> tuple[np.ndarray, np.ndarray]:
        travel = self.prepared.travel
        sizes = self.groups.sizes
        count = len(self.groups.sizes)
        room = np.tile(np.eye(count), self._use.shape[1] - 1)
        trip = np.column_stack([room, np.zeros((count, count + 1)), sizes / self.days])
        hours = np.column_stack([0 * room, np.eye(count), sizes / self.days, np.zeros(count)])
        vehicle = hours.sum(axis=0)
        reloads = travel.days.reload_minutes
        supply = [
            np.vstack([trip, trip - reload * hours, vehicle])
            for reload in reloads / self.day_minutes
        ]
        wages = np.outer(travel.minute_cost * reloads, np.r_[0 * sizes, sizes, 0])
        return np.array(supply), travel.trip_cost * np.r_[sizes, sizes, 0] + wages

    def _least_driving(self, km: Neighbourhood, minutes: Neighbourhood) -> np.ndarray:
        """Takes for each type the mix of resources that charges its stops the most."""
        prepared = self.prepared
        found = []
        travel = prepared.travel
        everyone = np.arange(len(prepared.services))
        for kind, (load, *others) in enumerate(self.parts):
            depot = travel.distances.depots.index(travel.days.home[kind])
            way = travel.km_cost[kind] * km.depth + travel.minute_cost[kind] * minutes.depth
            owning = prepared.ownership_cost[kind] / self.days / travel.days.max_trips[kind]
            trip = (travel.trip_cost + owning + 2 * way[depot])[:, None] * self.deliveries
            mixes = (mix for other in others for mix in _mixes(load, other))
            cost = self.cost[kind]
            served = np.isfinite(cost).any(axis=1)
            share = max(mixes, key=lambda mix: (cost + trip * mix).min(axis=1)[served].sum())
            likely = np.zeros(cost.shape)
            choice = (cost + trip * share).argmin(axis=1)
            likely[everyone, choice] = self.deliveries[choice] * served
            found.append(
                [share, *(measure.per_stop(depot, share, likely) for measure in (km, minutes))]
            )
        return np.array(found).swapaxes(0, 1)


def _mixes(load: np.ndarray, other: np.ndarray) -> Iterator[np.ndarray]:
    """A stop with no share pays for no driving, and many may use nothing of a compartment."""
    least = 0 if other.all() else LAGRANGIAN.least_load
    for weight in AGGREGATION.owning_mixes:
        weight = max(weight, least)
        yield weight * load + (1 - weight) * other
