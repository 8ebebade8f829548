"""Lines that an export has twice, as when two exports overlap.

Lines are also alike by chance, where a customer orders one quantity of two products. So there are
three signs of copies: like lines in two files, lines that agree in every cell where the table
otherwise tells its lines apart, and dates on which every line comes twice.
"""

import numpy as np
import pandas as pd

from fleetx.io.read.orders.keys import Repeats
from fleetx.io.read.orders.lines import Lines
from fleetx.io.read.orders.shares import FALSE_ALARM, NEARLY_ALL, NEGLIGIBLE, part_of, share_of
from fleetx.io.read.orders.span import date_of
from fleetx.io.tables.frames import codes_of, hash_of
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, settle

FEWEST_COPIES = 3
# Where one quantity has more than this share of the lines, agreeing in it says little.
USUAL_QUANTITY = 0.7


def without_repeats(lines: Lines, choice: Repeats | None) -> Lines:
    if choice == "keep":
        return lines
    copies = copies_among(lines) if choice else _suspected(lines)
    if not copies.any():
        return lines
    days = lines["day"][copies]
    text = (
        f"{lines.place}: {part_of(lines['quantity'], copies)}, repeat earlier ones: from "
        f"{lines.name_rows(copies, 1)}, dated {date_of(days.min())} to {date_of(days.max())}"
    )
    if choice or share_of(lines["quantity"], copies) < NEGLIGIBLE:
        settle(f"{text}. They are left out", lines.rows(copies), "orders.repeats")
    else:
        ask(
            text,
            Answer("orders", {"repeats": "drop"}, "two exports overlap"),
            Answer("orders", {"repeats": "keep"}, "each is an order of its own"),
            rows=lines.rows(copies),
            key="orders.repeats",
        )
    return lines.where(~copies)


def copies_among(lines: Lines) -> np.ndarray:
    """Booleans by line, where the user says that there are copies."""
    suspected = _suspected(lines)
    if suspected.any():
        return suspected
    return pd.Series(hash_of(_orders_of(lines), lines["fingerprint"])).duplicated().to_numpy()


def _suspected(lines: Lines) -> np.ndarray:
    """Booleans by line: the later copies."""
    orders = _orders_of(lines)
    nothing = np.zeros(len(lines), bool)
    if _repeated(orders) < FEWEST_COPIES:
        return nothing
    if len(lines.parts) > 1 and (copies := _in_an_earlier_part(lines, orders)).any():
        return copies
    wholes = hash_of(orders, lines["fingerprint"])
    if _are_copies(lines, wholes):
        return pd.Series(wholes).duplicated().to_numpy()
    # Two exports may differ in a column, such as the number of the line.
    keys = orders
    is_doubled = _on_doubled_days(lines["day"], keys)
    if is_doubled.mean() >= NEARLY_ALL:
        # Perhaps every order is of two products, in one quantity.
        keys = wholes
        is_doubled = _on_doubled_days(lines["day"], keys)
    if not is_doubled.any():
        return nothing
    alike = pd.Series(keys).groupby(keys)
    return is_doubled & (2 * alike.cumcount() >= alike.transform("size")).to_numpy()


def _in_an_earlier_part(lines: Lines, orders: np.ndarray) -> np.ndarray:
    """The lines that an earlier file has too, on dates where that is true of most of their own.

    The files of two branches share their dates, but hardly any lines.
    """
    table = pd.DataFrame({"order": orders, "part": lines["part"], "day": lines["day"]})
    table["nth"] = table.groupby(["order", "part"]).cumcount()
    table["is_copy"] = table.duplicated(["order", "nth"]) & (lines["quantity"] != 0)
    share = table.groupby(["part", "day"])["is_copy"].transform("mean")
    copies = (table["is_copy"] & (share > 0.5)).to_numpy()
    return copies & (copies.sum() >= FEWEST_COPIES)


def _are_copies(lines: Lines, wholes: np.ndarray) -> bool:
    """Whether lines that agree in all else agree in quantity too."""
    identical = _repeated(wholes)
    if identical < FEWEST_COPIES:
        return False
    but_for_quantity = hash_of(codes_of(lines.customers), lines["day"], lines["fingerprint"])
    if identical < NEARLY_ALL * _repeated(but_for_quantity):
        return False
    return lines.table["quantity"].value_counts(normalize=True).max() <= USUAL_QUANTITY


def _on_doubled_days(day: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Booleans by line: on its date, every line comes an even number of times."""
    # Like hashes cancel in pairs, so most tables are cleared without counting.
    remainders = np.zeros(day.max() + 1, np.uint64)
    np.bitwise_xor.at(remainders, day, keys)
    if remainders[day].all():
        return np.zeros(len(day), bool)
    is_even = pd.DataFrame({"day": day, "key": keys}).value_counts() % 2 == 0
    days = is_even.groupby("day").agg(["all", "size"])
    doubled = days[days["all"] & (days["size"] >= FEWEST_COPIES)]
    # On the other dates, this share of the lines comes an even number of times by chance.
    elsewhere = is_even.drop(doubled.index, level="day")
    chance = 0 if elsewhere.all() else (elsewhere.sum() + 1) / (len(elsewhere) + 1)
    is_telling = (len(days) * chance ** doubled["size"] < FALSE_ALARM).any()
    return np.isin(day, doubled.index) & is_telling


def _orders_of(lines: Lines) -> np.ndarray:
    """By line: a hash of its customer, day and quantity, and of any product."""
    products = [lines["product"]] if "product" in lines.table else []
    return hash_of(codes_of(lines.customers), lines["day"], lines["quantity"], *products)


def _repeated(hashes: np.ndarray) -> int:
    in_order = np.sort(hashes)
    return int((in_order[1:] == in_order[:-1]).sum())
