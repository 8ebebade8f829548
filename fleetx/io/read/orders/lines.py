"""The lines of an export as a data frame, each with the place where it stands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from fleetx.io.read.orders.header import Part
from fleetx.io.tables.frames import empty_column, filled, stacked
from fleetx.io.tables.names import plain
from fleetx.runtime.errors import fault, fault_in_rows
from fleetx.runtime.findings import MOST_ROWS, Rows

# An export that is wrong is wrong in many rows, so only a few are named.
MOST_FAULTS = 5
MOST_NAMED_ROWS = 10
# Nobody corrects more than these, one by one.
MOST_FAULTY_ROWS = 10_000


@dataclass(frozen=True)
class Lines:
    parts: Sequence[Part]
    table: pd.DataFrame
    """Its columns:

    - `customer`, `date`: the cells
    - `quantity`: 0 where the cell is empty or cannot be read
    - `has_quantity`: whether the cell holds anything
    - `fault`: why the quantity cannot be read, if so
    - `order`: a hash of the order's number, and 0 for none
    - `fingerprint`: a hash of all that the line says, but for its customer and quantity
    - `part`, `row`: a position in `parts`, and the row there
    - `product`, only with products: the cell, and later a position among them
    - `day`: the date as `toordinal` counts, once the dates are read, and 0 for none
    """
    further: pd.DataFrame
    """By header: the cells of the other columns that may matter, or that a key names."""

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, column: str) -> np.ndarray:
        return self.table[column].to_numpy()

    @property
    def customers(self) -> pd.Series:
        return self.table["customer"]

    @property
    def dates(self) -> pd.Series:
        return self.table["date"]

    @property
    def place(self) -> str:
        first, *others = self.parts
        return f"{first.place} and {len(others):,} more" if others else first.place

    def where(self, kept: np.ndarray) -> Self:
        """`kept` holds booleans by line."""
        if kept.all():
            return self
        return replace(self, table=self.table[kept], further=self.further[kept])

    def having(self, **columns: Any) -> Self:
        """With these columns added or replaced."""
        table = pd.DataFrame({**self.table, **columns}, index=self.table.index, copy=False)
        return replace(self, table=table)

    def rows(self, lines: np.ndarray, column: str = "", most: int = MOST_ROWS) -> Rows:
        """For a finding: the rows of these lines in the first file or sheet that has any."""
        parts = self["part"][lines]
        if not len(parts):
            return Rows(())
        numbers = self["row"][lines][parts == parts[0]]
        return self.parts[parts[0]].rows(pd.unique(numbers[:most]), column)

    def name_rows(self, lines: np.ndarray, most: int = MOST_NAMED_ROWS) -> str:
        """`row 4, 7`, or `row 4 of may.csv, 7 of june.csv`. `lines` holds booleans."""
        positions = np.flatnonzero(lines)
        names = []
        for position in positions[:most]:
            name = str(self["row"][position])
            if len(self.parts) > 1:
                name += f" of {self.part_at(position).name}"
            names.append(name)
        more = len(positions) - most
        rest = f" and {more:,} more" if more > 0 and most > 1 else ""
        return f"row {', '.join(names)}{rest}"

    def part_at(self, position: int | np.integer) -> Part:
        return self.parts[self["part"][position]]

    def cell_at(self, position: int | np.integer, column: str) -> tuple[Part, int]:
        """The part and the row of a line's `id`, `date` or `quantity`."""
        part = self.part_at(position)
        is_in_header = part.has_date_columns and column == "date"
        return part, part.header.row if is_in_header else int(self["row"][position])

    def faults(self, column: str, causes: pd.Series, used: np.ndarray) -> list[str]:
        """`causes` is by line, and empty for a good cell. A bad one counts if its line is used."""
        wrong = np.flatnonzero(used & filled(causes))
        firsts = wrong[~causes.iloc[wrong].duplicated()][:MOST_FAULTS]
        faults: list[str] = []
        for position in firsts:
            part, row = self.cell_at(position, column)
            cause = causes.iloc[position]
            rows = part.rows([row], column)
            if part.has_date_columns and column == "quantity":
                rows = replace(rows, column=part.title_of_date(self.dates.iloc[position]))
            faults.append(fault_in_rows(part.place, rows, cause, part.name_column(column)))
        others = np.setdiff1d(wrong, firsts, assume_unique=True)
        for number in np.unique(self["part"][others]):
            faults.append(self._further_faults(column, others[self["part"][others] == number]))
        return faults

    def _further_faults(self, column: str, positions: np.ndarray) -> str:
        """One for all these lines, which are of one part."""
        part, row = self.cell_at(positions[0], column)
        rows = self.rows(positions, column, MOST_FAULTY_ROWS)
        if row == part.header.row:
            rows = part.rows([row])
        where = ", ".join(filter(None, [part.place, part.name_column(column)]))
        cause = f"{len(positions):,} more cells cannot be read"
        return fault(f"{where}: {cause}", cause, where, rows)


def in_one(pieces: Sequence[Lines]) -> Lines:
    """The lines of several parts. A further column has the header that it first came with."""
    if len(pieces) == 1:
        return pieces[0]
    titles: dict[str, str] = {}
    for piece in pieces:
        for title in piece.further:
            titles.setdefault(plain(title), title)
    table = stacked([piece.having(part=np.int32(n)).table for n, piece in enumerate(pieces)])
    further = stacked([_under(titles, piece) for piece in pieces]).reindex(table.index)
    return Lines([piece.parts[0] for piece in pieces], table, further)


def _under(titles: dict[str, str], piece: Lines) -> pd.DataFrame:
    present = {plain(title): column.array for title, column in piece.further.items()}
    empty = empty_column(len(piece)).array
    return pd.DataFrame({title: present.get(key, empty) for key, title in titles.items()})
