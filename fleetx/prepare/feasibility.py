"""Quick proofs that a problem has no plan, each with its reason."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from fleetx.prepare.reach import Reach
from fleetx.prepare.resources import LOAD, Resources
from fleetx.prepare.services import Services, keeps_pins, open_days, suits_timing
from fleetx.problem.problem import Problem
from fleetx.problem.records import CARRIER, Customer
from fleetx.problem.schema import LOAD_TOLERANCE, as_text
from fleetx.problem.times import clock_text
from fleetx.runtime.errors import fault

TIMING_RULES = (
    "weekdays",
    "day_sets",
    "visits_per_week",
    "min_weeks",
    "max_weeks",
    "opening_hours",
)


def shortages(
    services: Services, resources: Resources, max_count: np.ndarray, max_trips: np.ndarray
) -> Iterator[str]:
    each = services.least(resources.use(services.quantity) * services.deliveries)
    needed = each @ services.needs_vehicle
    offered = (
        services.span.length * len(services.weekdays) * (resources.per_day(max_trips) @ max_count)
    )
    for rule, need, room in zip(resources.stated, needed, offered, strict=True):
        if need > room * (1 + LOAD_TOLERANCE):
            lack = rule.shortage.format(name=rule.name, use=need, limit=room)
            if services.span.name:
                lack = lack.replace(" a year", "").replace("max_count", "max_count with max_rented")
            yield f"the customers need {lack}"


def unservable(
    problem: Problem,
    services: Services,
    resources: Resources,
    possible: np.ndarray,
    usable: np.ndarray,
    reach: Reach | None,
) -> Iterator[str]:
    """Why each customer with no `possible` pattern has none. `usable` is `[type, customer]`."""
    if not len(lost := np.flatnonzero(~possible.any(axis=1))):
        return
    suited, pins, charges = suits_timing(problem), keeps_pins(problem), problem.carrier_costs()
    in_time, use = suited & pins, resources.use(services.quantity)
    fits = resources.fits(services.quantity) & usable[:, :, None] & services.allowed
    parts, named = Counter(c.part_of for c in problem.customers), set[str]()
    for index in lost:
        customer, types = problem.customers[index], usable[:, index]
        if (name := customer.part_of or customer.id) in named:
            continue
        named.add(name)
        kind_of_fault = ""
        rules = " and ".join(
            f"{k} {as_text(v)}" for k in TIMING_RULES if (v := getattr(customer, k))
        )
        if customer.opening_hours and not {*open_days(problem, customer)} & {*services.weekdays}:
            text = f"{customer.id} is closed on all of the calendar's weekdays, with {rules}"
        elif not suited[index].any():
            text = f"no pattern of the calendar suits {customer.id}, with {rules}"
        elif not in_time[index].any():
            text = _pinned_in_vain(problem, customer, rules if pins[index].any() else "")
        elif customer.vehicle_types == (CARRIER,) and problem.carrier:
            text = f"{customer.id} takes only the carrier among vehicle_types"
        elif not types.any():
            text = f"{customer.id} takes only vehicle_types whose max_count is 0: allow another"
        elif reach and fits[:, index].any():
            minutes = np.where(fits[:, index], reach.minutes[:, index], np.inf)
            kind, pattern = np.unravel_index(minutes.argmin(), minutes.shape)
            best = Reach(*(figure[kind, index, pattern] for figure in reach))
            text = _out_of_reach(customer, problem.vehicle_types[kind].name, best)
        else:
            least = use[:, index, in_time[index]].min(axis=1)
            largest = resources.limit[:, types].max(axis=1)
            text = _too_large(customer, resources, least, largest)
            text += _more_often(problem, customer, resources, int(index), largest)
            quantity = services.quantity[index, services.allowed[index]]
            if (times := _times_too_large(resources, int(index), types, quantity)) < np.inf:
                count = math.ceil(times * (parts[name] if customer.part_of else 1))
                text += f". To serve it with several vehicles, give {name} split_into {count}"
                kind_of_fault, name = "split_into", f"{name} (split_into {count})"
        if in_time[index].any():
            least = services.quantity[index, in_time[index]].min()
            text += _not_carried(problem, customer, charges[index], least)
            text += ". It is pinned, so no other days were tried" * (not pins[index].all())
        yield fault(text, kind_of_fault or text.replace(customer.id, ""), name)


def _pinned_in_vain(problem: Problem, customer: Customer, rules: str) -> str:
    """With no `rules`, the calendar is in the way."""
    lines = problem.today.assignments if problem.today else ()
    days = " and ".join(
        f"{'+'.join(own.weekdays)} with every_weeks {own.every_weeks} from week {own.first_week}"
        for own in (line.pattern for line in lines if line.customer == customer.id)
    )
    cause = f"does not suit its {rules}" if rules else "the calendar does not offer"
    return f"{customer.id} is pinned to {days}, which {cause}. Unpin it, or allow those days"


def _not_carried(problem: Problem, customer: Customer, charge: float | None, least: float) -> str:
    if not problem.carrier or CARRIER not in (customer.vehicle_types or [CARRIER]):
        return ""
    if charge is None:
        return ". The carrier does not go there, since it has no carrier_cost"
    most = min(problem.carrier.max_quantity or np.inf, customer.max_quantity or np.inf)
    return f". By carrier, max_quantity is {most:.8g}, and its smallest delivery {least:.8g}"


def _times_too_large(
    resources: Resources, index: int, types: np.ndarray, quantity: np.ndarray
) -> float:
    """By what factor the least of these deliveries passes the type that suits it best."""
    if not len(quantity):
        return np.inf
    need = resources.per_unit[:, index, None] * quantity.min()
    room = resources.limit[:, types] * (1 + LOAD_TOLERANCE) - resources.per_stop[:, index, None]
    times = np.divide(need, room, out=np.full(room.shape, np.inf), where=room > 0)
    return float(times.max(axis=0).min())


def _too_large(
    customer: Customer, resources: Resources, least: np.ndarray, largest: np.ndarray
) -> str:
    worst, storage = (least / largest).argmax(), customer.max_quantity or np.inf
    rule = resources.stated[worst]
    why = rule.too_large.format(name=rule.name, use=least[worst], limit=largest[worst])
    if storage < min(least[LOAD], largest[LOAD]):
        why = f"its max_quantity is {storage:.8g}"
    elif least[worst] <= largest[worst]:
        why = "no one type keeps all of its limits with that. Add a type, or offer more deliveries"
    elif customer.vehicle_types:
        why += f" among its vehicle_types {as_text(customer.vehicle_types)}. Allow a larger type"
    elif worst != LOAD:
        why += ". Raise that limit, or offer more deliveries"
    return f"the smallest delivery to {customer.id} is {least[LOAD]:.8g}, and {why}"


def _more_often(
    problem: Problem, customer: Customer, resources: Resources, index: int, largest: np.ndarray
) -> str:
    """The remedy, where the calendar merely lacks a pattern that would do."""
    if customer.day_sets or customer.visits_per_week or (customer.min_weeks or 1) > 1:
        return ""
    if customer.pinned:
        return ""
    days = [day for day in problem.calendar.weekdays if day in open_days(problem, customer)]
    for visits in range(1, len(days) + 1):
        quantity = problem.demand_of(customer) / (visits * problem.calendar.span.length)
        use = resources.per_unit[:, index] * quantity + resources.per_stop[:, index]
        if (use <= largest).all() and quantity <= (customer.max_quantity or np.inf):
            example = ", ".join(days[n * len(days) // visits] for n in range(visits))
            return (
                f". It needs {visits} a week, and no pattern has that many on its days: "
                f"give it visits_per_week {visits}, or add [{example}] to the calendar's day_sets"
            )
    return ""


def _out_of_reach(customer: Customer, kind: str, best: Reach) -> str:
    alone = f"even with {customer.id} as its only stop, a vehicle of type {kind}"
    if best.cut_off:
        return (
            f"no roads lead from the depot to {customer.id} and back, even by other customers. "
            "Fill in its roads in the table, or leave the customer out"
        )
    if best.no_break:
        return (
            f"a vehicle of type {kind} cannot get to {customer.id}, serve it and get back "
            "within its break_after_hours, since a break is taken only at a stop. "
            "Raise that, or add a nearer depot"
        )
    alone += f", with {best.breaks:.0f} break{'s' * bool(best.breaks > 1)}," * bool(best.breaks)
    if best.too_late:
        hours = f"its opening_hours are {customer.opening_hours}"
        hours = hours if customer.opening_hours else f"it closes at {customer.closes}"
        late = f"arrives at {clock_text(float(best.arrival))}, and {hours}"
        return f"{alone} {late}. Open the depot earlier, or widen the window"
    if best.too_far:
        return f"{alone} drives {best.km:.6g} km. Raise max_km, or add a nearer depot"
    if best.too_long:
        hours = f"{best.minutes / 60:.4g} hours"
        return f"{alone} is out for {hours}. Raise max_hours, or add a nearer depot"
    back = f"is back at {clock_text(float(best.back))}, after its depot closes"
    return f"{alone} {back}. Close the depot later, or let the customer open earlier"
