"""study.nc: every run of a study on labelled dimensions."""

from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from fleetx.io.stored.netcdf import read_solution, write_dataset
from fleetx.runtime.version import __version__
from fleetx.study.jobs import Study

# Not "method", which xarray's `sel` takes for itself.
INSTANCE, SEASON, RUN = ("scenario", "setting", "seed"), ("peak", "rental_price"), "algorithm"


def write_study(study: Study, path: Path) -> None:
    """Each run's plan is checked and priced again on the way."""
    values: dict[tuple[str, ...], dict[tuple[Any, ...], Any]] = {}

    run_dims = (*INSTANCE, *SEASON * bool(study.config.seasons), RUN)

    def put(name: str, key: tuple[Any, ...], value: Any, dim: str = "") -> None:
        values.setdefault((name, *run_dims, *filter(None, [dim])), {})[key] = value

    for (instance, cell), method in product(study.cells.items(), study.methods):
        solution = read_solution(study.run_file(instance, method))
        run = cell.scenario, cell.setting, cell.seed, *cell.season, method
        for name in ("total_cost", "lower_bound", "seconds"):
            put(name, run, getattr(solution, name))
        for name in ("cpu_seconds", "phase_one_seconds"):
            put(name, run, solution.statistics.get(name))
        for kind, count in solution.fleet.items():
            put("fleet", (*run, kind), count, "type")
        for part, cost in solution.costs.items():
            put("costs", (*run, part), cost, "part")
        if study.config.seasons:
            put("cost_without_renting", run, solution.statistics.get("cost_without_renting"))
            for kind, count in solution.rented["peak"].items():
                put("rented_in_peak", (*run, kind), count, "type")
        # With seasons a customer has several of these, and they stay in the run's own file.
        for line in () if solution.problem.seasons else solution.plan.assignments:
            put("vehicle", (*run, line.customer), line.vehicle, "i")
            put("pattern", (*run, line.customer), line.pattern.label, "i")

    arrays = {name: _labelled(dims, entries) for (name, *dims), entries in values.items()}
    attrs = {"format_version": 1, "fleetx": __version__, "config": study.as_json()}
    write_dataset(xr.Dataset(arrays, attrs=attrs), path)


def _labelled(dims: list[str], entries: dict[tuple[Any, ...], Any]) -> xr.DataArray:
    """Labels keep the order in which they first occur. A gap is NaN, or '' for text."""
    labels = (dict.fromkeys(axis) for axis in zip(*entries, strict=True))
    axes = [{label: n for n, label in enumerate(axis)} for axis in labels]
    shape, is_text = [len(axis) for axis in axes], isinstance(next(iter(entries.values())), str)
    data = np.full(shape, "", object) if is_text else np.full(shape, np.nan)
    for key, value in entries.items():
        data[tuple(axis[label] for axis, label in zip(axes, key, strict=True))] = value
    return xr.DataArray(data, {dim: list(axis) for dim, axis in zip(dims, axes, strict=True)}, dims)
