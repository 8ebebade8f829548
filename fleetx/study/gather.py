"""study.nc: every run of a study on labelled dimensions."""

import json
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from fleetx.io.stored.netcdf import read_solution, write_dataset
from fleetx.plan.provenance import run_digest
from fleetx.plan.solution import Solution
from fleetx.runtime.errors import InputError, some
from fleetx.runtime.version import __version__
from fleetx.study.config import Config
from fleetx.study.design import SEASON, Cell, Run, labels_of
from fleetx.study.jobs import Study

FORMAT_VERSION = 2
# The paper's symbols for the keys of a setting.
SYMBOLS = {"holding_cost": "h", "ownership_premium": "A", "stop_premium": "R"}

Place = dict[str, Any]
"""A label for each dimension."""


class _Arrays:
    """Values by their labels, which keep the order in which they first occur."""

    def __init__(self) -> None:
        self._axes: dict[str, dict[Any, int]] = defaultdict(dict)
        self._entries: dict[tuple[str, ...], dict[tuple[int, ...], Any]] = defaultdict(dict)

    def position(self, dim: str, label: Any) -> int:
        return self._axes[dim].setdefault(label, len(self._axes[dim]))

    def put(self, name: str, place: Place, value: Any) -> None:
        index = tuple(self.position(dim, label) for dim, label in place.items())
        self._entries[name, *place][index] = value

    def as_dataset(self) -> xr.Dataset:
        """A gap is NaN, or '' for text."""
        variables = {}
        for (name, *dims), entries in self._entries.items():
            shape = [len(self._axes[dim]) for dim in dims]
            is_text = isinstance(next(iter(entries.values())), str)
            data = np.full(shape, "", object) if is_text else np.full(shape, np.nan)
            for index, value in entries.items():
                data[index] = value
            variables[name] = dims, data
        return xr.Dataset(variables, {dim: list(axis) for dim, axis in self._axes.items()})


def write_study(study: Study, path: Path) -> None:
    """Each run's plan is checked and priced again on the way."""
    config = study.config
    arrays = _Arrays()
    coordinates = [] if config.problems else _put_coordinates(arrays, config)
    for dim in config.listed_factors:
        for label in labels_of(config, dim).values():
            arrays.position(dim, label)
    digests = defaultdict(set)
    outdated = []
    for instance, cell in study.cells.items():
        for name, run in study.runs_on(instance).items():
            file = study.run_file(instance, name)
            solution = read_solution(file)
            digest = run_digest(solution.problem, solution.options, solution.statistics)
            if solution.code_digest != digest:
                outdated.append(file)
            digests[name].add(digest)
            values = [*_values_of(solution, config), ("file", {}, f"runs/{instance}/{name}.nc")]
            for place, (variable, within, value) in product(_places(config, cell, run), values):
                arrays.put(variable, place | within, value)
    if outdated:
        raise InputError(
            f"the code has changed since these runs were made: {some(outdated)}. "
            "Delete them, or add --forcerun solve, and run the study again"
        )
    dataset = arrays.as_dataset().set_coords(coordinates)
    for name in SYMBOLS.keys() & coordinates:
        dataset[name].attrs["symbol"] = SYMBOLS[name]
    dataset.attrs = {
        "format_version": FORMAT_VERSION,
        "fleetx": __version__,
        "config": study.as_json(),
        "code_digests": json.dumps({name: sorted(found) for name, found in digests.items()}),
    }
    write_dataset(dataset, path)


def _put_coordinates(arrays: _Arrays, config: Config) -> list[str]:
    """What each scenario and setting stands for. Returns their names."""
    for scenario in config.instances.scenarios:
        arrays.put("demand_factor", {"scenario": scenario.name}, scenario.demand_factor)
        arrays.put("clusters", {"scenario": scenario.name}, scenario.clusters)
    for kind in config.instances.every_type():
        arrays.position("type", kind)
    for number, setting in config.instances.chosen_settings().items():
        place: Place = {"setting": number}
        for name in SYMBOLS:
            arrays.put(name, place, getattr(setting, name))
        arrays.put("capacities", place, "/".join(f"{size:g}" for size in setting.capacities))
        for kind, capacity in setting.capacity_by_type.items():
            arrays.put("capacity", place | {"type": kind}, capacity)
    return ["demand_factor", "clusters", *SYMBOLS, "capacities", "capacity"]


def _places(config: Config, cell: Cell, run: Run) -> Iterator[Place]:
    """A run stands at every level of a factor that it does not depend on."""
    instance: Place = {"scenario": cell.scenario, "setting": cell.setting, "seed": cell.seed}
    instance |= dict(zip(SEASON, cell.season, strict=False))
    levels = {"customers": cell.customers, "extend": None} | run.levels
    choices = []
    for dim in config.listed_factors:
        labels = labels_of(config, dim)
        choices.append([labels[levels[dim]]] if dim in levels else list(labels.values()))
    for chosen in product(*choices):
        factors = dict(zip(config.listed_factors, chosen, strict=True))
        # Not "method", which xarray's `sel` takes for itself.
        yield instance | factors | {"algorithm": run.algorithm}


def _values_of(solution: Solution, config: Config) -> Iterator[tuple[str, Place, Any]]:
    """Each variable's name, a place within the run, and the value there."""
    for name in ("total_cost", "lower_bound", "seconds"):
        yield name, {}, getattr(solution, name)
    for name in ("cpu_seconds", "phase_one_seconds"):
        yield name, {}, solution.statistics.get(name)
    for kind, count in solution.fleet.items():
        yield "fleet", {"type": kind}, count
    for part, cost in solution.costs.items():
        yield "costs", {"part": part}, cost
    for number, draw_cost in enumerate(solution.draw_costs, start=1):
        yield "draw_cost", {"draw": number}, draw_cost
    if config.seasons:
        yield "cost_without_renting", {}, solution.statistics.get("cost_without_renting")
        for kind, count in solution.rented["peak"].items():
            yield "rented_in_peak", {"type": kind}, count
    # With seasons a customer has several of these, and they stay in the run's own file.
    if not solution.problem.seasons:
        for line in solution.plan.assignments:
            yield "vehicle", {"i": line.customer}, line.vehicle
            yield "pattern", {"i": line.customer}, line.pattern.label
