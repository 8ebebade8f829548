"""What each command does. Each returns its exit code."""

import os
import sys
import time
from argparse import Namespace
from contextlib import closing
from datetime import date
from importlib.resources import files
from importlib.util import find_spec

from fleetx import api
from fleetx.cli.status_line import StatusLine
from fleetx.exact.compiling import Compiler
from fleetx.io.atomic import check_folder, create_files
from fleetx.io.read.problem_file import read_problem_file, read_to_dispatch, read_to_route
from fleetx.io.stored.plan_file import read_plan_file, read_to_evaluate
from fleetx.io.tables.source import Source
from fleetx.plan import comparison
from fleetx.problem.options import DispatchOptions, Options
from fleetx.runtime.errors import InputError, NoPlanError


def open(arguments: Namespace) -> int:
    if not find_spec("nicegui"):
        raise InputError(
            'the page needs more libraries. In the folder of fleetx, run: pip install ".[web]"'
        )
    from fleetx.web.server import serve

    serve(arguments.folder, arguments.port, not arguments.no_browser)
    return 0


def init(arguments: Namespace) -> int:
    folder = arguments.folder
    starter = files("fleetx") / "starter"
    names = "problem.yaml", "today.csv", "orders.csv" if arguments.orders else "customers.csv"
    if taken := [folder / name for name in names if os.path.lexists(folder / name)]:
        raise InputError(*(f"{path} exists already, and is left as it is" for path in taken))
    models = {"problem.yaml": "from_orders.yaml"} if arguments.orders else {}
    create_files(folder, {name: (starter / models.get(name, name)).read_bytes() for name in names})
    print(f"Wrote {', '.join(sorted(names))} to {folder}. Next:")
    print(f"  fleetx solve {folder / 'problem.yaml'} --out {folder / 'results'}")
    return 0


def solve(arguments: Namespace) -> int:
    options = _options(arguments)
    with closing(Compiler()) as compiler:
        if options.method == "exact":
            compiler.prepare(doors=False)
        return _solve(arguments, options, compiler)


def _solve(arguments: Namespace, options: Options, compiler: Compiler) -> int:
    status = StatusLine(sys.stderr)
    tell = None if arguments.quiet else status.show
    source = read_problem_file(arguments.problem, tell, arguments.baseline)
    problem = source.problem
    if problem.door_rules:
        compiler.close()
    today = source.baseline
    baseline = api.baseline_of(problem, today) if today else None

    from fleetx.report.outputs import check_outputs, write_outputs
    from fleetx.report.plan_report import solution_summary

    todays_file = arguments.baseline or next(iter(source.tables.get("today", ())), None)
    check_outputs(arguments.out, problem, source.paths, todays_file)
    reading = time.perf_counter() - arguments.started - source.routing_seconds
    try:
        solution = api.run(problem, options, None if arguments.quiet else status, reading, baseline)
    finally:
        status.show("")
    changes = comparison.compare(*baseline, solution) if baseline else None
    write_outputs(arguments.out, solution, changes)
    print(solution_summary(solution, changes))
    print(f"Open {arguments.out / 'report.html'} for the plan.")
    return 0


def compare(arguments: Namespace) -> int:
    from fleetx.cli.case_display import case_progress
    from fleetx.whatif import Stopped, run_cases
    from fleetx.whatif.cases import grid_of
    from fleetx.whatif.keys import parse_variations
    from fleetx.whatif.page import compare_summary

    options = _options(arguments)
    varied = parse_variations(arguments.vary)
    grid = grid_of(arguments.problems, varied, arguments.baseline)
    page = arguments.out / "compare.html"
    try:
        with case_progress(sys.stderr, arguments.quiet) as listener:
            results = run_cases(grid, options, arguments.out, listener)
    except Stopped as stop:
        print(compare_summary(stop.results))
        print(f"Open {page} for the finished cases. Give the same command again for the rest.")
        raise
    print(compare_summary(results))
    print(f"Open {page} for the comparison.")
    return min(result.exit_code for result in results.rows)


def dispatch(arguments: Namespace) -> int:
    from fleetx.report import dispatch_outputs
    from fleetx.report.dispatch_report import dispatch_sections
    from fleetx.report.renderers.terminal import as_text

    flags = {name: getattr(arguments, name) for name in DispatchOptions.model_fields}
    options = DispatchOptions.checked(**flags)
    status = StatusLine(sys.stderr)
    tell = None if arguments.quiet else status.show
    source, (first, last) = read_to_dispatch(arguments.problem, tell, (options.first, options.last))
    plan = read_plan_file(Source(arguments.plan, source.habits), source.problem)
    dispatch_outputs.check_outputs(arguments.out, [*source.paths, arguments.plan])

    def show_progress(day: date, number: int, count: int) -> None:
        status.show(f"routing {day}, day {number:,} of {count:,}")

    try:
        result = api.dispatch(
            source.problem,
            plan,
            first=first,
            last=last,
            time_limit=options.time_limit,
            seed=options.seed,
            progress=None if arguments.quiet else show_progress,
        )
    finally:
        status.show("")
    dispatch_outputs.write_outputs(arguments.out, result)
    print(as_text(dispatch_sections(result, with_sheets=False)))
    print(f"Open {arguments.out / 'routes.html'} for the drivers' sheets.")
    return 0


def show(arguments: Namespace) -> int:
    from fleetx.io.stored.netcdf import read_solution
    from fleetx.report.plan_report import solution_summary

    path = arguments.solution
    solution = read_solution(path / "solution.nc" if path.is_dir() else path)
    print(solution_summary(solution, api.against_today(solution)))
    return 0


def evaluate(arguments: Namespace) -> int:
    from fleetx.report.plan_report import evaluation_summary

    source = read_problem_file(arguments.problem, StatusLine(sys.stderr).show)
    plan = read_to_evaluate(Source(arguments.plan, source.habits), source.problem)
    result = api.evaluate(source.problem, plan)
    print(evaluation_summary(result, source.problem))
    return 0 if result.feasible else NoPlanError.exit_code


def roads(arguments: Namespace) -> int:
    from fleetx.io.roads.squares import FILE_NAMES, is_our_square, write_tables

    tell = StatusLine(sys.stderr).show
    server = arguments.osrm
    source = read_to_route(arguments.problem, tell, server)
    check_folder(arguments.out, FILE_NAMES, source.paths, is_our_square)
    count = write_tables(source.problem, arguments.out, server, tell)
    print(f"Wrote the tables of {count:,} places. To use them, name them in place of roads:")
    for key, name in zip(("distances", "durations"), FILE_NAMES, strict=True):
        path = (arguments.out / name).resolve()
        home = arguments.problem.resolve().parent
        print(f"  {key}: {path.relative_to(home) if path.is_relative_to(home) else path}")
    return 0


def _options(arguments: Namespace) -> Options:
    flags = {name: getattr(arguments, name, None) for name in Options.model_fields}
    flags["solver_options"] = dict(arguments.solver_option)
    return Options.checked(**{name: value for name, value in flags.items() if value is not None})
