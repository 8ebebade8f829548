"""What the terminal, the report and the workbook say of the carrier and of idle vehicles."""

import math

from fleetx.plan.solution import BOUND_ROUNDING, OPTIMALITY_GAP, Solution
from fleetx.report.sections.replay import percent
from fleetx.report.words import counted, fleet_words, money
from fleetx.runtime.errors import some

MOST_NAMED = 8


def carrier_lines(solution: Solution) -> list[str]:
    """Who goes by carrier, the largest first, and what that saves."""
    if not solution.problem.carrier:
        return []
    if not solution.by_carrier:
        is_proven = solution.status == "optimal"
        return ["The carrier does not pay." if is_proven else "Nobody goes by carrier."]
    whole, units = 0.0, dict.fromkeys(solution.by_carrier, 0.0)
    for line in solution.plan.assignments:
        amount = solution.quantities[line.pattern.season][line.customer] * line.pattern.deliveries
        whole += amount
        if line.by_carrier:
            units[line.customer] += amount
    who = f"{len(units):,} of {counted(len(solution.problem.customers), 'customer')}"
    when = " in some season" * bool(solution.problem.seasons)
    share, names = percent(sum(units.values()) / whole), sorted(units, key=lambda n: -units[n])
    takes = f"The carrier takes {who}{when}, with {share} of the units"
    return [f"{takes}: {some(names, MOST_NAMED)}.", _carrier_saving(solution)]


def _carrier_saving(solution: Solution) -> str:
    cost, without = solution.total_cost, solution.statistics.get("cost_without_carrier")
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
    bound, most = solution.statistics.get("cost_bound_without_carrier", 0), money(without - cost)
    if bound > without * (1 + BOUND_ROUNDING) or bound <= cost:
        most = f"up to {most}"
    elif without > bound * (1 + OPTIMALITY_GAP):
        most = f"{money(math.floor(bound - cost))} to {most}"
    return f"That saves {most} a year: {rival} costs {money(without)}."


def idle_lines(solution: Solution) -> list[str]:
    """Which of the vehicles that `min_count` keeps never go out."""
    types = solution.problem.vehicle_types
    if not solution.idle:
        return ["Every vehicle that is owned already goes out."] * any(t.min_count for t in types)
    cost = sum(kind.ownership_cost * solution.idle.get(kind.name, 0) for kind in types)
    return [
        f"Owned already, and idle all year: {fleet_words(solution.idle)}, at {money(cost)} a year."
    ]
