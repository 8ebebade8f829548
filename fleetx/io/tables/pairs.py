"""Two coordinates in one cell: `52.09, 5.12`, `POINT(5.12 52.09)`, `52°05'24"N 5°07'12"E`."""

import re
from typing import NamedTuple

_NUMBER = r"[0-9]{1,9}(?:[.,][0-9]+)?"
_PART = (
    rf"([+-]?{_NUMBER})(?:\s?[°º](?:\s?({_NUMBER})['′’](?:\s?({_NUMBER})(?:[\"″”]|''))?)?)?"
    r"(?:\s?([NSEW]))?"
)
_PAIR = re.compile(rf"(POINT\s?|geo:)?[(\[]?\s?{_PART}(?:\s?[,;/|]\s?|\s){_PART}\s?[)\]]?", re.I)


class Pair(NamedTuple):
    first: float
    second: float
    north_first: bool | None
    """None unless the cell itself says."""


def parse_pair(text: str) -> Pair:
    """Raises `ValueError`, with a message for the user."""
    if not (match := _PAIR.fullmatch(" ".join(text.replace("−", "-").split()))):
        raise ValueError(f"'{text}' is not two coordinates: write them as in 52.09, 5.12")
    form, *parts = (part.upper().strip() for part in match.groups(""))
    values = []
    for whole, minutes, seconds, side in (parts[:4], parts[4:]):
        sizes = (abs(float(part.replace(",", ".") or 0)) for part in (whole, minutes, seconds))
        sign = -1 if whole.startswith("-") or side in ("S", "W") else 1
        values.append(sign * sum(size / 60**n for n, size in enumerate(sizes)))
    north_first = parts[3] in "NS" if parts[3] else {"POINT": False, "GEO:": True}.get(form)
    return Pair(values[0], values[1], north_first)


def is_pair(text: str, strictly: bool) -> bool:
    """`strictly` leaves out whole numbers, since `8 17` or `2,5` may mean anything."""
    try:
        pair = parse_pair(text)
    except ValueError:
        return False
    has_fractions = not (pair.first.is_integer() or pair.second.is_integer())
    return not strictly or has_fractions or pair.north_first is not None
