"""What the workflow asks: which runs there are, and each one's files, options and needs."""

import json
import math
import os
import sys
from collections.abc import Mapping
from functools import cached_property
from itertools import product, starmap
from pathlib import Path
from typing import Any, NamedTuple, Self

from pydantic import ValidationError

from fleetx.io.read.assembly import ProblemFile
from fleetx.io.read.problem_file import read_problem_file
from fleetx.io.read.validation import explain, key_name
from fleetx.problem.options import Options
from fleetx.problem.withholding import safe_to_store
from fleetx.runtime import user_code
from fleetx.runtime.errors import FleetxError, InputError, LicenceError
from fleetx.study.config import Config
from fleetx.study.instances import Recipe, problem_of, recipe_of, with_peak
from fleetx.study.solver_options import in_public

OWN = "own"
# The numbers of customers that are tried where a licence is too small for the study.
SMALL_SIZES = (10, 6, 4)


class Cell(NamedTuple):
    """An instance's place in the tables. A user's own problem has its name as its setting."""

    scenario: str
    setting: int | str
    seed: int
    season: tuple[float, ...] = ()
    """In a study of seasons: the peak's height, and the price of renting."""

    @property
    def name(self) -> str:
        season = "-peak{:g}-rent{:g}".format(*self.season) if self.season else ""
        return f"{self.scenario}-{self.setting:02}-{self.seed}{season}"


class Study:
    def __init__(self, config: Config) -> None:
        self.config = config
        name = config.name
        if config.problems:
            name += f"-{Path(config.problems).resolve().name}"
        if config.extend:
            name += f"-{config.extend.replace(':', '-')}"
        self.folder = f"{config.results.rstrip('/')}/{name}/{config.solver}"

    @classmethod
    def checked_or_exit(cls, values: Mapping[str, Any], check_solver: bool) -> Self:
        """Say what is wrong once, before any job starts, and without a traceback."""
        try:
            study = cls(_validated(values))
            for method in study.methods:
                study.code_files(method)
            if study.cells and check_solver:
                study._check_solver()
        except FleetxError as error:
            print(*(f"error: {cause}" for cause in error.causes), sep="\n", file=sys.stderr)
            raise SystemExit(error.exit_code) from None
        return study

    @cached_property
    def cells(self) -> dict[str, Cell]:
        """Each instance, by name."""
        if self.config.problems:
            return {name: Cell(OWN, name, 0) for name in self._own}
        instances, seasons = self.config.instances, self.config.seasons
        grid = product(
            [scenario.name for scenario in instances.scenarios],
            instances.chosen_settings(),
            instances.demand_seeds,
            product(seasons.peaks, seasons.rental_prices) if seasons else [()],
        )
        return {cell.name: cell for cell in starmap(Cell, grid)}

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

    @cached_property
    def methods(self) -> dict[str, dict[str, Any]]:
        """The keywords of `solve` for each run of an instance: only those that it depends on."""
        c = self.config
        solver: dict[str, Any] = {
            "solver": c.solver,
            "solver_options": in_public(c.solver_options, self.folder),
        }
        if c.extend:
            solver["extend"] = c.extend
        heuristic = solver | {"groups": c.fo.groups, "subproblems": c.subproblems}
        pss = heuristic | {"method": "pss", "draws": c.pss.draws, "seed": c.seed}
        exact = {"method": "exact", "seed": c.seed}
        methods = {
            "fo": heuristic | {"method": "fo"},
            **{run: pss | {"alpha": alpha} for run, alpha in c.pss_runs.items()},
            **{
                run: pss | {"alpha": c.pss.alphas[0], "heuristic": name}
                for run, name in c.heuristic_runs.items()
            },
        }
        if not c.seasons:
            methods["mip"] = solver | {"method": "mip", **c.mip.model_dump()}
        # `exact` would solve the problem without the extension, and so bound another one.
        if not c.extend:
            methods["exact"] = exact | c.exact.model_dump()
        if not (c.extend or c.problems or c.seasons):
            methods["staggered"] = exact | c.staggered.model_dump()
        return methods

    def table_names(self) -> list[str]:
        compared = ["heuristics"] * bool(self.config.pss.heuristics)
        if self.config.seasons:
            return ["seasons", "settings", "gaps", "times", *compared]
        names = ["gaps", "times", "vehicles", "findings", *compared]
        names.append("best_found" if self.config.extend else "gaps_mip")
        if not self.config.problems:
            names.append("settings")
        if "staggered" in self.methods:
            names += ["staggering", "paper"]
        return names

    def run_file(self, instance: str, method: str) -> str:
        return f"{self.folder}/runs/{instance}/{method}.nc"

    def run_files(self) -> list[str]:
        return [self.run_file(*run) for run in product(self.cells, self.methods)]

    def problem_files(self, instance: str, method: str) -> list[str]:
        """The problem file, and then its tables."""
        if self.config.problems:
            return [str(path) for path in self._own[instance].paths]
        problem = "staggered.yaml" if method == "staggered" else "aligned.yaml"
        return [f"{self.folder}/instances/{instance}/{name}" for name in (problem, "customers.csv")]

    def code_files(self, method: str) -> list[str]:
        """The modules of a user's functions, so that an edit reruns their jobs. Each must load."""
        called = Options.checked(**self.methods[method]).user_code
        files = (user_code.check(str(name), role) for role, name in called.items())
        return sorted({file for file in files if file})

    def recipe(self, instance: str) -> str:
        return json.dumps(self._recipe(self.cells[instance]))

    def options(self, method: str) -> str:
        return json.dumps(self.methods[method])

    def as_json(self) -> str:
        """With no secret."""
        safe = safe_to_store(self.config.solver_options, solver_took_them=True)
        return self.config.model_copy(update={"solver_options": safe}).model_dump_json()

    def needs_compiling(self, method: str) -> bool:
        return self.methods[method]["method"] == "exact" or bool(self.config.problems)

    def minutes(self, method: str) -> int:
        """A generous estimate of a job's time, for a cluster's queue."""
        options = self.methods[method]
        sizes = [len(file.problem.customers) for file in self._own.values()]
        scale = max(1, max(sizes or [self.config.instances.customers]) / 40) ** 3
        seconds = options.get("time_limit") or 5 * scale * (options.get("draws", 1) + 10)
        seconds *= 60 if options.get("subproblems") == "solver" else 1
        seconds *= 5 if self.config.seasons and "time_limit" not in options else 1
        return math.ceil(1.2 * len(self.prefixes) * seconds / 60) + 5

    def megabytes(self, method: str) -> int:
        """A long MIP run keeps a large tree, and a user's problems may be large."""
        long_run = method == "mip" and self.config.mip.time_limit > 600
        return 8000 if long_run else 4000 if self.config.problems else 1000

    def _recipe(self, cell: Cell) -> Recipe:
        instances = self.config.instances
        scenario = next(s for s in instances.scenarios if s.name == cell.scenario)
        setting = instances.chosen_settings()[int(cell.setting)]
        recipe, seasons = recipe_of(instances, scenario, setting, cell.seed), self.config.seasons
        return with_peak(recipe, seasons, *cell.season) if seasons else recipe

    @cached_property
    def _own(self) -> dict[str, ProblemFile]:
        if not self.config.problems:
            return {}
        folder, files, faults = Path(self.config.problems), dict[str, ProblemFile](), list[str]()
        for path in sorted([*folder.rglob("*.yaml"), *folder.rglob("*.yml")]):
            name = "-".join(path.relative_to(folder).with_suffix("").parts)
            try:
                if name in files:
                    raise InputError(f"{path}: its name clashes with {files[name].paths[0]}")
                files[name] = read_problem_file(path)
            except InputError as error:
                faults += error.causes
        if faults or not files:
            raise InputError(*faults or [f"config, problems: no YAML problem file in {folder}"])
        return files

    def _check_solver(self) -> None:
        from fleetx.paper.licence import has_size_limit
        from fleetx.paper.solvers.registry import check_solver, notice_on_subproblems

        solver = self.config.solver
        check_solver(solver, self.config.solver_options)
        if has_size_limit(solver):
            try:
                self._check_licence()
            except LicenceError as error:
                raise LicenceError(f"{error}{self._advice_on_size()}") from None
        if notice := notice_on_subproblems(solver):
            print(f"note: {notice}", file=sys.stderr)

    def _check_licence(self) -> None:
        from fleetx.paper.licence import check_licence
        from fleetx.prepare.estimate import priced_by_stop
        from fleetx.prepare.whole_year import for_model

        runs = [Options.checked(**keys) for keys in self.methods.values() if "solver" in keys]
        for name, cell in self.cells.items():
            problem = self._own[name].problem if self._own else problem_of(self._recipe(cell))
            prepared = for_model(problem, is_extended=bool(self.config.extend))
            check_licence(priced_by_stop(prepared), runs)

    def _advice_on_size(self) -> str:
        """A sentence to add, with a smaller study that is found to fit the licence."""
        if self.config.problems:
            return ""
        instances = self.config.instances
        setting = min(instances.chosen_settings())
        for customers in (size for size in SMALL_SIZES if size < instances.customers):
            fewer = instances.model_copy(update={"customers": customers, "settings": (setting,)})
            try:
                Study(self.config.model_copy(update={"instances": fewer}))._check_licence()
            except FleetxError:  # An extension, too, may not suit so few customers.
                continue
            return (
                " This smaller study fits, if added to --config: name=small "
                f'"instances={{customers: {customers}, settings: [{setting}]}}"'
            )
        return ""


def put_python_on_path() -> None:
    """Jobs run `python`, which must be this one even where no environment is activated."""
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])


def _validated(values: Mapping[str, Any]) -> Config:
    try:
        return Config.model_validate(values)
    except ValidationError as error:
        causes = (f"config, {key_name(place)}: {cause}" for place, cause in explain(error, Config))
        raise InputError(*causes) from None
