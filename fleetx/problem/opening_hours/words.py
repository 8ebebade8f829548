"""The words of a cell of opening hours, whoever wrote or exported it."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from fleetx.problem.calendar import FULL_NAMES
from fleetx.problem.opening_hours.dates import DATES, HOLIDAY
from fleetx.problem.opening_hours.spans import SPAN

EVERY_DAY = frozenset(range(7))

_SETS = {
    "daily": EVERY_DAY,
    "everyday": EVERY_DAY,
    "7day": EVERY_DAY,
    "7daysaweek": EVERY_DAY,
    "weekday": frozenset(range(5)),
    "weekend": frozenset((5, 6)),
}
_DAY = r"(?!from\b)(?:mo|tu|we|th|fr|sa|su)[a-z]*\.?"
_KINDS = {
    "end": r"[;\n]|\|\|?",
    "remark": r'"[^"]*"|(?:by|on) (?:appointment|arrangement|request)(?: only)?\b',
    "unknown": r"unknown\b",
    "off": r"(?:off|closed(?: for lunch| all day)?|lunch break)\b",
    "except": r"(?:except|excluding|excl\b\.?|not on)(?![a-z])",
    "always": r"24[/x]7|24 ?h(?:ours|rs)?\b(?!-)(?: a day\b)?|all day\b|a?round the clock\b",
    "holiday": HOLIDAY,
    "sun": r"(?:sunrise|sunset|dawn|dusk)\b",
    "dates": DATES,
    "nth": rf"{_DAY} ?\[[-\d, ]+\]",
    "days": rf"every ?day\b|daily\b|7 days(?: a week)?\b|(?:{_DAY}|[mwf])-(?:{_DAY}|[wf]\b)|{_DAY}",
    "span": SPAN,
    "gap": r"[\s,&/:()]|\+(?= ?[a-z\d])|(?<=\d)\+|\.(?!\d)"
    r"|(?<=[a-z.:])-(?=\d|closed|off|open|from|noon)"
    r"|(?:and|from|in|on|open|every|hours|hrs)\b",
}
_WORD = re.compile("|".join(f"(?P<{kind}>{form})" for kind, form in _KINDS.items()), re.IGNORECASE)


class Word(NamedTuple):
    kind: str
    text: str
    """As it was written."""
    gap: str
    """What stands between it and the word before: spaces, commas, `and`."""

    @property
    def plain(self) -> str:
        return self.text.casefold()


def words_of(cell: str) -> Iterator[Word]:
    text = _tidied(cell)
    at = 0
    gap = ""
    while at < len(text):
        if not (found := _WORD.match(text, at)):
            unread = text[at:].split()[0].casefold()
            if sun := re.search(_KINDS["sun"], unread):
                raise _by_the_sun(sun[0])
            raise ValueError(f"'{unread}' is no weekday, and no span of hours")
        if found.lastgroup == "sun":
            raise _by_the_sun(found[0])
        if found.lastgroup == "gap":
            gap += found[0]
        else:
            yield Word(str(found.lastgroup), found[0], gap)
            gap = ""
        at = found.end()


def _by_the_sun(word: str) -> ValueError:
    return ValueError(f"'{word}' moves through the year, and a plan knows no times by the sun")


def _tidied(cell: str) -> str:
    """With one kind of space and one of dash, and with no marks that cannot be seen."""
    is_listed = re.match(r"""\s*(?:[\[{']|"[^"]*\d)""", cell)
    text = _unlisted(cell) if is_listed else cell
    text = unicodedata.normalize("NFKC", text)
    text = "".join(sign for sign in text if unicodedata.category(sign) != "Cf")
    text = re.sub(r"[^\S\n]+", " ", re.sub("[“”„]", '"', text))
    dash = r"\s*(?:[-\u2010-\u2015−~〜]|\b(?:to|till?|until|through|thru)\b) ?"
    return re.sub(dash, "-", text, flags=re.IGNORECASE)


def _unlisted(cell: str) -> str:
    """Exports of Google's places hold a list or a mapping of the days, as JSON or Python has it."""
    if days := re.search(r"weekday_?(?:text|descriptions)\W+?\[(.*?)\]", cell, re.I | re.S):
        cell = days[1]
    cell = re.sub(
        r"\\u([\da-fA-F]{4})|\\x(a0)", lambda code: chr(int(code[1] or code[2], 16)), cell
    )
    return re.sub(r"""["'](?:day|hours)["']:|[][{}"'\n]""", " ", cell)


def days_of(word: str) -> frozenset[int]:
    """From Monday as 0, for a word of the kind `days` in lower case."""
    if (name := word.replace(" ", "").rstrip("s.")) in _SETS:
        return _SETS[name]
    names = word.split("-")
    first = _day(names[0])
    last = _day(names[-1])
    return frozenset((first + n) % 7 for n in range((last - first) % 7 + 1))


def _day(word: str) -> int:
    for number, name in enumerate(FULL_NAMES):
        if name.startswith(word.rstrip(".").removesuffix("s")):
            return number
    raise ValueError(f"'{word}' is no weekday")
