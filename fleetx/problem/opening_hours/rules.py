"""A cell's words as rules, each of which opens or closes some days."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from fleetx.problem.opening_hours.dates import Dates, dates_of, nth_weeks
from fleetx.problem.opening_hours.spans import (
    EARLIEST_PLAIN,
    Windows,
    common,
    is_formal,
    windows_of,
)
from fleetx.problem.opening_hours.words import EVERY_DAY, Word, days_of, words_of
from fleetx.problem.times import DAY

# Dates that last fewer days are an exception, such as Christmas, and no time of the year.
SHORTEST_SEASON = 28
WHOLE_DAY = ((0.0, float(DAY)),)

Effect = Literal["replaces", "adds", "fills", "closes", "pauses"]
"""`fills` opens only days that are still closed, and `pauses` takes its windows out."""

_WHEN = ("days", "nth", "dates", "holiday", "except")
_EFFECT_AFTER: dict[str, Effect] = {"||": "fills"}


class Rule(NamedTuple):
    text: str
    effect: Effect
    windows: Windows
    days: frozenset[int] = EVERY_DAY
    names_days: bool = False
    dates: Dates | None = None
    """None if it holds all year."""
    is_monthly: bool = False
    is_formal: bool = False

    @property
    def opens(self) -> bool:
        return self.effect not in ("closes", "pauses")


class _Run(NamedTuple):
    """Words in a row that say `when`, or that say `span`, `always`, `off` or `pause`."""

    kind: str
    words: list[Word]


def rules_of(cell: str, *, by_last_comma: bool = False) -> list[Rule]:
    """Raises `ValueError` with the cause. `by_last_comma` gives the second reading of `_halves`."""
    rules: list[Rule] = []
    for effect, line in _lines(cell):
        first, second = _halves(_without_remarks(line), by_last_comma)
        rules += _line_rules(_runs(first), effect) if first else []
        rules += _line_rules(_runs(second), "adds") if second else []
    return rules


def remarks_in(cell: str) -> Iterator[str]:
    """What no rule can state: comments in quotes, `by appointment`, and `unknown` hours."""
    for _, line in _lines(cell):
        for last, word in pairwise([line[0], *line]):
            if word.kind == "unknown":
                yield _text(line)
            elif word.kind == "remark":
                yield _text([last, word]) if last.kind in _WHEN else word.text


def _lines(cell: str) -> list[tuple[Effect, list[Word]]]:
    """The parts between semicolons and line ends. Days alone take the hours that follow them."""
    parts: list[tuple[Effect, list[Word]]] = [("replaces", [])]
    for word in words_of(cell):
        if word.kind == "end":
            parts.append((_EFFECT_AFTER.get(word.text, "replaces"), []))
        else:
            parts[-1][1].append(word)
    lines: list[tuple[Effect, list[Word]]] = []
    awaited: list[set[str]] = []
    for effect, words in (part for part in parts if part[1]):
        kinds = {word.kind for word in words}
        if kinds in awaited:
            lines[-1][1].extend([words[0]._replace(gap=" "), *words[1:]])
            awaited = [{"span"}] if kinds == {"span"} else []
        else:
            lines.append((effect, words))
            lacks_hours = kinds <= {*_WHEN} and words[0].kind != "except"
            awaited = [{"span"}, {"always"}, {"off"}] if lacks_hours else []
    return lines


def _without_remarks(line: Sequence[Word]) -> list[Word]:
    """What is `unknown` counts as closed, as do days that have a remark in place of hours."""
    words: list[Word] = []
    for word in line:
        has_days = bool(words) and words[-1].kind in _WHEN
        # In `9-5 Mon-Fri "ring"`, the days have their hours.
        lacks_hours = has_days and (line[0].kind in _WHEN or "," in words[-1].gap)
        if word.kind == "unknown" or (word.kind == "remark" and lacks_hours):
            words.append(word._replace(kind="off"))
        elif word.kind != "remark":
            words.append(word)
    return words


def _halves(line: list[Word], by_last_comma: bool) -> tuple[list[Word], list[Word]]:
    """Part a line whose order turns round: `9-5 Mon-Fri, Sat closed`, `closed Mon, Tue-Sun 9-5`."""
    start = next((n for n, word in enumerate(line) if word.kind in _WHEN), 0)
    if not start or line[-1].kind in _WHEN or "," in line[start].gap:
        return line, []
    end = next(n for n in range(start, len(line)) if line[n].kind not in _WHEN)
    commas = [n for n in range(start + 1, end) if "," in line[n].gap]
    if commas and (by_last_comma or line[start - 1].kind == "off"):
        cut = commas[-1]
    elif end - start > 1 and len(_days(line[start : start + 1])) > 2:
        cut = start + 1
    else:
        cut = len(line)
    return line[:cut], line[cut:]


def _runs(words: Sequence[Word]) -> list[_Run]:
    # After hours, `except Sunday` is `closed Sunday`. After days, it leaves some of them out.
    words = [
        word._replace(kind="off") if word.kind == "except" and last.kind != "days" else word
        for last, word in pairwise([words[0], *words])
    ]
    grouped = groupby(words, lambda word: "when" if word.kind in _WHEN else word.kind)
    runs = [_Run(kind, list(group)) for kind, group in grouped]
    if [run.kind for run in runs] == ["when"]:
        runs.append(_Run("always", []))
    found: list[_Run] = []
    while runs:
        if _is_pause(runs, is_first=not found):
            found += _pause(*runs[:2])
            runs = runs[2:]
        else:
            found.append(runs.pop(0))
    return found


def _is_pause(runs: Sequence[_Run], is_first: bool) -> bool:
    """Whether they start as `12-13 off` or `closed 12-13` do, and not as `8-18 closed Sun`."""
    kinds = [run.kind for run in runs[:3]]
    if sorted(kinds[:2]) != ["off", "span"] or "," in runs[1].words[0].gap:
        return False
    if kinds == ["span", "off", "span"]:
        return "," in runs[2].words[0].gap
    if kinds[2:] != ["when"]:
        return True
    if runs[-1].kind == "when":
        return is_first and kinds[0] == "off"
    return kinds[0] == "off" or "," in runs[2].words[0].gap


def _pause(first: _Run, second: _Run) -> list[_Run]:
    """In `8-18, 12-13 off`, only the span that lies within the others is closed."""
    if first.kind == "span":
        *earlier, last = first.words
        shut = windows_of([last.plain], before=EARLIEST_PLAIN)
        if common(shut, windows_of([word.plain for word in earlier], before=EARLIEST_PLAIN)):
            return [_Run("span", earlier), _Run("pause", [last, *second.words])]
    return [_Run("pause", first.words + second.words)]


def _line_rules(runs: list[_Run], effect: Effect) -> list[Rule]:
    """After the first, its days and hours add to what stands."""
    rules: list[Rule] = []
    days_follow = runs[-1].kind == "when"
    while runs:
        kinds = [run.kind for run in runs[:2]]
        size = 2 if kinds[0] == "when" or (days_follow and "when" in kinds) else 1
        pair = runs[:size]
        runs = runs[size:]
        when = [word for run in pair if run.kind == "when" for word in run.words]
        hours = next((run for run in pair if run.kind != "when"), None)
        if hours is None or (rules and not when and hours.kind != "pause"):
            raise ValueError("give each set of days its hours")
        rule = _rule(hours, _text([word for run in pair for word in run.words]), effect)
        if rules and not when and "," not in hours.words[0].gap:
            rule = rule._replace(days=rules[-1].days, dates=rules[-1].dates)
        elif rules and _is_of_a_season(rules[-1]):
            rule = rule._replace(dates=rules[-1].dates)
        rules += _on_its_days(rule, when, _text(hours.words))
        effect = "adds" if effect == "replaces" else effect
    return rules


def _is_of_a_season(rule: Rule) -> bool:
    """In `Apr-Sep Mo-Fr 8-18, Sa 8-12`, Saturday may be open only in summer."""
    return rule.opens and not rule.is_monthly and len(rule.dates or ()) >= SHORTEST_SEASON


def _rule(hours: _Run, text: str, effect: Effect) -> Rule:
    spans = [word.plain for word in hours.words if word.kind == "span"]
    if hours.kind == "off":
        return Rule(text, "closes", ())
    if hours.kind == "pause":
        return Rule(text, "pauses", windows_of(spans, before=EARLIEST_PLAIN))
    windows = windows_of(spans) or WHOLE_DAY
    return Rule(text, effect, windows, is_formal=all(map(is_formal, spans)))


def _on_its_days(rule: Rule, when: Sequence[Word], hours: str) -> Iterator[Rule]:
    """A rule for its weekdays, and one for each holiday or such day as `Sa[1]` beside them."""
    cut = next((n for n, word in enumerate(when) if word.kind == "except"), len(when))
    excepted = when[cut + 1 :]
    when = when[:cut]
    if any(word.kind in ("nth", "dates", "except") for word in excepted):
        raise ValueError("give the exception a rule of its own, which ends in off")
    dated = [word for word in when if word.kind == "dates"]
    weekly = [word for word in when if word.kind == "days"]
    special = [word for word in when if word.kind in ("holiday", "nth")]
    if _is_on_holidays(when):
        yield rule._replace(dates=frozenset())
        return
    if dated and weekly and _is_a_list(when):
        special += dated
    elif dated:
        rule = rule._replace(dates=frozenset().union(*(dates_of(word.plain) for word in dated)))
    if weekly or dated or not special:
        days = _days(weekly) or rule.days
        if weekly or not any(word.kind == "nth" for word in special):
            yield rule._replace(days=days - _days(excepted), names_days=bool(weekly))
    for word in special:
        yield _on_one_day(rule._replace(text=f"{word.text} {hours}") if weekly else rule, word)
    for word in (word for word in excepted if word.kind == "holiday"):
        yield Rule(f"except {word.text}", "closes", (), dates=frozenset())


def _is_on_holidays(when: Sequence[Word]) -> bool:
    """`SH Mo-Fr` are the weekdays of the holidays, whereas `SH,Mo-Fr` are both."""
    return any(
        (first.kind, second.kind) == ("holiday", "days") and not second.gap.strip(" :")
        for first, second in pairwise(when)
    )


def _is_a_list(when: Sequence[Word]) -> bool:
    """`Sundays and Dec 25` are both, whereas `Dec Su` and `Sundays, Nov-Mar` are some Sundays."""
    return all(len(dates_of(word.plain)) < 7 for word in when if word.kind == "dates") and any(
        {first.kind, second.kind} == {"dates", "days"} and second.gap.strip(" :()")
        for first, second in pairwise(when)
    )


def _on_one_day(rule: Rule, word: Word) -> Rule:
    if word.kind != "nth":
        return rule._replace(dates=frozenset())
    day, numbers = word.plain.split("[")
    dates = nth_weeks(numbers) if rule.dates is None else nth_weeks(numbers) & rule.dates
    is_monthly = len(dates) >= SHORTEST_SEASON
    return rule._replace(
        days=days_of(day.strip()), names_days=True, dates=dates, is_monthly=is_monthly
    )


def _days(words: Sequence[Word]) -> frozenset[int]:
    return frozenset().union(*(days_of(word.plain) for word in words if word.kind == "days"))


def _text(words: Sequence[Word]) -> str:
    return "".join(word.gap + word.text if n else word.text for n, word in enumerate(words))
