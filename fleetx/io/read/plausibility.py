"""Notices about input that is valid, but probably not what was meant."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from fleetx.io.tables.names import plain
from fleetx.problem.distances import Distances, coordinates
from fleetx.problem.levels import FAIR_DAYS
from fleetx.problem.night import night_shifts, overlap
from fleetx.problem.opening_hours import NOON, week_of
from fleetx.problem.problem import Problem
from fleetx.problem.records import Place
from fleetx.problem.seasons import covers_a_year
from fleetx.problem.times import DAY, short_text
from fleetx.runtime.errors import some

# In multiples of the customers' typical distance from their middle.
FAR_DEPOT, FAR_CUSTOMER = 5, 30
# Nothing nearer than this is odd, however close together the customers are.
NEAR_KM = 20
# A typical customer lies between these from the depot, in kilometres and in minutes.
USUAL_KM, USUAL_MINUTES = (0.1, 600), (1, 600)
# Roads are within these multiples of the straight line, and driven within these speeds.
USUAL_DETOUR, USUAL_SPEED = (0.9, 50), (3, 200)
# A customer who orders once in ten weeks has about this `demand_cv`.
USUAL_CV = 3
# Hours from a morning to 03:00 or later more likely lack a pm.
EARLIEST_SLIP = 3 * 60


def doubts(problem: Problem) -> Iterator[str]:
    unclustered = sum(customer.cluster is None for customer in problem.customers)
    if 0 < unclustered < len(problem.customers):
        yield f"{unclustered} customers have no cluster, so they share trips only with each other"
    spellings = defaultdict(list)
    for name in sorted({customer.cluster for customer in problem.customers if customer.cluster}):
        spellings[plain(unicodedata.normalize("NFKC", name))].append(name)
    for names in spellings.values():
        if len(names) > 1:
            yield f"the clusters {' and '.join(names)} look alike, but count as different ones"
    if any(kind.payload for kind in problem.vehicle_types) and not any(problem.each("unit_weight")):
        yield "payload limits nothing, since no unit_weight is given"
    if problem.orders and len(problem.spans) > 1 and not covers_a_year(problem.orders):
        yield (
            "the orders cover less than a year, so they give no factors for the seasons, and "
            "their mean stands for the year's. If they are from a busy or a quiet season, correct "
            "that with demand_scale"
        )
    if not problem.carrier and any(c.carrier_cost is not None for c in problem.customers):
        yield "carrier_cost is not used, since the problem has no key carrier: add `carrier: {}`"
    if problem.today and (new := problem.pinned - {a.customer for a in problem.today.assignments}):
        yield f"these customers are pinned, but not in today's plan: {some(sorted(new))}"
    yield from _odd_swings(problem) if problem.levels else ()
    yield from _odd_units(problem)
    yield from _odd_hours(problem)
    if problem.has_coordinates:
        yield from _far_places(problem)
    elif not _is_placed(problem.all_depots[0]) and any(map(_is_placed, problem.customers)):
        yield "the customers' coordinates are not used, since the problem has no depot"


def _odd_swings(problem: Problem) -> Iterator[str]:
    stated = {c.id: problem.own(c, "demand_cv") for c in problem.customers}
    unstated = [name for name, own in stated.items() if own is None]
    if unstated and not problem.orders:
        yield (
            f"these customers have no demand_cv, and count as steady: {some(unstated)}. The key "
            "demand_cv gives one to all of them"
        )
    elif unstated and problem.orders and problem.orders.length < FAIR_DAYS:
        yield (
            f"{problem.orders.length} days of orders give only a rough estimate of their swings, "
            f"so the plan may miss its {problem.levels[0]}. Eight weeks or more are better"
        )
    if wild := [name for name, own in stated.items() if own and own > USUAL_CV]:
        yield (
            f"demand_cv is over {USUAL_CV} for {some(wild, 5)}: a week's SD of that many times "
            "its mean. If it is in per cent, write 5% or 0.05"
        )


def _odd_hours(problem: Problem) -> Iterator[str]:
    timed = [customer for customer in problem.customers if customer.opens and customer.closes]
    places = [
        *zip(problem.depot_names, problem.all_depots, strict=True),
        *((c.id, c) for c in timed),
    ]
    weeks = {c.id: week_of(c.opening_hours) for c in problem.customers if c.opening_hours}
    windows = [(name, place.window) for name, place in places]
    windows += ((name, own) for name, week in weeks.items() for own in {*sum(week.windows, ())})
    if lost := [name for name, week in weeks.items() if week.loses_a_rule]:
        yield (
            f"in the opening_hours of {some(lost, 5)}, a later rule wholly replaces another. "
            "For two windows on one day, part them by a comma, as in Mo-Fr 08:00-12:00,14:00-18:00"
        )
    if odd := [
        f"{name} ({short_text(opens)} to {short_text(closes - DAY)})"
        for name, (opens, closes) in windows
        if DAY + EARLIEST_SLIP <= closes < DAY + opens <= DAY + NOON
    ]:
        yield (
            f"these hours are read as closing on the next morning: {some(odd, 5)}. For an "
            "afternoon, write 17:00 or 5pm"
        )
    nights = night_shifts(shifts := [depot.window for depot in problem.all_depots])
    if twice := [
        f"{c.id} ({c.opens} to {c.closes})"
        for c in (timed if nights else ())
        if overlap((c.window[0] + DAY, c.window[1] + DAY), nights) > 0
        or overlap((c.window[0] - DAY, c.window[1] - DAY), shifts) > 0
    ]:
        yield (
            "these customers' hours meet the depots' at two times, and only one is used, counted "
            f"from the midnight before the shift: {some(twice, 5)}. To use the other, give "
            "just that"
        )


def _odd_units(problem: Problem) -> Iterator[str]:
    if not problem.has_places:
        return
    distances, places = Distances(problem), np.arange(1, len(problem.customers) + 1)
    depots = np.array(distances.depots)[:, None]

    def typical(values: np.ndarray) -> float:
        return float(np.median(values.min(axis=0)))

    km, minutes = (typical(way(depots, places)) for way in (distances.between, distances.minutes))
    is_planar = problem.has_coordinates and not problem.on_globe
    subject = "distances" if problem.distances else "x and y"
    lies, straight = (
        f"a typical customer lies {round(km, 3 * (km < 10)):,.10g} km from the depot",
        0.0,
    )
    if problem.distances and distances.points is not None:
        straight = typical(
            np.linalg.norm(distances.points[depots] - distances.points[places], axis=-1)
        )
    if is_planar and _look_like_degrees(coordinates(problem)):
        yield (
            "x and y look like degrees, but are read as lengths. If they are degrees, give the "
            "depot lat and lon, and put `columns: {lon: x, lat: y}` in the problem file"
        )
    elif not (problem.distances or is_planar):
        pass
    elif km > USUAL_KM[1] or (straight and km > USUAL_DETOUR[1] * straight):
        yield f"{lies}. If the {subject} are in metres, give `distance_unit: m`"
    elif 0 < km < USUAL_KM[0]:
        yield f"{lies}. Check the unit of the {subject}"
    elif km < USUAL_DETOUR[0] * straight:
        yield (
            f"{lies} by road, and {straight:,.1f} km in a straight line. Are the distances in "
            "miles, or the x and y in metres? A header such as `miles` or `x (m)` gives the unit"
        )
    if problem.durations and minutes:
        drive, speed = (
            f"a typical customer is {round(minutes, 2):,.10g} minutes from the depot",
            60 * km / minutes,
        )
        if minutes > USUAL_MINUTES[1] or 0 < speed < USUAL_SPEED[0]:
            yield f"{drive}. If the durations are in seconds, give `duration_unit: s`"
        elif minutes < USUAL_MINUTES[0] or (speed > USUAL_SPEED[1] and km <= USUAL_KM[1]):
            yield f"{drive}. If the durations are in hours, give `duration_unit: h`"


def _look_like_degrees(points: np.ndarray) -> bool:
    """They fit the globe, and lie close together far from the origin, to the metre if wider."""
    extent, sizes = np.ptp(points[1:], axis=0).max(), np.sort(abs(points).max(axis=0))
    is_fine = (abs(points - points.round(3)) > 1e-9).mean() > 0.5
    is_compact = 0 < extent < (15 if is_fine else 3)
    return (
        is_compact
        and sizes[0] <= 90
        and sizes[1] <= 180
        and abs(points[1:]).max(axis=1).min() > 2 * extent
    )


def _is_placed(place: Place) -> bool:
    return place.x is not None or place.lat is not None


def _far_places(problem: Problem) -> Iterator[str]:
    points = Distances(problem).points
    assert points is not None
    points = points[: len(problem.customers) + 1]
    from_middle = np.linalg.norm(points[1:] - np.median(points[1:], axis=0), axis=1)
    spread, nearest = np.median(from_middle), np.linalg.norm(points[1:] - points[0], axis=1).min()
    pair = "lat and lon" if problem.on_globe else "x and y"
    if nearest > max(FAR_DEPOT * spread, NEAR_KM if len(from_middle) > 2 else 10 * NEAR_KM):
        yield f"the depot is {nearest:,.0f} km from the nearest customer. Are {pair} swapped?"
    for index in np.flatnonzero(from_middle > FAR_CUSTOMER * max(spread, NEAR_KM / 2))[:10]:
        name = problem.customers[index].id
        yield f"customer {name} is {from_middle[index]:,.0f} km from the others. Check its {pair}."
