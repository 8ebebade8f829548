"""How figures, fleets and delivery days are worded, wherever they are shown."""

import math

from fleetx.plan.costing import EXTENSION, Evaluation
from fleetx.problem.calendar import WEEKDAYS, Pattern
from fleetx.problem.plan import Trip
from fleetx.problem.problem import Problem

PART_NAMES = {
    "ownership": "Owning vehicles",
    "renting": "Renting vehicles",
    "holding": "Holding stock",
    "safety_stock": "Safety stock",
    "ordering": "Placing orders",
    "stops": "Stops",
    "trips": "Trips",
    "kilometres": "Kilometres",
    "hours": "Hours",
    "carrier": "Carrier",
    "change": "Changing days or vehicles",
    "extension": "Extension",
}
TOTAL = "Annual cost"
TOTAL_WITH_CHANGE = "Total with change"
EXTENSION_LEFT_OUT = (
    "Savings leave out the extension's costs, and today's plan was not checked against its rows."
)


def money(amount: float) -> str:
    """In whole units, since in a year's costs cents are only noise."""
    return f"{amount:z,.0f}"


def number(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 1000 else f"{amount:.3g}"


def in_full(amount: float) -> str:
    """For a quantity that somebody has to load."""
    return f"{amount:,.3f}".rstrip("0").removesuffix(".")


def share_down(share: float) -> str:
    """Rounded down, so that 100% means all."""
    return f"{math.floor(share * 1000 + 1e-9) / 10:g}%"


def percent(share: float) -> str:
    return f"{share:.1%}" if 0 < share < 0.1 else f"{share:.0%}"


def level_words(level: float) -> str:
    """With all the digits that the user gave."""
    return f"{100 * level:.10g}%"


def gap_words(gap: float) -> str:
    """Rounded up, so as to claim no more than is proven."""
    # Or the noise of floating point would make 0.08% of 0.07%.
    return f"{math.ceil(round(gap * 1e4, 6)) / 1e4:.2%}"


def amount_words(least: float | None, most: float) -> str:
    """For an amount that is only known to lie between these. `least` is None if it is unknown."""
    if least is None or least < 1:
        return f"up to {money(most)}"
    if money(least) == money(most):
        return money(most)
    return f"{money(math.floor(least))} to {money(most)}"


def cost_of_change(evaluation: Evaluation) -> float:
    return evaluation.costs.get("change", 0)


def yearly_cost(evaluation: Evaluation) -> float:
    """What comes again each year: the running cost, and that of any extension."""
    return evaluation.running_cost + evaluation.costs.get(EXTENSION, 0)


def basis_words(evaluation: Evaluation) -> str:
    """What follows a difference between two totals, of which a cost of change may be a part."""
    return "with the cost of change counted" if "change" in evaluation.costs else "a year"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def fleet_words(fleet: dict[str, int]) -> str:
    return ", ".join(f"{count} × {name}" for name, count in fleet.items() if count)


def pattern_words(pattern: Pattern) -> str:
    days = "+".join(pattern.weekdays)
    if pattern.every_weeks == 1:
        return f"{days}, every week"
    return f"{days}, every {pattern.every_weeks} weeks from week {pattern.first_week}"


def trip_words(trip: Trip) -> str:
    weekdays = sorted({day.weekday for day in trip.days}, key=WEEKDAYS.index)
    text = f"{'+'.join(weekdays)}, {counted(len(trip.days), 'day')} from week {trip.days[0].week}"
    if trip.season:
        text += f" in {trip.season}"
    if trip.number > 1:
        text += f", trip {trip.number}"
    return text


def orders_words(problem: Problem) -> str:
    assert problem.orders
    text = f"the orders of {problem.orders.first} to {problem.orders.last}"
    return text if problem.demand_scale == 1 else f"{text}, times {problem.demand_scale:g}"
