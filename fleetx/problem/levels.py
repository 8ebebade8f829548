"""Levels of reliability, and the swing of demand, as people write them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from statistics import NormalDist
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

LEAST_LEVEL = 0.5
MOST_LEVEL = 0.999
MOST_CV = 10
# Four working weeks of orders give an estimate, and eight a fair one.
FEWEST_DAYS = 26
FAIR_DAYS = 54


@cache
def z_of(level: float | None) -> float:
    """The SDs above the mean that a normal amount stays under with this chance."""
    return NormalDist().inv_cdf(level) if level else 0.0


def swing_faults(key: str, stated: Sequence[float | None], days: int | None) -> Iterator[str]:
    """For a level under this key, each customer's `demand_cv`, and so many days of orders."""
    remedy = "demand_cv, the SD of a week's demand over its mean, such as 0.3"
    if days is None and set(stated) == {None}:
        yield f"{key} needs to know how demand swings: give orders, or {remedy}"
    if days is not None and days < FEWEST_DAYS and None in stated:
        yield (
            f"{key} needs at least four weeks of orders to estimate how they swing, and "
            f"the history has {days} days: give a longer one, or {remedy}"
        )


def _from_percent(given: object) -> object:
    if isinstance(given, str) and given.strip().endswith("%"):
        with suppress(ValueError):
            return round(float(given.strip()[:-1].replace(",", ".")) / 100, 12)
    return given


def _as_level(given: float) -> float:
    level = round(given / 100, 12) if given >= 100 * LEAST_LEVEL else given
    if not LEAST_LEVEL <= level <= MOST_LEVEL:
        raise ValueError(
            f"should be a chance from {LEAST_LEVEL} to {MOST_LEVEL}, such as 0.95 or 95%, "
            f"not {given:.12g}"
        )
    return level


def _as_rate(given: float) -> float:
    rate = round(given / 100, 12) if given >= 100 * LEAST_LEVEL else given
    if not 0 <= rate <= 1:
        raise ValueError(f"should be a share from 0 to 1, such as 0.99 or 99%, not {given:.12g}")
    return rate


def _as_cv(given: float) -> float:
    if not 0 <= given <= MOST_CV:
        raise ValueError(
            f"should be the SD of a week's demand over its mean, from 0 to {MOST_CV}, such as 0.3 "
            f"or 30%, not {given:.12g}"
        )
    return given


Level = Annotated[float, BeforeValidator(_from_percent), AfterValidator(_as_level)]
Rate = Annotated[float, BeforeValidator(_from_percent), AfterValidator(_as_rate)]
Variation = Annotated[float, BeforeValidator(_from_percent), AfterValidator(_as_cv)]
