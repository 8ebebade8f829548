"""How a plan fares on past orders."""

from collections.abc import Iterator

from fleetx.plan.replay import Overflow, Replay
from fleetx.plan.replay.hindsight import Strangers
from fleetx.problem.problem import Problem
from fleetx.report.blocks import (
    BAR,
    EVERYWHERE,
    PAGE,
    QUANTITY,
    TERMINAL,
    WHOLE,
    WORKBOOK,
    Block,
    Column,
    Paragraph,
    Section,
    Table,
    opening,
)
from fleetx.report.solved import Solved
from fleetx.report.words import counted, level_words, number, orders_words, percent
from fleetx.runtime.errors import some

MOST_NAMED = 3
MOST_LISTED = 10
FLATTERY = {
    "all": "The plan was made from these orders, so the replay flatters it.",
    "some": "The plan was made from some of these orders, so the replay flatters it.",
}
HOLD_BACK = 'For a fair test, evaluate it on other dates, with "from" and "to" under orders.'
REMEDY = "To leave room for swings, give a service_level: the share of trips that must fit."
FIXED_ROUTES = "If your routes may not change, give a service_level: the share that must fit."


def sections(solved: Solved) -> Iterator[Section]:
    if replay := solved.solution.replay:
        problem = solved.solution.problem
        if replay.fill_rate is None or problem.service_level:
            in_short = _outcome(replay, problem)
            if replay.hindsight in FLATTERY:
                in_short += f" {FLATTERY[replay.hindsight]}"
            yield opening([Paragraph(in_short, shown=PAGE)])
        todays = solved.comparison.baseline.replay if solved.comparison else None
        yield replay_section(replay, problem, todays)


def replay_section(replay: Replay, problem: Problem, todays: Replay | None = None) -> Section:
    # If all went well, the page has said enough in its opening.
    has_more = replay.overloaded_trips or replay.overtime_days or todays or problem.levels
    has_more = has_more or replay.fill_rate is not None
    shown = EVERYWHERE if has_more else TERMINAL | WORKBOOK
    return Section(_blocks(replay, problem, todays), "On past orders", shown)


def _blocks(replay: Replay, problem: Problem, todays: Replay | None) -> Iterator[Block]:
    """What would have happened, how far to trust that, what to do, and who causes it."""
    yield Paragraph(_outcome(replay, problem))
    if todays:
        yield Paragraph(f"With today's plan, {_overloaded(todays)} overflow.")
    for line in _details(replay, problem):
        yield Paragraph(line)
    if replay.overloaded_trips and not problem.service_level:
        yield Paragraph(REMEDY, "strong") if replay.fill_rate is None else Paragraph(FIXED_ROUTES)
    yield Paragraph(
        "A delivery carries all that its customer ordered since the one before. A trip's excess "
        "is shared among its customers by what each took beyond its usual quantity.",
        "note",
        shown=PAGE,
    )
    if replay.overloaded_trips:
        yield from _excess(replay, replay.vehicles, "vehicle", "Overloaded trips")
        yield from _excess(replay, replay.customers, "customer", "On overloaded trips")


def _outcome(replay: Replay, problem: Problem) -> str:
    when = f"On {orders_words(problem)}" if replay.fill_rate is None else "With no stop moved"
    if not replay.overloaded_trips:
        return f"{when}, none of {counted(replay.trips, 'trip')} would have overflowed."
    units = f"{number(replay.excess_units)} of {number(replay.units)} units"
    text = f"{when}, {_overloaded(replay)} would have overflowed, by {units}."
    if replay.overweight_trips:
        text += f" Of those, {replay.overweight_trips:,} passed the payload."
    overfull = [f"{n:,} for {name}" for name, n in replay.overfull_compartments.items() if n]
    if overfull:
        text += f" A compartment was too small on {', '.join(overfull)}."
    return text


def _details(replay: Replay, problem: Problem) -> Iterator[str]:
    if replay.days:
        days = f"None of {counted(replay.days, 'day')}"
        if replay.overtime_days:
            days = _part_of(replay.overtime_days, replay.days, "day")
        yield f"{days} would have run over their hours."
    if levels := " ".join(_levels(replay, problem)):
        yield f"{levels} That leaves out each customer's first, partial delivery."
    if replay.came.names:
        who = _strangers(replay.came, "these orders")
        yield f"The plan does not serve {who}. The replay leaves them out."
    if replay.went.names:
        who = _strangers(replay.went, "the plan's demand")
        yield f"There are no orders here from {who}. The replay brings them only what was waiting."
    if replay.hindsight in FLATTERY:
        yield f"{FLATTERY[replay.hindsight]} {HOLD_BACK}"


def _levels(replay: Replay, problem: Problem) -> Iterator[str]:
    for key, outcome in (("service_level", "trips fit"), ("in_stock_level", "stocks lasted")):
        asked = getattr(problem, key)
        found = getattr(replay, key)
        if asked and found is not None:
            yield f"The {key} asked for is {level_words(asked)}, and {found:.1%} of the {outcome}."


def _excess(
    replay: Replay, overflows: tuple[Overflow, ...], noun: str, trips_title: str
) -> Iterator[Block]:
    """Who has most of it: a few in a sentence, or more in a table."""
    total = sum(overflow.excess_units for overflow in overflows)
    worst = ", ".join(
        f"{overflow.name} ({overflow.excess_units / total:.0%})"
        for overflow in overflows[:MOST_NAMED]
    )
    yield Paragraph(f"Most excess by {noun}: {worst}.", shown=TERMINAL | WORKBOOK)

    listed = overflows[:MOST_LISTED]
    names = [overflow.name for overflow in listed]
    units = [overflow.excess_units for overflow in listed]
    shares: list[float | None] = [excess / replay.excess_units for excess in units]
    trips = [f"{overflow.overloaded_trips} of {overflow.trips}" for overflow in listed]
    if others := overflows[MOST_LISTED:]:
        names.append(counted(len(others), "other"))
        units.append(sum(overflow.excess_units for overflow in others))
        shares.append(None)
        trips.append("")
    columns = [
        Column(noun.capitalize(), names),
        Column("", shares, BAR),
        Column("Excess units", units, QUANTITY),
        Column(trips_title, trips, WHOLE),
    ]
    yield Table(f"overflowing-{noun}s", columns, row_styles={MOST_LISTED: "note"}, shown=PAGE)


def _overloaded(replay: Replay) -> str:
    return _part_of(replay.overloaded_trips, replay.trips, "trip")


def _part_of(part: int, whole: int, noun: str) -> str:
    return f"{part:,} of {counted(whole, noun)} ({percent(part / (whole or 1))})"


def _strangers(strangers: Strangers, whole: str) -> str:
    share = "" if strangers.share is None else f", with {percent(strangers.share)} of {whole}"
    return f"{counted(len(strangers.names), 'customer')}{share}: {some(strangers.names, 5)}"
