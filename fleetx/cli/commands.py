"""What each command does. Each returns its exit code."""

import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

from fleetx import api
from fleetx.cli.status_line import StatusLine
from fleetx.core.comparison import compare
from fleetx.core.errors import InputError, NoPlanError
from fleetx.core.options import Options
from fleetx.core.problem import Problem
from fleetx.io.atomic import staged_folder
from fleetx.io.formats.plan_file import read_plan_file
from fleetx.io.formats.problem_file import read_problem_file
from fleetx.report.terminal import evaluation_summary, solution_summary

# About what loading the method and writing the results take.
FIXED_SECONDS, SECONDS_PER_CUSTOMER, SECONDS_PER_PLACED_CUSTOMER = 1.0, 4.5e-4, 6e-4
LEAST_SEARCH_SECONDS = 1.5


def init(arguments: Namespace) -> int:
    folder, starter = arguments.folder, list((files("fleetx") / "starter").iterdir())
    if taken := [folder / file.name for file in starter if (folder / file.name).exists()]:
        raise InputError(*(f"{path} exists already, and is left as it is" for path in taken))
    with staged_folder(folder, outdated=()) as draft:
        for file in starter:
            (draft / file.name).write_bytes(file.read_bytes())
    print(f"Wrote {', '.join(sorted(file.name for file in starter))} to {folder}. Next:")
    print(f"  fleetx solve {folder / 'problem.yaml'} --out {folder / 'results'}")
    return 0


def solve(arguments: Namespace) -> int:
    started = time.perf_counter()
    flags = {name: getattr(arguments, name, None) for name in Options.model_fields}
    flags["solver_options"] = dict(arguments.solver_option)
    options = Options.checked(**{name: value for name, value in flags.items() if value is not None})
    source = read_problem_file(arguments.problem)
    problem, baseline = source.problem, None
    if arguments.baseline:
        baseline = api.ready_to_price(
            problem, read_plan_file(arguments.baseline, problem, source.habits)
        )

    from fleetx.report.outputs import FILE_NAMES, write_outputs

    _check_folder(arguments.out, FILE_NAMES, inputs=[*source.paths, arguments.baseline])
    searching = options.model_copy(update={"time_limit": _search_time(options, problem, started)})
    status = StatusLine(sys.stderr)
    try:
        solution = api.solve(
            problem, progress=None if arguments.quiet else status, **dict(searching)
        )
    finally:
        status.clear()
    solution = replace(solution, options=options)
    comparison = compare(problem, baseline, solution.plan) if baseline else None
    write_outputs(arguments.out, solution, comparison)
    print(solution_summary(solution, comparison))
    print(f"Open {arguments.out / 'report.html'} for the plan.")
    return 0


def show(arguments: Namespace) -> int:
    from fleetx.io.formats.netcdf import read_solution

    path = arguments.solution
    print(solution_summary(read_solution(path / "solution.nc" if path.is_dir() else path)))
    return 0


def evaluate(arguments: Namespace) -> int:
    source = read_problem_file(arguments.problem)
    result = api.evaluate(
        source.problem, read_plan_file(arguments.plan, source.problem, source.habits)
    )
    print(evaluation_summary(result))
    return 0 if result.feasible else NoPlanError.exit_code


def _search_time(options: Options, problem: Problem, started: float) -> float | None:
    """What is left of the time limit, if the whole command is to keep to it."""
    if options.seconds is None:
        return None
    each = SECONDS_PER_PLACED_CUSTOMER if problem.has_distances else SECONDS_PER_CUSTOMER
    writing = FIXED_SECONDS + each * len(problem.customers)
    left = options.seconds - (time.perf_counter() - started) - writing
    return max(left, min(options.seconds / 2, LEAST_SEARCH_SECONDS))


def _check_folder(folder: Path, names: Iterable[str], inputs: Iterable[Path | None]) -> None:
    """Find out now, not after the search, that the results have nowhere to go."""
    targets = {(folder / name).resolve() for name in names}
    for path in inputs:
        if path and path.resolve() in targets:
            raise InputError(f"the results would overwrite {path}: choose another --out folder")
    if blocked := [target for target in targets if target.is_dir()]:
        raise InputError(f"{blocked[0]} is a folder, where a result has to go")
    try:
        tempfile.TemporaryFile(dir=next(p for p in (folder, *folder.parents) if p.exists())).close()
    except OSError as error:
        raise InputError(f"cannot write results to {folder}: {error.strerror}") from None
