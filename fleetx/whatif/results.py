"""What is known of each case once it has run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from fleetx.plan.comparison import Comparison
from fleetx.plan.costing import Evaluation
from fleetx.plan.solution import Solution
from fleetx.problem.plan import Plan
from fleetx.report.sections.extension import extension_name
from fleetx.report.words import cost_of_change
from fleetx.runtime.errors import FleetxError, InfeasibleError, NoPlanError
from fleetx.whatif.cases import Axis, Grid

NOT_SOLVED = "not solved"


class Answer(NamedTuple):
    """A solution without its problem, which may be large."""

    plan: Plan
    evaluation: Evaluation
    lower_bound: float | None
    gap: float | None
    is_optimal: bool
    seconds: float
    today: Comparison | None
    extension: str
    """Its name, or empty."""

    @property
    def cost(self) -> float:
        return self.evaluation.total_cost

    @property
    def by_carrier(self) -> int:
        return len(self.evaluation.by_carrier)

    @property
    def moved(self) -> int | None:
        return len(self.today.moved) if self.today else None

    @property
    def running_saving(self) -> float | None:
        return self.today.running_saving if self.today else None


@dataclass(frozen=True)
class Result:
    status: str
    """`optimal` or `feasible`; else `infeasible`, `no plan found`, `failed` or `not solved`."""
    answer: Answer | None = None
    cause: str = ""
    exit_code: int = 0

    @classmethod
    def of(cls, solution: Solution, today: Comparison | None) -> Self:
        answer = Answer(
            plan=solution.plan,
            evaluation=solution.evaluation,
            lower_bound=solution.lower_bound,
            gap=solution.gap,
            is_optimal=solution.status == "optimal",
            seconds=solution.seconds,
            today=today,
            extension=extension_name(solution),
        )
        return cls(solution.status, answer)

    @classmethod
    def of_failure(cls, error: FleetxError) -> Self:
        if isinstance(error, InfeasibleError):
            status = "infeasible"
        elif isinstance(error, NoPlanError):
            status = "no plan found"
        else:
            status = "failed"
        return cls(status, cause=_in_short(error.causes), exit_code=error.exit_code)


UNFINISHED = Result(NOT_SOLVED, cause="the comparison was stopped first")


def _in_short(causes: Sequence[str]) -> str:
    """The last one too, since it may say what would do."""
    if len(causes) > 2:
        causes = [causes[0], f"{len(causes) - 2:,} more", causes[-1]]
    return "; ".join(causes)


class Row(NamedTuple):
    name: str
    place: tuple[int, ...]
    labels: list[str]
    """On each axis."""
    status: str
    answer: Answer | None
    cause: str
    exit_code: int


class Step(NamedTuple):
    """Two cases with plans, which are next to one another on an axis."""

    axis: Axis
    start: Row
    end: Row
    before: Answer
    after: Answer


class Results:
    def __init__(self, grid: Grid, results: list[Result]) -> None:
        self.axes = grid.axes
        self.rows: list[Row] = []
        for case, result in zip(grid.cases, results, strict=True):
            labels = [axis.labels[n] for axis, n in zip(grid.axes, case.place, strict=True)]
            self.rows.append(Row(case.name, case.place, labels, **vars(result)))
        self.answers = [row.answer for row in self.rows if row.answer]

    @property
    def finished(self) -> list[Row]:
        """With a plan or without. They are all the cases, unless the comparison was stopped."""
        return [row for row in self.rows if row.status != NOT_SOLVED]

    @property
    def has_change(self) -> bool:
        return any(cost_of_change(answer.evaluation) for answer in self.answers)

    @property
    def has_today(self) -> bool:
        return any(answer.today for answer in self.answers)

    @property
    def has_carrier(self) -> bool:
        return any("carrier" in answer.evaluation.costs for answer in self.answers)

    @property
    def has_orders(self) -> bool:
        return any(answer.evaluation.replay for answer in self.answers)

    def steps(self) -> Iterator[Step]:
        for position, axis in enumerate(self.axes):
            rank = axis.numbers or range(len(axis.labels))
            # The latest case with a plan, by its values on the other axes.
            latest: dict[tuple[int, ...], tuple[Row, Answer]] = {}
            for row in sorted(self.rows, key=lambda row: rank[row.place[position]]):
                if not row.answer:
                    continue
                others = row.place[:position] + row.place[position + 1 :]
                if others in latest:
                    start, before = latest[others]
                    yield Step(axis, start, row, before, row.answer)
                latest[others] = row, row.answer
