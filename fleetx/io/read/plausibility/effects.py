"""Limits, prices and pins that can have no effect, though the user counts on them."""

from fleetx.io.read.plausibility.origin import Origin, written_ids
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import some
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask_unless_confirmed, settle


def ask_about_effects(problem: Problem, origin: Origin) -> None:
    _weights(problem, origin)
    _times(problem, origin)
    _today(problem, origin)
    if not problem.carrier and any(c.carrier_cost is not None for c in problem.customers):
        answer = Answer("carrier", {}, "a carrier delivers at those prices")
        _ask(origin, "carrier_cost", "the problem has no carrier", answer)
    kinds = problem.vehicle_types
    if any(kind.reload_minutes is not None and kind.max_trips is None for kind in kinds):
        remedy = "Give each vehicle type that reloads its max_trips"
        _ask(origin, "reload_minutes", "a vehicle makes one trip a day", remedy=remedy)
    if not problem.levels and any(cv is not None for cv in problem.each("demand_cv")):
        settle(f"{origin.file}: demand_cv is not used, as no level is asked for", key="demand_cv")
    for key, table in (("speed", "durations"), ("detour_factor", "distances")):
        if key in problem.model_fields_set and (problem.roads or getattr(problem, table)):
            settle(f"{origin.file}: {key} is not used, as the {table} are known", key=key)


def _weights(problem: Problem, origin: Origin) -> None:
    has_payload = any(kind.payload for kind in problem.vehicle_types)
    if not has_payload or "unit_weight" in problem.model_fields_set:
        return
    products = problem.products or ()
    stated = [c.unit_weight for c in problem.customers] + [p.unit_weight for p in products]
    weights = [weight for weight in stated if weight is not None]
    unweighed = [customer for customer in problem.customers if customer.unit_weight is None]
    weightless = written_ids(unweighed)
    who = "these customers, who have"
    if products:
        lacking = (product.name for product in products if product.unit_weight is None)
        weightless = [name for name in lacking if any(c.share_of(name) for c in unweighed)]
        who = "these products, which have"
    if not any(weights):
        answer = Answer("unit_weight", "1", "the quantities are weights")
        remedy = "Give the weight of one unit as unit_weight"
        _ask(origin, "payload", "no unit_weight is given", answer, remedy=remedy)
    elif weightless:
        origin.ask(
            f"payload does not count {who} no unit_weight: {some(weightless)}",
            Answer("unit_weight", f"{max(weights):g}", "theirs weigh as much as the heaviest"),
            Answer("unit_weight", "0", "theirs weigh next to nothing"),
            names=weightless,
        )


def _times(problem: Problem, origin: Origin) -> None:
    """With no places, driving takes no time."""
    if problem.has_places or problem.roads:
        return
    timed = problem.time_rules
    has_coordinates = any(c.x is not None or c.lat is not None for c in problem.customers)
    stays = problem.each("service_minutes") + problem.each("minutes_per_unit")
    remedy = "Give the depot and the customers their coordinates"
    if has_coordinates and (timed or problem.speed):
        text = "the depot has no coordinates, so driving takes no time"
        _ask(origin, "coordinates", text, remedy="Give the depot its coordinates")
    elif problem.speed:
        _ask(origin, "speed", "the problem has no places to drive between", remedy=remedy)
    elif (hours := [key for key in timed if key != "opening_hours"]) and not any(stays):
        remedy = f"{remedy} with a speed, or give service_minutes"
        _ask(origin, hours[0], "neither driving nor stops take any time", remedy=remedy)
    elif has_coordinates:
        origin.settle("the coordinates are not used, as the depot has none", [], "depot")


def _today(problem: Problem, origin: Origin) -> None:
    if not problem.today:
        return
    planned = {line.customer for line in problem.today.assignments}
    new = [customer for customer in problem.customers if customer.id not in planned]
    held = problem.pinned
    if pinned := written_ids(customer for customer in new if customer.id in held):
        origin.ask_unless_confirmed(
            f"these customers are pinned, but not in today's plan: {some(pinned)}",
            topic="unused",
            names=pinned,
            meaning="they may get any days",
            remedy="Add them to it, with the days to keep",
        )
    if problem.prices_change and len(new) == len(problem.customers):
        remedy = "Name the customers alike in both tables"
        key = "change_cost" if any(problem.each("change_cost")) else "vehicle_change_cost"
        _ask(origin, key, "today's plan has none of the customers", remedy=remedy)


def _ask(origin: Origin, key: str, why: str, *answers: Answer, remedy: str = "") -> None:
    ask_unless_confirmed(
        f"{origin.file}: {key} can have no effect, since {why}",
        *answers,
        topic="unused",
        names=[key],
        meaning="it may stay unused",
        remedy=remedy,
    )
