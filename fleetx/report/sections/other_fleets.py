"""The fleets that were weighed and not chosen."""

import math
from collections.abc import Iterator

from fleetx.plan.solution import OtherFleet, Solution
from fleetx.report.blocks import MONEY, PAGE, Block, Column, Paragraph, Section, Table, Value
from fleetx.report.solved import Solved
from fleetx.report.words import amount_words, basis_words, fleet_words, money


def sections(solved: Solved) -> Iterator[Section]:
    yield Section(_blocks(solved.solution), "Other fleets", shown=PAGE)


def _blocks(solution: Solution) -> Iterator[Block]:
    if solution.other_fleets:
        yield Paragraph(_caution(solution), "note")
        yield _table(solution)
    elif solution.method == "exact":
        yield Paragraph("No other fleet was priced.")
    else:
        yield Paragraph("Only the method exact prices other fleets.")


def _caution(solution: Solution) -> str:
    text = "These had less search than the chosen fleet, so cheaper plans for them may exist"
    text += "." if solution.lower_bound is None else ", down to the proven floor."
    text += " So each extra is an upper limit, or a range where some of it is proven."
    if solution.problem.may_rent:
        text += " Each is the fleet that is owned, and may rent more."
    return text


def _table(solution: Solution) -> Table:
    fleets = [solution.fleet]
    costs: list[Value] = [solution.total_cost]
    extras: list[Value] = ["chosen"]
    floors = [solution.lower_bound]
    for other in solution.other_fleets:
        fleets.append(other.fleet)
        costs.append("none found" if other.cost is None else other.cost)
        extras.append(_extra(other, solution.total_cost))
        floors.append(other.lower_bound)
    columns = [
        Column("Fleet", [fleet_words(fleet) or "none" for fleet in fleets]),
        Column("Best plan found", costs, MONEY),
        Column(f"Extra {basis_words(solution.evaluation)}", extras, MONEY),
    ]
    if solution.lower_bound is not None:
        rounded_down = [None if floor is None else math.floor(floor) for floor in floors]
        columns.append(Column("Proven floor", rounded_down, MONEY))
    return Table("fleets", columns, row_styles={0: "strong"})


def _extra(other: OtherFleet, chosen_cost: float) -> str | None:
    """What the best plan for that fleet would cost more than the chosen plan."""
    least = None if other.lower_bound is None else other.lower_bound - chosen_cost
    if other.cost is not None:
        return amount_words(least, other.cost - chosen_cost)
    return f"at least {money(math.floor(least))}" if least and least >= 1 else None
