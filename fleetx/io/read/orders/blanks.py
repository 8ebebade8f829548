"""The ways in which an export writes that a cell is empty."""

import re

from fleetx.io.tables.table import NO_VALUE

# What databases, pandas and pivot tables write for an empty cell. `NA` and `Nan` may be names.
NULLS = {"NULL", "null", "\\N", "nan", "NaN", "NaT", "<NA>", "(blank)", "(Blank)", "(Leer)"}
# For a date that is not known yet, databases write zeros, or the first or last year that they have.
_NO_DATE = re.compile(r"0[-0./: ]*|(?:\d\d?[-./]\d\d?[-./])?(?:0001|1753|1899|1900|9999)(?:\D.*)?")


def is_blank(cell: str) -> bool:
    """A database's client draws a line of dashes below the header."""
    return cell.casefold() in NO_VALUE or cell in NULLS or not cell.strip("-:")


def has_no_date(cell: str) -> bool:
    return is_blank(cell) or bool(_NO_DATE.fullmatch(cell))
