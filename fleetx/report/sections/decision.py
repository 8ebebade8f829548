"""The answer: which vehicles to own and to rent, and at what cost."""

from collections.abc import Iterator

from fleetx.plan.costing import Evaluation
from fleetx.plan.solution import Solution
from fleetx.problem.problem import Problem
from fleetx.report.blocks import (
    PAGE,
    TERMINAL,
    WHOLE,
    WORKBOOK,
    Column,
    Facts,
    Headline,
    Paragraph,
    Section,
    Table,
    opening,
)
from fleetx.report.sections.seasons import rentals
from fleetx.report.solved import Solved
from fleetx.report.words import cost_of_change, counted, fleet_words, money, yearly_cost


def sections(solved: Solved) -> Iterator[Section]:
    solution = solved.solution
    subject = f"Delivery plan for {counted(len(solution.problem.customers), 'customer')}"
    yield opening(
        [
            Paragraph(subject, "note", shown=PAGE),
            Headline(_headline(solution), shown=PAGE | WORKBOOK),
        ]
    )
    yield fleet_section(solution.evaluation, solution.problem)
    yield Section([_vehicle_table(solved)], shown=WORKBOOK)


def fleet_section(evaluation: Evaluation, problem: Problem) -> Section:
    facts = [("Fleet", fleet_words(evaluation.fleet) or "none owned")]
    facts += [("Rented", rental) for rental in rentals(evaluation, problem)]
    if evaluation.idle:
        facts.append(("Of those, idle", fleet_words(evaluation.idle)))
    if evaluation.by_carrier:
        facts.append(("By carrier", counted(len(evaluation.by_carrier), "customer")))
    return Section([Facts(facts)], shown=TERMINAL)


def _headline(solution: Solution) -> str:
    steps = [f"Own {fleet_words(solution.fleet) or 'no vehicle'}"]
    rents = rentals(solution.evaluation, solution.problem)
    if len(rents) == 1:
        steps.append(f"rent {rents[0]}")
    elif rents:
        steps.append(f"rent vehicles in {len(rents)} seasons")
    if solution.by_carrier:
        steps.append(f"send {counted(len(solution.by_carrier), 'customer')} by carrier")
    if len(steps) > 1:
        steps[-1] = f"and {steps[-1]}"
    text = f"{', '.join(steps)}, for {money(yearly_cost(solution.evaluation))} a year"
    if change := cost_of_change(solution.evaluation):
        text += f", plus {money(change)} for the change"
    return text


def _vehicle_table(solved: Solved) -> Table:
    fleet = solved.solution.fleet
    columns = [Column("Vehicles", list(fleet)), Column("This plan", list(fleet.values()), WHOLE)]
    if solved.comparison:
        today = solved.comparison.baseline.fleet
        columns.append(Column("Today", [today[name] for name in fleet], WHOLE))
    return Table("vehicles", columns)
