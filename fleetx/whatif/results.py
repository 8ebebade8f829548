"""What is known of each case once it has run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from fleetx.plan.comparison import Comparison
from fleetx.plan.costing import Evaluation
from fleetx.plan.solution import Solution
from fleetx.problem.plan import Plan
from fleetx.runtime.errors import FleetxError, InfeasibleError, NoPlanError
from fleetx.whatif.cases import Axis, Grid


class Answer(NamedTuple):
    """A solution without its problem, which may be large."""

    plan: Plan
    evaluation: Evaluation
    lower_bound: float | None
    gap: float | None
    seconds: float
    today: Comparison | None

    @property
    def cost(self) -> float:
        return self.evaluation.total_cost


@dataclass(frozen=True)
class Result:
    status: str
    """`optimal` or `feasible`; with no plan `infeasible`, `no plan found` or `failed`."""
    answer: Answer | None = None
    cause: str = ""
    exit_code: int = 0

    @classmethod
    def of(cls, solution: Solution, today: Comparison | None) -> Self:
        figures = solution.lower_bound, solution.gap, solution.seconds
        return cls(solution.status, Answer(solution.plan, solution.evaluation, *figures, today))

    @classmethod
    def of_failure(cls, error: FleetxError) -> Self:
        status = "no plan found" if isinstance(error, NoPlanError) else "failed"
        status = "infeasible" if isinstance(error, InfeasibleError) else status
        return cls(status, None, _in_short(error.causes), error.exit_code)


def _in_short(causes: Sequence[str]) -> str:
    """The last one too, since it may say what would do."""
    skipped = [f"{len(causes) - 2:,} more"] * (len(causes) > 2)
    return "; ".join([causes[0], *skipped, *causes[1:][-1:]])


class Row(NamedTuple):
    name: str
    place: tuple[int, ...]
    labels: list[str]
    """On each axis."""
    status: str
    answer: Answer | None
    cause: str
    exit_code: int


class Results:
    def __init__(self, grid: Grid, results: list[Result]) -> None:
        self.axes, self.rows = grid.axes, list[Row]()
        for case, result in zip(grid.cases, results, strict=True):
            labels = [axis.labels[n] for axis, n in zip(grid.axes, case.place, strict=True)]
            self.rows.append(Row(case.name, case.place, labels, **vars(result)))
        self.answers = [row.answer for row in self.rows if row.answer]

    @property
    def has_today(self) -> bool:
        return any(answer.today for answer in self.answers)

    @property
    def has_carrier(self) -> bool:
        return any("carrier" in answer.evaluation.costs for answer in self.answers)

    @property
    def has_orders(self) -> bool:
        return any(answer.evaluation.replay for answer in self.answers)

    def steps(self) -> Iterator[tuple[Axis, Row, Row]]:
        """Each pair of cases with plans that are next to one another on an axis."""
        for number, axis in enumerate(self.axes):
            last: dict[tuple[int, ...], Row] = {}
            rank = axis.numbers or range(len(axis.labels))
            for row in sorted(self.rows, key=lambda row: rank[row.place[number]]):
                if row.answer:
                    others = row.place[:number] + row.place[number + 1 :]
                    if others in last:
                        yield axis, last[others], row
                    last[others] = row
