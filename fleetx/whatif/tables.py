"""The results as figures: compare.csv, and the dataset that has the same."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from fleetx.io.tables.writing import Cells
from fleetx.whatif.results import Answer, Results
from fleetx.whatif.words import fleet_text

if TYPE_CHECKING:
    from xarray import Dataset

Figures = dict[str, Callable[[Answer], Any]]


def csv_rows(results: Results) -> Iterator[Cells]:
    types, figures = _names(results, "fleet"), _figures(results)
    columns: Figures = {name: figures.pop(name) for name in ("total_cost", "lower_bound")}
    columns["fleet"] = lambda own: fleet_text(own.evaluation).replace("×", "x")
    columns |= {f"fleet_{kind}": _count_of(kind) for kind in types} | figures
    yield ("case", *(axis.key for axis in results.axes), "status", *columns, "cause")
    for row in results.rows:
        cells = (row.answer and column(row.answer) for column in columns.values())
        yield (row.name, *row.labels, row.status, *cells, row.cause)


def as_dataset(results: Results) -> "Dataset":
    import xarray as xr

    rows, dims = results.rows, [axis.key for axis in results.axes]
    shape = [len(axis.labels) for axis in results.axes]
    coords: dict[str, Any] = {axis.key: axis.numbers or axis.labels for axis in results.axes}

    def spread(figure: Callable[[Answer], Any]) -> np.ndarray:
        return np.array([row.answer and figure(row.answer) for row in rows], float).reshape(shape)

    found = {name: (dims, spread(figure)) for name, figure in _figures(results).items()}
    for name, field in (("case", "name"), ("status", "status"), ("cause", "cause")):
        found[name] = dims, np.reshape([getattr(row, field) for row in rows], shape)
    for name, dim, figure_of in (("fleet", "type", _count_of), ("costs", "part", _cost_of)):
        coords[dim] = labels = _names(results, name)
        values = np.reshape([spread(figure_of(label)) for label in labels], (len(labels), *shape))
        found[name] = [*dims, dim], np.moveaxis(values, 0, -1)
    return xr.Dataset(found, coords)


def _figures(results: Results) -> Figures:
    figures: Figures = {
        "total_cost": lambda own: own.cost,
        "lower_bound": lambda own: own.lower_bound,
        "gap": lambda own: own.gap,
        "seconds": lambda own: round(own.seconds, 2),
    }
    if results.has_carrier:
        figures["by_carrier"] = lambda own: len(own.evaluation.by_carrier)
    if results.has_today:
        figures["moved"] = lambda own: own.today and len(own.today.moved)
        figures["running_cost"] = lambda own: own.evaluation.running_cost
        figures["running_saving"] = lambda own: own.today and own.today.running_saving
    if results.has_orders:
        figures |= {name: _replayed(name) for name in ("trips", "overloaded_trips", "excess_units")}
    return figures


def _names(results: Results, field: str) -> list[str]:
    """Of the vehicle types, or the cost parts, that any case has."""
    return [*{name: None for own in results.answers for name in getattr(own.evaluation, field)}]


def _count_of(kind: str) -> Callable[[Answer], int]:
    return lambda own: own.evaluation.fleet.get(kind, 0)


def _cost_of(part: str) -> Callable[[Answer], float]:
    return lambda own: own.evaluation.costs.get(part, 0)


def _replayed(name: str) -> Callable[[Answer], Any]:
    return lambda own: getattr(own.evaluation.replay, name, None)
