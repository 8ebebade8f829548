"""From a plan's arrays to the working plan, and back."""

from math import inf

import numpy as np

from fleetx.exact.search.kernel import insertion, offers
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.move import conclude, judge
from fleetx.exact.search.kernel.plan_arrays import ANYWHERE, PlanArrays
from fleetx.exact.search.kernel.recreate import Criteria, choose_kind, place
from fleetx.exact.search.kernel.shifts import priced
from fleetx.exact.search.kernel.state import WHOLE, State, home_node
from fleetx.exact.search.kernel.visits import insert, remove
from fleetx.exact.search.tuning import RECREATE
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import as_bool, as_int, step


@step
def fill(
    data: Instance, state: State, plan: PlanArrays, order: np.ndarray, price: float, favourite: int
) -> None:
    """Load a plan into an empty state, and place its unserved customers in this order.

    With a `favourite` type, faults are first shed, the limits are a rule, and idle vehicles are
    bought for those whom no carrier takes. With -1, the fleet is given and may be overloaded.
    """
    strict = favourite >= 0
    newest = as_int(-1)
    lanes = as_int(RECREATE.fill_lanes)
    whole = as_int(WHOLE)
    types = len(state.in_use)
    is_given = data.fleet.is_given
    criteria = Criteria(
        price=price,
        leaning=0.0,
        markup=1.0,
        strict=strict,
        blink=0.0,
        may_buy=is_given or not strict,
        sold=as_int(-1),
    )
    for customer in range(len(order)):
        if plan.pattern[customer] != ANYWHERE:
            _restore(data, state, plan, customer)
    if strict:
        for index in range(len(order) - 1, -1, -1):
            _shed(data, state, order[index])
    for customer in order:
        if state.customers[customer].pattern == UNSERVED:
            judge(data, state, 0.0)
            conclude(data, state, as_bool(True))
        if plan.pattern[customer] == ANYWHERE:
            offers.offer_vehicle(data, state, as_int(plan.vehicle[customer, 0]))
            place(data, state, customer, whole, criteria, as_int(-1))
        if state.customers[customer].pattern == UNSERVED:
            offers.offer_vehicle(data, state, newest)
            offers.offer_near(data, state, customer, lanes, as_int(RECREATE.fill_mates))
            offers.offer_any(data, state, lanes, lanes)
            is_placed = place(data, state, customer, whole, criteria, as_int(-1))
            if strict and not is_placed and data.choices.carried[customer] == inf:
                newest = offers.idle_vehicle(state)
                for turn in range(types):
                    kind = (favourite + turn) % types
                    is_had = offers.offer_as(data, state, newest, kind)
                    if is_had and place(data, state, customer, whole, criteria, newest):
                        break
    if strict and not is_given:
        for vehicle in range(len(state.vehicles)):
            choose_kind(data, state, vehicle, strict)
    judge(data, state, 0.0)
    conclude(data, state, as_bool(True))


@step
def _shed(data: Instance, state: State, customer: int) -> None:
    """Leave the customer unserved if one of its shifts has a fault."""
    pattern = state.customers[customer].pattern
    starts = data.calendar.days_start
    fault = 0.0
    for day in data.calendar.days[starts[max(pattern, 0)] : starts[pattern + 1]]:
        vehicle = as_int(state.nodes[customer, day].vehicle)
        fault += priced(data, state, vehicle, as_int(day), state.vehicles[vehicle].kind)[1]
    if fault > 0:
        remove(data, state, customer, as_int(WHOLE), state.slots)


@step
def _restore(data: Instance, state: State, plan: PlanArrays, customer: int) -> None:
    """Serve a customer as the plan does, if there is room, and at its best where that is open."""
    calendar = data.calendar
    pattern = as_int(plan.pattern[customer])
    for part in calendar.parts[calendar.parts_start[pattern] : calendar.parts_start[pattern + 1]]:
        days = calendar.days[part.first : part.end]
        vehicle = as_int(plan.vehicle[customer, calendar.weekday[days[0]] % plan.vehicle.shape[1]])
        if vehicle == UNSERVED:
            return
        is_stated = data.is_ordered
        for day in days:
            is_stated = is_stated and _take_slot(data, state, plan, customer, vehicle, as_int(day))
        if not is_stated:
            insertion.set_prices(data, state, customer, vehicle, as_bool(False))
            insertion.set_visit(data, state, pattern)
            if insertion.added_cost(data, state, vehicle, part, inf) == inf:
                return
    insert(data, state, customer, pattern, as_int(WHOLE), state.slots)


@step
def _take_slot(
    data: Instance, state: State, plan: PlanArrays, customer: int, vehicle: int, day: int
) -> bool:
    """The one that the plan states, if it can be had. Trips are numbered in the day's order."""
    count = data.customers.size
    rank = plan.trip[customer, day]
    position = plan.position[customer, day]
    if position == ANYWHERE or rank >= data.fleet.most_trips:
        return False
    trip = vehicle * data.fleet.most_trips + rank
    node = home_node(state, vehicle)
    while True:
        state.slots[day, 0] = trip
        state.slots[day, 1] = node
        node = as_int(state.nodes[node, day].after)
        if node > count + trip or (node < count and plan.position[node, day] > position):
            return insertion.has_room(data, state, customer, trip, day)


@step
def save(data: Instance, state: State, plan: PlanArrays) -> None:
    calendar = data.calendar
    count = data.customers.size
    width = plan.vehicle.shape[1]
    for customer in range(count):
        pattern = state.customers[customer].pattern
        for weekday in range(width):
            plan.vehicle[customer, weekday] = UNSERVED
        if pattern == UNSERVED:
            plan.pattern[customer] = data.choices.carried_pattern[customer]
            continue
        plan.pattern[customer] = pattern
        first = calendar.parts_start[pattern]
        for part in calendar.parts[first : calendar.parts_start[pattern + 1]]:
            day = calendar.days[part.first]
            plan.vehicle[customer, calendar.weekday[day] % width] = state.nodes[
                customer, day
            ].vehicle
    for vehicle in range(len(state.vehicles)):
        plan.kind[vehicle] = state.vehicles[vehicle].kind
        for day in range(plan.position.shape[1]):
            shift = state.shifts[vehicle, day]
            node = home_node(state, vehicle)
            rank = -1
            for position in range(shift.stops + shift.trips):
                node = as_int(state.nodes[node, day].after)
                if node < count:
                    plan.position[node, day] = position
                    plan.trip[node, day] = rank
                else:
                    rank += 1
