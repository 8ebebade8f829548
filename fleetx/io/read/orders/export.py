"""From the cells of one file or sheet to its order lines."""

import re
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from fleetx.io.read.orders.blanks import NULLS
from fleetx.io.read.orders.groups import lines_among
from fleetx.io.read.orders.header import MOST_LINES, Part, date_columns
from fleetx.io.read.orders.keys import Selection
from fleetx.io.read.orders.lines import Lines
from fleetx.io.read.orders.named_columns import titles_in
from fleetx.io.read.orders.other_columns import holds_order_numbers, matters_by_its_header
from fleetx.io.read.orders.pivots import ask_about_levels, ask_about_repeated_dates
from fleetx.io.read.orders.values import QuantityReader
from fleetx.io.tables.cells import cell_of
from fleetx.io.tables.dates import day_cell, day_cell_from_1904, to_the_hour
from fleetx.io.tables.frames import (
    chunks_below,
    codes_of,
    column_of,
    filled,
    hash_of,
    joined,
    renamed,
    stacked,
    where,
)
from fleetx.io.tables.names import plain
from fleetx.runtime.errors import InputError, fault_in_rows, some
from fleetx.runtime.inquiry import settle

# A further column with more distinct cells than this holds no status and no unit.
MOST_KINDS = 5_000
# With a column for each date, every row is grouped and summed as if it were a line of this one.
_ANY_DATE = "2000-01-01"


def read_lines(part: Part, selection: Selection, wanted: Collection[str] = ()) -> Lines:
    """The `selection` calls each column by this part's header, and so do the `wanted` ones."""
    reader = _RowReader(part, {*titles_in(selection), *wanted})
    if part.has_date_columns:
        lines = _of_date_columns(part, reader, selection)
    else:
        lines = _of_rows(part, reader, selection)
    # Only now, since NULL never means "as above".
    return lines.having(
        customer=renamed(lines.customers, lambda cell: "" if cell in NULLS else cell)
    )


def require_few_enough(place: str, lines: int) -> None:
    if lines > MOST_LINES:
        raise InputError(f"{place}: more than the limit of {MOST_LINES:,} lines")


def _of_rows(part: Part, reader: "_RowReader", selection: Selection) -> Lines:
    columns = part.header.columns
    dates = []
    amounts = QuantityReader(part)
    for cells in reader.chunks():
        moments = column_of(cells[columns["date"]])
        reader.add(cells, moments)
        hours = to_the_hour(moments.cat.categories.to_numpy())
        dates.append(column_of(hours, codes_of(moments)))
        amounts.add(cells[columns["quantity"]])
    tidy = day_cell_from_1904 if part.header.body.counts_from_1904 else day_cell
    quantities = amounts.quantities()
    rows = reader.rows().having(date=renamed(joined(dates), tidy), **quantities)
    # A report repeats its header on each page.
    is_header = where(rows.dates, lambda cell: cell == part.title_of("date"))
    return lines_among(rows.where(~is_header), selection)


def _of_date_columns(part: Part, reader: "_RowReader", selection: Selection) -> Lines:
    """A line for each cell with an order, and enough others to name every customer and date."""
    positions = date_columns(part.header.titles)
    _account_for_further_columns(part)
    ask_about_repeated_dates(part)
    spots = []
    amounts = QuantityReader(part)
    for chunk in reader.chunks():
        is_header = chunk[positions[0]].map(cell_of) == part.header.titles[positions[0]]
        cells = chunk[~is_header]
        block = cells[positions].to_numpy()
        is_entry = (block != "") & (block != "0")
        is_entry[:, 0] = True
        row, date = np.nonzero(is_entry)
        spots.append(pd.DataFrame({"position": row + reader.count, "date": date}))
        amounts.add(block[is_entry])
        require_few_enough(part.place, sum(map(len, spots)))
        reader.add(cells)
    entries = stacked(spots).join(amounts.quantities())

    # Rows that are totals or headings are told by the sums of their cells.
    by_row = entries.groupby("position")
    rows = reader.rows().having(
        date=column_of([_ANY_DATE], np.zeros(reader.count, int)),
        quantity=by_row["quantity"].sum(),
        has_quantity=by_row["has_quantity"].any(),
        fault=entries.drop_duplicates("position")["fault"].array,
    )
    rows = lines_among(rows, selection)
    entries = entries[entries["position"].isin(rows.table.index)]
    ask_about_levels(rows, entries)
    if len(entries):
        entries = stacked([entries, _empty_entries(entries, len(positions))])
    titles = [day_cell(part.header.titles[at]) for at in positions]
    lines = Lines(
        [part],
        rows.table.loc[entries["position"]].reset_index(drop=True),
        rows.further.loc[entries["position"]].reset_index(drop=True),
    )
    return lines.having(
        date=column_of(titles, entries["date"].to_numpy()),
        quantity=entries["quantity"].array,
        has_quantity=True,
        fault=entries["fault"].array,
    )


def _empty_entries(entries: pd.DataFrame, dates: int) -> pd.DataFrame:
    """One for each date that has none, since it belongs to the history too."""
    lacking = np.setdiff1d(np.arange(dates), entries["date"])
    copies = entries.iloc[np.zeros_like(lacking)]
    return copies.assign(date=lacking, quantity=0.0)


def _account_for_further_columns(part: Part) -> None:
    titles = list(part.further_titles().values())
    for title in titles:
        if re.search(r"\d[./-]\w+[./-]\d", title):
            cause = f"'{title}' is not a date"
            raise InputError(fault_in_rows(part.place, [part.header.row], cause))
    if titles:
        settle(f"{part.place}: these columns are not dates, and hold no orders: {some(titles)}")


class _RowReader:
    """Gathers all that the rows say but for their dates and quantities, a chunk at a time."""

    def __init__(self, part: Part, wanted: Collection[str]) -> None:
        self._part = part
        self._titles = part.further_titles()
        self._chunks: list[pd.DataFrame] = []
        self._further: dict[str, list[pd.Series]] = {title: [] for title in self._titles.values()}
        self._kinds: dict[str, set[object]] = {
            title: set()
            for title in self._further
            if title not in wanted and not matters_by_its_header(title)
        }
        self._order = next(filter(holds_order_numbers, self._further), None)
        self.count = 0

    def chunks(self) -> Iterator[pd.DataFrame]:
        """There is at least one."""
        source = self._part.source
        is_empty = True
        for cells, share_read in chunks_below(self._part.header):
            is_empty = False
            yield cells
            require_few_enough(self._part.place, self.count)
            source.tell(f"reading {source.path.name}: {share_read:.0%}, {self.count:,} lines")
        self._part.header.body.close()
        if is_empty:
            yield pd.DataFrame(columns=range(len(self._part.header.titles)), dtype=object)

    def add(self, cells: pd.DataFrame, moments: pd.Series | None = None) -> None:
        """`moments` are the dates with their times of day, which tell a line from its copy."""
        further = {title: column_of(cells[at]) for at, title in self._titles.items()}
        self._keep(further)
        telling = [further[title] for title in sorted(further, key=plain)]
        if moments is not None:
            telling.append(moments)
        chunk = {
            "customer": column_of(cells[self._part.header.columns["id"]]),
            "row": cells.index.to_numpy(np.int32),
            "order": _order_numbers(further[self._order]) if self._order else np.uint8(0),
            "fingerprint": hash_of(*telling) if telling else np.uint64(0),
        }
        self._chunks.append(pd.DataFrame(chunk, copy=False))
        self.count += len(cells)

    def rows(self) -> Lines:
        table = stacked(self._chunks)
        self._chunks.clear()
        further = {
            title: renamed(joined(chunks), cell_of) for title, chunks in self._further.items()
        }
        rows = Lines([self._part], table, pd.DataFrame(further, index=table.index))
        return rows.having(customer=renamed(rows.customers, cell_of), part=np.int8(0))

    def _keep(self, further: dict[str, pd.Series]) -> None:
        for title in list(self._further):
            self._further[title].append(further[title])
            if title in self._kinds:
                self._kinds[title].update(further[title].cat.categories)
                if len(self._kinds[title]) > MOST_KINDS:
                    del self._further[title], self._kinds[title]


def _order_numbers(column: pd.Series) -> np.ndarray:
    """As hashes, since millions of numbers take much memory as text."""
    column = renamed(column, cell_of)
    return np.where(filled(column), hash_of(column), 0)
