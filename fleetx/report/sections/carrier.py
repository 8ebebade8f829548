"""Who goes by carrier, and what that saves."""

from collections.abc import Iterator

from fleetx.plan.solution import BOUND_ROUNDING, OPTIMALITY_GAP, Solution
from fleetx.report.blocks import Paragraph, Section, opening
from fleetx.report.solved import Solved
from fleetx.report.words import amount_words, basis_words, counted, money, percent
from fleetx.runtime.errors import some

MOST_NAMED = 8


def sections(solved: Solved) -> Iterator[Section]:
    solution = solved.solution
    if solution.by_carrier:
        yield opening([Paragraph(_who(solution)), Paragraph(_saving(solution))])
    elif solution.problem.carrier:
        is_proven = solution.status == "optimal" and solution.extension_cost is None
        text = "The carrier does not pay." if is_proven else "Nobody goes by carrier."
        yield opening([Paragraph(text)])


def _who(solution: Solution) -> str:
    all_units = 0.0
    carried = dict.fromkeys(solution.by_carrier, 0.0)
    for line in solution.plan.assignments:
        units = solution.quantities[line.pattern.season][line.customer] * line.pattern.deliveries
        all_units += units
        if line.by_carrier:
            carried[line.customer] += units
    who = f"{len(carried):,} of {counted(len(solution.problem.customers), 'customer')}"
    if solution.problem.seasons:
        who += " in some season"
    share = percent(sum(carried.values()) / all_units)
    largest_first = sorted(carried, key=lambda name: -carried[name])
    return f"The carrier takes {who}, with {share} of the units: {some(largest_first, MOST_NAMED)}."


def _saving(solution: Solution) -> str:
    cost = solution.total_cost
    without = solution.statistics.get("cost_without_carrier")
    if solution.extension_cost is not None:
        return "To learn what that saves, solve again with no carrier."
    if without is None and solution.method != "exact":
        return "The method exact also tells what that saves."
    if without is None:
        return "No plan without it was found, so its saving is not known."
    rival = "the best plan found without it"
    if forced := round(solution.statistics.get("only_by_carrier", 0)):
        if forced == len(solution.by_carrier):
            return "No vehicle can serve them."
        rival = f"the best plan found that leaves it only the {forced:,} whom no vehicle can serve"
    if money(without - cost) == "0" or without < cost:
        return f"That saves nothing on {rival}."
    # That plan has had less search, so only its own bound tells how much of the saving is sure.
    bound = solution.statistics.get("cost_bound_without_carrier", 0)
    if bound > without * (1 + BOUND_ROUNDING):
        least = None
    elif bound > cost and without <= bound * (1 + OPTIMALITY_GAP):
        least = without - cost
    else:
        least = bound - cost
    saving = f"{amount_words(least, without - cost)} {basis_words(solution.evaluation)}"
    return f"That saves {saving}: {rival} costs {money(without)}."
