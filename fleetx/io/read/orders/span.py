"""The dates that a history covers. Demand is in inverse proportion to its length."""

import calendar
import datetime
from typing import NamedTuple

import numpy as np

from fleetx.io.read.orders.lines import OrderLines, Period, Selection, date_of
from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, ask_unless_confirmed, is_confirmed, settle

# A silence is unusual if it is so many times the gap that four in five of the gaps stay within.
UNUSUAL_GAP, USUAL_SHARE = 3.5, 0.8
# It is asked about from so many days: before or after a few lines, and amid the orders.
STRAY_SILENCE, MISSING_MONTH, FEW_LINES = 15, 28, 0.02
# Such a silence beside a few lines is unusual however seldom the others come.
LONG_SILENCE = 60
SHORT_HISTORY = 28
# The lines that `only` and `skip` leave should cover this share of the span.
COVERED_SHARE = 0.8
A_MONTH_APART = range(26, 36)
MOST_QUESTIONS = 3


class Span(NamedTuple):
    first: datetime.date
    last: datetime.date


def stated_span(place: str, day: np.ndarray, selection: Selection) -> Span:
    """From the table's first date to its last, narrowed by `from` and `to`."""
    ends = date_of(day.min()), date_of(day.max())
    first, last = max(ends[0], selection.first or ends[0]), min(ends[1], selection.last or ends[1])
    if first > last:
        raise InputError(
            f"{place}: `from` and `to` leave no date, as the orders run from {ends[0]} to {ends[1]}"
        )
    return Span(first, last)


def covered_span(lines: OrderLines, day: np.ndarray, row: np.ndarray, selection: Selection) -> Span:
    """The days for which the lines stand. `day` and `row` are of all lines, chosen or not."""
    counts = np.bincount(day - day.min())
    days, counts = np.flatnonzero(counts) + day.min(), counts[counts > 0]
    is_monthly = _are_months_apart(days)
    if is_monthly and not selection.period:
        ask(
            f"{lines.place}: the dates are a month apart",
            Answer("orders", {"period": "month"}, "each line is a month's total"),
            Answer("orders", {"period": "day"}, "each line is an order of that day"),
            key="orders.period",
        )
    by_month = is_monthly or selection.period == "month"
    if not _ask_about_silences(lines.place, days, counts, day, row, by_month):
        _ask_about_idle_ends(lines)
    span = _in_whole_periods(lines, days, "month" if by_month else selection.period)
    if (length := (span.last - span.first).days + 1) < SHORT_HISTORY:
        settle(f"{lines.place}: demand is scaled up from only {length} days, from {span.first}")
    return span


def _are_months_apart(days: np.ndarray) -> bool:
    gaps = np.diff(days).tolist()
    if not gaps or min(gaps) not in A_MONTH_APART:
        return False
    starts_months = all(date_of(day).day == 1 for day in days)
    ends_months = all(date_of(day + 1).day == 1 for day in days)
    is_steady = len(gaps) > 1 and max(gaps) in A_MONTH_APART and set(gaps) != {28}
    return starts_months or ends_months or is_steady


def _ask_about_silences(
    place: str,
    days: np.ndarray,
    counts: np.ndarray,
    day: np.ndarray,
    row: np.ndarray,
    by_month: bool,
) -> bool:
    """`counts` has the lines on each of the distinct `days`. Returns whether there is a silence."""
    if not len(gaps := np.diff(days)):
        return False
    before = counts.cumsum()[:-1] / counts.sum()
    is_at_an_end = np.minimum(before, 1 - before) <= max(FEW_LINES, 1.5 / counts.sum())
    is_unusual = gaps > UNUSUAL_GAP * np.quantile(gaps, USUAL_SHARE, method="lower")
    if by_month:
        is_unusual = gaps > A_MONTH_APART.stop + STRAY_SILENCE
    is_long = gaps > max(LONG_SILENCE, UNUSUAL_GAP * np.quantile(gaps, 0.5, method="lower"))
    is_stray = is_at_an_end & (is_long | (is_unusual & (gaps >= STRAY_SILENCE)))
    silences = np.flatnonzero(is_stray | (is_unusual & (gaps >= MISSING_MONTH)))
    # Those that are still to be answered come first.
    ordered = sorted(silences, key=lambda n: is_confirmed("dates", str(date_of(days[n]))))
    for n in ordered[:MOST_QUESTIONS]:
        start, end = date_of(days[n]), date_of(days[n + 1])
        earlier = Answer("orders", {"to": str(start)}, f"only the orders up to {start} count")
        later = Answer("orders", {"from": str(end)}, f"only the orders from {end} on count")
        answers = [earlier, later] if before[n] > 0.5 else [later, earlier]
        if is_stray[n]:
            stray = end if before[n] > 0.5 else start
            rows, answers = row[day == stray.toordinal()], answers[:1]
            text = f"row {rows[0]} is dated {stray}, {gaps[n]:,} days from the other orders"
            remedy = "That lowers all demand, so correct the date if it is a slip"
        else:
            rows = row[day == end.toordinal()][:1]
            text = f"there are no orders between {start} and {end}"
            remedy = "That lowers all demand, so add those orders if the export lacks them"
        ask_unless_confirmed(
            f"{place}: {text}",
            *answers,
            topic="dates",
            names=[str(start)],
            meaning="nobody ordered in between",
            remedy=remedy,
            rows=rows,
        )
    return bool(ordered)


def _ask_about_idle_ends(lines: OrderLines) -> None:
    """A branch that `only` chooses may have been at work for only a part of the export."""
    first, last = date_of(lines.day.min()), date_of(lines.day.max())
    gaps = np.diff(np.flatnonzero(np.bincount(lines.day - first.toordinal())))
    slack = max(7, 2 * gaps.max(initial=0))
    if (last - first).days + slack < COVERED_SHARE * ((lines.last - lines.first).days + 1):
        ask_unless_confirmed(
            f"{lines.place}: the chosen lines run from {first} to {last}, and the history from "
            f"{lines.first} to {lines.last}",
            Answer("orders", {"from": str(first), "to": str(last)}, "only their dates count"),
            topic="dates",
            names=[str(first)],
            meaning="their demand is spread over the whole table's dates",
        )


def _in_whole_periods(lines: OrderLines, days: np.ndarray, period: Period | None) -> Span:
    """Ten orders that are a week apart stand for ten weeks, and not for nine and a day."""
    first, last = date_of(days[0]), date_of(days[-1])
    if period == "month":
        month_end = calendar.monthrange(last.year, last.month)[1]
        return Span(first.replace(day=1), last.replace(day=month_end))
    if period == "week":
        weeks = (last - first).days // 7 + 1
        return Span(first, first + datetime.timedelta(7 * weeks - 1))
    gaps = np.diff(days)
    step = int(np.quantile(gaps, 0.5, method="lower")) if len(gaps) else 0
    if step not in (7, 14, 21, 28) or (gaps % 7).any():
        return Span(lines.first, lines.last)
    # Where `from` or `to` falls between two such dates, its days are already in the span.
    end = max(lines.last, lines.first + datetime.timedelta(int(days[-1] - days[0]) + step - 1))
    if end > lines.last:
        settle(f"{lines.place}: the dates are {step} days apart, so the last stands for as many")
    return Span(lines.first, end)
