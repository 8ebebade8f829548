"""The sentences on how a plan fares on past orders."""

from collections.abc import Iterator

from fleetx.plan.replay import Overflow, Replay
from fleetx.plan.replay.hindsight import Strangers
from fleetx.problem.problem import Problem
from fleetx.report.words import counted, number
from fleetx.runtime.errors import some

MOST_NAMED = 3
FLATTERY = {
    "all": "The plan was made from these orders, so the replay flatters it.",
    "some": "The plan was made from some of these orders, so the replay flatters it.",
}
HOLD_BACK = 'For a fair test, evaluate it on other dates, with "from" and "to" under orders.'


def replay_lines(replay: Replay, problem: Problem) -> list[str]:
    """What would have happened, how far to trust that, who causes it, and what to do."""
    lines = [outcome_words(replay, problem), *finding_lines(replay, problem)]
    if replay.overloaded_trips:
        lines.append(f"Most excess by vehicle: {_worst(replay.vehicles)}.")
        lines.append(f"Most excess by customer: {_worst(replay.customers)}.")
    return [*lines, *filter(None, [remedy_words(replay, problem)])]


def outcome_words(replay: Replay, problem: Problem) -> str:
    assert problem.orders
    scaled = f", times {problem.demand_scale:g}" * (problem.demand_scale != 1)
    when = f"On the orders of {problem.orders.first} to {problem.orders.last}{scaled}"
    if not replay.overloaded_trips:
        return f"{when}, none of {counted(replay.trips, 'trip')} would have overflowed."
    heavy = (
        f" Of those, {replay.overweight_trips:,} passed the payload."
        if replay.overweight_trips
        else ""
    )
    return (
        f"{when}, {overflow_words(replay)} would have overflowed, "
        f"by {number(replay.excess_units)} of {number(replay.units)} units.{heavy}"
    )


def finding_lines(replay: Replay, problem: Problem) -> Iterator[str]:
    if replay.days:
        over = replay.overtime_days or 0
        days = (
            _part_of(over, replay.days, "day") if over else f"None of {counted(replay.days, 'day')}"
        )
        yield f"{days} would have run over their hours."
    levels = [
        f"The {key} asked for is {level_words(asked)}, and {found:.1%} of the {holds}."
        for key, holds in (("service_level", "trips fit"), ("in_stock_level", "stocks lasted"))
        if (asked := getattr(problem, key)) and (found := getattr(replay, key)) is not None
    ]
    if levels:
        yield " ".join([*levels, "That leaves out each customer's first, partial delivery."])
    if replay.came.names:
        who = _strangers(replay.came, "these orders")
        yield f"The plan does not serve {who}. The replay leaves them out."
    if replay.went.names:
        who = _strangers(replay.went, "the plan's demand")
        yield f"There are no orders here from {who}. The replay brings them only what was waiting."
    if replay.hindsight in FLATTERY:
        yield f"{FLATTERY[replay.hindsight]} {HOLD_BACK}"


def remedy_words(replay: Replay, problem: Problem) -> str:
    if problem.service_level or not replay.overloaded_trips:
        return ""
    return "To leave room for swings, state the share of trips that must fit: service_level: 0.95."


def overflow_words(replay: Replay) -> str:
    return _part_of(replay.overloaded_trips, replay.trips, "trip")


def level_words(level: float) -> str:
    return f"{100 * level:.10g}%"


def percent(share: float) -> str:
    return f"{share:.1%}" if 0 < share < 0.1 else f"{share:.0%}"


def _part_of(part: int, whole: int, noun: str) -> str:
    return f"{part:,} of {counted(whole, noun)} ({percent(part / (whole or 1))})"


def _strangers(strangers: Strangers, whole: str) -> str:
    share = "" if strangers.share is None else f", with {percent(strangers.share)} of {whole}"
    return f"{counted(len(strangers.names), 'customer')}{share}: {some(strangers.names, 5)}"


def _worst(overflows: tuple[Overflow, ...]) -> str:
    whole = sum(own.excess_units for own in overflows)
    return ", ".join(f"{o.name} ({o.excess_units / whole:.0%})" for o in overflows[:MOST_NAMED])
