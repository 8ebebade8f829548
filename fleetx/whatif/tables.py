"""The results as figures: compare.csv, and the dataset that has the same."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from fleetx.io.tables.writing import Cells
from fleetx.plan.costing import EXTENSION
from fleetx.whatif.results import Answer, Results, Row
from fleetx.whatif.words import fleet_text

if TYPE_CHECKING:
    from xarray import Dataset

Figure = Callable[[Answer], Any]


def csv_rows(results: Results) -> Iterator[Cells]:
    figures = _figures(results)
    columns = {name: figures.pop(name) for name in ("total_cost", "lower_bound")}
    columns["fleet"] = lambda answer: fleet_text(answer.evaluation).replace("×", "x")
    columns |= {f"fleet_{kind}": _count_of(kind) for kind in _vehicle_types(results)}
    columns |= figures
    yield ("case", *(axis.key for axis in results.axes), "status", *columns, "cause")
    for row in results.rows:
        cells = [_figure_of(row, figure) for figure in columns.values()]
        yield (row.name, *row.labels, row.status, *cells, row.cause)


def as_dataset(results: Results) -> "Dataset":
    import xarray as xr

    dims = [axis.key for axis in results.axes]
    shape = [len(axis.labels) for axis in results.axes]

    def numbers(figure: Figure) -> np.ndarray:
        return np.array([_figure_of(row, figure) for row in results.rows], float).reshape(shape)

    def stacked(figures: list[Figure]) -> np.ndarray:
        values = np.reshape([numbers(figure) for figure in figures], (len(figures), *shape))
        return np.moveaxis(values, 0, -1)

    types = _vehicle_types(results)
    parts = _cost_parts(results)
    variables = {name: (dims, numbers(figure)) for name, figure in _figures(results).items()}
    variables |= {
        "case": (dims, np.reshape([row.name for row in results.rows], shape)),
        "status": (dims, np.reshape([row.status for row in results.rows], shape)),
        "cause": (dims, np.reshape([row.cause for row in results.rows], shape)),
        "fleet": ([*dims, "type"], stacked([_count_of(kind) for kind in types])),
        "costs": ([*dims, "part"], stacked([_cost_of(part) for part in parts])),
    }
    coords: dict[str, Any] = {axis.key: axis.numbers or axis.labels for axis in results.axes}
    return xr.Dataset(variables, coords | {"type": types, "part": parts})


def _figures(results: Results) -> dict[str, Figure]:
    figures: dict[str, Figure] = {
        "total_cost": lambda answer: answer.cost,
        "lower_bound": lambda answer: answer.lower_bound,
        "gap": lambda answer: answer.gap,
        "seconds": lambda answer: round(answer.seconds, 2),
    }
    if EXTENSION in _cost_parts(results):
        figures["extension_cost"] = _cost_of(EXTENSION)
    if results.has_carrier:
        figures["by_carrier"] = lambda answer: answer.by_carrier
    if results.has_today:
        figures["moved"] = lambda answer: answer.moved
        figures["running_cost"] = lambda answer: answer.evaluation.running_cost
        figures["running_saving"] = lambda answer: answer.running_saving
    if results.has_orders:
        names = "trips", "overloaded_trips", "excess_units", "stops", "moved_stops"
        figures |= {name: _replayed(name) for name in names}
        # The key fill_rate may be varied, and then has a column too.
        figures["on_the_day"] = _replayed("fill_rate")
    return figures


def _figure_of(row: Row, figure: Figure) -> Any:
    return figure(row.answer) if row.answer else None


def _vehicle_types(results: Results) -> list[str]:
    """Those that any case has."""
    names = (name for answer in results.answers for name in answer.evaluation.fleet)
    return list(dict.fromkeys(names))


def _cost_parts(results: Results) -> list[str]:
    parts = (part for answer in results.answers for part in answer.evaluation.costs)
    return list(dict.fromkeys(parts))


def _count_of(kind: str) -> Figure:
    return lambda answer: answer.evaluation.fleet.get(kind, 0)


def _cost_of(part: str) -> Figure:
    return lambda answer: answer.evaluation.costs.get(part, 0)


def _replayed(name: str) -> Figure:
    return lambda answer: getattr(answer.evaluation.replay, name, None)
