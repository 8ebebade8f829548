"""Spans of hours, such as `08:00-12:00` or `2-6pm`, and sums with the windows that they give."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fleetx.problem.times import DAY, Window

NOON = DAY // 2
# With no am or pm, hours that start before this and end by noon may as well be an afternoon's.
EARLIEST_PLAIN = 5 * 60

_TIME = r"(?:noon|midnight|\d{1,4}(?:[:.h]\d\d(?::[0-5]\d)?)?(?: ?(?:[ap]\.?(?:m\b\.?|\b)|h\b))?)"
SPAN = rf"{_TIME}-{_TIME}(?!\d)"

Windows = tuple[Window, ...]


class _Time(NamedTuple):
    minutes: float
    half: str
    """`a` or `p` where it is stated, `?` where it may be either, and empty on a 24-hour clock."""


def is_formal(span: str) -> bool:
    """Whether it is written as OpenStreetMap asks, and so on a 24-hour clock."""
    return bool(re.fullmatch(r"\d\d:\d\d-\d\d:\d\d", span))


def windows_of(spans: Sequence[str], before: float | None = None) -> Windows:
    """`before` is when the last window before these closed. Equal ends are a whole day apart."""
    found: list[Window] = []
    for span in spans:
        first, last = map(_time, span.split("-"))
        if is_formal(span):
            first = first._replace(half="")
            last = last._replace(half="")
        opens = _opening(span, first, last, before)
        closes = last.minutes
        step = DAY
        if last.half == "?":
            closes %= NOON
            step = NOON
        while closes <= opens:
            closes += step
        found.append((float(opens), float(closes)))
        before = closes
    return tuple(found)


def _opening(span: str, first: _Time, last: _Time, before: float | None) -> float:
    if first.half != "?":
        return first.minutes
    morning = first.minutes % NOON
    evening = morning + NOON
    is_early = first.minutes < EARLIEST_PLAIN and last.half == "?" and first.minutes < last.minutes
    if (last.half, last.minutes) == ("a", 0) or (is_early and before is None):
        raise ValueError(f"{span} may be early or late: use a 24-hour clock, as in 14:00-18:00")
    if last.half in ("a", "p"):
        return morning if morning < last.minutes <= evening else evening
    return evening if before is not None and first.minutes < before <= evening else first.minutes


def _time(text: str) -> _Time:
    if text in ("noon", "midnight"):
        return _Time(NOON if text == "noon" else 0, "")
    parts = re.match(r"(\d\d?)[:.h]?(\d\d)?(?::(\d\d))?(?!\d) ?([aph]?)", text)
    hours, minutes = (int(parts[1]), int(parts[2] or 0)) if parts else (0, 60)
    if not parts or minutes > 59 or hours > (12 if parts[4] in ("a", "p") else 48):
        raise ValueError(f"'{text}' is no time")
    past = minutes + int(parts[3] or 0) / 60
    if parts[4] in ("a", "p"):
        return _Time(60 * (hours % 12) + past + NOON * (parts[4] == "p"), parts[4])
    may_be_either = 1 <= hours <= 12 and not text.startswith("0") and "h" not in text
    return _Time(60 * hours + past, "?" if may_be_either else "")


def merged(windows: Iterable[Window]) -> Windows:
    """In order, with those that touch as one."""
    found: list[Window] = []
    for opens, closes in sorted(windows):
        if found and opens <= found[-1][1]:
            found[-1] = found[-1][0], max(closes, found[-1][1])
        else:
            found.append((opens, closes))
    return tuple(found)


def common(windows: Windows, others: Windows) -> Windows:
    shared = ((max(a, c), min(b, d)) for a, b in windows for c, d in others)
    return merged((opens, closes) for opens, closes in shared if opens < closes)


def without(windows: Windows, start: float, end: float) -> Windows:
    return common(windows, ((0.0, start), (end, float("inf"))))
