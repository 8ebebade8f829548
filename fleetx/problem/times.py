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

_TIME = re.compile(r"(\d{1,3})(?:([:.h])(\d\d)?(?::(\d\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.?\s?m\.?)?")


def parse_time(given: object) -> str:
    """`8:00`, `08:00:00`, `8h30`, `8am` or `2:30 PM`, as `HH:MM` or `HH:MM:SS`."""
    if isinstance(given, datetime.timedelta):
        return short_text(given.total_seconds() / 60)
    match = _TIME.fullmatch(str(given).strip().casefold())
    # A bare 8 or 8.30 could as well be a number of minutes or of hours.
    if match and (match[5] or match[2] == "h" or (match[2] == ":" and match[3])):
        hours, minutes = int(match[1]), int(match[3] or 0)
        seconds = float((match[4] or "0").replace(",", "."))
        if minutes < 60 and seconds < 60 and (not match[5] or 1 <= hours <= 12):
            hours = hours % 12 + 12 * (match[5] == "p") if match[5] else hours
            return short_text(60 * hours + minutes + seconds / 60)
    remedy = "write it as 8:00, 14:30 or 2:30 PM"
    if re.fullmatch(r"\d+(?:[.,]\d+)?", str(given)):
        remedy += (
            '. A spreadsheet turns minutes after midnight into that with =TEXT(A2/1440,"[h]:mm"), '
            'hours with A2/24, and 830 with =TEXT(A2,"0\\:00")'
        )
    raise ValueError(f"'{given}' is not a time: {remedy}")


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

    start, end = minutes(opens) if opens else 0.0, minutes(closes) if closes else math.inf
    if opens and start == end == 0:
        return 0.0, math.inf
    return start, end + DAY * math.ceil((start - end) / DAY) if end < start else end
