"""Hours that may be meant in another way than they are read."""

from fleetx.io.read.plausibility.origin import Origin, written_ids
from fleetx.problem.opening_hours import NOON, readings_of, week_of
from fleetx.problem.problem import Problem
from fleetx.problem.times import DAY, short_text
from fleetx.runtime.errors import some

# Hours from a morning to 03:00 or later more likely lack a pm.
EARLIEST_SLIP = 3 * 60


def ask_about_hours(problem: Problem, origin: Origin) -> None:
    texts = {c.part_of or c.id: c.opening_hours for c in problem.customers if c.opening_hours}
    _name_rules_left_out(texts, origin)
    _ask_about_readings(texts, origin)
    _ask_about_appointments(problem, origin)
    _ask_about_nights(problem, origin)


def _name_rules_left_out(texts: dict[str, str], origin: Origin) -> None:
    if not (names := [name for name, text in texts.items() if week_of(text).left_out]):
        return
    listed = [f"{name} ({'; '.join(week_of(texts[name]).left_out)})" for name in names]
    origin.settle(
        f"a plan repeats by the week, so it keeps the opening_hours that hold in a usual week, as "
        f"{readings_of(texts[names[0]])[0]} for {names[0]}. These rules are set aside: "
        f"{some(listed, 5)}",
        names,
    )


def _ask_about_readings(texts: dict[str, str], origin: Origin) -> None:
    if not (names := [name for name, text in texts.items() if len(readings_of(text)) > 1]):
        return
    first, second = readings_of(texts[names[0]])
    origin.ask_unless_confirmed(
        f"the opening_hours of {some(names, 5)} can be read in two ways",
        topic="hours",
        names=names,
        meaning="the first of those readings is meant",
        remedy=f"For {names[0]}, write '{first}' or '{second}'",
    )


def _ask_about_appointments(problem: Problem, origin: Origin) -> None:
    # 00:00 to 00:00 is always open, and the problem has no hours for it.
    if names := written_ids(c for c in problem.customers if c.opens and c.opens == c.closes):
        origin.ask_unless_confirmed(
            f"opens and closes are the same time for {some(names, 5)}",
            topic="hours",
            names=names,
            meaning="service must start at just that time",
            remedy="For a customer that is open round the clock, leave both empty",
        )


def _ask_about_nights(problem: Problem, origin: Origin) -> None:
    windows = [
        (name, d.window) for name, d in zip(problem.depot_names, problem.all_depots, strict=True)
    ]
    for customer in problem.customers:
        name = customer.part_of or customer.id
        if customer.opening_hours:
            week = week_of(customer.opening_hours).windows
            windows += [(name, window) for day in week for window in day]
        elif customer.opens and customer.closes:
            windows.append((name, customer.window))
    odd = {
        name: f"{name} ({short_text(opens)} to {short_text(closes - DAY)})"
        for name, (opens, closes) in windows
        if DAY + EARLIEST_SLIP <= closes < DAY + opens <= DAY + NOON
    }
    if odd:
        origin.ask_unless_confirmed(
            f"these hours end on the next morning: {some([*odd.values()], 5)}",
            topic="hours",
            names=[*odd],
            meaning="they do run through the night",
            remedy="For an afternoon, write 17:00 or 5pm",
        )
