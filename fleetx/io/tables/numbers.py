"""Numbers as people write them: `1,200.5`, `1.200,5`, `1 200`, `€ 30`."""

import re
from collections.abc import Iterable
from typing import Literal

Mark = Literal[".", ","]

_CURRENCY = re.compile(r"^([+-]?)[$€£¥₺₹]\s*|\s*[$€£¥₺₹]$")
_PLAIN = re.compile(r"[+-]?[0-9]+")


def _form(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two before the last are the Indian way.
    whole = rf"[1-9][0-9]{{0,2}}(?:[{thousands} '][0-9]{{2,3}})*[{thousands} '][0-9]{{3}}|[0-9]*"
    return re.compile(rf"([+-]?(?:{whole}))(?:[{decimal}]([0-9]*))?([eE][+-]?[0-9]+)?")


_FORMS: dict[Mark, re.Pattern[str]] = {".": _form(".", ","), ",": _form(",", ".")}
_LOOKALIKES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "−": "-"})


def readings(text: str) -> dict[Mark, float]:
    """The text's value under each decimal mark that makes sense of it."""
    if _PLAIN.fullmatch(text):
        return {".": float(text), ",": float(text)}
    text = _CURRENCY.sub(r"\1", text.translate(_LOOKALIKES))
    found = {}
    for mark, form in _FORMS.items():
        if (match := form.fullmatch(text)) and (match[1].strip("+-") or match[2]):
            whole = re.sub(r"[., ']", "", match[1])
            found[mark] = float(f"{whole}.{match[2] or 0}{match[3] or ''}")
    return found


def marks_shown(texts: Iterable[str]) -> set[Mark]:
    """The decimal marks that some of these texts cannot be read without."""
    options = (readings(text) for text in set(texts) if "," in text or "." in text)
    return {mark for found in options if len(found) == 1 for mark in found}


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
