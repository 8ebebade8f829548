"""Two coordinates in one cell: `52.09, 5.12`, `POINT(5.12 52.09)`, `52°05'24"N 5°07'12"E`.

Shapely refuses a point with an SRID, and geomet one with `Z`, so one pattern reads both.
"""

import re
from typing import NamedTuple

from fleetx.io.tables.degrees import Angle, angle_in

# The systems whose degrees are within a few metres of GPS: WGS 84, and the frames of Europe,
# North and South America, Australia, New Zealand, Japan and China.
DEGREE_SRIDS = {4326, 4979, 8307, 4258, 4171, 4269, 4617, 4674, 4686}
DEGREE_SRIDS |= {4283, 7844, 4167, 4612, 6668, 4490}
LONGEST_PAIR = 200

_NUMBER = r"[+-]?[0-9]+(?:\.[0-9]*)?(?:e[+-]?[0-9]{1,2})?"
_POINT = re.compile(
    rf"""
    (?: SRID=(?P<srid>[0-9]+); \s? )?
    (?:MULTI)?POINT \s? Z?M? \s? \({{1,2}} \s?
    (?P<x>{_NUMBER}) \s (?P<y>{_NUMBER}) (?: \s (?:{_NUMBER}|NaN) ){{0,2}}  # height and measure
    \s? \){{1,2}}
    """,
    re.VERBOSE | re.IGNORECASE,
)
_GEO_LINK = re.compile(rf"geo:({_NUMBER}), ?({_NUMBER})(?:,{_NUMBER})?(?:;u=[0-9.]+)?", re.I)
_TWO_DECIMALS = re.compile(r"(-?[0-9]+\.[0-9]+), ?(-?[0-9]+\.[0-9]+)")
_GAP = re.compile(r" ?[,;/|] ?| |(?<=[NSEW])(?=[0-9])|(?=[NSEW][0-9])")


class Pair(NamedTuple):
    first: float
    second: float
    north_first: bool | None = None
    """None unless the cell itself says."""
    in_degrees: bool = False
    """Whether the cell itself says so."""
    grid: int | None = None
    """The cell's SRID, unless that is one of `DEGREE_SRIDS`."""


def parse_pair(text: str) -> Pair:
    """Raises `ValueError`, with a message for the user."""
    pair = pair_in(text)
    if pair is None:
        raise ValueError(f"'{text}' is not two coordinates: write them as in 52.09, 5.12")
    return pair


def pair_in(text: str) -> Pair | None:
    if len(text) > LONGEST_PAIR:
        return None
    # Most pairs are so, and to try each gap would take five times as long.
    if decimals := _TWO_DECIMALS.fullmatch(text):
        return Pair(float(decimals[1]), float(decimals[2]))
    text = " ".join(text.split())
    if point := _POINT.fullmatch(text):
        srid = int(point["srid"] or 0)  # 0 stands for an unknown system.
        x = float(point["x"])
        y = float(point["y"])
        if srid in DEGREE_SRIDS:
            return Pair(x, y, north_first=False, in_degrees=True)
        return Pair(x, y, north_first=False, grid=srid or None)
    if link := _GEO_LINK.fullmatch(text):
        return Pair(float(link[1]), float(link[2]), north_first=True, in_degrees=True)
    return _split_at_a_gap(text.strip("()[] "))


def _split_at_a_gap(text: str) -> Pair | None:
    """None unless there is just one way: `52,5,12` could be 52.5 and 12, or 52 and 5.12."""
    pairs = set()
    for gap in _GAP.finditer(text):
        first = angle_in(text[: gap.start()])
        second = angle_in(text[gap.end() :]) if first else None
        if first and second and _go_together(first, second):
            north_first = first.axis == "lat" if first.axis else None
            in_degrees = first.in_degrees or second.in_degrees
            pairs.add(Pair(first.value, second.value, north_first, in_degrees))
    return pairs.pop() if len(pairs) == 1 else None


def _go_together(first: Angle, second: Angle) -> bool:
    """`52°11'` is one angle, and so is `52° 11`."""
    if first.in_degrees and not second.in_degrees:
        return False
    return {first.axis, second.axis} in ({None}, {"lat", "lon"})
