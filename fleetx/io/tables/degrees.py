"""A latitude or longitude as people write it: `52.1881`, `52°11'17.16"N`, `N 52 11.286`.

geopy reads `52 11 17.16 S` as -17.16 and `-0°30'` as 0.5, so it is not used.
"""

import re
from typing import NamedTuple

NUMBER = r"(?:[0-9]++[.,]?+[0-9]*+|[.,][0-9]++)(?:[eE][+-]?[0-9]{1,2})?+"
AXES = {"N": "lat", "S": "lat", "E": "lon", "W": "lon"}

# `O` is left out, since it is east in German and west in Spanish.
_SIDE = r"(?i:north|south|east|west|[NSEW])"
_LOOKALIKES = str.maketrans("−–º˚′’‘´`″”“", "--°°'''''\"\"\"")
_DECIMAL = re.compile(rf"[+-]?{NUMBER}")
_ANGLE = re.compile(
    rf"""
    (?: (?P<before>{_SIDE}) \s* )?
    (?P<sign>[+-])?
    (?P<degrees>{NUMBER}) (?P<mark> \s* (?:°|deg|d) )?
    (?:
        (?:[:-]|\s*) (?P<minutes>[0-9]++(?:[.,][0-9]++)?+) (?: \s*' | (?P<m>m) )?
        (?: (?:[:-]|\s*) (?P<seconds>[0-9]++(?:[.,][0-9]++)?+) (?(m) s | \s*(?:"|'') )? )?
    )?
    (?: \s* (?P<after>{_SIDE}) )?
    """,
    re.VERBOSE,
)


class Angle(NamedTuple):
    value: float
    """South and west are negative."""
    axis: str | None = None
    """`lat` or `lon`, if the text names a hemisphere."""
    in_degrees: bool = False
    """Whether it has minutes or a degree sign. A grid's metres may have an `N` or `E` too."""


def parse_degrees(text: str, axis: str) -> float:
    """A cell of the column `lat` or `lon`. Raises `ValueError`, with a message for the user."""
    angle = angle_in(text, is_alone=True)
    if angle is None:
        raise ValueError(
            f"'{text}' is not a number of degrees: write it as 52.1881 or 52°11'17\"N, "
            "with N, S, E or W"
        )
    if angle.axis not in (None, axis):
        raise ValueError(
            f"'{text}' is a {angle.axis}, and this column holds each {axis}. Correct the cell, "
            "or exchange the two headers"
        )
    return angle.value


def angle_in(text: str, is_alone: bool = False) -> Angle | None:
    """`52 11 17` counts only if it is alone in its cell: two such may be a date and a time."""
    if _DECIMAL.fullmatch(text):
        return Angle(_number(text))
    parts = _ANGLE.fullmatch(text.translate(_LOOKALIKES))
    if not parts or (parts["before"] and parts["after"]):
        return None
    side = (parts["before"] or parts["after"] or "")[:1].upper()
    is_bare = not side and not parts["mark"]
    if is_bare and parts["minutes"] and not (is_alone and parts["seconds"]):
        return None
    size = _size([part for part in parts.group("degrees", "minutes", "seconds") if part])
    is_negative = side in ("S", "W") if side else parts["sign"] == "-"
    if size is None or parts["sign"] == ("+" if is_negative else "-"):
        return None
    in_degrees = bool(parts["mark"] or parts["minutes"])
    return Angle(-size if is_negative else size, AXES.get(side), in_degrees)


def _size(parts: list[str]) -> float | None:
    """Only the last part may have a fraction. Rounding makes 60 seconds, but never more."""
    numbers = [_number(part) for part in parts]
    if not all(map(str.isdigit, parts[:-1])) or max(numbers[1:], default=0) > 60:
        return None
    return sum(number / 60**place for place, number in enumerate(numbers))


def _number(text: str) -> float:
    """Degrees have no thousands, so either mark is the decimal mark."""
    return float(text.replace(",", "."))
