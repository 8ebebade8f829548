"""Windows by weekday, in OpenStreetMap's syntax or as people type it."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, BeforeValidator

from fleetx.problem.calendar import FULL_NAMES, WEEKDAYS
from fleetx.problem.schema import Name
from fleetx.problem.times import DAY, Window

NOON = DAY // 2
EXAMPLE = "Mo-Fr 08:00-12:00,14:00-18:00; Sa 08:00-12:00"
# With no am or pm, hours that start before this and end by noon may as well be an afternoon's.
EARLIEST_PLAIN = 5 * 60

_EVERY_DAY = range(len(WEEKDAYS))
_SETS = {"daily": _EVERY_DAY, "everyday": _EVERY_DAY, "weekday": range(5), "weekend": range(5, 7)}
_DAY = r"(?:mo|tu|we|th|fr|sa|su)[a-z]*\.?"
_TIME = r"(?:noon|midnight|\d{1,4}(?:[:.h]\d\d(?::00)?)?(?: ?(?:[ap]\.?(?:m\b\.?|\b)|h\b))?)"
_TOKEN = re.compile(
    r"(?P<off>(?:off|closed)\b)"
    r"|(?P<always>24/7|24 ?h(?:ours|rs)?\b(?!-)|all day\b)"
    r"|(?P<gap>[\s,&/:]|\+(?= ?[a-z\d])|(?:and|from|on|open)\b)"
    rf"|(?P<days>every day\b|daily\b|{_DAY}(?:-{_DAY})?|everyday\b)"
    rf"|(?P<span>{_TIME}-{_TIME})(?!\d)"
)
_REFUSED = {
    "holidays": r"\b(?:ph|sh|holidays?|easter|christmas)\b",
    "dates": r"\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b|\bweek\b|\[.*\]"
    r"|\d{4}-\d\d-\d\d|\b\d\d?[./]\d\d?[./]\d{4}\b",
    "times by the sun": r"\b(?:sunrise|sunset|dawn|dusk)\b",
}


class Week(NamedTuple):
    windows: tuple[tuple[Window, ...], ...]
    """From Monday on, each day's in order. One that passes midnight ends after 24:00."""
    loses_a_rule: bool
    """Whether later rules replace all of an earlier one."""


class _Time(NamedTuple):
    minutes: int
    half: str
    """`a` or `p` where it is stated, `?` where it may be either, and empty on a 24-hour clock."""


@lru_cache(maxsize=20_000)
def week_of(text: str) -> Week:
    """Raises `ValueError` with the cause."""
    words = re.sub(r"\s*(?:[-–—−~]|\b(?:to|till|until|through|thru)\b)[ \t]*", "-", text.casefold())
    for what, pattern in _REFUSED.items():
        if found := re.search(pattern, words):
            raise ValueError(
                f"'{found[0]}' in '{text}': a plan repeats by the week, and knows no {what}. "
                "Leave that rule out"
            )
    try:
        rules = [_rule(part) for part in re.split(r"[;\n]", words) if part.strip()]
        if not all(rules) or not rules:
            raise ValueError("a rule needs days or hours")
    except ValueError as error:
        raise ValueError(f"'{text}' cannot be read: {error}. Write it as in {EXAMPLE}") from None
    last = {day: number for number, rule in enumerate(rules) for day in rule}
    windows = tuple(merged(rules[last[day]][day] if day in last else ()) for day in _EVERY_DAY)
    return Week(windows, loses_a_rule=len({*last.values()}) < len(rules))


def merged(windows: Iterable[Window]) -> tuple[Window, ...]:
    """In order, with those that touch as one."""
    found: list[Window] = []
    for opens, closes in sorted(windows):
        if found and opens <= found[-1][1]:
            found[-1] = found[-1][0], max(closes, found[-1][1])
        else:
            found.append((opens, closes))
    return tuple(found)


def _rule(text: str) -> dict[int, list[Window]]:
    """The days that it names. Its further days and hours, after a comma, add to the first."""
    runs = [
        (kind, [word for _, word in own]) for kind, own in groupby(_tokens(text), lambda t: t[0])
    ]
    if [kind for kind, _ in runs] == ["days"]:
        runs.append(("always", []))
    found: dict[int, list[Window]] = {}
    days_follow = bool(runs) and runs[-1][0] == "days"
    while runs:
        kinds = [kind for kind, _ in runs[:2]]
        pair = runs[:2] if kinds[0] == "days" or (days_follow and "days" in kinds) else runs[:1]
        named = [words for kind, words in pair if kind == "days"]
        if len(named) == len(pair) or (found and not named):
            raise ValueError("give each set of days its hours")
        ((kind, words),), runs = (run for run in pair if run[0] != "days"), runs[len(pair) :]
        windows = _windows(words) if kind == "span" else [(0.0, float(DAY))] * (kind == "always")
        for day in {n for word in named[0] for n in _days(word)} if named else _EVERY_DAY:
            known = found.get(day, []) if windows else []
            if any(a < d and c < b for a, b in known for c, d in windows):
                raise ValueError(f"{WEEKDAYS[day]} has two sets of hours: part the rules by ;")
            found[day] = known + windows
    return found


def _tokens(text: str) -> Iterator[tuple[str, str]]:
    at = 0
    while at < len(text):
        if not (token := _TOKEN.match(text, at)):
            raise ValueError(f"'{text[at:].split()[0]}' is no weekday, and no span of hours")
        if token.lastgroup != "gap":
            yield str(token.lastgroup), token[0]
        at = token.end()


def _days(word: str) -> Iterable[int]:
    if (name := word.replace(" ", "").rstrip("s.")) in _SETS:
        return _SETS[name]
    first, last = (_day(name) for name in (word.split("-") * 2)[:2])
    return [(first + n) % len(WEEKDAYS) for n in range((last - first) % len(WEEKDAYS) + 1)]


def _day(word: str) -> int:
    for number, name in enumerate(FULL_NAMES):
        if name.startswith(word.rstrip(".").removesuffix("s")):
            return number
    raise ValueError(f"'{word}' is no weekday")


def _windows(spans: list[str]) -> list[Window]:
    found: list[Window] = []
    for span in spans:
        first, last = map(_time, span.split("-"))
        if re.fullmatch(r"\d\d:\d\d-\d\d:\d\d", span):
            first, last = first._replace(half=""), last._replace(half="")
        opens, closes = _opening(span, first, last, found[-1][1] if found else None), last.minutes
        if last.half == "?":
            closes = min(n for n in range(closes % NOON, 3 * DAY, NOON) if n > opens)
        if closes < opens or (closes == opens and opens % DAY == 0):
            closes += DAY
        found.append((float(opens), float(closes)))
    return found


def _opening(span: str, first: _Time, last: _Time, before: float | None) -> int:
    """`before` is when the day's last window closed."""
    if first.half != "?":
        return first.minutes
    morning, evening = first.minutes % NOON, first.minutes % NOON + NOON
    is_early = first.minutes < EARLIEST_PLAIN and last.half == "?" and first.minutes < last.minutes
    if (last.half, last.minutes) == ("a", 0) or (is_early and before is None):
        raise ValueError(f"{span} may be early or late: use a 24-hour clock, as in 14:00-18:00")
    if last.half in ("a", "p"):
        return morning if morning < last.minutes <= evening else evening
    return evening if before is not None and first.minutes < before <= evening else first.minutes


def _time(text: str) -> _Time:
    if text in ("noon", "midnight"):
        return _Time(NOON * (text == "noon"), "")
    parts = re.match(r"(\d\d?)[:.h]?(\d\d)?(?::00)?(?!\d) ?([aph]?)", text)
    hours, minutes = (int(parts[1]), int(parts[2] or 0)) if parts else (0, 60)
    if not parts or minutes > 59 or hours > (12 if parts[3] in ("a", "p") else 48):
        raise ValueError(f"'{text}' is no time")
    if parts[3] in ("a", "p"):
        return _Time(60 * (hours % 12) + minutes + NOON * (parts[3] == "p"), parts[3])
    is_open = 1 <= hours <= 12 and not text.startswith("0") and "h" not in text
    return _Time(60 * hours + minutes, "?" * is_open)


def _as_text(given: object) -> object:
    return "; ".join(map(str, given)) if isinstance(given, list | tuple) else str(given)


def _readable(text: str) -> str:
    week_of(text)
    return text


OpeningHours = Annotated[Name, BeforeValidator(_as_text), AfterValidator(_readable)]
