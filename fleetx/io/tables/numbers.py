"""Numbers as people write them: `1,200.5`, `1.200,5`, `1 200`, `€ 30`."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence, Set
from typing import Literal

import numpy as np

Mark = Literal[".", ","]

_CURRENCY = re.compile(r"^([+-]?)[$€£¥₺₹]\s*|\s*[$€£¥₺₹]$")
# Nearly every number has this form, which is quick to read.
_SIMPLE = re.compile(r"([+-]?)([0-9]+)(?:([.,])([0-9]+))?")
_OTHER: dict[str, Mark] = {".": ",", ",": "."}
# With fewer numbers than this, all can have three digits after a mark by chance.
FEWEST_TELLING_NUMBERS = 3


def _form(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two before the last are the Indian way.
    whole = rf"[1-9][0-9]{{0,2}}(?:[{thousands} '][0-9]{{2,3}})*[{thousands} '][0-9]{{3}}|[0-9]*"
    return re.compile(rf"([+-]?(?:{whole}))(?:[{decimal}]([0-9]*))?([eE][+-]?[0-9]+)?")


_FORMS: dict[Mark, re.Pattern[str]] = {".": _form(".", ","), ",": _form(",", ".")}
_LOOKALIKES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "−": "-"})


def readings(text: str) -> dict[Mark, float]:
    """The text's value under each decimal mark that makes sense of it."""
    found: dict[Mark, float] = {}
    if simple := _SIMPLE.fullmatch(text):
        sign, whole, seen, part = simple.groups()
        if not seen:
            return {".": float(text), ",": float(text)}
        found[_OTHER[_OTHER[seen]]] = float(f"{sign}{whole}.{part}")
        if len(part) == 3 and len(whole) <= 3 and whole[0] != "0":
            found[_OTHER[seen]] = float(sign + whole + part)
        return found
    text = _CURRENCY.sub(r"\1", text.translate(_LOOKALIKES))
    for mark, form in _FORMS.items():
        if (match := form.fullmatch(text)) and (match[1].strip("+-") or match[2]):
            whole = re.sub(r"[., ']", "", match[1])
            found[mark] = float(f"{whole}.{match[2] or 0}{match[3] or ''}")
    return found


def marks_shown(texts: Iterable[str]) -> set[Mark]:
    """The decimal marks that some of these texts cannot be read without."""
    options = (readings(text) for text in set(texts) if "," in text or "." in text)
    return {mark for found in options if len(found) == 1 for mark in found}


def decimal_mark(
    texts: Collection[str],
    stated: Mark | None,
    delimiter: str | None,
    elsewhere: Set[Mark] = frozenset(),
    is_small: bool = False,
) -> Mark | None:
    """A column's mark, or None if it is in doubt. `elsewhere` are those that its table shows.

    The stated mark gives way where a column plainly has the other, as a program's output may.
    `is_small` says that the column cannot be all thousands, as kilometres to customers cannot.
    """
    counts = Counter(tuple(readings(text)) for text in texts if "," in text or "." in text)
    own = {marks[0] for marks in counts if len(marks) == 1}
    unclear = sum(count for marks, count in counts.items() if len(marks) == 2)
    # Where commas part the cells, the point is the decimal mark by custom.
    by_custom = delimiter == "," and not any("," in text and readings(text) for text in texts)
    if is_small and not own and (everywhere := _mark_in_all(texts)):
        return everywhere
    if stated:
        other = _OTHER[stated]
        if (own or elsewhere) == {other}:
            is_plain = by_custom or (own and (is_small or counts[other,] >= unclear))
            return other if is_plain else stated
        return stated
    if len(marks := own or elsewhere) == 1:
        return next(iter(marks))
    return "." if by_custom and not marks else None


def _mark_in_all(texts: Iterable[str]) -> Mark | None:
    numbers = [text for text in texts if any(readings(text).values())]
    for mark in _OTHER.values():
        if len(numbers) >= FEWEST_TELLING_NUMBERS and all(mark in text for text in numbers):
            return mark
    return None


def plain_numbers(texts: Sequence[str], decimal: Mark | None) -> np.ndarray:
    """Those with only digits and the decimal mark, read many at a time. The rest are NaN."""
    number = rf"-?[0-9]{{1,12}}(?:[{decimal}][0-9]+)?" if decimal else "-?[0-9]{1,12}"
    run, values = re.compile(f"(?:{number}\0){{0,1000}}+"), np.full(len(texts), np.nan)
    joined, at, done = "\0".join([*texts, ""]), 0, 0
    while done < len(texts) and (found := run.match(joined, at)):
        own = found[0].replace(",", ".").split("\0")[:-1]
        values[done : (done := done + len(own))] = [*map(float, own)]
        at, done = (found.end(), done) if own else (joined.index("\0", at) + 1, done + 1)
    return values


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
