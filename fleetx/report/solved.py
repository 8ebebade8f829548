"""What the sections of a result are made from."""

from dataclasses import dataclass
from functools import cached_property

from fleetx.io.roads.routing import Streets
from fleetx.plan.changeovers import Bridge, bridges
from fleetx.plan.comparison import Comparison
from fleetx.plan.solution import Solution


@dataclass(frozen=True)
class Solved:
    solution: Solution
    comparison: Comparison | None = None
    """With today's plan."""
    streets: Streets | None = None

    @cached_property
    def bridges(self) -> list[Bridge]:
        """Kept, since two topics show them."""
        problem = self.solution.problem
        return list(bridges(problem, self.solution.plan)) if problem.seasons else []
