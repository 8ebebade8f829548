"""A solver option's value from text. This loads nothing heavy, since `--help` imports it."""

import math
from contextlib import suppress


def option_value(text: str) -> bool | int | float | str:
    """`1e3` is a whole number, since options that count take no other kind."""
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        number = float(text)
        return int(number) if math.isfinite(number) and number == int(number) < 2**31 else number
    return {"true": True, "false": False}.get(text.lower(), text)
