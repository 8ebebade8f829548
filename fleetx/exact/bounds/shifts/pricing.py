"""Which listed shifts gain most at some prices, once each stop has a size of delivery."""

from typing import NamedTuple

import numpy as np

from fleetx.exact.bounds.shifts.day import Visits
from fleetx.exact.bounds.shifts.listing import Shifts
from fleetx.exact.bounds.tuning import SHIFTS
from fleetx.prepare.resources import LOAD
from fleetx.prepare.travel import Travel
from fleetx.problem.schema import LOAD_TOLERANCE


class Columns(NamedTuple):
    """Shifts with equally many stops, and with a size for each."""

    stops: np.ndarray
    sizes: np.ndarray
    cost: np.ndarray
    """Of one day."""
    reduced: np.ndarray
    """That, less the prices of its visits."""

    def only(self, which: np.ndarray) -> "Columns":
        return Columns(*(field[which] for field in self))


class Offer(NamedTuple):
    """The cheapest shift for each set of so many customers, and each number of trips."""

    stops: np.ndarray
    trips: np.ndarray
    cost: np.ndarray
    """With the shortest stays."""


class PricedLoads(NamedTuple):
    """A Lagrangian bound on what stops gain within a vehicle's capacity."""

    prices: np.ndarray
    """Some prices of a full load, from 0."""
    net_gain: np.ndarray
    """`[price, customer]`: the most that a visit gains, once it has paid for its load."""

    def most_gain(self, stops: np.ndarray, room: np.ndarray) -> np.ndarray:
        """For each row of `stops`, with its `room` in full loads."""
        gains = self.prices[:, None] * room
        for customers in stops.T:
            gains += self.net_gain.take(customers, axis=1)
        return gains.min(axis=0)


class Pricer:
    """For one type on the weekdays that have the same hours."""

    def __init__(
        self, travel: Travel, kind: int, visits: Visits, listed: list[Shifts], pays_waits: bool
    ) -> None:
        """Unless all customers are listed, the others may be served during a wait."""
        self._visits = visits
        self._wages = travel.minute_cost[kind] * visits.longer_by
        self._offers = []
        for shifts in listed:
            paid = shifts.busy
            if pays_waits:
                # A longer stay pays its own wages, and may shorten a wait by as much.
                filled = visits.longer_by.max(axis=1)[shifts.stops].sum(axis=1)
                paid = np.maximum(paid, shifts.minutes - filled)
            cost = travel.km_cost[kind] * shifts.km + travel.minute_cost[kind] * paid
            cost += travel.trip_cost * shifts.trips + travel.stop_cost[kind] * shifts.stops.shape[1]
            self._offers.append(_cheapest_of_each(Offer(shifts.stops, shifts.trips, cost)))

    def below(self, prices: np.ndarray, limit: float, most: int) -> tuple[list[Columns], float]:
        """Columns whose reduced cost is under the limit, at `prices[customer, size]`.

        No other column has less than the number that comes with them.
        """
        gain = np.where(self._visits.is_open, prices - self._wages, -np.inf)
        loads = _priced_loads(gain, self._visits.share[:, :, LOAD])
        found = []
        rest = limit
        for offer in self._offers:
            columns, dropped = self._sized(offer, gain, loads, limit, most)
            found.append(columns)
            rest = min(rest, dropped)
        return found, rest

    def _sized(
        self, offer: Offer, gain: np.ndarray, loads: PricedLoads, limit: float, most: int
    ) -> tuple[Columns, float]:
        """Branch and bound, a stop at a time. Only the `most` hopeful branches go on."""
        share = self._visits.share
        shift = np.flatnonzero(offer.cost - gain.max(axis=1)[offer.stops.T].sum(axis=0) < limit)
        reduced = offer.cost[shift]
        room = np.outer(offer.trips[shift], np.full(share.shape[2], 1 + LOAD_TOLERANCE))
        sizes = np.zeros((len(shift), 0), int)
        dropped = np.inf
        count = offer.stops.shape[1]
        for stop in range(count + 1):
            hope = reduced - loads.most_gain(offer.stops[shift, stop:], room[:, LOAD])
            hopeful = np.flatnonzero(hope < limit)
            hopeful = hopeful[hope[hopeful].argsort()]
            dropped = min(dropped, hope[hopeful[most:]].min(initial=np.inf))
            kept = hopeful[:most]
            shift, reduced, room, sizes = shift[kept], reduced[kept], room[kept], sizes[kept]
            if stop < count:
                customer = offer.stops[shift, stop]
                parent, size = (share[customer] <= room[:, None]).all(axis=2).nonzero()
                shift = shift[parent]
                reduced = reduced[parent] - gain[customer[parent], size]
                room = room[parent] - share[customer[parent], size]
                sizes = np.column_stack([sizes[parent], size])
        stops = offer.stops[shift]
        cost = offer.cost[shift] + self._wages[stops, sizes].sum(axis=1)
        return Columns(stops, sizes, cost, reduced), dropped


def _cheapest_of_each(offer: Offer) -> Offer:
    order = np.lexsort((offer.cost, offer.trips, *offer.stops.T))
    keys = np.column_stack([offer.stops, offer.trips])[order]
    is_first = np.diff(keys, axis=0, prepend=-1).any(axis=1)
    kept = order[is_first]
    # Pricing reads the same stop of every shift at once.
    return Offer(np.asfortranarray(offer.stops[kept]), offer.trips[kept], offer.cost[kept])


def _priced_loads(gain: np.ndarray, load: np.ndarray) -> PricedLoads:
    pays = (gain > 0) & (load > 0)
    usual = np.median(gain[pays] / load[pays]) if pays.any() else 0.0
    prices = usual * np.array([0, *SHIFTS.load_prices])
    charge = np.where(np.isfinite(load), load, 0)[:, :, None] * prices
    return PricedLoads(prices, (gain[:, :, None] - charge).max(axis=1).T)
