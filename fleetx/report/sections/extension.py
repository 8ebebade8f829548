"""That a user's code extended the model, and what only that code can check."""

from collections.abc import Iterator

from fleetx.plan.solution import Solution
from fleetx.report.blocks import Paragraph, Section, opening
from fleetx.report.solved import Solved
from fleetx.runtime.user_code import name_of


def sections(solved: Solved) -> Iterator[Section]:
    if name := extension_name(solved.solution):
        blocks = [
            Paragraph(f"The plan and any bound are for the model as extended by {name}."),
            Paragraph(
                "Its rows and costs were checked when the plan was made. "
                "fleetx show and fleetx evaluate cannot check them again.",
                "note",
            ),
        ]
        yield opening(blocks)


def extension_name(solution: Solution) -> str:
    """Empty if the model was not extended."""
    if solution.extension_cost is None:
        return ""
    given = solution.options.extend
    return name_of(given) if given else "a change to formulation.py"
