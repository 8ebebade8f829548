"""What the visit at hand would add to a vehicle's days, and where on each it adds least."""

from math import inf, sqrt
from typing import Any, NamedTuple

from fleetx.exact.search.kernel.data.time import NEVER
from fleetx.exact.search.kernel.doors import is_unsure, shortest_day, with_breaks, within
from fleetx.exact.search.kernel.gaps import list_gaps
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.roads import km_between, minutes_between
from fleetx.exact.search.kernel.segments import end_of, joined
from fleetx.exact.search.kernel.shifts import day_fault, excess, sum_up
from fleetx.exact.search.kernel.state import ANY_CLUSTER, State, home_node, place_of, uniform
from fleetx.exact.search.kernel.timing import head_of, loading, stop_at, tail_of
from fleetx.exact.search.kernel.visits import change_cost_of, spread_of, stay_of, tangle_of, use_of
from fleetx.exact.search.tuning import RECREATE
from fleetx.prepare.doors import Doors
from fleetx.runtime.jit import as_int, inlined, step

# Where the limits are a rule, this is the penalty.
FORBIDDING = 1e100
# Of gaps that cost the same, the one with the shortest detour leaves most room.
TIE_BREAK = 1e-9


class Detour(NamedTuple):
    """One way to make the visit at hand."""

    node: int
    """The node that it would follow."""
    is_new: bool
    """Whether it would start a trip."""
    there: float
    """The kilometres to it."""
    onward: float
    """The kilometres from it."""
    km: float
    """What it adds to the day's kilometres."""
    cutoff: float
    """It is of no use if its time costs as much as this."""


@inlined
def set_prices(data: Instance, state: State, customer: int, vehicle: int, strict: bool) -> None:
    """A vehicle's, for this customer. They begin a new round of quotes."""
    fleet = data.fleet
    prices = state.vehicles[vehicle]
    kind = prices.kind
    state.move.customer = customer
    state.move.askers += len(data.choices.column)
    prices.stop_price = fleet.stop_cost[kind] + tangle_of(data, state, customer, vehicle)
    prices.change_price = change_cost_of(data, state, customer, vehicle)
    prices.fault_price = FORBIDDING if strict else prices.penalty
    # The time at the stop is paid for on every day, unless it may take the place of waiting.
    prices.minute_price = 0.0 if data.time.has_windows else fleet.minute_cost[kind]
    prices.trip_price = fleet.trip_cost
    if data.is_ordered:
        there = km_between(data.roads, fleet.home[kind], customer + 1)
        prices.trip_price += fleet.km_cost[kind] * there * (1 + data.roads.is_symmetric)


@inlined
def set_visit(data: Instance, state: State, pattern: int) -> None:
    visit = state.move
    customer = visit.customer
    column = data.choices.column[pattern]
    visit.quantity = data.load.quantity[customer, column]
    visit.spread = spread_of(data, customer, pattern)
    visit.stay = stay_of(data, customer, visit.quantity)
    # Where the quantity has no say in the stay, one quote serves all of a customer's patterns.
    visit.asker = visit.askers
    if data.time.unit_minutes[customer] > 0:
        visit.asker += column


@inlined
def least_cost(data: Instance, state: State, vehicle: int, part: Any, cutoff: float) -> float:
    """A quick lower bound on `added_cost`, from the room that the shifts have."""
    calendar = data.calendar
    prices = state.vehicles[vehicle]
    visit = state.move
    cluster = data.customers.cluster[visit.customer]
    total = (prices.stop_price + prices.minute_price * visit.stay) * part.days
    total += prices.change_price
    for index in range(part.first, part.end):
        if total >= cutoff:
            break
        day = calendar.days[index]
        room = state.room[vehicle, day]
        penalty = prices.fault_price * calendar.weight[day]
        cost = room.start + prices.trip_price * calendar.day_count[day]
        if room.cluster == cluster or room.cluster == ANY_CLUSTER:
            cost = min(cost, penalty * max(visit.quantity - room.load, 0.0))
        total += cost + penalty * data.time.load_per_minute * max(visit.stay - room.minutes, 0.0)
    return total


@step
def added_cost(data: Instance, state: State, vehicle: int, part: Any, cutoff: float) -> float:
    """For these days of a pattern, with their best slots in the state's. It ends at the cutoff."""
    fleet = data.fleet
    prices = state.vehicles[vehicle]
    first = vehicle * fleet.most_trips
    total = (prices.stop_price + prices.minute_price * state.move.stay) * part.days
    total += prices.change_price
    for index in range(part.first, part.end):
        day = as_int(data.calendar.days[index])
        shift = state.shifts[vehicle, day]
        least = inf
        may_start = shift.trips < fleet.max_trips[prices.kind]
        for trip in range(first, first + min(shift.tried + 1, fleet.most_trips)):
            is_new = state.trips[trip, day].stops == 0
            if may_start if is_new else has_room(data, state, state.move.customer, trip, day):
                cost, gap = _trip_cost(data, state, vehicle, trip, day, min(least, cutoff - total))
                may_start &= not is_new  # All empty trips are alike.
                if cost < least:
                    least = cost
                    state.slots[day, 0] = trip
                    state.slots[day, 1] = gap
        total += least
        if total >= cutoff:
            return inf
    return total


@inlined
def has_room(data: Instance, state: State, customer: int, trip: int, day: int) -> bool:
    """By the two rules that no trip ever breaks."""
    tour = state.trips[trip, day]
    return tour.stops == 0 or (
        tour.stops < data.load.most_stops and tour.cluster == data.customers.cluster[customer]
    )


@inlined
def _trip_cost(
    data: Instance, state: State, vehicle: int, trip: int, day: int, cutoff: float
) -> tuple[float, int]:
    """With the gap to take. The loads come first, and only a trip that passes is searched."""
    load = data.load
    prices = state.vehicles[vehicle]
    tour = state.trips[trip, day]
    visit = state.move
    cost = 0.0
    for resource in range(len(load.limit)):
        used = state.used[trip, day, resource]
        limit = load.limit[resource, prices.kind]
        more = used + use_of(load, resource, visit.customer, visit.quantity)
        if len(state.squares):
            spread = load.per_spread[resource, visit.customer] * visit.spread
            squares = state.squares[trip, day, resource]
            more += sqrt(squares + spread * spread) - sqrt(squares)
        added = excess(load, more, limit) - excess(load, used, limit)
        cost += prices.fault_price * data.calendar.weight[day] * added
    starts = 0.0 if tour.stops else data.calendar.day_count[day]
    least = cost + prices.trip_price * starts
    if least >= cutoff or not data.is_ordered:
        anywhere = data.customers.size + trip if tour.stops else home_node(state, vehicle)
        return least, anywhere
    cost += data.fleet.trip_cost * starts
    if tour.asker != visit.asker or (tour.quote == inf and cutoff - cost > tour.cutoff):
        tour.asker = visit.asker
        tour.quote = inf
        tour.cutoff = cutoff - cost
        _quote(data, state, vehicle, trip, day)
    return cost + tour.quote, tour.gap


@step
def _quote(data: Instance, state: State, vehicle: int, trip: int, day: int) -> None:
    """Find the best of a trip's gaps."""
    sum_up(data, state, vehicle, day)
    roads = data.roads
    nodes = state.nodes
    tour = state.trips[trip, day]
    kind = state.vehicles[vehicle].kind
    place = state.move.customer + 1
    home = data.fleet.home[kind]
    is_new = tour.stops == 0
    per_km = data.fleet.km_cost[kind] * data.calendar.day_count[day] + TIE_BREAK
    least = tour.cutoff
    shortest = inf
    target = as_int(-1)
    onward = 0.0
    for gap in state.gaps[: list_gaps(data, state, vehicle, trip, day)]:
        node = as_int(gap)
        following = as_int(nodes[node, day].after)
        origin = home if is_new else place_of(data, node, home)
        is_measured = roads.is_symmetric and origin == target
        there = onward if is_measured else km_between(roads, origin, place)
        target = place_of(data, following, home)
        onward = km_between(roads, place, target)
        km = there + onward - (0.0 if is_new else nodes[following, day].leg)
        cost = per_km * km if km < shortest else inf
        if cost < least and data.time.has_shifts:
            detour = Detour(node, is_new, there, onward, km, least - cost)
            cost += _time_cost(data.doors, data, state, vehicle, day, detour)
        if cost < least and (tour.quote == inf or uniform(state) >= RECREATE.blink):
            least = tour.quote = cost
            tour.gap = node
            shortest = km if data.prefers_short else inf


@inlined
def _time_cost(
    doors: Doors | None, data: Instance, state: State, vehicle: int, day: int, detour: Detour
) -> float:
    """The wages and the faults that the stop adds behind a node, or that its new trip does."""
    node, is_new, km_there, km_onward, km, cutoff = detour
    roads = data.roads
    kind = state.vehicles[vehicle].kind
    shift = state.shifts[vehicle, day]
    visit = state.move
    following = as_int(state.nodes[node, day].after)
    home = data.fleet.home[kind]
    origin = place_of(data, node, home)
    place = visit.customer + 1
    target = place_of(data, following, home)

    direct = state.nodes[following, day].way
    there = minutes_between(doors, roads, home if is_new else origin, place, km_there)
    onward = minutes_between(doors, roads, place, target, km_onward)
    between = -direct
    if is_new:
        between = data.time.reload_minutes[kind] if shift.trips > 0 else 0.0
    minutes = work = shift.work + there + visit.stay + onward + between
    late = 0.0
    if data.time.has_windows:
        head = head_of(data, state, day, node)
        if is_new:
            head = joined(head, direct, loading(data, kind))
        stop = stop_at(data, place, visit.stay)
        if doors is not None:
            windows = doors.windows[place, data.calendar.weekday[day]]
            stop = within(windows, visit.stay, end_of(head) + there, NEVER)
        tail = tail_of(data, state, day, following)
        minutes, late, _, _ = joined(joined(head, there, stop), onward, tail)
    if doors is not None:
        minutes = max(minutes, with_breaks(doors, kind, work))
        longest = max(shift.longest + max(there + onward + between, 0.0), visit.stay)
        is_due = not day_fault(data, kind, 0.0, minutes, late) and is_unsure(
            doors, data, kind, work, longest
        )
        if is_due and _change(data, state, vehicle, day, (km, minutes, late)) < cutoff:
            exact, late = shortest_day(
                doors, data, state, (vehicle, day, minutes), node, 1 + is_new
            )
            minutes = max(minutes, exact)
    return _change(data, state, vehicle, day, (km, minutes, late))


@inlined
def _change(
    data: Instance, state: State, vehicle: int, day: int, after: tuple[float, float, float]
) -> float:
    """For so many more kilometres, and this length and lateness of the day."""
    km, minutes, late = after
    prices = state.vehicles[vehicle]
    kind = prices.kind
    shift = state.shifts[vehicle, day]
    wages = data.fleet.minute_cost[kind] * (minutes - shift.minutes)
    wages -= prices.minute_price * state.move.stay  # Those are charged already.
    fault = day_fault(data, kind, shift.km + km, minutes, late)
    fault -= day_fault(data, kind, shift.km, shift.minutes, shift.late)
    calendar = data.calendar
    return calendar.day_count[day] * wages + prices.fault_price * calendar.weight[day] * fault
