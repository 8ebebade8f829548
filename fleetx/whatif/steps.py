"""What a worker does with one case: check it, solve it, and try other cases' plans on it."""

import logging
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from fleetx import api
from fleetx.exact.bounds.lagrangian.needs import needs_kernels
from fleetx.io.atomic import staged_folder
from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.io.stored.netcdf import read_solution
from fleetx.plan.comparison import compare
from fleetx.plan.costing import Evaluation
from fleetx.plan.dispatch import Sizing
from fleetx.plan.solution import Outcome, Solution
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.seasons import parts_of
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem
from fleetx.report.outputs import FILE_NAMES, names_for, write_outputs
from fleetx.runtime.clock import Clock
from fleetx.runtime.errors import FleetxError, InfeasibleError, InputError
from fleetx.runtime.findings import Finding
from fleetx.runtime.progress import Snapshot, ending_at
from fleetx.whatif import stating
from fleetx.whatif.cases import Case
from fleetx.whatif.folder import case_recogniser
from fleetx.whatif.results import Result

# A plan of another case must be cheaper by this share to take the place of a case's own.
LEAST_GAIN = 1e-9
CASE_FILES = (*FILE_NAMES, stating.FILE_NAME)


class Checked(NamedTuple):
    findings: tuple[Finding, ...] = ()
    kernels: frozenset[tuple[bool, bool]] = frozenset()
    """For its seasons: whether one needs those of the Lagrangian bound, and of doors."""
    stored: Result | None = None
    """Of an earlier run on the same problem with the same options."""
    names: Sequence[str] = ()
    """The files that solving it writes."""


def check(case: Case, options: Options, folder: Path) -> Checked:
    """To have no plan is no fault. Solving such a case gives its cause."""
    parts: Sequence[Prepared] = ()
    _keep_quiet()
    try:
        problem = case.read()
        with suppress(InfeasibleError):
            parts = parts_of(api.prepared_of(problem))
        for part in parts if options.method != "exact" else ():
            part.linear()
    except InputError as error:
        return Checked(error.findings)
    kernels = frozenset((needs_kernels(part), bool(part.travel.days.doors)) for part in parts)
    names = names_for(problem, has_baseline=bool(problem.today))
    if isinstance(case.source, ProblemSpec):
        names.append(stating.FILE_NAME)
    return Checked(problem.findings, kernels, _stored(problem, options, folder), names)


def solve(
    case: Case, statement: str | None, options: Options, folder: Path, neighbours: Sequence[Plan]
) -> Result:
    """It solves the `statement` itself, so that the case's problem.yaml is what was solved."""
    started = time.perf_counter()
    files = {stating.FILE_NAME: statement} if statement else {}
    folder.mkdir(exist_ok=True)
    if statement:
        case = replace(case, source=ProblemSpec.from_text(folder / stating.FILE_NAME, statement))
    _keep_quiet()
    problem = case.read()
    baseline = api.baseline_of(problem, problem.today) if problem.today else None
    try:
        reading = time.perf_counter() - started
        solution = api.run(problem, options, None, reading, baseline, neighbours)
    except FleetxError as error:
        with staged_folder(folder, CASE_FILES, case_recogniser(folder)) as draft:
            for name, text in files.items():
                (draft / name).write_text(text, encoding="utf-8")
        return Result.of_failure(error)
    today = compare(*baseline, solution) if baseline else None
    write_outputs(folder, solution, today, files, case_recogniser(folder))
    return Result.of(solution, today)


def borrow(folder: Path, plans: Sequence[Plan]) -> Result | None:
    """Store the cheapest of these plans in place of the case's own, if it is valid and cheaper.

    It must also reach the case's fill rate.
    """
    stored = read_solution(folder / "solution.nc")
    priced = (api.as_driven(stored.problem, plan) for plan in plans)
    to_beat = stored.total_cost * (1 - LEAST_GAIN)
    cheaper = [pair for pair in priced if pair[1].feasible and pair[1].total_cost < to_beat]
    for plan, result in sorted(cheaper, key=lambda pair: pair[1].total_cost):
        sizing = stored.sizing and _sizing_of(stored, plan, result.total_cost)
        if not sizing or sizing.trial.fill_rate >= stored.problem.wanted_fill_rate:
            return _stored_with(folder, replace(stored, plan=plan, sizing=sizing), result)
    return None


def _sizing_of(stored: Solution, plan: Plan, cost: float) -> Sizing:
    """How much room another case's plan has is not known here."""
    from fleetx.dispatching.trial import tried

    trial = tried(stored.problem, plan, stored.options, Clock())
    return Sizing(trial, room=0, mean_cost=cost, mean_fill_rate=trial.fill_rate, obstacle=None)


def _stored_with(folder: Path, stored: Solution, result: Evaluation) -> Result:
    """Its plan is new, and its bounds and history are yet to be set against that."""
    plan = stored.plan
    cost = result.total_cost
    others = tuple(other for other in stored.other_fleets if other.fleet != result.fleet)
    checked = Outcome(plan, stored.lower_bound, others).with_checked_bounds(cost, stored.method)
    solution = replace(
        stored,
        lower_bound=checked.lower_bound,
        history=ending_at(stored.history, Snapshot(stored.seconds, cost, checked.lower_bound)),
        other_fleets=checked.other_fleets,
    )
    today = api.against_today(solution)
    write_outputs(folder, solution, today)
    return Result.of(solution, today)


def _keep_quiet() -> None:
    """The comparison tells of the findings, each once. What is left to tell is a fault of ours."""
    logging.getLogger("fleetx").setLevel(logging.ERROR)


def _stored(problem: Problem, options: Options, folder: Path) -> Result | None:
    # A user's function, or a file that it reads, may have been edited since.
    if options.user_code:
        return None
    # A withheld solver option may have changed since, but `exact` uses none.
    if options.method == "exact":
        options = options.to_store()
    # The summary is the last of the files to be moved into place.
    if (folder / "summary.json").is_file():
        with suppress(InputError):
            found = read_solution(folder / "solution.nc")
            is_same = found.options.model_copy(update={"threads": options.threads}) == options
            is_unsized = problem.orders and not found.sizing
            is_final = not (found.interrupted or found.outdated or is_unsized)
            if is_same and found.problem == problem and is_final:
                return Result.of(found, api.against_today(found))
    return None
