"""The fleets that were weighed and not chosen."""

from collections.abc import Iterator

from fleetx.plan.solution import Solution
from fleetx.report.blocks import MONEY, PAGE, Block, Column, Paragraph, Section, Table, Value
from fleetx.report.solved import Solved
from fleetx.report.words import fleet_words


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
        extras.append(None if other.cost is None else other.cost - solution.total_cost)
        floors.append(other.lower_bound)
    columns = [
        Column("Fleet", [fleet_words(fleet) or "none" for fleet in fleets]),
        Column("Best plan found", costs, MONEY),
        Column("Extra a year", extras, MONEY),
    ]
    if solution.lower_bound is not None:
        columns.append(Column("Proven floor", floors, MONEY))
    return Table("fleets", columns, row_styles={0: "strong"})
