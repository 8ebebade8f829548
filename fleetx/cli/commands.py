"""What each command does. Each returns its exit code."""

import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

from fleetx import api
from fleetx.cli.status_line import StatusLine
from fleetx.core.comparison import compare
from fleetx.core.errors import InputError, NoPlanError
from fleetx.core.options import Options
from fleetx.io.atomic import staged_folder
from fleetx.io.formats.plan_file import read_plan_file
from fleetx.io.formats.problem_file import read_problem_file
from fleetx.report.terminal import evaluation_summary, solution_summary


def init(arguments: Namespace) -> int:
    folder, starter = arguments.folder, files("fleetx") / "starter"
    names = "problem.yaml", "today.csv", "orders.csv" if arguments.orders else "customers.csv"
    if taken := [folder / name for name in names if (folder / name).exists()]:
        raise InputError(*(f"{path} exists already, and is left as it is" for path in taken))
    with staged_folder(folder, outdated=()) as draft:
        for name in names:
            own = "from_orders.yaml" if arguments.orders and name == "problem.yaml" else name
            (draft / name).write_bytes((starter / own).read_bytes())
    print(f"Wrote {', '.join(sorted(names))} to {folder}. Next:")
    print(f"  fleetx solve {folder / 'problem.yaml'} --out {folder / 'results'}")
    return 0


def solve(arguments: Namespace) -> int:
    started = time.perf_counter()
    flags = {name: getattr(arguments, name, None) for name in Options.model_fields}
    flags["solver_options"] = dict(arguments.solver_option)
    options = Options.checked(**{name: value for name, value in flags.items() if value is not None})
    status = StatusLine(sys.stderr)
    source = read_problem_file(arguments.problem, None if arguments.quiet else status.reading)
    problem, today = source.problem, None
    if arguments.baseline:
        plan = read_plan_file(arguments.baseline, problem, source.habits)
        today = plan, api.evaluate(problem, plan)

    from fleetx.report.outputs import FILE_NAMES, write_outputs

    _check_folder(arguments.out, FILE_NAMES, inputs=[*source.paths, arguments.baseline])
    reading = time.perf_counter() - started
    try:
        solution = api.run(problem, options, None if arguments.quiet else status, reading)
    finally:
        status.clear()
    comparison = compare(*today, solution) if today else None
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
    source = read_problem_file(arguments.problem, StatusLine(sys.stderr).reading)
    plan = read_plan_file(arguments.plan, source.problem, source.habits)
    result = api.evaluate(source.problem, plan)
    print(evaluation_summary(result, source.problem))
    return 0 if result.feasible else NoPlanError.exit_code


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
