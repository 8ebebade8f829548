"""What an export's further columns say of a line: cancelled, returned, or for another address."""

from collections.abc import Mapping, Sequence

import numpy as np

from fleetx.io.read.orders.lines import NEGLIGIBLE, Selection, part_of, percent, share_of
from fleetx.io.read.orders.other_columns import (
    cancelled_cells,
    holds_addresses,
    holds_outlets,
    holds_units,
    is_unclear_about_cancelling,
    returned_cells,
    unit_of,
)
from fleetx.io.tables.columns import Column
from fleetx.io.tables.names import loosely
from fleetx.runtime.errors import some
from fleetx.runtime.findings import BLANK, Answer
from fleetx.runtime.inquiry import ask, ask_unless_confirmed, is_confirmed, settle

# A flag with more values than this holds dates or reasons.
FEW_VALUES = 5
# With a larger share of the units, the word more likely means something else, such as paid.
MOST_CANCELLED = 0.5


class Meanings:
    """Every array and column has an entry for each line, and `used` marks those that count."""

    def __init__(
        self, place: str, columns: Mapping[str, Column], rows: np.ndarray, selection: Selection
    ) -> None:
        self._place, self._columns, self._rows, self._selection = place, columns, rows, selection

    def with_sales_positive(self, quantity: np.ndarray, used: np.ndarray) -> np.ndarray:
        """A stock ledger counts what leaves as negative."""
        if stated := self._selection.sales:
            return -quantity if stated == "negative" else quantity
        negative = used & (quantity < 0)
        if not negative.any() or share_of(quantity, negative, used) <= 0.5:
            return quantity
        answers = [Answer("orders", {"sales": "negative"}, "sales have a minus sign")]
        if (used & (quantity > 0)).any():
            answers.append(Answer("orders", {"sales": "positive"}, "those lines are returns"))
        ask(
            f"{self._place}: the quantity is negative in {part_of(quantity, negative, used)}",
            *answers,
            rows=self._rows[negative],
            key="orders.sales",
        )
        return -quantity

    def cancelled(self, quantity: np.ndarray, used: np.ndarray) -> np.ndarray:
        """Booleans by line: those to leave out."""
        left_out = np.zeros_like(used)
        for title, column in self._columns.items():
            if title in self._selection.only or title in self._selection.returns:
                continue
            if not (cells := [*cancelled_cells(title, column.cells)]):
                continue
            marked = column.where(set(cells).__contains__)
            found = marked & used & ~left_out
            # Lines that reverse an order have to stay, and they add up to less than nothing.
            if quantity[marked].sum() < 0:
                continue
            if not found.any() or self._may_leave_out(title, cells, quantity, found, used):
                left_out |= marked
        return left_out

    def with_returns_negative(self, quantity: np.ndarray, used: np.ndarray) -> np.ndarray:
        """Many programs give a credit note the sign of a sale."""
        for title, column in self._columns.items():
            if (stated := self._selection.returns.get(title)) is not None:
                is_return = column.among(stated)
                quantity = np.where(is_return, -abs(quantity), quantity)
            elif cells := [*returned_cells(title, column.cells)]:
                self._ask_about_returns(title, cells, quantity, used)
        return quantity

    def ask_about_units(self, quantity: np.ndarray, used: np.ndarray) -> None:
        """However few the pallets are, each may be a hundred cases."""
        if self._selection.units:
            return
        for title, whole in self._columns.items():
            if len(whole.cells) < 2 or not holds_units(title, whole.cells):
                continue
            column = whole.of_rows(used)
            amounts = np.bincount(column.codes, abs(quantity[used]))
            by_unit, spelt = dict[str, float](), dict[str, str]()
            for cell, amount in zip(column.cells, amounts, strict=True):
                if cell and amount:
                    unit = spelt.setdefault(unit_of(cell), cell)
                    by_unit[unit] = by_unit.get(unit, 0) + amount / amounts.sum()
            if len(by_unit) < 2:
                continue
            usual, *others = sorted(by_unit, key=lambda unit: -by_unit[unit])
            shares = [f"{percent(by_unit[unit])} in {unit}" for unit in (usual, *others)]
            as_usual = [cell for cell in column.cells if unit_of(cell) not in map(unit_of, others)]
            sizes = dict.fromkeys([usual, *as_usual], "1") | dict.fromkeys(others, BLANK)
            return ask(
                f"{self._place}: {title} mixes units: {some(shares, 5)}",
                Answer(
                    "orders", {"units": {title: sizes}}, f"one takes the room of {BLANK} × {usual}"
                ),
                Answer("orders", {"units": {title: dict.fromkeys(sizes, "1")}}, "all are as large"),
                rows=self._rows[used & whole.having(others[0])],
                key="orders.units",
            )

    def ask_about_addresses(self, ids: Column, quantity: np.ndarray, used: np.ndarray) -> None:
        """A chain pays for many shops, and each of them needs its own stop."""
        titles = [title for title in self._columns if holds_addresses(title)]
        titles = titles or [title for title in self._columns if holds_outlets(title)]
        if not titles:
            return
        title = max(titles, key=lambda title: len(self._columns[title].cells))
        column = self._columns[title]
        spellings = np.unique([*map(loosely, column.cells)], return_inverse=True)[1]
        count, named = len(column.cells), used & column.filled & ids.filled
        pairs = ids.codes[named].astype(np.int64) * count + spellings[column.codes[named]]
        distinct, first, pair = np.unique(pairs, return_index=True, return_inverse=True)
        payer, address = np.divmod(distinct, count)
        units, usual = np.bincount(pair, abs(quantity[named])), np.zeros(len(ids.cells))
        np.maximum.at(usual, payer, units)
        if units.sum() - usual.sum() <= NEGLIGIBLE * abs(quantity[used]).sum():
            return
        has_one_payer_each = len(np.unique(address)) == len(address)
        if not (has_one_payer_each or holds_addresses(title)):
            return
        counts = np.bincount(payer)
        chains = [f"{ids.cells[n]} ({counts[n]})" for n in np.flatnonzero(counts > 1)]
        answers = []
        if has_one_payer_each and not (used & ids.filled & ~named).any():
            answers = [Answer("orders", {"columns": {"id": title}}, "each is a stop of its own")]
        ask_unless_confirmed(
            f"{self._place}: {title} gives these customers several addresses: {some(chains, 5)}",
            *answers,
            topic="lines",
            names=[title],
            meaning="each customer is one stop",
            remedy="" if answers else "To plan a stop at each, give each an id of its own",
            rows=np.sort(self._rows[named][first[counts[payer] > 1]]),
        )

    def _may_leave_out(
        self,
        title: str,
        cells: Sequence[str],
        quantity: np.ndarray,
        found: np.ndarray,
        used: np.ndarray,
    ) -> bool:
        marking = set(cells)
        sound = [cell for cell in self._columns[title].cells if cell not in marking]
        is_flag = len(cells) > FEW_VALUES >= len(sound)
        shown = "is filled" if is_flag else f"says {some(cells, 3)}"
        text = f"{self._place}: {title} {shown} in {part_of(quantity, found, used)}"
        share = share_of(quantity, found, used)
        is_unclear = share > MOST_CANCELLED or is_unclear_about_cancelling(title, cells)
        if not is_confirmed("lines", title) and (share < NEGLIGIBLE or not is_unclear):
            settle(f"{text}. They are left out", self._rows[found], "orders.skip")
            return True
        skipped = [*self._selection.skip.get(title, ()), *cells]
        keys = {"only": {title: sound}} if is_flag else {"skip": {title: skipped}}
        answers = [Answer("orders", keys, "they were never delivered")] if share < 1 else []
        ask_unless_confirmed(
            text,
            *answers,
            topic="lines",
            names=[title],
            meaning="they count as demand",
            rows=self._rows[found],
        )
        return False

    def _ask_about_returns(
        self, title: str, cells: Sequence[str], quantity: np.ndarray, used: np.ndarray
    ) -> None:
        unsigned = used & (quantity > 0) & self._columns[title].where(set(cells).__contains__)
        if not unsigned.any():
            return
        text = (
            f"{self._place}: {title} says {some(cells, 3)} in {part_of(quantity, unsigned, used)}"
        )
        if share_of(quantity, unsigned, used) < NEGLIGIBLE:
            settle(
                f"{text}. They count with their own sign", self._rows[unsigned], "orders.returns"
            )
            return
        skipped = [*self._selection.skip.get(title, ()), *cells]
        ask_unless_confirmed(
            f"{text}, with the sign of a sale",
            Answer("orders", {"returns": {title: [*cells]}}, "they are to be taken off the demand"),
            Answer("orders", {"skip": {title: skipped}}, "they moved no goods"),
            topic="lines",
            names=[title],
            meaning="they count as demand",
            rows=self._rows[unsigned],
        )
