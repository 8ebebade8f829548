"""Each customer's vehicle and days, in a table to search."""

from collections.abc import Iterator

from fleetx.plan.comparison import Change
from fleetx.report.blocks import PAGE, QUANTITY, Block, Column, Search, Section, Table
from fleetx.report.solved import Solved
from fleetx.report.words import pattern_words


def sections(solved: Solved) -> Iterator[Section]:
    yield Section(_table(solved), "Customers", shown=PAGE)


def _table(solved: Solved) -> Iterator[Block]:
    solution = solved.solution
    lines = solution.plan.assignments
    has_seasons = bool(solution.problem.seasons)
    keys = [(line.customer, line.pattern.season) for line in lines]

    columns = [Column("Customer", [line.customer for line in lines])]
    if has_seasons:
        columns.append(Column("Season", [line.pattern.season for line in lines]))
    columns.append(Column("Vehicle", [line.vehicle for line in lines]))
    columns.append(Column("Deliveries", [pattern_words(line.pattern) for line in lines]))
    search = Search(
        hint="Customer, vehicle or day",
        columns=len(columns),
        rows_are="rows" if has_seasons else "customers",
    )

    quantities = [solution.quantities[season][customer] for customer, season in keys]
    columns.append(Column("Quantity", quantities, QUANTITY))
    if stocks := {(bridge.customer, bridge.after): bridge.stock for bridge in solved.bridges}:
        columns.append(Column("Stock to start on", [stocks.get(key) for key in keys], QUANTITY))
    if solved.comparison:
        changes = {
            (change.after.customer, change.after.pattern.season): change
            for change in solved.comparison.changes
        }
        columns.append(Column("Today", [_today(changes.get(key)) for key in keys], style="note"))
        changed_rows = {row for row, key in enumerate(keys) if key in changes}
        search = search._replace(tick_box="Only those that change", ticked_rows=changed_rows)
    yield Table("customers", columns, layout="tall", search=search)


def _today(change: Change | None) -> str:
    if not change:
        return "the same"
    if not change.before:
        return "not served"
    return f"{change.before.vehicle}, {pattern_words(change.before.pattern)}"
