"""Quick proofs that a problem has no plan, each with its reason."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from fleetx.prepare.lone_stops import fits_alone
from fleetx.prepare.reach import Reach
from fleetx.prepare.resources import LOAD, Resources
from fleetx.prepare.services import (
    Services,
    keeps_pins,
    open_days,
    own_day_sets,
    storage_factors,
    suits_timing,
)
from fleetx.problem.calendar import Calendar, Weekday
from fleetx.problem.carrier import carrier_costs
from fleetx.problem.pins import pinned_pattern
from fleetx.problem.problem import Problem
from fleetx.problem.records import CARRIER, Customer
from fleetx.problem.schema import LOAD_TOLERANCE, as_text
from fleetx.problem.times import clock_text
from fleetx.runtime.errors import advised, continued, fault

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
    is_of_use = (each > 0) @ services.may_serve.T
    per_day = (is_of_use * resources.per_day(max_trips)) @ max_count
    offered = services.span.length * len(services.weekdays) * per_day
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
    lost = np.flatnonzero(~possible.any(axis=1)).tolist()
    if not lost:
        return
    causes = _Causes(problem, services, resources, usable, reach)
    named = set()
    for index in lost:
        customer = problem.customers[index]
        name = customer.part_of or customer.id
        if name not in named:
            named.add(name)
            yield causes.fault_of(index)


class _Causes:
    """Tries a customer's rules in turn, to find the first that leaves it no service."""

    def __init__(
        self,
        problem: Problem,
        services: Services,
        resources: Resources,
        usable: np.ndarray,
        reach: Reach | None,
    ) -> None:
        self._problem = problem
        self._services = services
        self._resources = resources
        self._usable = usable
        self._reach = reach
        self._suited = suits_timing(problem)
        self._pins = keeps_pins(problem)
        self._in_time = self._suited & self._pins
        self._charges = carrier_costs(problem)
        self._use = resources.use(services.quantity)
        self._spread = services.spread
        self._fits = fits_alone(services, resources) & usable[:, :, None] & services.allowed
        self._mean_fits = resources.fits(services.quantity) & services.allowed
        if reach:
            self._mean_fits &= reach.holds
        self._parts = Counter((c.part_of, c.consignment) for c in problem.customers)

    def fault_of(self, index: int) -> str:
        customer = self._problem.customers[index]
        name = customer.part_of or customer.id
        text = self._by_its_rules(index) or self._by_its_day(index)
        parts = 0
        if not text:
            text = self._by_its_size(index)
            parts = self._parts_needed(index)
        if parts:
            text += f". To serve it with several vehicles, give {name} split_into {parts}"
        text = continued(text, self._remarks(index))
        if parts:
            return fault(text, cause="split_into", where=f"{name} (split_into {parts})")
        return fault(text, cause=text.replace(customer.id, ""), where=name)

    def _by_its_rules(self, index: int) -> str:
        """Empty if they leave it a pattern and a type."""
        problem = self._problem
        customer = problem.customers[index]
        stated = {key: getattr(customer, key) for key in TIMING_RULES}
        stated["max_weeks"] = problem.shelf_life(customer)
        rules = " and ".join(f"{key} {as_text(value)}" for key, value in stated.items() if value)
        is_ever_open = set(open_days(problem, customer)) & set(self._services.weekdays)
        if customer.opening_hours and not is_ever_open:
            return f"{customer.id} is closed on all of the calendar's weekdays, with {rules}"
        if not self._suited[index].any():
            return _unsuited(problem, customer, rules)
        if not self._in_time[index].any():
            return _pinned_in_vain(problem, customer, rules if self._pins[index].any() else "")
        if customer.vehicle_types == (CARRIER,) and problem.carrier:
            return f"{customer.id} takes only the carrier among vehicle_types"
        if customer.mix and not _types_of(problem, customer).any():
            return _no_compartments(problem, customer)
        if not self._usable[:, index].any():
            return f"{customer.id} takes only vehicle_types whose max_count is 0: allow another"
        if not self._services.allowed[index].any():
            text = _too_little_storage(problem, self._services, index, self._in_time[index])
            return text + _more_often(problem, self._resources, index, self._usable[:, index])
        return ""

    def _by_its_day(self, index: int) -> str:
        """Empty if no vehicle has room for it in the first place."""
        fits = self._fits[:, index]
        if not self._reach or not fits.any():
            return ""
        minutes = np.where(fits, self._reach.minutes[:, index], np.inf)
        kind, pattern = np.unravel_index(minutes.argmin(), minutes.shape)
        best = Reach(*(figure[kind, index, pattern] for figure in self._reach))
        customer = self._problem.customers[index]
        return _out_of_reach(customer, self._problem.vehicle_types[kind].name, best)

    def _by_its_size(self, index: int) -> str:
        types = self._usable[:, index]
        least = self._use[:, index, self._services.allowed[index]].min(axis=1)
        largest = self._resources.limit[:, types].max(axis=1)
        text = _too_large(self._problem.customers[index], self._resources, least, largest)
        return text + _more_often(self._problem, self._resources, index, types)

    def _parts_needed(self, index: int) -> int:
        """Enough to keep any `service_level` too; or 0 if no number of them would fit."""
        customer = self._problem.customers[index]
        swing = 0 if self._spread is None else self._spread[index]
        quantity = (self._services.quantity[index] + swing)[self._services.allowed[index]]
        types = _types_of(self._problem, customer)
        times = _times_too_large(self._resources, index, types, quantity)
        parts_now = self._parts[customer.part_of, customer.consignment] if customer.part_of else 1
        return math.ceil(times * parts_now) if times < np.inf else 0

    def _remarks(self, index: int) -> str:
        """On the ways out that a planner might expect, and that are shut too."""
        problem = self._problem
        customer = problem.customers[index]
        allowed = self._services.allowed[index]
        text = ""
        if problem.service_level:
            for_the_mean = self._mean_fits[:, index].any(axis=1)
            text += _ruled_out_by_level(problem, _types_of(problem, customer), for_the_mean)
        if allowed.any():
            least = self._services.quantity[index, allowed].min()
            text += _not_carried(problem, customer, self._charges[index], least)
        if self._in_time[index].any() and not self._pins[index].all():
            text += ". It is pinned, so no other days were tried"
        return text


def _unsuited(problem: Problem, customer: Customer, rules: str) -> str:
    text = f"no pattern of the calendar suits {customer.id}, with {rules}"
    if own_day_sets(problem, customer) == ():
        days = {*open_days(problem, customer)} & {*problem.calendar.weekdays}
        return f"{text}: it is open on only {len(days)} of the calendar's weekdays"
    return text


def _too_little_storage(
    problem: Problem, services: Services, index: int, in_time: np.ndarray
) -> str:
    customer = problem.customers[index]
    quantity = services.quantity[index]
    needs = np.where(in_time, quantity * storage_factors(problem, services.patterns), np.inf)
    best = needs.argmin()
    limit = f"its max_quantity is {customer.max_quantity:.8g}"
    if needs[best] == quantity[in_time].min():
        return f"the smallest delivery to {customer.id} is {needs[best]:.8g}, and {limit}"
    days = as_text(services.patterns[best].weekdays)
    return (
        f"{customer.id} uses {needs[best]:.8g} in the longest gap between its deliveries on "
        f"{days}, and {limit}. Raise that, or let it have days with a shorter gap"
    )


def _pinned_in_vain(problem: Problem, customer: Customer, rules: str) -> str:
    """With no `rules`, the calendar is in the way."""
    lines = problem.today.assignments if problem.today else ()
    patterns = [line.pattern for line in lines if line.customer == customer.id]
    remedy = "Unpin it"
    if customer.pinned_days and (stated := pinned_pattern(customer.pinned_days, problem.calendar)):
        patterns = [stated]
        remedy = "Change its pinned_days"
    days = " and ".join(
        f"{as_text(p.weekdays)} with every_weeks {p.every_weeks} from week {p.first_week}"
        for p in patterns
    )
    cause = f"does not suit its {rules}" if rules else "the calendar does not offer"
    if rules and not customer.day_sets and (even := own_day_sets(problem, customer)):
        cause += f" (evenly spaced days are {as_text(even)})"
    return f"{customer.id} is pinned to {days}, which {cause}. {remedy}, or allow those days"


def _types_of(problem: Problem, customer: Customer) -> np.ndarray:
    """Booleans by type: it can be had, and the customer takes it, whatever the `service_level`."""
    return np.array(
        [kind.max_count != 0 and customer.takes(kind) for kind in problem.vehicle_types]
    )


def _no_compartments(problem: Problem, customer: Customer) -> str:
    """No type that it takes, and that can be had, has room for all of its products."""
    products = [name for name in problem.product_names if customer.share_of(name)]
    types = [t for t in problem.vehicle_types if t.max_count != 0 and customer.allows(t)]
    which = "no vehicle type that can be had"
    if customer.vehicle_types:
        which = f"none of its vehicle_types {as_text(customer.vehicle_types)} that can be had"
    lacking = [name for name in products if not any(kind.room_for(name) for kind in types)]
    if lacking:
        return (
            f"{customer.id} takes {' and '.join(lacking)}, for which {which} has a compartment. "
            "Give a type such a compartment, or allow one that has it"
        )
    apart = ", ".join(f"[{name}]" for name in problem.product_names)
    return advised(
        f"{customer.id} gets {' and '.join(products)} together, and {which} has compartments for "
        "them all. Add such a type, or let them come apart",
        f"For that, put `consignments: [{apart}]` in the problem file.",
    )


def _ruled_out_by_level(problem: Problem, types: np.ndarray, for_the_mean: np.ndarray) -> str:
    """Both are booleans by type. Those `for_the_mean` would do with no `service_level`."""
    if not (types & for_the_mean).any():
        return ""
    name = problem.vehicle_types[(types & for_the_mean).argmax()].name
    text = f". Type {name} could bring its mean, but would miss the service_level"
    return f"{text}. To accept that, give it vehicle_types {name}" if types.sum() > 1 else text


def _not_carried(problem: Problem, customer: Customer, charge: float | None, least: float) -> str:
    if not problem.carrier or CARRIER not in (customer.vehicle_types or [CARRIER]):
        return ""
    if charge is None:
        return ". The carrier does not go there, since it has no carrier_cost"
    most = problem.carrier.max_quantity or np.inf
    return f". By carrier, max_quantity is {most:.8g}, and its smallest delivery {least:.8g}"


def _times_too_large(
    resources: Resources, index: int, types: np.ndarray, quantity: np.ndarray
) -> float:
    """By what factor the least of these deliveries passes the type that suits it best."""
    need = resources.per_unit[:, index, None] * quantity.min()
    room = resources.limit[:, types] * (1 + LOAD_TOLERANCE) - resources.per_stop[:, index, None]
    times = np.divide(need, room, out=np.full(room.shape, np.inf), where=room > 0)
    return float(times.max(axis=0).min())


def _too_large(
    customer: Customer, resources: Resources, least: np.ndarray, largest: np.ndarray
) -> str:
    worst = (least / largest).argmax()
    rule = resources.stated[worst]
    why = rule.too_large.format(name=rule.name, use=least[worst], limit=largest[worst])
    if least[worst] <= largest[worst]:
        why = "no one type keeps all of its limits with that. Add a type, or offer more deliveries"
    elif customer.vehicle_types:
        why += f" among its vehicle_types {as_text(customer.vehicle_types)}. Allow a larger type"
    elif worst != LOAD:
        why += ". Raise that limit, or offer more deliveries"
    return f"the smallest delivery to {customer.id} is {least[LOAD]:.8g}, and {why}"


def _more_often(problem: Problem, resources: Resources, index: int, types: np.ndarray) -> str:
    """The remedy, where more deliveries a week would do."""
    customer = problem.customers[index]
    is_pinned = customer.pinned or customer.pinned_days
    if customer.day_sets or is_pinned or (customer.min_weeks or 1) > 1:
        return ""
    calendar = problem.calendar
    for visits in range(1 + (customer.visits_per_week or 0), len(calendar.weekdays) + 1):
        if not (even := calendar.evenly_spaced(visits, open_days(problem, customer))):
            break
        quantity = problem.demand_of(customer) / (visits * calendar.span.length)
        use = resources.per_unit[:, index] * quantity + resources.per_stop[:, index]
        fits = (use[:, None] <= resources.room[:, types]).all(axis=0).any()
        storage = (customer.max_quantity or np.inf) * (1 + LOAD_TOLERANCE)
        if fits and quantity * calendar.storage_factor(even[0]) <= storage:
            return _with_visits(calendar, customer, even[0])
    return ""


def _with_visits(calendar: Calendar, customer: Customer, days: tuple[Weekday, ...]) -> str:
    needs = f". It needs {len(days)} a week"
    remedy = f"give it visits_per_week {len(days)}"
    if customer.visits_per_week:
        return f"{needs}: {remedy}"
    # To state day_sets in the usual calendar would take its evenly spaced visits away.
    if not calendar.visits_per_week:
        remedy += f", or add [{', '.join(days)}] to the calendar's day_sets"
    return f"{needs}, and no pattern has that many on its days: {remedy}"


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
            "within its break_after_hours, since a break is taken only at a stop, or at the "
            "depot before a reload. Raise that, or add a nearer depot"
        )
    if best.breaks:
        alone += ", with 1 break," if best.breaks == 1 else f", with {best.breaks:.0f} breaks,"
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
