"""Packing customers into vehicles one by one, with no solver."""

from itertools import product

import numpy as np

from fleetx.paper.model.costs import Costs
from fleetx.paper.model.pool import peak_load
from fleetx.prepare.prepared import Prepared
from fleetx.problem.plan import UNSERVED, IndexedPlan, Plan, vehicle_names

NO_CLUSTER = -1

Placed = tuple[int, int, int]
"""A vehicle, its type and a pattern."""


def priced(prepared: Prepared, costs: Costs, kind: int, factor: float) -> np.ndarray:
    """`[customer, pattern]`: the cost on this type, with `factor` times its price of capacity."""
    services = prepared.services
    price = costs.ownership / prepared.resources.capacity
    score = costs.serving(services) + factor * price[kind] * peak_load(services)
    return score + costs.stop[kind] * services.deliveries


def better_carried(prepared: Prepared, costs: Costs, score: np.ndarray) -> np.ndarray:
    """By customer: whether the carrier costs less than its best pattern, at this `priced` score."""
    return costs.by_carrier(prepared.services).min(axis=1) < prepared.services.least(score)


def pack(
    prepared: Prepared,
    start: IndexedPlan,
    favourite: int,
    score: np.ndarray,
    carried: np.ndarray,
    is_loyal: bool = False,
) -> Plan | None:
    """Largest first, each with the pattern of lowest score that has room. None if it gets stuck.

    `favourite` is the type to buy. A loyal packing does so sooner than change a customer's days.
    The carrier takes the `carried` customers, and those who find no room, if it can.
    """
    services = prepared.services
    packing = _Packing(prepared, start.kind.tolist(), favourite)
    by_carrier = services.by_carrier()
    by_size = np.argsort(-services.demand, kind="stable").tolist()
    for customer in (customer for customer in by_size if start.vehicle[customer] != UNSERVED):
        packing.keep(customer, int(start.vehicle[customer]), int(start.pattern[customer]))
    passes = [services.unchanged, services.allowed] if is_loyal else [services.allowed]
    for allowed in passes:
        for customer in (customer for customer in by_size if customer not in packing.placed):
            wanted = np.argsort(score[customer], kind="stable")
            is_open = allowed[customer] & _in_step(prepared, customer, packing.placed)
            charge = np.where(is_open, by_carrier[customer], np.inf)
            if not carried[customer] or charge.min() == np.inf:
                packing.place(customer, wanted[is_open[wanted]])
            if customer not in packing.placed and charge.min() < np.inf:
                packing.placed[customer] = UNSERVED, UNSERVED, int(charge.argmin())
    if len(packing.placed) < len(services):
        return None
    rows = (packing.placed[row] for row in range(len(services)))
    vehicles, types, patterns = zip(*rows, strict=True)
    used = (vehicle for vehicle in vehicles if vehicle != UNSERVED)
    names = vehicle_names(used, [prepared.types[kind] for kind in packing.fleet])
    return prepared.plan_of([names.get(vehicle, "") for vehicle in vehicles], types, patterns)


class _Packing:
    """The room that is left on each vehicle's peak days."""

    def __init__(self, prepared: Prepared, fleet: list[int], favourite: int) -> None:
        services = prepared.services
        resources = prepared.resources
        self._prepared = prepared
        self._favourite = favourite
        self.fleet = fleet
        self.placed: dict[int, Placed] = {}
        self._meets = services.days.delivers[:, services.days.is_peak]
        self._use = resources.use(services.quantity).transpose(1, 2, 0)
        self._cluster = np.full((len(fleet) + len(services), self._meets.shape[1]), NO_CLUSTER)
        self._room = np.zeros((*self._cluster.shape, self._use.shape[2]))
        # With half the tolerance, rounding breaks no known plan that fills a vehicle to the brim.
        self._room[: len(fleet)] = ((resources.limit + resources.room) / 2).T[fleet, None]

    def keep(self, customer: int, vehicle: int, pattern: int) -> None:
        """Unless that breaks a rule."""
        is_in_step = (np.arange(len(self._meets)) == pattern) & _in_step(
            self._prepared, customer, self.placed
        )
        room = self._usable(customer)[vehicle, self._meets[pattern]]
        if is_in_step.any() and (room >= self._use[customer, pattern]).all():
            self._pool(customer, vehicle, pattern)

    def place(self, customer: int, wanted: np.ndarray) -> None:
        """With the first of these patterns that has room. Only if none has is a vehicle bought."""
        usable = self._usable(customer)
        needs = self._use[customer]
        for pattern in wanted:
            fits = (usable[:, self._meets[pattern]] >= needs[pattern]).all(axis=(1, 2))
            if fits.any():
                return self._pool(customer, int(fits.argmax()), int(pattern))
        prepared = self._prepared
        resources = self._prepared.resources
        spare = prepared.max_count > np.bincount(self.fleet, minlength=len(prepared.types))
        spare &= prepared.services.may_serve[:, customer]
        for kind, pattern in product((self._favourite, *np.argsort(-resources.capacity)), wanted):
            if spare[kind] and all(needs[pattern] <= resources.limit[:, kind]):
                self._room[len(self.fleet)] = resources.limit[:, kind]
                self.fleet.append(int(kind))
                return self._pool(customer, len(self.fleet) - 1, int(pattern))

    def _usable(self, customer: int) -> np.ndarray:
        services = self._prepared.services
        owned = len(self.fleet)
        welcome = np.isin(self._cluster[:owned], (NO_CLUSTER, services.cluster[customer]))
        welcome &= services.may_serve[self.fleet, customer][:, None]
        return self._room[:owned] * welcome[:, :, None]

    def _pool(self, customer: int, vehicle: int, pattern: int) -> None:
        self._room[vehicle, self._meets[pattern]] -= self._use[customer, pattern]
        self._cluster[vehicle, self._meets[pattern]] = self._prepared.services.cluster[customer]
        self.placed[customer] = (vehicle, self.fleet[vehicle], pattern)


def _in_step(prepared: Prepared, row: int, placed: dict[int, Placed]) -> np.ndarray | bool:
    """By pattern: it keeps the customer's shelf life, with what it has in the other seasons."""
    year = prepared.year
    services = prepared.services
    name = services.customers[row]
    if not year or not year.longest_wait.get(name):
        return True
    longest = year.longest_wait[name]
    lead, tail = np.array([(pattern.lead, pattern.tail) for pattern in services.patterns]).T
    holds = np.ones(len(lead), bool)
    for other in placed.keys() & np.flatnonzero(services.customers == name).tolist():
        seasons = (year.season[other], year.season[row])
        pattern = placed[other][2]
        holds &= (seasons not in year.changeovers) | (tail[pattern] + lead <= longest)
        holds &= (seasons[::-1] not in year.changeovers) | (tail + lead[pattern] <= longest)
    return holds
