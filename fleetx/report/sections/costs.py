"""The annual cost by part, beside that of today's plan."""

from collections.abc import Iterator

from fleetx.plan.costing import EXTENSION, Evaluation
from fleetx.report.blocks import BAR, MONEY, PAGE, PERCENT, Column, Section, Style, Table
from fleetx.report.solved import Solved
from fleetx.report.words import PART_NAMES, TOTAL, TOTAL_WITH_CHANGE, cost_of_change

RUNNING = "Running costs"
WITHOUT_EXTENSION = "Without the extension"
SUMS = (RUNNING, WITHOUT_EXTENSION, TOTAL)


def sections(solved: Solved) -> Iterator[Section]:
    today = solved.comparison.baseline if solved.comparison else None
    yield cost_section(solved.solution.evaluation, today)


def cost_section(plan: Evaluation, today: Evaluation | None = None) -> Section:
    costs = _costs_by_name(plan)
    todays = _costs_by_name(today) if today else {}
    if today and EXTENSION in plan.costs:
        todays[WITHOUT_EXTENSION] = todays.pop(TOTAL)
    always_shown = (*SUMS, PART_NAMES["change"], PART_NAMES[EXTENSION])
    names = [name for name in costs if costs[name] or todays.get(name) or name in always_shown]
    # An extension may pay more than it charges. The shares are then of the other parts.
    spent = max(plan.total_cost, plan.cost_without_extension) or 1
    shares = [None if name in SUMS or costs[name] < 0 else costs[name] / spent for name in names]
    has_change = bool(cost_of_change(plan))
    labels = [TOTAL_WITH_CHANGE if has_change and name == TOTAL else name for name in names]
    columns = [
        Column("Cost" if has_change else "Cost a year", labels),
        Column("", shares, BAR, shown=PAGE),
        Column("This plan", [costs[name] for name in names], MONEY),
    ]
    if today:
        savings = [todays[name] - costs[name] if name in todays else None for name in names]
        columns.append(Column("Today", [todays.get(name) for name in names], MONEY))
        columns.append(Column("Saving", savings, MONEY))
    else:
        columns.append(Column("Share", shares, PERCENT, shown=PAGE))
    styles: dict[int, Style] = {row: "strong" for row, name in enumerate(names) if name in SUMS}
    return Section([Table("costs", columns, styles)], "Annual cost by part")


def _costs_by_name(plan: Evaluation) -> dict[str, float]:
    """The costs of change and of an extension stand apart, each under the sum so far."""
    apart = ("change", EXTENSION)
    costs = {PART_NAMES[part]: cost for part, cost in plan.costs.items() if part not in apart}
    if "change" in plan.costs:
        costs[RUNNING] = plan.running_cost
        costs[PART_NAMES["change"]] = plan.costs["change"]
    if EXTENSION in plan.costs:
        costs[WITHOUT_EXTENSION] = plan.cost_without_extension
        costs[PART_NAMES[EXTENSION]] = plan.costs[EXTENSION]
    costs[TOTAL] = plan.total_cost
    return costs
