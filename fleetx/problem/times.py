"""Times of day, as people write them."""

import datetime
import math
import re
from functools import lru_cache
from typing import Annotated

from pydantic import BeforeValidator

# A time may pass its limit by this many minutes, so that rounding in a sum breaks no rule.
TIME_TOLERANCE = 1e-4
DAY = 24 * 60

Window = tuple[float, float]
"""The earliest and the latest start of service, in minutes after midnight."""

_TIME = re.compile(
    r"""
    (?P<hours>\d{1,3})
    (?: (?P<mark>[:.h]) (?P<minutes>\d\d)? (?: : (?P<seconds>\d\d(?:[.,]\d+)?) )? )?
    \s* (?: (?P<half>[ap]) \.? \s? m \.? )?
    """,
    re.VERBOSE,
)


def parse_time(given: object) -> str:
    """`8:00`, `08:00:00`, `8h30`, `8am` or `2:30 PM`, as `HH:MM` or `HH:MM:SS`."""
    if isinstance(given, datetime.timedelta):
        return short_text(given.total_seconds() / 60)
    parts = _TIME.fullmatch(str(given).strip().casefold())
    if parts and (minutes := _minutes_of(parts)) is not None:
        return short_text(minutes)
    remedy = "write it as 8:00, 14:30 or 2:30 PM"
    if re.fullmatch(r"\d+(?:[.,]\d+)?", str(given)):
        remedy += (
            '. A spreadsheet turns minutes after midnight into that with =TEXT(A2/1440,"[h]:mm"), '
            'hours with A2/24, and 830 with =TEXT(A2,"0\\:00")'
        )
    raise ValueError(f"'{given}' is not a time: {remedy}")


def _minutes_of(parts: re.Match[str]) -> float | None:
    half = parts["half"]
    # A bare 8 or 8.30 could as well be a number of minutes or of hours.
    is_clearly_a_time = half or parts["mark"] == "h" or (parts["mark"] == ":" and parts["minutes"])
    hours = int(parts["hours"])
    minutes = int(parts["minutes"] or 0)
    seconds = float((parts["seconds"] or "0").replace(",", "."))
    if not is_clearly_a_time or minutes >= 60 or seconds >= 60 or (half and not 1 <= hours <= 12):
        return None
    if half:
        hours = hours % 12 + (12 if half == "p" else 0)
    return 60 * hours + minutes + seconds / 60


Time = Annotated[str, BeforeValidator(parse_time)]


def clock_text(minutes: float) -> str:
    """`HH:MM:SS`. Hours pass 24 on the next day."""
    seconds = round(60 * minutes)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def short_text(minutes: float) -> str:
    """Without the seconds where there are none."""
    return clock_text(minutes).removesuffix(":00")


@lru_cache(maxsize=4096)
def window_of(opens: str | None, closes: str | None) -> tuple[float, float]:
    """In minutes after midnight. To close before opening is to close on the next day."""

    def minutes(time: str) -> float:
        return sum(int(part) * 60.0 ** (1 - n) for n, part in enumerate(time.split(":")))

    start = minutes(opens) if opens else 0.0
    end = minutes(closes) if closes else math.inf
    if opens and start == end == 0:
        return 0.0, math.inf
    return start, end + DAY * math.ceil((start - end) / DAY) if end < start else end
