"""The seasons, the vehicles rented in them, and the stock to bridge each changeover."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from fleetx.io.tables.writing import Cells
from fleetx.plan.changeovers import Bridge
from fleetx.plan.costing import Evaluation
from fleetx.plan.solution import Solution
from fleetx.problem.calendar import Span
from fleetx.problem.problem import Problem
from fleetx.problem.seasons import season_demand
from fleetx.report.blocks import (
    PAGE,
    QUANTITY,
    WHOLE,
    WORKBOOK,
    Block,
    Cell,
    Column,
    Paragraph,
    Section,
    Sheet,
    Table,
    opening,
)
from fleetx.report.solved import Solved
from fleetx.report.words import basis_words, counted, fleet_words, money, number


class Season(NamedTuple):
    span: Span
    weekly_demand: float
    owned: dict[str, int]
    """Those that go out in this season."""
    rented: dict[str, int]


def sections(solved: Solved) -> Iterator[Section]:
    solution = solved.solution
    yield opening(_renting(solution))
    if solution.problem.seasons:
        yield Section(_season_blocks(solution), "The seasons", shown=PAGE | WORKBOOK)
        title = "Stock to bridge each changeover"
        yield Section(_changeover_blocks(solved), title, shown=PAGE | WORKBOOK)


def rentals(evaluation: Evaluation, problem: Problem) -> list[str]:
    """Such as `1 × van in weeks 25 to 36 (summer)`, for each season that rents."""
    found = []
    for span in problem.spans:
        if fleet := fleet_words(evaluation.rented.get(span.name, {})):
            when = f"in {span.dates} ({span.name})" if span.name else "for the year"
            found.append(f"{fleet} {when}")
    return found


def _renting(solution: Solution) -> Iterator[Block]:
    rents = rentals(solution.evaluation, solution.problem)
    # The headline has room for only one season. The terminal lists them all with the fleet.
    if len(rents) > 1:
        for rental in rents:
            yield Paragraph(f"Rent {rental}.", shown=PAGE | WORKBOOK)
    # The rows of an extension may demand renting or forbid it, whether it pays or not.
    goes_by_cost = solution.extension_cost is None
    if rents and goes_by_cost:
        yield Paragraph(_renting_saving(solution))
    if not rents and solution.problem.may_rent:
        is_proven = solution.status == "optimal" and goes_by_cost
        yield Paragraph("Renting does not pay." if is_proven else "Nothing is rented.")


def _renting_saving(solution: Solution) -> str:
    cost = solution.total_cost
    owning = solution.statistics.get("cost_without_renting")
    rival = "the best plan found without it"
    if owning is None:
        owning = _cost_if_all_were_owned(solution)
        rival = "this plan with every vehicle owned"
    if owning <= cost:
        return f"Owning for the peak would cost no more, if max_count allows: {money(owning)}."
    saving = f"{money(owning - cost)} {basis_words(solution.evaluation)} ({1 - cost / owning:.1%})"
    return f"Renting saves {saving} on owning for the peak: {rival} costs {money(owning)}."


def _cost_if_all_were_owned(solution: Solution) -> float:
    bought = 0.0
    for kind in solution.problem.vehicle_types:
        most_rented = max(fleet[kind.name] for fleet in solution.rented.values())
        bought += kind.ownership_cost * most_rented
    return solution.total_cost - solution.costs["renting"] + bought


def _season_blocks(solution: Solution) -> Iterator[Block]:
    seasons = list(_seasons(solution))
    columns = [
        Column("Season", [Cell(season.span.name, season.span.dates) for season in seasons]),
        Column("Units a week", [season.weekly_demand for season in seasons], QUANTITY),
        Column("Owned, and in use", [fleet_words(season.owned) or "none" for season in seasons]),
        Column("Rented", [fleet_words(season.rented) or "none" for season in seasons]),
    ]
    yield Table("seasons", columns, shown=PAGE)
    yield Sheet("Seasons", _season_rows(seasons))


def _seasons(solution: Solution) -> Iterator[Season]:
    demands = season_demand(solution.problem).sum(axis=0)
    for span, demand in zip(solution.problem.spans, demands, strict=True):
        in_use = Counter(solution.plan.in_season(span).vehicles.values())
        rented = solution.rented[span.name]
        owned = {kind: in_use[kind] - count for kind, count in rented.items()}
        yield Season(span, float(demand) / span.length, owned, rented)


def _season_rows(seasons: list[Season]) -> Iterator[Cells]:
    yield "season", "first_week", "weeks", "units_a_week", "vehicle_type", "owned_in_use", "rented"
    for season in seasons:
        for kind, count in season.owned.items():
            yield *season.span, season.weekly_demand, kind, count, season.rented[kind]


def _changeover_blocks(solved: Solved) -> Iterator[Block]:
    spans = solved.solution.problem.spans
    # The bridges into each season, the largest first.
    groups = [[bridge for bridge in solved.bridges if bridge.after == span.name] for span in spans]
    header = "customer", "from_season", "to_season", "days_between", "stock_to_bridge"
    yield Sheet("Changeovers", [header, *(bridge for group in groups for bridge in group)])
    if len(spans) == 1:
        return
    yield Paragraph(
        "Where a rhythm changes, a customer may run out before the new season's first delivery. "
        "This is the stock that it needs on top of its last delivery. "
        "The list of customers has each one's.",
        "note",
        shown=PAGE,
    )
    names = [
        Cell(f"{spans[position - 1].name} to {span.name}", note=f"week {span.first_week}")
        for position, span in enumerate(spans)
    ]
    stocks = [sum(bridge.stock for bridge in group) for group in groups]
    columns = [
        Column("Changeover", names),
        Column("Customers", [len(group) for group in groups], WHOLE),
        Column("Units in all", stocks, QUANTITY),
        Column("The most for one", [_bridge_words(group[0]) if group else "" for group in groups]),
    ]
    yield Table("changeovers", columns, shown=PAGE)


def _bridge_words(bridge: Bridge) -> str:
    wait = counted(bridge.days, "day")
    return f"{number(bridge.stock)} for {bridge.customer}, which waits {wait}"
