"""Lengths, weights and durations, as mappers write them."""

import re

# In metres, and in tonnes.
FOOT = 0.3048
INCH = 0.0254
POUND = 0.00045359237
METRES = {
    "cm": 0.01,
    "mm": 0.001,
    **dict.fromkeys(("'", "ft", "feet", "foot"), FOOT),
    **dict.fromkeys(('"', "in", "inch", "inches"), INCH),
}
TONNES = {
    **dict.fromkeys(("kg", "kgs"), 0.001),
    **dict.fromkeys(("lb", "lbs", "pounds"), POUND),
    "st": 2000 * POUND,
    "lt": 2240 * POUND,
}
MINUTES = {"d": 24 * 60, "h": 60, "m": 1, "s": 1 / 60}

_AMOUNT = re.compile(r"""(\d{1,9}(?:[.,]\d{1,9})?)\s*([a-z]+|['"]|)""")
_THOUSANDS = re.compile(r"(?<=\d)[., ](?=\d{3}\s*(?:kg|lb|pound|mm))")
_QUOTES = str.maketrans("′’‘´″”“", "''''\"\"\"")
_CLOCK = re.compile(r"(?:pt)?(\d{1,3}):(\d\d?)(?::(\d\d?))?\s*h?")


def metres(text: str) -> float | None:
    """From `2.1`, `2,1 m`, `2m10`, `210 cm` or `6'6"`."""
    if not (amounts := _amounts(text)):
        return None
    (number, unit), *rest = amounts
    if not unit and number >= 100:
        unit = "cm" if number < 1000 else "mm"
    length = number * METRES.get(unit, 1)
    if rest and METRES.get(unit) == FOOT:
        length += rest[0][0] * INCH
    elif re.fullmatch(r"\dm\d\d", text):
        length += rest[0][0] / 100
    return round(length, 6) or None


def tonnes(text: str) -> float | None:
    """From `2.8`, `2,8 t`, `2800 kg` or `6,000 lbs`."""
    if not (amounts := _amounts(text)):
        return None
    number, unit = amounts[0]
    if not unit and number >= 1000:
        unit = "kg"
    return round(number * TONNES.get(unit, 1), 6) or None


def minutes(text: str) -> float:
    """From `45`, `00:45`, `00:45:00`, `PT45M` or `1 h 30 min`. 0 if it is none of these."""
    if clock := _CLOCK.fullmatch(text.strip().casefold()):
        hours, whole_minutes, seconds = (int(part or 0) for part in clock.groups())
        return 60 * hours + whole_minutes + seconds / 60
    # Of a range, such as `20-30`, the longer time counts.
    amounts = _amounts(re.split("[-–]", text)[-1].partition(";")[0])
    return sum(number * MINUTES.get(unit[:1], 1) for number, unit in amounts)


def _amounts(text: str) -> list[tuple[float, str]]:
    text = _THOUSANDS.sub("", text.casefold().translate(_QUOTES).replace("''", '"'))
    return [(float(number.replace(",", ".")), unit) for number, unit in _AMOUNT.findall(text)]
