"""One run of a comparison: which case goes to the workers when, and what has come back."""

from collections import defaultdict
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import replace
from itertools import repeat
from pathlib import Path

from fleetx.io.atomic import check_folder
from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.io.stored.plan_file import schedule_beside
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.runtime.clock import Clock
from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import Finding
from fleetx.runtime.inquiry import log_settled
from fleetx.whatif import stating, steps
from fleetx.whatif.cases import FILE_NAMES, Case, Grid
from fleetx.whatif.folder import case_recogniser, is_our_overview
from fleetx.whatif.results import Result
from fleetx.whatif.words import outcome_words
from fleetx.whatif.workers import check_for_workers

MOST_STARTS = 3
WAKE_SECONDS = 0.2

Listener = Callable[[int, int, str], None]
"""Called with the cases that are done, the number of all, and a line of news."""


class Run:
    def __init__(
        self, grid: Grid, options: Options, out: Path, pool: Executor, listener: Listener | None
    ) -> None:
        self._cases = grid.cases
        self._options = options
        self._out = out
        self._pool = pool
        self._listener = listener
        self._checked: dict[Case, steps.Checked] = {}
        self._tried = defaultdict[Case, list[Plan]](list)
        self.results: dict[Case, Result] = {}

    def check(self) -> None:
        """Raises with every fault of every case, before anything is written."""
        self._tell("checking the cases")
        for role, given in self._options.user_code.items():
            check_for_workers(given, role)
        folders = [self._out / case.name for case in self._cases]
        checked = self._pool.map(steps.check, self._cases, repeat(self._options), folders)
        self._checked = dict(zip(self._cases, checked, strict=True))
        findings = self._findings()
        if any(finding.kind != "settled" for finding in findings):
            raise InputError(*findings)
        log_settled(findings)
        self._check_folders()

    def resume(self) -> None:
        self.results = {
            case: checked.stored for case, checked in self._checked.items() if checked.stored
        }
        if self.results:
            self._tell(f"kept {len(self.results)} from an earlier run")

    def solve(self) -> None:
        """As many at once as there are cores. The cases of a last, short round share them all."""
        waiting = [case for case in self._cases if case not in self.results]
        cores = self._options.cores
        copies = stating.TableCopies(self._out)
        statements = {
            case: stating.statement(case.source, copies)
            for case in waiting
            if isinstance(case.source, ProblemSpec)
        }
        self._get_ready(waiting)
        last_round = len(waiting) % cores
        running: dict[Future[Result], Case] = {}
        while waiting or running:
            while waiting and len(running) < cores:
                threads = cores // last_round if len(waiting) <= last_round else 1
                case = waiting.pop(0)
                future = self._pool.submit(
                    steps.solve,
                    case,
                    statement=statements.get(case),
                    options=self._options.model_copy(update={"threads": threads}),
                    folder=self._out / case.name,
                    neighbours=self._starts(case),
                )
                running[future] = case
            self._tell(f"solving {', '.join(case.name for case in running.values())}")
            for future in _first_done(running):
                self._note(running.pop(future), future.result())

    def share_plans(self) -> None:
        """An early case could not start from a later one, so it may gain by that one's plan."""
        while True:
            offers = {}
            for case, result in self.results.items():
                if self._may_borrow(result) and (plans := self._untried(case, most_steps=1)):
                    offers[case] = plans
            if not offers:
                return
            for case, plans in offers.items():
                self._tried[case] += plans
            folders = [self._out / case.name for case in offers]
            gains = self._pool.map(steps.borrow, folders, offers.values())
            for case, gain in zip(offers, gains, strict=True):
                if gain:
                    self._note(case, gain, ", with a neighbour's plan")

    def _check_folders(self) -> None:
        inputs = set[Path]()
        for case in self._cases:
            if isinstance(case.source, ProblemSpec):
                files = case.source.files()
                inputs.update([case.source.path], *files.values())
                inputs.update(map(schedule_beside, files.get("today", ())))
        check_folder(self._out, FILE_NAMES, inputs, is_our_overview)
        for case, checked in self._checked.items():
            folder = self._out / case.name
            # A case that is kept is written again only if it may take a neighbour's plan.
            may_borrow = checked.stored and self._may_borrow(checked.stored)
            names = checked.names if may_borrow or not checked.stored else ()
            check_folder(folder, names, inputs, case_recogniser(folder), steps.CASE_FILES)

    def _may_borrow(self, result: Result) -> bool:
        return self._options.method == "exact" and result.status == "feasible"

    def _get_ready(self, cases: list[Case]) -> None:
        """Once and here, since each worker would compile the search, or fail on the solver."""
        if cases and self._options.method == "exact":
            from fleetx.exact.warm_up import warm_up

            for needs in set().union(*(self._checked[case].kernels for case in cases)):
                warm_up(Clock(), *needs)
        elif cases:
            from fleetx.paper.solvers.registry import get_ready

            get_ready(self._options)

    def _starts(self, case: Case) -> list[Plan]:
        """None for the other methods, whose plan must depend on the seed alone."""
        if self._options.method == "exact":
            self._tried[case] = self._untried(case, most_steps=len(self._cases))[:MOST_STARTS]
        return self._tried[case]

    def _untried(self, case: Case, most_steps: int) -> list[Plan]:
        """Other cases' plans, the nearest first."""
        near = (other for other in self.results if 0 < case.steps_to(other) <= most_steps)
        answers = (self.results[other].answer for other in sorted(near, key=case.steps_to))
        plans = (answer.plan for answer in answers if answer)
        return [plan for plan in plans if plan not in self._tried[case]]

    def _findings(self) -> list[Finding]:
        """Each once. One that only some cases have names the first of them."""
        by_text: dict[str, Finding] = {}
        cases = defaultdict[str, list[Case]](list)
        for case, checked in self._checked.items():
            for finding in checked.findings:
                by_text.setdefault(finding.text, finding)
                cases[finding.text].append(case)
        return [
            finding
            if len(set(cases[text])) == len(self._cases)
            else replace(finding, text=f"case {cases[text][0].name}: {text}")
            for text, finding in by_text.items()
        ]

    def _note(self, case: Case, result: Result, how: str = "") -> None:
        self.results[case] = result
        self._tell(f"{case.name}: {outcome_words(result)}{how}")

    def _tell(self, news: str) -> None:
        if self._listener:
            self._listener(len(self.results), len(self._cases), news)


def _first_done(futures: Collection[Future[Result]]) -> set[Future[Result]]:
    """It wakes now and then, since an interrupt from another thread ends no wait."""
    while True:
        if done := wait(futures, WAKE_SECONDS, FIRST_COMPLETED).done:
            return done
