"""What the plan would have delivered on past orders, and how it changes the service."""

from collections.abc import Iterator

from fleetx.plan.dispatch import Sizing, Trial
from fleetx.plan.replay.service import service_of
from fleetx.plan.solution import Solution
from fleetx.problem.problem import Problem
from fleetx.report.blocks import Block, Paragraph, Section, opening
from fleetx.report.solved import Solved
from fleetx.report.words import level_words, money, orders_words, percent, share_down

OBSTACLES = {
    "fleet": "More room needs more vehicles than max_count allows.",
    "rules": "With more room, some customer cannot be served within the problem's rules.",
    "time": "The time ran out before a plan with enough room was found: raise the time limit.",
    "orders": "More room did not help enough. A few very large orders may be the cause.",
}


def sections(solved: Solved) -> Iterator[Section]:
    solution = solved.solution
    if solution.sizing:
        yield opening(_delivered(solution, solution.sizing))
    if solution.problem.orders:
        yield opening([Paragraph(_service(solution))])


def _delivered(solution: Solution, sizing: Sizing) -> Iterator[Block]:
    trial = sizing.trial
    moved = percent(trial.moved_stops / max(trial.stops, 1))
    yield Paragraph(
        f"On {_orders(solution.problem, trial)}, {share_down(trial.fill_rate)} of the units would "
        f"have arrived on their day, with {moved} of the stops moved to another vehicle."
    )
    wanted = level_words(solution.problem.wanted_fill_rate)
    if sizing.obstacle:
        cause = "The run was stopped." if solution.interrupted else OBSTACLES[sizing.obstacle]
        worst = ", ".join(f"{name} ({share:.0%})" for name, share in trial.most_late.items())
        text = f"That misses the fill_rate of {wanted}. {cause} Most late units: {worst}."
        yield Paragraph(text, "warning")
    if sizing.room:
        yield Paragraph(
            f"For a fill_rate of {wanted}, the plan has room for {sizing.room:.0%} more than the "
            f"mean. With no room it would cost about {money(sizing.mean_cost)}, and deliver "
            f"{share_down(sizing.mean_fill_rate)} on the day."
        )


def _orders(problem: Problem, trial: Trial) -> str:
    text = orders_words(problem)
    if trial.days < trial.days_in_history:
        return f"a sample of {trial.days:,} of the {trial.days_in_history:,} working days in {text}"
    return text


def _service(solution: Solution) -> str:
    service = service_of(solution.problem, solution.plan)
    return (
        f"The plan makes {service.planned_visits:,} visits a year, where the history has "
        f"{service.past_visits:,.0f}. An order waits {service.mean_wait:.1f} days on average for "
        f"its delivery day, and {service.longest_wait} at most. In the history it went out at once."
    )
