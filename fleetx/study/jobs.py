"""What the workflow asks: each job's files, options and needs."""

import json
import math
import os
import sys
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from pydantic import ValidationError

from fleetx.io.read.validation import explain, key_name
from fleetx.plan.provenance import run_digest
from fleetx.problem.options import Options
from fleetx.problem.problem import Problem
from fleetx.problem.withholding import Value, safe_to_store
from fleetx.runtime.errors import FleetxError, InputError
from fleetx.study.config import Config
from fleetx.study.design import Design
from fleetx.study.solver_options import in_public


class Study(Design):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        name = config.name
        if config.problems:
            name += f"-{Path(config.problems).resolve().name}"
        if isinstance(config.extend, str):
            name += f"-{config.extend.replace(':', '-')}"
        self.folder = f"{config.results.rstrip('/')}/{name}/{config.solver}"

    @classmethod
    def checked_or_exit(cls, values: Mapping[str, Any], check_solver: bool) -> Self:
        """Say what is wrong once, before any job starts, and without a traceback."""
        try:
            study = cls(_validated(values))
            instance = next(iter(study.cells))
            for run in study.runs:
                study.code_digest(instance, run)  # This loads the user's functions.
            if check_solver and any(run.uses_the_solver for run in study.runs.values()):
                study._check_solver()
        except FleetxError as error:
            print(*(f"error: {cause}" for cause in error.causes), sep="\n", file=sys.stderr)
            raise SystemExit(error.exit_code) from None
        return study

    def _check_solver(self) -> None:
        from fleetx.paper.solvers.registry import notice_on_subproblems
        from fleetx.study.solver_check import check_solver_for

        check_solver_for(self)
        if notice := notice_on_subproblems(self.config.solver):
            print(f"note: {notice}", file=sys.stderr)

    @cached_property
    def prefixes(self) -> list[str]:
        """The names of a job's instances are these, each followed by the name of their batch."""
        if self.config.problems or not self.config.batch:
            return [""]
        return [f"{scenario.name}-" for scenario in self.config.instances.scenarios]

    @cached_property
    def batches(self) -> dict[str, list[str]]:
        """The instances that share a job, and so the seconds that its libraries take to load."""
        first_scenario = [*self.cells][: len(self.cells) // len(self.prefixes)]
        names = (name.removeprefix(self.prefixes[0]) for name in first_scenario)
        return {name: [prefix + name for prefix in self.prefixes] for name in names}

    def run_file(self, instance: str, run: str) -> str:
        return f"{self.folder}/runs/{instance}/{run}.nc"

    def run_files(self) -> list[str]:
        return [self.run_file(name, run) for name in self.cells for run in self.runs_on(name)]

    def problem_files(self, instance: str, run: str) -> list[str]:
        """The problem file, and then its tables."""
        if self.config.problems:
            return [str(path) for path in self.own_problems[instance].paths]
        problem = "staggered.yaml" if self.runs[run].method == "staggered" else "aligned.yaml"
        return [f"{self.folder}/instances/{instance}/{name}" for name in (problem, "customers.csv")]

    def recipe(self, instance: str) -> str:
        return json.dumps(self.recipe_of(instance))

    def options(self, instance: str, run: str) -> str:
        """The keywords of `solve`: only those that the run depends on, and no secret."""
        chosen = self.runs[run]
        keywords = dict(chosen.keywords)
        if chosen.uses_the_solver:
            keywords |= {"solver": self.config.solver, "solver_options": self._public_options}
        if chosen.method not in ("fo", "mip"):
            keywords["seed"] = self.seed_of(instance, chosen)
        return json.dumps(keywords)

    @cached_property
    def _public_options(self) -> dict[str, Value]:
        return in_public(self.config.solver_options, self.folder)

    def code_digest(self, instance: str, run: str) -> str:
        problem = self.problem_of(instance) if self.config.problems else self._any_instance
        return run_digest(problem, Options.checked(**self.runs[run].keywords))

    @cached_property
    def _any_instance(self) -> Problem:
        """They all go through the same code."""
        return self.problem_of(next(iter(self.cells)))

    def as_json(self) -> str:
        """With no secret."""
        safe = safe_to_store(self.config.solver_options, solver_took_them=True)
        return self.config.model_copy(update={"solver_options": safe}).model_dump_json()

    def needs_compiling(self, run: str) -> bool:
        return not self.runs[run].uses_the_solver or bool(self.config.problems)

    def minutes(self, run: str) -> int:
        """A generous estimate of a job's time, for a cluster's queue."""
        options = self.runs[run].keywords
        sizes = [len(file.problem.customers) for file in self.own_problems.values()]
        scale = max(1, max(sizes or [self.config.most_customers]) / 40) ** 3
        seconds = options.get("time_limit") or 5 * scale * (options.get("draws", 1) + 10)
        seconds *= 60 if options.get("subproblems") == "solver" else 1
        seconds *= 5 if self.config.seasons and "time_limit" not in options else 1
        return math.ceil(1.2 * len(self.prefixes) * seconds / 60) + 5

    def megabytes(self, run: str) -> int:
        """A long MIP run keeps a large tree, and a user's problems may be large."""
        if self.runs[run].method == "mip" and self.config.mip.time_limit > 600:
            return 8000
        return 4000 if self.config.problems else 1000


def put_python_on_path() -> None:
    """Jobs run `python`, which must be this one even where no environment is activated."""
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])


def _validated(values: Mapping[str, Any]) -> Config:
    try:
        return Config.model_validate(values)
    except ValidationError as error:
        causes = (
            f"config, {key_name(place)}: {cause}" if place else f"config: {cause}"
            for place, cause in explain(error, Config)
        )
        raise InputError(*causes) from None
