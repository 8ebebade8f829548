"""Whether a plan that was handed in keeps every rule."""

from fleetx.plan.costing import Evaluation
from fleetx.plan.rules import NOT_IN_PLAN, NOT_IN_PROBLEM
from fleetx.report.blocks import Bullets, Paragraph, Section, opening
from fleetx.report.words import counted


def verdict_section(evaluation: Evaluation) -> Section:
    broken = evaluation.violations
    if not broken:
        return opening([Paragraph("The plan keeps every rule.")])
    count = counted(len(broken), "rule")
    is_for_other_orders = evaluation.replay and evaluation.replay.hindsight == "none"
    if not is_for_other_orders:
        return opening([Bullets(broken, f"The plan breaks {count}:")])
    items = [rule for rule in broken if not rule.endswith((NOT_IN_PLAN, NOT_IN_PROBLEM))]
    if folded := len(broken) - len(items):
        items.append(f"{folded:,} on customers who came or went, as told below")
    lead = f"It was made for other orders. At the mean of these, the plan breaks {count}:"
    return opening([Bullets(items, lead)])
