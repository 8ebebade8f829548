"""What an export's further columns say of a line: that it is cancelled, returned, or in pallets.

`used` holds booleans by line, and marks those that count.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleetx.io.read.orders.keys import Selection
from fleetx.io.read.orders.lines import Lines
from fleetx.io.read.orders.other_columns import (
    cancelled_cells,
    holds_measures,
    holds_units,
    is_unclear_about_cancelling,
    returned_cells,
    unit_of,
)
from fleetx.io.read.orders.shares import NEGLIGIBLE, part_of, percent, share_of
from fleetx.io.tables.frames import among, cells_in, renamed, where
from fleetx.runtime.errors import some
from fleetx.runtime.findings import BLANK, Answer
from fleetx.runtime.inquiry import ask, ask_unless_confirmed, is_confirmed, settle

# A flag with more values than this holds dates or reasons.
FEW_VALUES = 5
# With a larger share of the units, the word more likely means something else, such as paid.
MOST_CANCELLED = 0.5


def with_sales_positive(lines: Lines, selection: Selection, used: np.ndarray) -> Lines:
    """A stock ledger counts what leaves as negative."""
    quantity = lines["quantity"]
    if selection.sales:
        return lines.having(quantity=-quantity) if selection.sales == "negative" else lines
    negative = used & (quantity < 0)
    if not negative.any() or share_of(quantity, negative, used) <= 0.5:
        return lines
    answers = [Answer("orders", {"sales": "negative"}, "sales have a minus sign")]
    if (used & (quantity > 0)).any():
        answers.append(Answer("orders", {"sales": "positive"}, "those lines are returns"))
    ask(
        f"{lines.place}: the quantity is negative in {part_of(quantity, negative, used)}",
        *answers,
        rows=lines.rows(negative),
        key="orders.sales",
    )
    return lines.having(quantity=-quantity)


def cancelled_lines(lines: Lines, selection: Selection, used: np.ndarray) -> np.ndarray:
    """Booleans by line: those to leave out."""
    left_out = np.zeros_like(used)
    for title, column in lines.further.items():
        if title in selection.only or title in selection.returns:
            continue
        cells = cancelled_cells(title, cells_in(column))
        if not cells:
            continue
        marked = column.isin(cells).to_numpy()
        # Lines that reverse an order have to stay, and they add up to less than nothing.
        if lines["quantity"][marked].sum() < 0:
            continue
        found = marked & used & ~left_out
        if not found.any() or _may_leave_out(lines, selection, title, found, used):
            left_out |= marked
    return left_out


def with_returns_negative(lines: Lines, selection: Selection, used: np.ndarray) -> Lines:
    """Many programs give a credit note the sign of a sale."""
    for title, stated in selection.returns.items():
        quantity = lines["quantity"]
        is_return = among(lines.further[title], stated)
        lines = lines.having(quantity=np.where(is_return, -abs(quantity), quantity))
    for title, column in lines.further.items():
        if title not in selection.returns and (cells := returned_cells(title, cells_in(column))):
            _ask_about_returns(lines, selection, title, cells, used)
    return lines


def ask_about_units(lines: Lines, selection: Selection, used: np.ndarray) -> None:
    """However few the pallets are, each may be a hundred cases."""
    if selection.units:
        return
    for title, column in lines.further.items():
        cells = cells_in(column)
        if len(cells) < 2 or not holds_units(title, cells):
            continue
        shares = _shares_by_unit(column[used], lines["quantity"][used])
        if len(shares) < 2:
            continue
        usual, *others = shares.index
        other_units = {unit_of(other) for other in others}
        as_usual = [cell for cell in cells_in(column[used]) if unit_of(cell) not in other_units]
        sizes = dict.fromkeys([usual, *as_usual], "1") | dict.fromkeys(others, BLANK)
        mix = [f"{percent(share)} in {unit}" for unit, share in shares.items()]
        ask(
            f"{lines.place}: {title} mixes units: {some(mix, 5)}",
            Answer("orders", {"units": {title: sizes}}, f"one takes the room of {BLANK} × {usual}"),
            Answer("orders", {"units": {title: dict.fromkeys(sizes, "1")}}, "all are as large"),
            rows=lines.rows(used & where(column, others[0].__eq__)),
            key="orders.units",
        )
        return


def ask_about_measures(lines: Lines, selection: Selection, used: np.ndarray) -> None:
    for title in filter(holds_measures, lines.further):
        cells = [cell for cell in cells_in(lines.further[title][used]) if cell]
        if title not in selection.only and 1 < len(cells) <= FEW_VALUES:
            answers = [
                Answer("orders", {"only": {title: [cell]}}, f"{cell} is the quantity")
                for cell in cells
            ]
            text = f"{lines.place}: {title} has several measures: {some(cells)}"
            ask_unless_confirmed(
                text, *answers, topic="lines", names=[title], meaning="they are to be added"
            )


def _shares_by_unit(column: pd.Series, quantity: np.ndarray) -> pd.Series:
    """The largest first. A unit is named as it is first spelt."""
    spellings = {unit_of(cell): cell for cell in reversed(cells_in(column))}
    units = renamed(column, lambda cell: spellings.get(unit_of(cell), ""))
    amounts = pd.Series(abs(quantity), column.index).groupby(units, observed=True).sum()
    shares = amounts / amounts.sum()
    return shares[(shares > 0) & (shares.index != "")].sort_values(ascending=False, kind="stable")


def _may_leave_out(
    lines: Lines, selection: Selection, title: str, found: np.ndarray, used: np.ndarray
) -> bool:
    """Says that the lines which were `found` are left out, or else asks."""
    present = cells_in(lines.further[title])
    cells = cancelled_cells(title, present)
    sound = sorted(set(present) - set(cells))
    is_flag = len(cells) > FEW_VALUES >= len(sound)
    shown = "is filled" if is_flag else f"says {some(cells, 3)}"
    text = f"{lines.place}: {title} {shown} in {part_of(lines['quantity'], found, used)}"
    share = share_of(lines["quantity"], found, used)
    is_unclear = share > MOST_CANCELLED or is_unclear_about_cancelling(title, cells)
    if not is_confirmed("lines", title) and (share < NEGLIGIBLE or not is_unclear):
        settle(f"{text}. They are left out", lines.rows(found), "orders.skip")
        return True
    skipped = [*selection.skip.get(title, ()), *cells]
    keys = {"only": {title: sound}} if is_flag else {"skip": {title: skipped}}
    answers = [Answer("orders", keys, "they were never delivered")] if share < 1 else []
    ask_unless_confirmed(
        text,
        *answers,
        topic="lines",
        names=[title],
        meaning="they count as demand",
        rows=lines.rows(found),
    )
    return False


def _ask_about_returns(
    lines: Lines, selection: Selection, title: str, cells: Sequence[str], used: np.ndarray
) -> None:
    quantity = lines["quantity"]
    unsigned = used & (quantity > 0) & lines.further[title].isin(cells).to_numpy()
    if not unsigned.any():
        return
    text = f"{lines.place}: {title} says {some(cells, 3)} in {part_of(quantity, unsigned, used)}"
    if share_of(quantity, unsigned, used) < NEGLIGIBLE:
        settle(f"{text}. They count with their own sign", lines.rows(unsigned), "orders.returns")
        return
    skipped = [*selection.skip.get(title, ()), *cells]
    ask_unless_confirmed(
        f"{text}, with the sign of a sale",
        Answer("orders", {"returns": {title: list(cells)}}, "they are to be taken off the demand"),
        Answer("orders", {"skip": {title: skipped}}, "they moved no goods"),
        topic="lines",
        names=[title],
        meaning="they count as demand",
        rows=lines.rows(unsigned),
    )
