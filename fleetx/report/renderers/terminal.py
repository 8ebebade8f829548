"""Short summaries as plain text."""

from fleetx.plan.comparison import Comparison
from fleetx.plan.costing import Evaluation
from fleetx.plan.rules import NOT_IN_PLAN, NOT_IN_PROBLEM
from fleetx.plan.solution import Solution
from fleetx.problem.problem import Problem
from fleetx.report import words
from fleetx.report.outdated import outdated_lines
from fleetx.report.sections import assumptions
from fleetx.report.sections.carrier import carrier_lines, idle_lines
from fleetx.report.sections.reliability import promise_words
from fleetx.report.sections.replay import overflow_words, replay_lines
from fleetx.report.sections.seasons import rentals, renting_saving
from fleetx.report.words import money


def solution_summary(solution: Solution, comparison: Comparison | None = None) -> str:
    lines = _fleet_and_costs(solution.evaluation, solution.problem, comparison)
    lines += ["", *renting_saving(solution), *carrier_lines(solution), *idle_lines(solution)]
    lines += outdated_lines(solution) or [words.assurance(solution)]
    lines += filter(None, [promise_words(solution)])
    if comparison:
        changed = f"{len(comparison.changed_customers):,} of {len(solution.problem.customers):,}"
        if solution.problem.today:
            count = len(solution.problem.customers)
            lines += [words.saving_words(comparison), words.change_words(comparison, count)]
        else:
            lines.append(f"{words.saving_words(comparison)} {changed} customers change.")
        if broken := len(comparison.baseline.violations):
            lines.append(f"Today's plan breaks {words.counted(broken, 'rule')}; see the report.")
    if solution.replay:
        lines += replay_lines(solution.replay, solution.problem)
    if comparison and comparison.baseline.replay:
        lines.append(f"With today's plan, {overflow_words(comparison.baseline.replay)} overflow.")
    if assumed := assumptions.assumptions(solution):
        lines += [assumptions.HEADING, *(f"  - {line}" for line in assumed)]
    return "\n".join([*lines, words.run_words(solution)])


def evaluation_summary(evaluation: Evaluation, problem: Problem) -> str:
    broken = [f"  - {violation}" for violation in evaluation.violations]
    count = words.counted(len(broken), "rule")
    verdict = f"The plan breaks {count}:" if broken else "The plan keeps every rule."
    replayed = replay_lines(evaluation.replay, problem) if evaluation.replay else []
    if broken and evaluation.replay and evaluation.replay.hindsight == "none":
        verdict = f"It was made for other orders. At the mean of these, the plan breaks {count}:"
        others = [line for line in broken if not line.endswith((NOT_IN_PLAN, NOT_IN_PROBLEM))]
        if folded := len(broken) - len(others):
            broken = [*others, f"  - {folded:,} on customers who came or went, as told below"]
    return "\n".join([*_fleet_and_costs(evaluation, problem), "", verdict, *broken, *replayed])


def _fleet_and_costs(
    evaluation: Evaluation, problem: Problem, comparison: Comparison | None = None
) -> list[str]:
    lines = [f"{'Fleet':<18}{words.fleet_words(evaluation.fleet) or 'none owned'}"]
    lines += [*(f"{'Rented':<18}{own}" for own in rentals(evaluation, problem))]
    lines += [f"{'Of those, idle':<18}{words.fleet_words(evaluation.idle)}"] * bool(evaluation.idle)
    carried = words.counted(len(evaluation.by_carrier), "customer")
    lines += [*[f"{'By carrier':<18}{carried}"] * bool(evaluation.by_carrier), ""]
    if comparison:
        lines.append(f"{'':<18}{'This plan':>14}{'Today':>14}{'Saving':>14}")
    for name, row in words.cost_rows(evaluation, comparison).items():
        lines.append(f"{name:<18}" + "".join(f"{money(cost):>14}" for cost in row))
    return lines
