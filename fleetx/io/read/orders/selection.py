"""The keys `only`, `skip` and `units`."""

from collections.abc import Mapping, Sequence

import numpy as np

from fleetx.io.read.orders.lines import NEGLIGIBLE, Selection, part_of, share_of
from fleetx.io.read.orders.other_columns import unit_of
from fleetx.io.tables.columns import Column
from fleetx.io.tables.names import closest, loosely, plain
from fleetx.runtime.errors import InputError, some
from fleetx.runtime.findings import Answer, as_yaml
from fleetx.runtime.inquiry import ask, ask_unless_confirmed, settle


class Selector:
    """`columns` go by their headers, and have a cell for each line."""

    def __init__(
        self, place: str, columns: Mapping[str, Column], rows: np.ndarray, selection: Selection
    ) -> None:
        self._place, self._columns, self._rows, self._selection = place, columns, rows, selection

    def chosen(self, quantity: np.ndarray) -> np.ndarray:
        """Booleans by line."""
        kept = np.ones(len(quantity), bool)
        for title, values in self._selection.skip.items():
            kept &= ~self._having("skip", title, values)
        for title, values in self._selection.only.items():
            found = self._having("only", title, values)
            empty = kept & ~found & ~self._columns[title].filled & (quantity != 0)
            if empty.any():
                self._ask_about_empty_cells(title, quantity, empty)
            kept &= found
        if not kept.any():
            raise InputError(f"{self._place}: `only` and `skip` leave no line")
        return kept

    def factors(self, kept: np.ndarray) -> np.ndarray | float:
        """By line: the problem's units in one of the line's. Each kept line needs a size."""
        factors: np.ndarray | float = 1
        for title, given in self._selection.units.items():
            column = self._columns[title]
            sizes = {unit_of(unit): size for unit, size in given.items()}
            sizes |= {loosely(unit): size for unit, size in given.items()}
            by_cell = [
                sizes.get(loosely(cell), sizes.get(unit_of(cell), 0)) for cell in column.cells
            ]
            by_line = np.array(by_cell)[column.codes]
            if lacking := column.of_rows(kept & (by_line == 0)).cells:
                raise InputError(
                    f"{self._place}, column {title}: `units` gives no size for "
                    f"{some([*map(as_yaml, lacking)])}. Add each, or leave it out with `skip`"
                )
            factors *= by_line
        return factors

    def _ask_about_empty_cells(self, title: str, quantity: np.ndarray, empty: np.ndarray) -> None:
        part = part_of(quantity, empty)
        text = f"{self._place}: `only` leaves out {part}, as {title} is empty there"
        if share_of(quantity, empty) < NEGLIGIBLE:
            settle(text, self._rows[empty], "orders.only")
            return
        only, skip = self._selection.only[title], self._selection.skip.get(title, ())
        ask(
            text,
            Answer("orders", {"only": {title: [*only, ""]}}, "they count too"),
            Answer("orders", {"skip": {title: [*skip, ""]}}, "they do not"),
            rows=self._rows[empty],
            key="orders.only",
        )

    def _having(self, key: str, title: str, values: Sequence[str]) -> np.ndarray:
        column = self._columns[title]
        found, present = column.among(values), {*map(loosely, column.cells)}
        for value in (value for value in values if loosely(value) not in present):
            text = (
                f"{self._place}, column {title}: no line has {as_yaml(value)}, which `{key}` names"
            )
            others = [cell for cell in column.of_rows(~found).cells if cell]
            near = closest(value, others, 0.75)
            if key == "only" and not found.any():
                known = some([*map(as_yaml, column.cells)])
                hint = f"Did you mean {near}?" if near else f"It has {known}"
                raise InputError(f"{text}. {hint}")
            if not near:
                settle(text, key=f"orders.{key}")
                continue
            corrected = [near if other == value else other for other in values]
            ask_unless_confirmed(
                text,
                Answer("orders", {key: {title: corrected}}, f"it means {near}"),
                topic="unused",
                names=[value],
                meaning="this export has no such line",
            )
        return found


def column_named(place: str, key: str, name: str, titles: Sequence[str]) -> int:
    """The position of the header that a key names."""
    found = [at for at, title in enumerate(titles) if title == name]
    found = found or [at for at, title in enumerate(titles) if plain(title) == plain(name) != ""]
    if len(found) > 1:
        raise InputError(f"{place}: two columns are called {name}, which `{key}` names")
    if not found:
        near = closest(name, filter(None, titles))
        hint = f"Did you mean {near}?" if near else f"It has {some([*filter(None, titles)], 20)}"
        raise InputError(f"{place}: no column {name}, which `{key}` names. {hint}")
    return found[0]
