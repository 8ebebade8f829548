"""Units of length and time, and how a header names one."""

import re
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from fleetx.io.tables.names import plain

DistanceUnit = Literal["km", "m", "mi"]
DurationUnit = Literal["min", "s", "h"]
Numbers = TypeVar("Numbers", float, np.ndarray)


class Unit(NamedTuple):
    size: float
    """In kilometres, or in minutes."""
    words: str
    """Its name, and then its other spellings."""

    @property
    def name(self) -> str:
        return self.words.split()[0]


Units = dict[str, Unit]

DISTANCE: Units = {
    "km": Unit(1, "kilometres km kms kilometre kilometer kilometers"),
    "m": Unit(1e-3, "metres m metre meter meters mtr mtrs"),
    "mi": Unit(1.609344, "miles mi mile"),
}
DURATION: Units = {
    "min": Unit(1, "minutes min mins minute"),
    "s": Unit(1 / 60, "seconds s sec secs second"),
    "h": Unit(60, "hours h hr hrs hour"),
}


def with_units(base: str, units: Units) -> dict[str, str]:
    """The plain headers that add a unit to `base`, as `distance (m)` does, each with its unit."""
    words = ((word, key) for key, unit in units.items() for word in unit.words.split())
    return {f"{base}{link}{word}": key for word, key in words for link in ("", "in")}


def unit_in(title: str, units: Units, bases: tuple[str, ...] = ()) -> str | None:
    """The unit that ends a header, as a word of its own or straight after one of the `bases`."""
    last = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", title)[-1:]
    found = with_units("", units).get(last[0].lower()) if last else None
    joined = (with_units(base, units).get(plain(title)) for base in bases)
    return found or next(filter(None, joined), None)


def settled_unit(title: str, named: str | None, stated: str | None, key: str, units: Units) -> str:
    """The header's unit, or the stated one, or the default. Raises `ValueError` if two differ."""
    if named and stated and named != stated:
        raise ValueError(
            f"the header '{title}' says {units[named].name}, and {key} says {units[stated].name}. "
            "Correct one of them, or name each table's unit in its header and leave the key out"
        )
    return named or stated or next(iter(units))


def converted(value: Numbers, unit: Unit) -> Numbers:
    """Dividing keeps 18012 m at exactly 18.012 km, as multiplying would not."""
    return value / round(1 / unit.size) if unit.size < 1 else value * unit.size
