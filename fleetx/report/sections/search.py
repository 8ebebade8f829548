"""How long the search ran, and how its cost and bound moved."""

from collections.abc import Iterator

from fleetx.plan.solution import Solution
from fleetx.report.blocks import PAGE, TERMINAL, Block, Drawing, Paragraph, Section, opening
from fleetx.report.history_chart import history_chart
from fleetx.report.solved import Solved


def sections(solved: Solved) -> Iterator[Section]:
    solution = solved.solution
    yield Section([Paragraph(_run_words(solution))], shown=TERMINAL)
    if solution.interrupted:
        yield opening([Paragraph("The search was stopped early.", shown=PAGE)])
    if solution.history:
        has_bound = any(snapshot.lower_bound for snapshot in solution.history)
        title = "Cost and bound over time" if has_bound else "Cost over time"
        yield Section(_chart(solution, title), title, shown=PAGE)


def _chart(solution: Solution, title: str) -> Iterator[Block]:
    yield Drawing(history_chart(solution.history, title))
    yield Paragraph(f"{_run_words(solution)} The seed was {solution.options.seed}.", "note")


def _run_words(solution: Solution) -> str:
    """The name of the method `exact` would suggest a proof, so only a proven plan bears it."""
    ending = ", stopped early" if solution.interrupted else ""
    if solution.method == "exact" and solution.status != "optimal":
        return f"The search ran for {solution.seconds:.1f} s{ending}."
    return f"Found by {solution.method} in {solution.seconds:.1f} s{ending}."
