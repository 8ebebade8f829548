"""The annual cost by part, beside that of today's plan."""

from collections.abc import Iterator

from fleetx.plan.costing import Evaluation
from fleetx.report.blocks import BAR, MONEY, PAGE, PERCENT, Column, Section, Style, Table
from fleetx.report.solved import Solved
from fleetx.report.words import PART_NAMES, TOTAL

RUNNING = "Running costs"
SUMS = (RUNNING, TOTAL)


def sections(solved: Solved) -> Iterator[Section]:
    today = solved.comparison.baseline if solved.comparison else None
    yield cost_section(solved.solution.evaluation, today)


def cost_section(plan: Evaluation, today: Evaluation | None = None) -> Section:
    costs = _costs_by_name(plan)
    todays = _costs_by_name(today) if today else {}
    always_shown = (*SUMS, PART_NAMES["change"])
    names = [name for name in costs if costs[name] or todays.get(name) or name in always_shown]
    shares = [None if name in SUMS else costs[name] / (plan.total_cost or 1) for name in names]
    columns = [
        Column("Cost a year", names),
        Column("", shares, BAR, shown=PAGE),
        Column("This plan", [costs[name] for name in names], MONEY),
    ]
    if today:
        columns.append(Column("Today", [todays[name] for name in names], MONEY))
        columns.append(Column("Saving", [todays[name] - costs[name] for name in names], MONEY))
    else:
        columns.append(Column("Share", shares, PERCENT, shown=PAGE))
    styles: dict[int, Style] = {row: "strong" for row, name in enumerate(names) if name in SUMS}
    return Section([Table("costs", columns, styles)], "Annual cost by part")


def _costs_by_name(plan: Evaluation) -> dict[str, float]:
    """The cost of change stands apart, under the sum of the running costs."""
    costs = {PART_NAMES[part]: cost for part, cost in plan.costs.items() if part != "change"}
    if "change" in plan.costs:
        costs[RUNNING] = plan.running_cost
        costs[PART_NAMES["change"]] = plan.costs["change"]
    costs[TOTAL] = plan.total_cost
    return costs
