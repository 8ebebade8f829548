"""The length of a day, by trying every choice of breaks and windows. It uses no fleetx code."""

import math
from itertools import combinations, pairwise, product


def shortest_day(kind, places, work, weekday):
    """`places` start and end at the depot. `work` has the ways and stays in turn."""
    # A break may follow any way but the last, and any stay but a reload.
    allowed = [n for n in range(len(work) - 2) if n % 2 == 0 or places[1 + n // 2] is not places[0]]
    windows = product(*(windows_of(place, weekday) for place in places))
    ways = product(_with_breaks(kind, work, allowed), windows)
    return min((_length(*way) for way in ways), default=math.inf)


def _minutes(text):
    return 60 * int(text.split(":")[0]) + int(text.split(":")[1])


def _hours(place):
    return _minutes(place.opens or "0:00"), _minutes(place.closes) if place.closes else math.inf


def windows_of(place, weekday):
    """Of `opening_hours`, it knows only `Mo 08:00-09:00,10:00-11:00; Tu 08:00-12:00`."""
    if not getattr(place, "opening_hours", None):
        return [_hours(place) if place else (0, math.inf)]
    spans = dict(rule.split() for rule in place.opening_hours.split(";")).get(weekday[:2], "")
    return [tuple(map(_minutes, span.split("-"))) for span in spans.split(",") if span]


def _with_breaks(kind, work, allowed):
    """Each way to add breaks behind these pieces of work, in which none could be left out."""
    most, found = 60 * (kind.break_after_hours or math.inf) + 1e-4, []
    for chosen in (own for n in range(len(allowed) + 1) for own in combinations(allowed, n)):
        if any(own <= {*chosen} for own in found):
            continue
        if all(sum(work[a + 1 : b + 1]) <= most for a, b in pairwise((-1, *chosen, len(work)))):
            found.append({*chosen})
            yield [
                piece + (kind.break_minutes if n in chosen else 0) for n, piece in enumerate(work)
            ]
            if not chosen:
                return


def _length(pieces, windows):
    """Of the shortest day. `pieces` are the ways and stays in turn, and `windows` start at home."""

    def length_from(start):
        now = start
        for way, stay, (opens, closes) in zip(pieces[::2], pieces[1::2], windows[1:], strict=True):
            if (now := max(now + way, opens)) > closes + 1e-4:
                return math.inf
            now += stay
        return now - start

    # A later start is never longer, so halve towards the latest that is in time.
    early, late = windows[0][0], 3000
    for _ in range(36 if length_from(early) < math.inf and len(set(windows)) > 1 else 0):
        middle = (early + late) / 2
        early, late = (middle, late) if length_from(middle) < math.inf else (early, middle)
    return length_from(early)
