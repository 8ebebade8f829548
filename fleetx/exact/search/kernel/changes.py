"""What moves do to a working plan, and ask of it, whether its days are plain trips or shifts."""

from fleetx.exact.search.kernel import trips
from fleetx.exact.search.kernel.instance import Instance
from fleetx.exact.search.kernel.plan_arrays import PlanArrays
from fleetx.exact.search.kernel.shifts import summing, visits
from fleetx.exact.search.kernel.state import State
from fleetx.exact.search.tuning import ANNEALING
from fleetx.problem.plan import UNSERVED
from fleetx.runtime.jit import as_int, step
from fleetx.runtime.reference import by_field

insert = by_field("rules", trips.insert, visits.insert)
remove = by_field("rules", trips.remove, visits.remove)
restore = by_field("rules", trips.restore, visits.restore)
carrier = by_field("rules", trips.carrier, visits.carrier)
from_depot = by_field("rules", trips.from_depot, summing.from_depot)
start_journal = by_field("rules", None, visits.start_journal)
undo_reloads = by_field("rules", None, visits.undo_reloads)
loosen_trips = by_field("rules", None, visits.loosen_trips)
_save_visit = by_field("rules", None, visits.save_visit)
_forget_sums = by_field("rules", None, summing.forget_sums)
_driving_cost = by_field("rules", trips.driving_cost, summing.driving_cost)
_fault = by_field("rules", trips.fault, summing.fault)
_is_broken = by_field("rules", trips.is_broken, summing.is_broken)


@step
def set_kind(data: Instance, state: State, vehicle: int, kind: int) -> None:
    if kind != state.kind[vehicle]:
        if state.customers[vehicle]:
            state.in_use[state.kind[vehicle]] -= 1
            state.in_use[kind] += 1
        state.kind[vehicle] = kind
        _forget_sums(data, state, vehicle)


@step
def vehicle_cost(data: Instance, state: State, vehicle: int, kind: int) -> float:
    """The annual cost of a vehicle and its customers, were it of this type.

    With shifts, that must be its present type, here and in `overload`.
    """
    if state.customers[vehicle] == 0:
        return 0.0
    travel = data.stop_cost[kind] * state.visits[vehicle] + _driving_cost(
        data, state, vehicle, kind
    )
    return data.ownership_cost[kind] + travel + state.other_cost[vehicle]


@step
def overload(data: Instance, state: State, vehicle: int, kind: int) -> float:
    """How far the vehicle would break the rules on a mean day, as load."""
    barring = state.barring[vehicle, kind] if data.barred.shape[1] else 0
    return _fault(data, state, vehicle, kind) + ANNEALING.barred_as_load * data.largest * barring


@step
def overloads(data: Instance, state: State, customer: int) -> bool:
    """Whether the customer rides on a day that breaks a rule."""
    pattern = state.pattern[customer]
    if state.vehicle[customer] != UNSERVED:
        for day in data.days[data.days_start[pattern] : data.days_start[pattern + 1]]:
            vehicle = carrier(data, state, customer, as_int(day))
            is_barred = data.barred.shape[1] > 0 and data.barred[customer, state.kind[vehicle]]
            if is_barred or _is_broken(data, state, vehicle, as_int(day)):
                return True
    return False


@step
def save(data: Instance, state: State, arrays: PlanArrays) -> None:
    count, width = len(data.demand), arrays.vehicle.shape[1]
    for customer in range(count):
        arrays.pattern[customer] = state.pattern[customer]
        for weekday in range(width):
            arrays.vehicle[customer, weekday] = state.vehicle[customer] if width == 1 else UNSERVED
    for vehicle in range(len(state.kind)):
        arrays.kind[vehicle] = state.kind[vehicle]
        for day in range(arrays.position.shape[1]):
            node = count + vehicle
            for position in range(state.stops[vehicle, day]):
                node = as_int(state.after[node, day])
                arrays.position[node, day] = position
                _save_visit(data, state, arrays, node, day)
