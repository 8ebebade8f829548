"""The study as an experiment: its instances, and the runs that each of them gets."""

from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fleetx.io.read.assembly import ProblemFile
from fleetx.io.read.problem_file import read_problem_file
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InputError
from fleetx.study.config import Config, Level
from fleetx.study.instances import Recipe, problem_of, recipe_of, with_peak

OWN = "own"
SEASON = ("peak", "rental_price")
# The factors that can change each method's result. It runs once for all levels of the others.
FACTORS_OF = {
    "fo": ("extend", "subproblems", "groups"),
    "pss": ("extend", "subproblems", "groups", "draws", "method_seed"),
    "mip": ("extend",),
    "exact": (),
    "staggered": (),
}
# How a level shows in the name of a run's file.
_IN_A_NAME = {
    "extend": "-with-{}",
    "subproblems": "-{}",
    "groups": "-groups-{}",
    "draws": "-draws{}",
    "method_seed": "-seed{}",
}


class Cell(NamedTuple):
    """An instance's place in the tables. A user's own problem has its name as its setting."""

    scenario: str
    setting: int | str
    seed: int
    season: tuple[float, ...] = ()
    """In a study of seasons: the peak's height, and the price of renting."""
    customers: Level = None


class Run(NamedTuple):
    """One way to solve an instance."""

    method: str
    algorithm: str
    """Its label in study.nc, which for `pss` has the α and any other heuristic."""
    levels: dict[str, Level]
    """Of the factors that it depends on."""
    keywords: dict[str, Any]
    """Of `solve`, without the seed and the solver with its options."""

    @property
    def uses_the_solver(self) -> bool:
        return self.keywords["method"] != "exact"


def label_of(level: Level) -> int | str:
    return "none" if level is None else level


def labels_of(config: Config, dim: str) -> dict[Level, int | str]:
    """A factor's labels in study.nc, by level. Where any is text, all are."""
    levels = config.factors[dim]
    are_numbers = all(isinstance(level, int) for level in levels)
    return {level: label_of(level) if are_numbers else str(label_of(level)) for level in levels}


def algorithms_of(config: Config, method: str) -> dict[str, dict[str, Any]]:
    """Each one's own keywords of `solve`."""
    if method == "fo":
        return {"fo": {}}
    if method != "pss":
        return {method: getattr(config, method).model_dump()}
    algorithms: dict[str, dict[str, Any]] = {
        name: {"alpha": alpha} for name, alpha in config.pss_runs.items()
    }
    for name, heuristic in config.heuristic_runs.items():
        algorithms[name] = {"alpha": config.pss.alphas[0], "heuristic": heuristic}
    return algorithms


def runs_of(config: Config) -> dict[str, Run]:
    """By name. A list's first level adds nothing to it, so that a longer list keeps its runs."""
    factors = config.factors
    runs = {}
    for method in config.chosen_methods:
        dims = FACTORS_OF[method]
        algorithms = algorithms_of(config, method).items()
        grid = product(*(factors[dim] for dim in dims))
        for values, (algorithm, keywords) in product(grid, algorithms):
            levels = dict(zip(dims, values, strict=True))
            further = (dim for dim in dims if levels[dim] != factors[dim][0])
            suffix = "".join(_IN_A_NAME[dim].format(label_of(levels[dim])) for dim in further)
            stated = {dim: level for dim, level in levels.items() if dim != "method_seed"}
            stated["method"] = "exact" if method == "staggered" else method
            name = algorithm + suffix.replace(":", "-")
            runs[name] = Run(method, algorithm, levels, stated | keywords)
    return runs


class Design:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.runs = runs_of(config)

    @cached_property
    def cells(self) -> dict[str, Cell]:
        """Each instance, by name."""
        if self.config.problems:
            return {name: Cell(OWN, name, 0) for name in self.own_problems}
        instances = self.config.instances
        seasons = self.config.seasons
        grid = product(
            [scenario.name for scenario in instances.scenarios],
            instances.chosen_settings(),
            instances.demand_seeds,
            product(seasons.peaks, seasons.rental_prices) if seasons else [()],
            self.config.factors["customers"],
        )
        cells = (Cell(*place) for place in grid)
        return {self._name_of(cell): cell for cell in cells}

    def _name_of(self, cell: Cell) -> str:
        name = f"{cell.scenario}-{cell.setting:02}-{cell.seed}"
        if cell.season:
            name += "-peak{:g}-rent{:g}".format(*cell.season)
        if cell.customers != self.config.factors["customers"][0]:
            name += f"-n{cell.customers}"
        return name

    def runs_on(self, instance: str) -> dict[str, Run]:
        settings = self.config.pss.settings
        has_pss = not settings or self.cells[instance].setting in settings
        return {name: run for name, run in self.runs.items() if has_pss or run.method != "pss"}

    def seed_of(self, instance: str, run: Run) -> int:
        """Each further draw of demands gets other perturbations, so repeats are independent."""
        stated = run.levels.get("method_seed", self.config.factors["method_seed"][0])
        assert isinstance(stated, int)
        demands = self.cells[instance].seed
        if self.config.problems or demands == self.config.instances.demand_seeds[0]:
            return stated
        return int(np.random.default_rng([stated, demands]).integers(2**31))

    def recipe_of(self, instance: str) -> Recipe:
        cell = self.cells[instance]
        instances = self.config.instances
        scenario = next(found for found in instances.scenarios if found.name == cell.scenario)
        setting = instances.chosen_settings()[int(cell.setting)]
        assert isinstance(cell.customers, int)
        recipe = recipe_of(instances, scenario, setting, cell.seed, cell.customers)
        if self.config.seasons:
            return with_peak(recipe, self.config.seasons, *cell.season)
        return recipe

    def problem_of(self, instance: str) -> Problem:
        if self.config.problems:
            return self.own_problems[instance].problem
        return problem_of(self.recipe_of(instance))

    @cached_property
    def own_problems(self) -> dict[str, ProblemFile]:
        if not self.config.problems:
            return {}
        folder = Path(self.config.problems)
        files: dict[str, ProblemFile] = {}
        faults: list[str] = []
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
