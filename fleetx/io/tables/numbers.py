"""Numbers as people write them: `1,200.5`, `1.200,5`, `1 200`, `€ 30`."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence, Set
from contextlib import suppress
from functools import lru_cache
from typing import Literal

import numpy as np

Mark = Literal[".", ","]

MARKS: tuple[Mark, ...] = (".", ",")
# With fewer numbers than this, all can have three digits after a mark by chance.
FEWEST_TELLING_NUMBERS = 3
# From this size on, `plain_numbers` leaves a number to a closer look.
LARGEST_PLAIN_NUMBER = 1e12

_OTHER: dict[Mark, Mark] = {".": ",", ",": "."}
_LOOKALIKES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "−": "-"})
_TO_ONES = str.maketrans("0123456789", "1111111111")
_UNGROUPED = str.maketrans("", "", ".,' ")
_CURRENCY = re.compile(r"^([+-]?)[$€£¥₺₹]\s*|\s*[$€£¥₺₹]$")
_PLAIN = re.compile(r"[+-]?[0-9]+(?:[.,][0-9]+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
# `float` and Babel also take `nan`, `Infinity` and `1_000`, so they are shown only this much.
_WRITTEN = re.compile(r"([+-]?)([0-9.,' ]*[0-9][.,]?)([eE][+-]?[0-9]+)?")


def readings(text: str) -> dict[Mark, float]:
    """The text's value under each decimal mark that makes sense of it."""
    if _PLAIN.fullmatch(text):
        return _plain_readings(text)
    written = _WRITTEN.fullmatch(_CURRENCY.sub(r"\1", text.translate(_LOOKALIKES)))
    if not written:
        return {}
    sign, digits, exponent = written.groups("")
    found = {}
    for mark in MARKS:
        whole, _, fraction = digits.partition(mark)
        if fraction and not fraction.isdigit():
            continue
        if whole and not whole.isdigit():
            if whole.startswith("0") or not _is_well_grouped(whole.translate(_TO_ONES)):
                continue
            whole = whole.translate(_UNGROUPED)
        found[mark] = float(f"{sign}{whole}.{fraction}{exponent}")
    return found


def parse_number(text: str, decimal: Mark | None) -> float:
    """Raises `ValueError`, with a message for the user, unless the text has one meaning."""
    found = readings(text)
    if not found:
        raise ValueError(f"'{text}' is not a number")
    if decimal:
        if decimal not in found:
            raise ValueError(f"'{text}' is not a number with '{decimal}' as the decimal mark")
        return found[decimal]
    if len(set(found.values())) > 1:
        raise ValueError(
            f"'{text}' is ambiguous: it is {found['.']:g} with `decimal: \".\"` in the problem "
            f'file, and {found[","]:g} with `decimal: ","`'
        )
    return next(iter(found.values()))


def plain_numbers(texts: Sequence[str] | np.ndarray, decimal: Mark | None) -> np.ndarray:
    """Many numbers at once. Those that need `parse_number`, as `1 200` does, are NaN."""
    import pandas as pd

    # pandas 2 stops at a NUL, and after 17 digits even if they are leading zeros.
    texts = [text if len(text) <= 17 and "\0" not in text else "?" for text in texts]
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


def _plain_readings(text: str) -> dict[Mark, float]:
    """Nearly every number has at most one mark. Babel would take 20 times as long over it."""
    for mark in MARKS:
        if mark in text:
            found = {mark: float(text.replace(mark, "."))}
            if _EITHER_WAY.fullmatch(text):
                found[_OTHER[mark]] = float(text.replace(mark, ""))
            return found
    return dict.fromkeys(MARKS, float(text))


@lru_cache
def _is_well_grouped(ones: str) -> bool:
    """As `1 111`, `1.111.111` and India's `1,11,111` are, and `1,11` is not.

    Babel takes 20 µs, so it is asked once for all the numbers that are grouped alike.
    """
    from babel.numbers import parse_decimal

    separator = ones.strip("1")[0]
    if set(ones) != {"1", separator}:
        return False
    for locale in ("en", "en_IN"):
        with suppress(ValueError, ArithmeticError):
            parse_decimal(ones.replace(separator, ","), locale, strict=True)
            return True
    return False


def _count_marks(texts: Iterable[str]) -> tuple[Counter[Mark], int]:
    """How many numbers need each mark, and how many could have either, as `1,200` could."""
    needing, unclear = Counter[Mark](), 0
    for text in texts:
        if "," in text or "." in text:
            marks = list(readings(text))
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
