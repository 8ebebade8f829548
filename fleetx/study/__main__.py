"""The steps that the workflow's rules call: `python -m fleetx.study STEP ARGUMENT...`."""

import json
import sys
from pathlib import Path

from fleetx.runtime.collector import spare_the_collector
from fleetx.runtime.errors import FleetxError


def instance(*arguments: str) -> None:
    """`RECIPE... ALIGNED... STAGGERED... CUSTOMERS...`, with one of each for an instance."""
    from fleetx.study.instances import write_instance

    count = len(arguments) // 4
    for recipe, *paths in (arguments[number::count] for number in range(count)):
        write_instance(json.loads(recipe), *map(Path, paths))


def compile_search() -> None:
    from fleetx.exact.warm_up import warm_up
    from fleetx.runtime.clock import Clock

    warm_up(Clock())


def solve(*arguments: str) -> None:
    """`PROBLEM... OPTIONS OUT...`, with a file to write for each problem."""
    from fleetx import api
    from fleetx.io.read.problem_file import read_problem
    from fleetx.io.stored.netcdf import write_solution
    from fleetx.study.solver_options import in_job

    count = len(arguments) // 2
    options = json.loads(arguments[count])
    options["solver_options"] = in_job(options.get("solver_options", {}))
    for problem, out in zip(arguments[:count], arguments[count + 1 :], strict=True):
        print(f"solving {problem}", file=sys.stderr)
        solution = api.solve(read_problem(problem), threads=1, **options)
        if solution.interrupted:
            # A run cut short must not pass for a result when the study resumes.
            raise KeyboardInterrupt
        write_solution(solution, Path(out))


def gather(config: str, out: str) -> None:
    from fleetx.study.config import Config
    from fleetx.study.gather import write_study
    from fleetx.study.jobs import Study

    write_study(Study(Config.model_validate_json(config)), Path(out))


def tables(runs: str, paper_runs: str, paper_vehicles: str, report: str) -> None:
    from fleetx.study.beside_the_paper import Published
    from fleetx.study.publish import publish

    publish(Path(runs), Published.read(Path(paper_runs), Path(paper_vehicles)), Path(report))


def main(step: str, *arguments: str) -> int:
    steps = {f.__name__: f for f in (instance, solve, gather, tables)} | {"compile": compile_search}
    try:
        steps[step](*arguments)
    except FleetxError as error:
        print(f"error: {error}", file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    spare_the_collector()
    raise SystemExit(main(*sys.argv[1:]))
