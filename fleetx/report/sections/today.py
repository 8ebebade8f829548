"""What the plan saves on today's, who is affected, and which rules today's breaks."""

from collections.abc import Iterator

from fleetx.plan.comparison import Comparison
from fleetx.plan.costing import EXTENSION
from fleetx.problem.problem import Problem
from fleetx.report.blocks import (
    EVERYWHERE,
    PAGE,
    TERMINAL,
    WORKBOOK,
    Block,
    Bullets,
    Paragraph,
    Section,
    opening,
)
from fleetx.report.solved import Solved
from fleetx.report.words import EXTENSION_LEFT_OUT, counted, fleet_words, money

MOST_LISTED = 5


def sections(solved: Solved) -> Iterator[Section]:
    if comparison := solved.comparison:
        yield opening(_saving_and_changes(comparison, solved.solution.problem))
        if comparison.baseline.violations:
            yield opening(_broken_rules(comparison.baseline.violations))


def _saving_and_changes(comparison: Comparison, problem: Problem) -> Iterator[Block]:
    saving = _saving_words(comparison)
    customers = len(problem.customers)
    in_full = EVERYWHERE
    if not problem.today:
        # The plan was not made to keep today's days, so the terminal spends one line on them.
        in_full = PAGE | WORKBOOK
        changed = f"{len(comparison.changed_customers):,} of {customers:,} customers change."
        yield Paragraph(f"{saving} {changed}", shown=TERMINAL)
    yield Paragraph(saving, "strong", shown=in_full)
    if EXTENSION in comparison.new.costs:
        yield Paragraph(EXTENSION_LEFT_OUT)
    fleet = fleet_words(comparison.baseline.fleet) or "empty"
    yield Paragraph(f"Today's fleet is {fleet}.", shown=PAGE)
    yield Paragraph(_change_words(comparison, problem), shown=in_full)


def _saving_words(comparison: Comparison) -> str:
    """The cost of change does not come again each year, so it stands apart."""
    saving = comparison.running_saving
    today = comparison.baseline.running_cost
    amount = f"{money(abs(saving))} a year"
    if today:
        amount += f" ({abs(saving) / today:.1%})"
    if saving >= 0:
        return f"It saves {amount} on today's plan, which costs {money(today)}."
    return f"It costs {amount} more than today's plan, at {money(today)}."


def _change_words(comparison: Comparison, problem: Problem) -> str:
    moved = set(comparison.moved)
    left_out = {change.after.customer for change in comparison.changes if not change.before} - moved
    text = f"The days change for {len(moved):,} of {counted(len(problem.customers), 'customer')}"
    text += f". The vehicle changes for {len(comparison.reassigned):,}."
    if cost := comparison.new.costs.get("change"):
        text += f" The change costs {money(cost)}, which the figure above leaves out."
    if left_out:
        text += f" Today's plan leaves out {len(left_out):,}."
    return text


def _broken_rules(violations: tuple[str, ...]) -> Iterator[Block]:
    breaks = f"Today's plan breaks {counted(len(violations), 'rule')}"
    yield Paragraph(f"{breaks}; see the report.", shown=TERMINAL)
    items = list(violations[:MOST_LISTED])
    if len(violations) > MOST_LISTED:
        items.append("The command fleetx evaluate lists the rest.")
    lead = f"{breaks}, so it may look cheaper than it is. The new plan keeps every rule."
    yield Bullets(items, lead, "warning", shown=PAGE | WORKBOOK)
