"""The cells of a road table as a data frame, and the places that its names stand for."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetx.io.roads.road_layouts import DEPOT, Layout
from fleetx.io.tables.cells import cell_of
from fleetx.io.tables.frames import (
    by_cell,
    cells_in,
    chunks_below,
    column_of,
    renamed,
    stacked,
)
from fleetx.io.tables.names import Spellings, as_seen
from fleetx.io.tables.writing import from_cell
from fleetx.runtime.errors import InputError, advised, some
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import settle

_HOME = re.compile(r"d[eé]p[oôó]|warehouse|\b(dc|wh|hub|base|plant|home)\b", re.IGNORECASE)


def read_entries(
    layout: Layout, names: list[str], has_one_depot: bool
) -> tuple[pd.DataFrame, list[int]]:
    """The columns `row`, `origin`, `destination` and `cell`, and the places in the file's order.

    A place is a position among the `names`. Those that the problem lacks are passed over.
    """
    header = layout.header
    arrange = _of_a_square if layout.is_square else _of_a_list
    nothing = pd.DataFrame(columns=range(len(header.titles)), dtype=object)
    pieces = [arrange(layout, cells) for cells, _ in chunks_below(header)]
    table = stacked(pieces or [arrange(layout, nothing)])
    origins = renamed(table["origin"], cell_of)
    destinations = renamed(table["destination"], cell_of)

    places = _places_of([cells_in(origins), cells_in(destinations)], names, has_one_depot)
    seen = dict.fromkeys([*cells_in(origins), *cells_in(destinations)])
    if has_one_depot and 0 not in places.values():
        spare = [text for text in seen if text and text not in places]
        places |= dict.fromkeys(_depot_among(header.body.place, spare, names[0]), 0)
    table["origin"] = by_cell(origins, lambda cell: places.get(cell, -1), np.int16)
    table["destination"] = by_cell(destinations, lambda cell: places.get(cell, -1), np.int16)
    is_known = (table["origin"] >= 0) & (table["destination"] >= 0)
    table = table[is_known & (table["origin"] != table["destination"])]
    cells = renamed(table["cell"].cat.remove_unused_categories(), cell_of)
    return table.assign(cell=cells), [places[text] for text in seen if text in places]


def _of_a_list(layout: Layout, cells: pd.DataFrame) -> pd.DataFrame:
    columns = layout.header.columns
    return pd.DataFrame(
        {
            "row": cells.index.to_numpy(np.int32),
            "origin": column_of(cells[columns["from"]]),
            "destination": column_of(cells[columns["to"]]),
            "cell": column_of(cells[columns[layout.measure.column]]),
        }
    )


def _of_a_square(layout: Layout, cells: pd.DataFrame) -> pd.DataFrame:
    origins = layout.header.columns["from"]
    lengths = cells.drop(columns=origins)
    titles = [layout.header.titles[at] for at in lengths.columns]
    row, column = np.indices(lengths.shape).reshape(2, -1)
    return pd.DataFrame(
        {
            "row": cells.index.to_numpy(np.int32)[row],
            "origin": column_of(cells[origins], row),
            "destination": column_of(titles, column),
            "cell": column_of(lengths.to_numpy().ravel()),
        }
    )


def _places_of(sides: Sequence[list[str]], names: list[str], has_one_depot: bool) -> dict[str, int]:
    """`sides` has the table's names for origins, and those for destinations."""
    positions = {name: n for n, name in enumerate(names)}
    if has_one_depot:
        positions = dict.fromkeys((DEPOT, DEPOT.title(), DEPOT.upper()), 0) | positions
    known = Spellings(names)
    found = {}
    for texts in sides:
        present = set(texts)
        for text in texts:
            name = text if text in positions else known.find(text) or known.find(from_cell(text))
            # A table that has both 007 and 7 means two places by them.
            if name and (name not in present or as_seen(name) == as_seen(text)):
                found[text] = positions[name]
    return found


def _depot_among(place: str, spare: list[str], depot: str) -> list[str]:
    """Its spellings, where the table has it under a name of its own."""
    likely = [text for text in spare if _HOME.search(text)] or spare
    if len({as_seen(text).casefold() for text in likely}) > 1:
        raise InputError(
            advised(
                f"{place}: no place is called {depot}. It may be one of {some(likely, 5)}",
                "Name it in the problem file: `depot: {name: NAME}`",
                *(Answer("depot", {"name": name}, f"{name} is the depot") for name in likely[:5]),
            )
        )
    if likely:
        settle(f"{place}: {likely[0]} is no customer, and is taken for the depot")
    return likely
