"""A quick plan by first fit, whose cost limits the size of the vehicle pool."""

from itertools import product

import numpy as np

from fleetx.core.plan import Plan, vehicle_names
from fleetx.model.pool import peak_load
from fleetx.model.tuning import POOL
from fleetx.prepare.prepared import Prepared

NO_CLUSTER = -1

Placed = tuple[int, int, int]
"""A vehicle, its type and a pattern."""


def first_fit(prepared: Prepared) -> Plan | None:
    """The cheapest of a few greedy plans; None if `max_count` defeats them all."""
    settings = product(np.flatnonzero(prepared.max_count).tolist(), POOL.price_factors)
    plans = filter(None, (_pack(prepared, *setting) for setting in settings))
    return min(plans, key=lambda plan: prepared.evaluate(plan).total_cost, default=None)


def _pack(prepared: Prepared, favourite: int, factor: float) -> Plan | None:
    """A vehicle is bought only when none has room, and is of the favourite type if that will do."""
    services, resources = prepared.services, prepared.resources
    meets = services.days.delivers[:, services.days.is_peak]
    score = services.cost + factor * prepared.capacity_price[favourite] * peak_load(services)
    score += prepared.travel.stop_cost[favourite] * services.deliveries
    use = resources.use(services.quantity).transpose(1, 2, 0)
    cluster = np.full((len(services) + 1, meets.shape[1]), NO_CLUSTER)
    room, fleet, placed = np.zeros((*cluster.shape, use.shape[2])), list[int](), dict[int, Placed]()
    for customer in np.argsort(-services.demand, kind="stable").tolist():
        wanted = np.argsort(score[customer], kind="stable")
        allowed = services.allowed[customer] & _in_step(prepared, customer, placed)
        wanted, needs, owned = wanted[allowed[wanted]], use[customer], len(fleet)
        welcome = np.isin(cluster[:owned], (NO_CLUSTER, services.cluster[customer]))
        welcome &= services.may_serve[fleet, customer][:, None]
        usable = room[:owned] * welcome[:, :, None]
        fits = (
            (int(vehicle), f)
            for f in wanted
            for vehicle in np.flatnonzero((usable[:, meets[f]] >= needs[f]).all(axis=(1, 2)))
        )
        if (choice := next(fits, None)) is None:
            spare = prepared.max_count > np.bincount(fleet, minlength=len(prepared.types))
            spare &= services.may_serve[:, customer]
            kinds = [kind for kind in (favourite, *np.argsort(-resources.capacity)) if spare[kind]]
            buys = [(t, f) for t in kinds for f in wanted if all(needs[f] <= resources.limit[:, t])]
            if not buys:
                return None
            fleet.append(int(buys[0][0]))
            room[owned], choice = resources.limit[:, fleet[-1]], (owned, buys[0][1])
        vehicle, pattern = choice
        room[vehicle, meets[pattern]] -= needs[pattern]
        cluster[vehicle, meets[pattern]] = services.cluster[customer]
        placed[customer] = (vehicle, fleet[vehicle], int(pattern))
    vehicles, types, patterns = zip(*(placed[row] for row in sorted(placed)), strict=True)
    names = vehicle_names(vehicles, [prepared.types[kind] for kind in fleet])
    return prepared.plan_of([names[vehicle] for vehicle in vehicles], types, patterns)


def _in_step(prepared: Prepared, row: int, placed: dict[int, Placed]) -> np.ndarray | bool:
    """By pattern: it keeps the customer's shelf life, with what it has in the other seasons."""
    year, services = prepared.year, prepared.services
    if not year or not (longest := year.longest_wait.get(name := services.customers[row])):
        return True
    lead, tail = np.array([(own.lead, own.tail) for own in services.patterns]).T
    holds = np.ones(len(lead), bool)
    for other in placed.keys() & np.flatnonzero(services.customers == name).tolist():
        seasons, pattern = (year.season[other], year.season[row]), placed[other][2]
        holds &= (seasons not in year.changeovers) | (tail[pattern] + lead <= longest)
        holds &= (seasons[::-1] not in year.changeovers) | (tail + lead[pattern] <= longest)
    return holds
