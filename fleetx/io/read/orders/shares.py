"""How much of the orders a finding touches, and whether that is worth a question."""

import numpy as np

# What touches a smaller share of the units is not worth a question.
NEGLIGIBLE = 0.005
# The chance of a finding of each kind on a clean table, whose customers order at random.
FALSE_ALARM = 0.01
# What holds for this share of a table's rows is its habit, and the other rows are slips.
NEARLY_ALL = 0.9


def share_of(quantity: np.ndarray, rows: np.ndarray, among: np.ndarray | None = None) -> float:
    """Of the units. `rows` and `among` hold booleans by line."""
    whole = abs(quantity if among is None else quantity[among]).sum()
    return float(abs(quantity[rows]).sum() / (whole or 1))


def part_of(quantity: np.ndarray, rows: np.ndarray, among: np.ndarray | None = None) -> str:
    """`12 lines, with 3.4% of the units`."""
    lines = "1 line" if rows.sum() == 1 else f"{rows.sum():,} lines"
    return f"{lines}, with {percent(share_of(quantity, rows, among))} of the units"


def percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.0005 else f"{share:.1%}"
