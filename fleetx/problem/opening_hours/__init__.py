"""Windows by weekday, in OpenStreetMap's syntax or as people type it."""

from functools import lru_cache
from itertools import groupby
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, BeforeValidator

from fleetx.problem.calendar import WEEKDAYS
from fleetx.problem.opening_hours.rules import remarks_in, rules_of
from fleetx.problem.opening_hours.spans import NOON
from fleetx.problem.opening_hours.weeks import Days, all_year, as_perhaps_meant, without_exceptions
from fleetx.problem.schema import Name
from fleetx.problem.times import DAY, Window, short_text

__all__ = ["NOON", "OpeningHours", "Week", "readings_of", "spelled", "week_of"]

EXAMPLE = "Mo-Fr 08:00-12:00,14:00-18:00; Sa 08:00-12:00"


class Week(NamedTuple):
    windows: Days
    perhaps_meant: Days
    """The same, unless the text has a second plausible reading."""
    left_out: tuple[str, ...]
    """The texts of its rules for holidays and dates, and of its remarks.

    Where such rules come round each month or fill a long season, `windows` are the hours that
    hold under all of them.
    """


@lru_cache(maxsize=20_000)
def week_of(text: str) -> Week:
    """Raises `ValueError` with the cause, and a remedy."""
    try:
        rules = rules_of(text)
        remarks = list(remarks_in(text))
        other_rules = rules_of(text, by_last_comma=True)
        if not rules and not remarks:
            raise ValueError("a rule needs days or hours")
    except ValueError as error:
        raise ValueError(f"'{text}' cannot be read: {error}. Write it as in {EXAMPLE}") from None
    kept = without_exceptions(rules)
    left_out = tuple(dict.fromkeys([*(r.text for r in rules if r.dates is not None), *remarks]))
    if left_out and not any(rule.opens for rule in kept):
        raise ValueError(
            f"'{text}' gives no weekly hours, and a plan repeats by the week. Add them, as in "
            f"{EXAMPLE}, or leave the cell empty if any time will do"
        )
    try:
        perhaps_meant = as_perhaps_meant(without_exceptions(other_rules))
        return Week(all_year(kept), all_year(perhaps_meant), left_out)
    except ValueError as error:
        raise ValueError(f"'{text}' cannot be planned for: {error}") from None


def readings_of(text: str) -> tuple[str, ...]:
    """A clear way to write each plausible reading. With two, the user must be asked.

    `week_of` takes the first and asks nothing, since it also reads stored solutions.
    """
    week = week_of(text)
    return tuple(map(spelled, dict.fromkeys((week.windows, week.perhaps_meant))))


def spelled(days: Days) -> str:
    """In OpenStreetMap's syntax."""
    rules = []
    for windows, group in groupby(range(len(days)), days.__getitem__):
        names = [WEEKDAYS[day][:2] for day in group]
        if windows:
            span = f"{names[0]}-{names[-1]}" if len(names) > 1 else names[0]
            rules.append(f"{span} {','.join(map(_spelled_window, windows))}")
    return "; ".join(rules) or "off"


def _spelled_window(window: Window) -> str:
    opens, closes = window
    if DAY < closes <= opens + DAY and opens < DAY:
        closes -= DAY
    return f"{short_text(opens)}-{short_text(closes)}"


def _as_text(given: object) -> object:
    return "; ".join(map(str, given)) if isinstance(given, list | tuple) else str(given)


def _readable(text: str) -> str:
    week_of(text)
    return text


OpeningHours = Annotated[Name, BeforeValidator(_as_text), AfterValidator(_readable)]
