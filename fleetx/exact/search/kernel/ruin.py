"""Taking customers out of a few related trips.

The removal of strings of neighbouring stops follows Christiaens and Vanden Berghe's SISR.
"""

from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.offers import idle_vehicle, mate_of, offer, offer_as
from fleetx.exact.search.kernel.state import WHOLE, State, home_node, random_below, uniform
from fleetx.exact.search.kernel.visits import part_on, remove, span_of
from fleetx.exact.search.tuning import RUIN, Strings
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import as_int, step


@step
def ruin(data: Instance, state: State, seed: int, tuning: Strings) -> None:
    """Empty parts of the seed's trip and of others: nearby ones if places count."""
    calendar = data.calendar
    neighbours = data.roads.neighbours
    wanted = state.move.swapped + 2 + random_below(state, tuning.removed)
    longest = 1 + random_below(state, tuning.longest)
    # So many of the carrier's customers that lie between get another chance.
    spare = random_below(state, tuning.removed) if data.choices.has_carrier else 0
    # Where each weekday has its own vehicle, some moves keep to one, and leave the others be.
    only = as_int(WHOLE)
    is_split = calendar.is_split and state.customers[seed].pattern != UNSERVED
    if is_split and uniform(state) < RUIN.weekday_chance:
        only = calendar.weekday[random_day(data, state, seed, only)]
    for rank in range(neighbours.shape[1] if len(neighbours) else 2 * wanted):
        if rank == 0:
            customer = seed
        elif len(neighbours):
            customer = as_int(neighbours[seed, rank])
        elif data.customers.has_clusters and uniform(state) < RUIN.mate_chance:
            customer = mate_of(data, state, seed)
        else:
            customer = random_below(state, data.customers.size)
        part = part_on(data, state, customer, only) if only != WHOLE else only
        status = state.customers[customer]
        if spare and status.pattern == UNSERVED and not status.is_out:
            take_out(data, state, customer, as_int(WHOLE))
            spare -= 1
            wanted += 1
        if status.pattern == UNSERVED or (part == WHOLE and only != WHOLE):
            continue
        day = random_day(data, state, customer, part)
        vehicle = as_int(state.nodes[customer, day].vehicle)
        weekday = calendar.weekday[day]
        # One string a lane is enough if it has just one kind of trip.
        is_plain = len(calendar.day_count) * data.fleet.most_trips == calendar.weekdays
        if state.is_offered[weekday, vehicle] and (is_plain or uniform(state) < 0.5):
            continue
        offer(data, state, vehicle, weekday)
        if uniform(state) < tuning.lane_chance:
            _empty(data, state, vehicle, weekday, only)
        else:
            length = 1 + random_below(state, longest)
            string = day, length, uniform(state) < tuning.split_chance
            _remove_string(data, state, customer, string, only)
        if state.move.removed >= wanted:
            break


@step
def shake_fleet(data: Instance, state: State, seed: int) -> int:
    """Sell or retype the seed's vehicle, or buy one. Returns a vehicle to leave empty, or -1."""
    vehicle = idle_vehicle(state)
    if state.customers[seed].pattern != UNSERVED and uniform(state) > RUIN.purchase_chance:
        vehicle = as_int(state.nodes[seed, random_day(data, state, seed, as_int(WHOLE))].vehicle)
        is_light = state.vehicles[vehicle].visits <= RUIN.most_removed // 2
        if is_light and uniform(state) < RUIN.sale_chance:
            for weekday in range(data.calendar.weekdays):
                _empty(data, state, vehicle, weekday, as_int(WHOLE))
            return vehicle
    offer_as(data, state, vehicle, random_below(state, len(data.fleet.max_count)))
    return -1


@step
def take_out(data: Instance, state: State, customer: int, weekday: int) -> None:
    """Add a customer to those that the move must place: if it can, for this weekday alone."""
    index = state.move.removed
    pattern = state.customers[customer].pattern
    starts = data.calendar.parts_start
    has_parts = starts[pattern + 1] > starts[max(pattern, 0)] + 1
    part = part_on(data, state, customer, weekday) if has_parts else as_int(WHOLE)
    if index < len(state.removals):
        removal = state.removals[index]
        removal.customer = customer
        removal.pattern = pattern
        removal.part = part
        state.move.removed = index + 1
        state.customers[customer].is_out = True
        if pattern != UNSERVED:
            remove(data, state, customer, part, state.old_slots[index])


@step
def random_day(data: Instance, state: State, customer: int, part: int) -> int:
    first, end = span_of(data, state.customers[customer].pattern, part)
    return as_int(data.calendar.days[first + random_below(state, as_int(end - first))])


@step
def _remove_string(
    data: Instance, state: State, node: int, string: tuple[int, int, bool], only: int
) -> None:
    """A string that holds this customer's node. In a split one, some stops in the middle stay."""
    day, length, is_split = string
    count = data.customers.size
    stops = state.trips[state.nodes[node, day].trip, day].stops
    kept = 1 + random_below(state, stops - length) if is_split and 1 < length < stops else 0
    for _ in range(random_below(state, length + kept)):
        if state.nodes[node, day].before < count:
            node = as_int(state.nodes[node, day].before)
    middle = 1 + random_below(state, length - 1)
    for position in range(length + kept):
        stop = node
        node = as_int(state.nodes[stop, day].after)
        if not middle <= position < middle + kept:
            take_out(data, state, stop, only)
        if node >= count:
            break


@step
def _empty(data: Instance, state: State, vehicle: int, weekday: int, only: int) -> None:
    home = home_node(state, vehicle)
    for day in range(len(data.calendar.weekday)):
        if data.calendar.weekday[day] == weekday:
            room = RUIN.most_removed - (state.move.removed - state.move.swapped)
            for _ in range(min(state.shifts[vehicle, day].stops, room)):
                take_out(data, state, as_int(state.nodes[home, day].before), only)
