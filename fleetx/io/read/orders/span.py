"""The dates that a history covers. Demand is in inverse proportion to its length."""

import calendar
import datetime
from typing import NamedTuple

import numpy as np

from fleetx.io.read.orders.keys import Period, Selection
from fleetx.io.read.orders.lines import Lines
from fleetx.io.read.orders.thin_ends import ask_about_thin_ends
from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, ask_unless_confirmed, is_confirmed, settle

# A silence is unusual if it is so many times the gap that four in five of the gaps stay within.
UNUSUAL_GAP = 3.5
USUAL_SHARE = 0.8
# It is asked about from so many days: beside a few lines at either end, and amid the orders.
STRAY_SILENCE = 15
MISSING_MONTH = 28
FEW_LINES = 0.02
# Such a silence beside a few lines is unusual however seldom the others come.
LONG_SILENCE = 60
SHORT_HISTORY = 28
# The lines that `only` and `skip` leave should cover this share of the span.
COVERED_SHARE = 0.8
A_MONTH_APART = range(26, 36)
A_QUARTER_APART = 89
MOST_QUESTIONS = 3


class Span(NamedTuple):
    first: datetime.date
    last: datetime.date

    def __str__(self) -> str:
        return f"from {self.first} to {self.last}"

    @property
    def length(self) -> int:
        return (self.last - self.first).days + 1

    def holds(self, day: np.ndarray) -> np.ndarray:
        return (day >= self.first.toordinal()) & (day <= self.last.toordinal())


def date_of(ordinal: int | np.integer) -> datetime.date:
    return datetime.date.fromordinal(int(ordinal))


def stated_span(lines: Lines, selection: Selection) -> Span:
    """From the table's first date to its last, narrowed by `from` and `to`."""
    day = lines["day"][lines["day"] > 0]
    if not len(day):  # Each line is then at fault, and will be named.
        return Span(datetime.date.min, datetime.date.min)
    whole = Span(date_of(day.min()), date_of(day.max()))
    first = max(whole.first, selection.first or whole.first)
    last = min(whole.last, selection.last or whole.last)
    if first > last:
        raise InputError(f"{lines.place}: 'from' and 'to' leave no date, as the orders run {whole}")
    return Span(first, last)


def covered_span(lines: Lines, span: Span, counted: np.ndarray, period: Period | None) -> Span:
    """The days for which the `counted` lines stand. The other lines show when orders were taken."""
    days = np.flatnonzero(np.bincount(lines["day"][span.holds(lines["day"])]))
    is_monthly = _are_months_apart(days)
    if not period and (is_monthly or (len(days) == 1 and _bound_months(days))):
        sign = "the dates are a month apart" if is_monthly else f"all is dated {span.first}"
        ask(
            f"{lines.place}: {sign}",
            Answer("orders", {"period": "month"}, "each line is a month's total"),
            Answer("orders", {"period": "day"}, "each line is an order of that day"),
            key="orders.period",
        )
    if is_monthly:
        period = "month"
    # A table may have a row or a column for a month in which nothing was sold.
    busy, counts = _lines_by_day(lines, span)
    if not _ask_about_silences(lines, busy, counts, period):
        ask_about_thin_ends(lines, span.holds(lines["day"]), days, period)
        _ask_about_idle_ends(lines.place, lines["day"][counted], span)
    covered = _in_whole_periods(lines.place, span, days, period)
    if covered.length < SHORT_HISTORY:
        text = f"demand is scaled up from only {covered.length} days, from {covered.first}"
        settle(f"{lines.place}: {text}")
    return covered


def _are_months_apart(days: np.ndarray) -> bool:
    gaps = np.diff(days).tolist()
    if not gaps or min(gaps) not in A_MONTH_APART:
        return False
    is_steady = len(gaps) > 1 and max(gaps) in A_MONTH_APART and set(gaps) != {28}
    return _bound_months(days) or is_steady


def _bound_months(days: np.ndarray) -> bool:
    """Whether each is the first of its month, or each is the last."""
    return any(all(date_of(day + shift).day == 1 for day in days) for shift in (0, 1))


def _lines_by_day(lines: Lines, span: Span) -> tuple[np.ndarray, np.ndarray]:
    """The days on which anything was ordered, and how many lines each has."""
    counts = np.bincount(lines["day"][span.holds(lines["day"]) & (lines["quantity"] != 0)])
    days = np.flatnonzero(counts)
    return days, counts[days]


def _ask_about_silences(
    lines: Lines, days: np.ndarray, counts: np.ndarray, period: Period | None
) -> bool:
    """`counts` has the lines on each of the distinct `days`. Returns whether there is a silence."""
    gaps = np.diff(days)
    if not len(gaps):
        return False
    share_before = counts.cumsum()[:-1] / counts.sum()
    few_lines = max(FEW_LINES, 1.5 / counts.sum())
    is_at_an_end = np.minimum(share_before, 1 - share_before) <= few_lines
    if period == "month":
        is_unusual = gaps > A_MONTH_APART.stop + STRAY_SILENCE
    else:
        is_unusual = gaps > UNUSUAL_GAP * np.quantile(gaps, USUAL_SHARE, method="lower")
    is_long = gaps > max(LONG_SILENCE, UNUSUAL_GAP * np.quantile(gaps, 0.5, method="lower"))
    is_stray = is_at_an_end & (is_long | (is_unusual & (gaps >= STRAY_SILENCE)))
    silences = np.flatnonzero(is_stray | (is_unusual & (gaps >= MISSING_MONTH)))
    # Those that are still to be answered come first.
    ordered = sorted(silences, key=lambda n: is_confirmed("dates", str(date_of(days[n]))))
    for n in ordered[:MOST_QUESTIONS]:
        silence = Span(date_of(days[n]), date_of(days[n + 1]))
        _ask_about_silence(lines, silence, is_stray[n], most_are_before=share_before[n] > 0.5)
    return bool(ordered)


def _ask_about_silence(lines: Lines, silence: Span, is_stray: bool, most_are_before: bool) -> None:
    """The `silence` runs from one date with orders to the next."""
    start, end = silence
    earlier = Answer("orders", {"to": str(start)}, f"only the orders up to {start} count")
    later = Answer("orders", {"from": str(end)}, f"only the orders from {end} on count")
    answers = [earlier, later] if most_are_before else [later, earlier]
    if is_stray:
        stray = end if most_are_before else start
        on_that_day = lines["day"] == stray.toordinal()
        rows = lines.rows(on_that_day)
        answers = answers[:1]
        text = (
            f"{lines.name_rows(on_that_day, 1)} is dated {stray}, {silence.length - 1:,} days "
            "from the other orders"
        )
        remedy = "That lowers all demand, so correct the date if it is a slip"
    else:
        rows = lines.rows(lines["day"] == end.toordinal(), most=1)
        text = f"there are no orders between {start} and {end}"
        remedy = "That lowers all demand, so add those orders if the export lacks them"
    ask_unless_confirmed(
        f"{lines.place}: {text}",
        *answers,
        topic="dates",
        names=[str(start)],
        meaning="nobody ordered in between",
        remedy=remedy,
        rows=rows,
    )


def _ask_about_idle_ends(place: str, day: np.ndarray, span: Span) -> None:
    """A branch that `only` chooses may have been at work for only a part of the export."""
    days = np.flatnonzero(np.bincount(day))
    chosen = Span(date_of(days[0]), date_of(days[-1]))
    slack = max(7, 2 * np.diff(days).max(initial=0))
    if chosen.length - 1 + slack >= COVERED_SHARE * span.length:
        return
    keys = {"from": str(chosen.first), "to": str(chosen.last)}
    ask_unless_confirmed(
        f"{place}: the chosen lines run {chosen}, and the history {span}",
        Answer("orders", keys, "only their dates count"),
        topic="dates",
        names=[str(chosen.first)],
        meaning="their demand is spread over the whole table's dates",
    )


def _in_whole_periods(place: str, span: Span, days: np.ndarray, period: Period | None) -> Span:
    """Ten orders that are a week apart stand for ten weeks, and not for nine and a day."""
    first = date_of(days[0])
    last = date_of(days[-1])
    if period == "month":
        _, month_end = calendar.monthrange(last.year, last.month)
        return Span(first.replace(day=1), last.replace(day=month_end))
    if period == "week":
        weeks = (last - first).days // 7 + 1
        return Span(first, first + datetime.timedelta(7 * weeks - 1))
    gaps = np.diff(days)
    step = int(np.quantile(gaps, 0.5, method="lower")) if len(gaps) else 0
    is_weekly = step in (7, 14, 21, 28) and not (gaps % 7).any()
    is_quarterly = step >= A_QUARTER_APART and _bound_months(days)
    if not is_weekly and not is_quarterly:
        return span
    # Where `from` or `to` falls between two such dates, its days are already in the span.
    end = max(span.last, span.first + (last - first) + datetime.timedelta(step - 1))
    if end > span.last:
        settle(f"{place}: the dates are {step} days apart, so the last stands for as many")
    return Span(span.first, end)
