"""The sentences and figures that the terminal, the report and the workbook share."""

import math

from fleetx.plan.comparison import Comparison
from fleetx.plan.costing import Evaluation
from fleetx.plan.solution import Solution
from fleetx.problem.calendar import Pattern
from fleetx.report.outdated import outdated_lines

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
    "change": "Changing days",
}
RUNNING, TOTAL = "Running costs", "Annual cost"


def money(amount: float) -> str:
    """In whole units, since in a year's costs cents are only noise."""
    return f"{amount:z,.0f}"


def number(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 1000 else f"{amount:.3g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def fleet_words(fleet: dict[str, int]) -> str:
    return ", ".join(f"{count} × {name}" for name, count in fleet.items() if count)


def cost_rows(evaluation: Evaluation, comparison: Comparison | None) -> dict[str, list[float]]:
    """Each part that costs anything, and the total; with a comparison, also today's and the saving.

    The cost of change stands apart, under the sum of the running costs.
    """
    plans = [evaluation, *([comparison.baseline] if comparison else [])]
    parts = {PART_NAMES[part]: [plan.costs[part] for plan in plans] for part in evaluation.costs}
    change = parts.pop(PART_NAMES["change"], None)
    rows = {name: row for name, row in parts.items() if any(row)}
    if change:
        rows |= {RUNNING: [plan.running_cost for plan in plans], PART_NAMES["change"]: change}
    rows[TOTAL] = [plan.total_cost for plan in plans]
    return {name: row + [today - row[0] for today in row[1:]] for name, row in rows.items()}


def rhythm(pattern: Pattern) -> str:
    if pattern.every_weeks == 1:
        return "every week"
    return f"every {pattern.every_weeks} weeks from week {pattern.first_week}"


def pattern_words(pattern: Pattern) -> str:
    return f"{'+'.join(pattern.weekdays)}, {rhythm(pattern)}"


def assurance(solution: Solution) -> str:
    """How far from optimal the plan can be, claiming only what is proven."""
    if lines := outdated_lines(solution):
        return " ".join(lines)
    bound, gap = solution.lower_bound, solution.gap
    if solution.status == "optimal":
        return "This plan is proven optimal: no other is more than 0.01% cheaper."
    if bound is None or gap is None:
        why = f"this run of {solution.method} proved no bound"
        return f"This is the best plan found. A cheaper one may exist: {why}."
    return (
        f"No plan can cost less than {money(math.floor(bound))}, so this one is at most "
        f"{math.ceil(gap * 1e4) / 1e4:.2%} above the best possible."
    )


def run_words(solution: Solution) -> str:
    """The name of the method `exact` would suggest a proof, so only a proven plan bears it."""
    ending = ", stopped early" if solution.interrupted else ""
    if solution.method == "exact" and solution.status != "optimal":
        return f"The search ran for {solution.seconds:.1f} s{ending}."
    return f"Found by {solution.method} in {solution.seconds:.1f} s{ending}."


def change_words(comparison: Comparison, customers: int) -> str:
    moved, others = len(comparison.moved), len(comparison.changed_customers) - len(comparison.moved)
    text = f"The days change for {moved:,} of {counted(customers, 'customer')}"
    if "change" in comparison.new.costs and moved:
        saving = comparison.running_saving
        text += f", at a cost of {money(comparison.new.costs['change'])}, and running costs "
        text += f"{'fall' if saving >= 0 else 'rise'} by {money(abs(saving))}"
    new = len(
        {own.after.customer for own in comparison.changes if not own.before} - {*comparison.moved}
    )
    text += f". Only the vehicle type changes for {others - new:,}" * (others > new)
    return text + f". Today's plan leaves out {new:,}" * bool(new) + "."


def saving_words(comparison: Comparison) -> str:
    saving, today = comparison.total_saving, comparison.baseline.total_cost
    share = f" ({abs(saving) / today:.1%})" if today else ""
    if saving >= 0:
        saves = f"It saves {money(saving)} a year{share}"
        return f"{saves} on today's plan, which costs {money(today)}."
    return f"It costs {money(-saving)} a year{share} more than today's plan, at {money(today)}."
