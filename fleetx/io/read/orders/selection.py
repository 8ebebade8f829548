"""The keys `only`, `skip` and `units`, and the notices that point to them."""

import json
import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from fleetx.io.read.orders.lines import Selection, part_of, percent
from fleetx.io.read.orders.other_columns import cancelled_cells, holds_units, unit_of
from fleetx.io.tables.columns import Column
from fleetx.io.tables.names import closest, loosely, plain
from fleetx.runtime.errors import InputError, some

log = logging.getLogger(__name__)

# A flag with more values than this holds dates or reasons.
FEW_VALUES = 5


class Selector:
    """`columns` go by their headers, and have a cell for each line."""

    def __init__(self, place: str, columns: Mapping[str, Column], selection: Selection) -> None:
        self._place, self._columns, self._selection = place, columns, selection

    def chosen(self, quantity: np.ndarray) -> np.ndarray:
        """Booleans by line."""
        kept = np.ones(len(quantity), bool)
        for title, values in self._selection.only.items():
            found = self._having("only", title, values)
            if (empty := ~found & ~self._columns[title].filled & (quantity != 0)).any():
                part = part_of(quantity, empty)
                log.warning(f"{self._place}: `only` leaves out {part}, as {title} is empty there")
            kept &= found
        for title, values in self._selection.skip.items():
            kept &= ~self._having("skip", title, values)
        if not kept.any():
            raise InputError(f"{self._place}: `only` and `skip` leave no line")
        return kept

    def factors(self, kept: np.ndarray) -> np.ndarray | float:
        """By kept line: the problem's units in one of the line's."""
        factors: np.ndarray | float = 1
        for title, given in self._selection.units.items():
            column = self._columns[title].of_rows(kept)
            sizes = {unit_of(unit): size for unit, size in given.items()}
            sizes |= {loosely(unit): size for unit, size in given.items()}
            by_cell = [sizes.get(loosely(cell), sizes.get(unit_of(cell))) for cell in column.cells]
            if lacking := [
                c for c, size in zip(column.cells, by_cell, strict=True) if size is None
            ]:
                raise InputError(
                    f"{self._place}, column {title}: `units` gives no size for "
                    f"{some([*map(as_yaml, lacking)])}. Add each, or leave it out with `skip`"
                )
            factors *= np.array(by_cell)[column.codes]
        return factors

    def doubts(self, kept: np.ndarray, quantity: np.ndarray) -> Iterator[str]:
        """`quantity` is by kept line."""
        for title, whole in self._columns.items():
            column = whole.of_rows(kept)
            if title not in self._selection.only:
                yield from _cancelled(title, column, quantity, self._selection.skip.get(title, ()))
            if not self._selection.units and holds_units(title, column.cells):
                yield from _mixed_units(title, column, quantity)

    def _having(self, key: str, title: str, values: Sequence[str]) -> np.ndarray:
        column, wanted = self._columns[title], {*map(loosely, values)}
        present = {loosely(cell): cell for cell in column.cells}
        if absent := [value for value in values if loosely(value) not in present]:
            near = closest(absent[0], filter(None, present.values()), 0.75)
            hint = (
                f"Did you mean {near}?" if near else f"It has {some([*map(as_yaml, column.cells)])}"
            )
            cause = f"no line has {some([*map(as_yaml, absent)])}, which `{key}` names. {hint}"
            if key == "only" and len(absent) == len(values):
                raise InputError(f"{self._place}, column {title}: {cause}")
            log.warning(f"{self._place}, column {title}: {cause}")
        return column.where(lambda cell: loosely(cell) in wanted)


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


def as_yaml(text: str) -> str:
    """As it has to be written in a problem file."""
    is_plain = re.fullmatch(r"\w[\w .()/-]*", text) and text.casefold() != "null"
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def _listed(cells: Iterable[str]) -> str:
    return f"[{', '.join(map(as_yaml, cells))}]"


def _cancelled(
    title: str, column: Column, quantity: np.ndarray, skipped: Sequence[str]
) -> Iterator[str]:
    """Lines that reverse an order have to stay, and they add up to less than nothing."""
    if not (cells := dict.fromkeys(cancelled_cells(title, column.cells))):
        return
    rows, name = column.where(cells.__contains__), as_yaml(title)
    if quantity[rows].sum() > 0:
        sound = [cell for cell in column.cells if cell not in cells]
        if len(cells) > FEW_VALUES >= len(sound):
            shown, key = "is filled", f"only: {{{name}: {_listed(sound)}}}"
        else:
            shown, key = (
                f"says {some([*cells], 3)}",
                f"skip: {{{name}: {_listed([*skipped, *cells])}}}",
            )
        yield (
            f"{title} {shown} in {part_of(quantity, rows)}, and those count as demand. To leave "
            f"them out, put `{key}` under `orders`"
        )


def _mixed_units(title: str, column: Column, quantity: np.ndarray) -> Iterator[str]:
    if len(column.cells) < 2:
        return
    units, names = defaultdict[str, float](float), dict[str, str]()
    for cell, amount in zip(column.cells, np.bincount(column.codes, abs(quantity)), strict=True):
        if cell and amount:
            units[names.setdefault(unit_of(cell), cell)] += amount
    if len(units) > 1:
        usual, *others = sorted(units, key=lambda unit: -units[unit])
        whole = abs(quantity).sum()
        shares = [f"{percent(units[unit] / whole)} in {unit}" for unit in (usual, *others)]
        sizes = ", ".join([f"{as_yaml(usual)}: 1", *(f"{as_yaml(u)}: SIZE" for u in others[:4])])
        yield (
            f"{title} mixes units, and the quantities are added as they stand: {some(shares, 5)}. "
            f"Give each one's size with `units: {{{as_yaml(title)}: {{{sizes}}}}}` under `orders`"
        )
