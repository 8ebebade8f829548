"""Telling a spreadsheet's totals rows from the rows that they add up."""

import re
from collections.abc import Sequence
from math import isclose

from fleetx.io.tables.table import Row, Table
from fleetx.runtime.inquiry import settle

_WORD = (
    r"(?:(?:grand|sub)[ -]?)?(?:totals?|totale|totaal|totalt|total général|sum|summe|somme|suma"
    r"|soma|gesamt(?:summe|ergebnis)?|ergebnis|zwischensumme|(?:genel )?toplam|razem|итого"
    r"|всего|合计|总计|合計|σ|∑)"
)
_ONLY_THE_WORD = re.compile(rf"\W*{_WORD}\W*(?:\(.*\))?", re.IGNORECASE)
_HAS_THE_WORD = re.compile(rf"(?<!\w)(?:{_WORD}|all|overall)(?!\w)", re.IGNORECASE)
# With fewer rows above it, one can equal their sum by chance.
FEWEST_TELLING_ROWS = 5
# A total may be off by this share.
ROUNDING = 1e-3


def is_total_label(text: str) -> bool:
    return bool(_ONLY_THE_WORD.fullmatch(text))


def has_total_word(text: str) -> bool:
    return bool(_HAS_THE_WORD.search(text))


def without_totals(table: Table, label: str, columns: Sequence[str]) -> list[Row]:
    """The rows that are not totals, by the sum of these columns. One that may be is a fault."""
    amount = columns[0]
    table.require_few_enough(sum(not _may_be_total(row.cells[label]) for row in table.rows))
    kept = list[Row]()
    overall = 0.0
    section = 0.0
    remedy = f"Delete it, or if it is a {table.shape.noun}"
    amounts = [sum(_amount(table, row, column) for column in columns) for row in table.rows]
    rows = list(zip(table.rows, amounts, strict=True))
    plain_sum = sum(value for row, value in rows if not _may_be_total(row.cells[label]))
    for row, value in rows:
        name = row.cells[label]
        # A total may stand above its rows, and may be rounded.
        sums = overall, section, plain_sum
        adds_up = value > 0 and any(isclose(value, s, rel_tol=ROUNDING) for s in sums)
        may_be_sum = row is table.rows[-1] and len(kept) >= FEWEST_TELLING_ROWS
        if (adds_up and _may_be_total(name)) or (is_total_label(name) and not value):
            settle(f"{table.place}, row {row.number}: left out as a totals row", [row.number])
            section = 0
        elif is_total_label(name):
            cause = f"this looks like a totals row, but the rows above add up to {overall:.10g}"
            table.fault(row, amount, f"{cause}. {remedy}, give it a longer id.")
        elif may_be_sum and value and isclose(value, overall):
            table.fault(row, amount, f"this is the sum of all rows above. {remedy}, move it up.")
        else:
            kept.append(row)
            overall += value
            section += value
    return kept


def _may_be_total(name: str) -> bool:
    return not name or has_total_word(name)


def _amount(table: Table, row: Row, column: str) -> float:
    try:
        return float(table.value(row, column) or 0)
    except ValueError:
        return 0
