"""What the terminal, the report and the workbook say of seasons and rented vehicles."""

from collections import Counter, defaultdict
from typing import NamedTuple

from fleetx.plan.changeovers import Bridge, bridges
from fleetx.plan.costing import Evaluation
from fleetx.plan.solution import Solution
from fleetx.problem.calendar import Span
from fleetx.problem.problem import Problem
from fleetx.problem.seasons import season_demand
from fleetx.report.words import counted, fleet_words, money


class SeasonRow(NamedTuple):
    span: Span
    weekly_demand: float
    owned: dict[str, int]
    """Those that go out in this season."""
    rented: dict[str, int]
    bridges: list[Bridge]
    """Into this season, the largest first."""


def season_rows(solution: Solution) -> list[SeasonRow]:
    problem, plan, into = solution.problem, solution.plan, defaultdict(list)
    for bridge in bridges(problem, plan):
        into[bridge.after].append(bridge)
    rows = []
    for span, demand in zip(problem.spans, season_demand(problem).sum(axis=0), strict=True):
        used, rented = Counter(plan.in_season(span).vehicles.values()), solution.rented[span.name]
        owned = {kind: used[kind] - count for kind, count in rented.items()}
        rows.append(SeasonRow(span, float(demand) / span.length, owned, rented, into[span.name]))
    return rows


def rentals(evaluation: Evaluation, problem: Problem) -> list[str]:
    """Such as `1 × van in weeks 25 to 36 (summer)`, for each season that rents."""
    return [
        f"{fleet} in {span.dates} ({span.name})" if span.name else f"{fleet} for the year"
        for span in problem.spans
        if (fleet := fleet_words(evaluation.rented.get(span.name, {})))
    ]


def decision(solution: Solution) -> str:
    """With the vehicles to rent, if there is only one season to name."""
    rents = rentals(solution.evaluation, solution.problem)
    what = f"vehicles in {len(rents)} seasons" if len(rents) > 1 else "".join(rents)
    own = fleet_words(solution.fleet) or "no vehicle"
    more = f", and rent {what}" * bool(what)
    if carried := len(solution.by_carrier):
        more = (
            more.replace(", and", ",", 1) + f", and send {counted(carried, 'customer')} by carrier"
        )
    return f"Own {own}{more}, for {money(solution.total_cost)} a year"


def renting_lines(solution: Solution) -> list[str]:
    """What follows the `decision`."""
    rents = rentals(solution.evaluation, solution.problem)
    return [*(f"Rent {own}." for own in rents if len(rents) > 1), *renting_saving(solution)]


def renting_saving(solution: Solution) -> list[str]:
    """A sentence, if the problem offers renting."""
    problem, cost = solution.problem, solution.total_cost
    if not rentals(solution.evaluation, problem):
        verdict = "Renting does not pay." if solution.status == "optimal" else "Nothing is rented."
        return [verdict] * problem.may_rent
    owning, how = solution.statistics.get("cost_without_renting"), "the best plan found without it"
    if owning is None:
        most = {
            t.name: max(own[t.name] for own in solution.rented.values())
            for t in problem.vehicle_types
        }
        bought = sum(kind.ownership_cost * most[kind.name] for kind in problem.vehicle_types)
        owning, how = (
            cost - solution.costs["renting"] + bought,
            "this plan with every vehicle owned",
        )
    if owning <= cost:
        return [f"Owning for the peak would cost no more, if max_count allows: {money(owning)}."]
    saves = f"Renting saves {money(owning - cost)} a year ({1 - cost / owning:.1%})"
    return [f"{saves} on owning for the peak: {how} costs {money(owning)}."]
