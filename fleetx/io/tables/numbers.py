"""Numbers as people write them: `1,200.5`, `1.200,5`, `1 200`, `€ 30`.

pandas reads plain numbers in bulk. Told of thousands, it reads `1,5` as 15, and so does Babel
unless it is strict, when it takes 40 µs a number. So one pattern says which forms count.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence, Set
from typing import Literal

import numpy as np

from fleetx.runtime.errors import advised
from fleetx.runtime.findings import ITS_TABLE, Answer

Mark = Literal[".", ","]

MARKS: tuple[Mark, ...] = (".", ",")
# With fewer numbers than this, all can have three digits after a mark by chance.
FEWEST_TELLING_NUMBERS = 3
# From this size on, `plain_numbers` leaves a number to a closer look.
LARGEST_PLAIN_NUMBER = 1e12

_CURRENCIES = "$€£¥₺₹"
_SPACES = " \u00a0\u202f\u2009"
_OTHER: dict[Mark, Mark] = {".": ",", ",": "."}


def _form_with(mark: Mark) -> re.Pattern[str]:
    sign = "[-+−]"
    currency = f"[{_CURRENCIES}]"
    spaces = f"[{_SPACES}]*"
    other = f"[{_OTHER[mark]}]"
    separator = f"[{_OTHER[mark]}{_SPACES}'’]"
    return re.compile(
        rf"""
        (?: {sign}? | {sign}? {currency} {spaces} | {currency} {spaces} {sign} )
        (?= [{mark}]? [0-9] )
        (?: [0-9]*                                                          # 1234567
          | [1-9][0-9]{{0,2}} ({separator}) (?: [0-9]{{3}} \1 )* [0-9]{{3}}  # 1,234,567
          | [1-9][0-9]? (?: {other} [0-9]{{2}} )+ {other} [0-9]{{3}}        # India's 12,34,567
        )
        (?: [{mark}] [0-9]* )? (?: [eE] [-+]? [0-9]+ )?
        (?: {spaces} {currency} )?
        """,
        re.VERBOSE,
    )


_FORMS = {mark: _form_with(mark) for mark in MARKS}
_FOR_FLOAT = {
    mark: str.maketrans(f"{mark}−", ".-", f"{other}{_SPACES}'’{_CURRENCIES}")
    for mark, other in _OTHER.items()
}


def readings(text: str) -> dict[Mark, float]:
    """The text's value under each decimal mark that makes sense of it."""
    return {mark: float(text.translate(_FOR_FLOAT[mark])) for mark in _marks_of(text)}


def parse_number(text: str, decimal: Mark | None) -> float:
    """Raises `ValueError`, with a message for the user, unless the text has one meaning."""
    if decimal and _FORMS[decimal].fullmatch(text):
        return float(text.translate(_FOR_FLOAT[decimal]))
    found = readings(text)
    if not found:
        raise ValueError(f"'{text}' is not a number")
    if decimal:
        raise ValueError(f"'{text}' is not a number with '{decimal}' as the decimal mark")
    if len(set(found.values())) > 1:
        raise ValueError(_ambiguity(text, found))
    return next(iter(found.values()))


def _ambiguity(text: str, found: dict[Mark, float]) -> str:
    return advised(
        f"'{text}' is ambiguous, as its mark may be for decimals or for thousands",
        f'It is {found["."]:g} with `decimal: "."` in the problem file, and {found[","]:g} with '
        '`decimal: ","`',
        *(Answer(ITS_TABLE, {"decimal": mark}, f"it is {found[mark]:g}") for mark in MARKS),
    )


def plain_numbers(texts: Sequence[str] | np.ndarray, decimal: Mark | None) -> np.ndarray:
    """Many numbers at once. Those that need `parse_number`, as `1 200` does, are NaN."""
    import pandas as pd

    # pandas 2 stops at a NUL, and after 17 digits even if they are leading zeros.
    texts = ["?" if "\0" in text or (len(text) > 17 and "0000" in text) else text for text in texts]
    # A point that is not known to be the decimal mark is spoilt, so that pandas passes it over.
    if decimal == ",":
        texts = [text.replace(".", "?").replace(",", ".") for text in texts]
    elif decimal is None:
        texts = [text.replace(".", "?") for text in texts]
    values = pd.to_numeric(np.asarray(texts, dtype=object), errors="coerce").astype(float)
    values[np.abs(values) >= LARGEST_PLAIN_NUMBER] = np.nan
    return values


def marks_shown(texts: Iterable[str]) -> set[Mark]:
    """The decimal marks that some of these texts cannot be read without."""
    needing, _ = _count_marks(set(texts))
    return set(needing)


def decimal_mark(
    texts: Collection[str],
    stated: Mark | None,
    delimiter: str | None,
    elsewhere: Set[Mark] = frozenset(),
    is_small: bool = False,
) -> Mark | None:
    """A column's mark, or None if it is in doubt. `elsewhere` are those that its table shows.

    `is_small` says that the column cannot be all thousands, as kilometres to customers cannot.
    """
    needing, unclear = _count_marks(texts)
    if is_small and not needing and (in_all := _mark_in_all(texts)):
        return in_all
    shown = set(needing) or elsewhere
    # Where commas part the cells and no number has one, the point is the decimal mark by custom.
    by_custom = delimiter == "," and not any("," in text and readings(text) for text in texts)
    if stated:
        # The key gives way to a column that plainly has the other mark, as a program's output may.
        other = _OTHER[stated]
        is_plain = other in needing and (is_small or needing[other] >= unclear)
        return other if shown == {other} and (is_plain or by_custom) else stated
    if len(shown) == 1:
        return next(iter(shown))
    return "." if by_custom and not shown else None


def _marks_of(text: str) -> list[Mark]:
    return [mark for mark in MARKS if _FORMS[mark].fullmatch(text)]


def _count_marks(texts: Iterable[str]) -> tuple[Counter[Mark], int]:
    """How many numbers need each mark, and how many could have either, as `1,200` could."""
    needing = Counter[Mark]()
    unclear = 0
    for text in texts:
        if "," in text or "." in text:
            marks = _marks_of(text)
            if len(marks) == 1:
                needing[marks[0]] += 1
            elif marks:
                unclear += 1
    return needing, unclear


def _mark_in_all(texts: Iterable[str]) -> Mark | None:
    """The mark that every number but 0 has."""
    numbers = [text for text in texts if any(readings(text).values())]
    if len(numbers) < FEWEST_TELLING_NUMBERS:
        return None
    return next((mark for mark in MARKS if all(mark in text for text in numbers)), None)
