"""Lengths and times that seem to be in another unit than the one in which they are read."""

import numpy as np

from fleetx.io.read.plausibility.origin import Origin
from fleetx.problem.distances import Distances, coordinates
from fleetx.problem.problem import Problem
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, ask_unless_confirmed, is_confirmed

# A typical customer lies between these from the depot, in kilometres and in minutes.
USUAL_KM = (0.1, 600)
USUAL_MINUTES = (1, 600)
# Roads are within these multiples of the straight line, and driven within these speeds.
USUAL_DETOUR = (0.9, 50)
USUAL_SPEED = (3, 200)
# Roads that are shorter still are not in miles. The coordinates, which only draw the map, are off.
LEAST_DETOUR_IN_MILES = 0.3


def ask_about_units(problem: Problem, origin: Origin) -> bool:
    """Returns whether the unit of the lengths is in doubt."""
    if not problem.has_places:
        return False
    distances = Distances(problem)
    places = np.arange(1, len(problem.customers) + 1)
    depots = np.array(distances.depots)[:, None]
    km = _typical(distances.between(depots, places))
    straight = 0.0
    if problem.distances and distances.points is not None:
        ways = distances.points[depots] - distances.points[places]
        straight = _typical(np.linalg.norm(ways, axis=-1))
    is_in_doubt = _degrees(problem, origin) or _lengths(problem, origin, km, straight)
    if problem.durations:
        minutes = _typical(distances.minutes(depots, places))
        _durations(origin, minutes, 0 if is_in_doubt else km)
    return is_in_doubt


def _typical(ways: np.ndarray) -> float:
    """Of those from each customer's nearest depot."""
    return float(np.median(ways.min(axis=0)))


def _degrees(problem: Problem, origin: Origin) -> bool:
    is_planar = problem.has_coordinates and not problem.on_globe
    is_stated = origin.spec.x_is or origin.spec.distance_unit
    if not is_planar or problem.distances or is_stated or "customers" in origin.named_units:
        return False
    points = coordinates(problem)
    if not _look_like_degrees(points):
        return False
    widest_x, widest_y = abs(points).max(axis=0)
    answers = []
    if widest_y <= 90:
        answers.append(Answer("x_is", "longitude", "x is degrees east, and y north"))
    if widest_x <= 90:
        answers.append(Answer("x_is", "latitude", "x is degrees north, and y east"))
    lengths = Answer("x_is", "length", "they are kilometres")
    origin.ask("x and y look like degrees", *answers, lengths, names=[])
    return True


def _look_like_degrees(points: np.ndarray) -> bool:
    """They fit the globe, and lie close together far from the origin, to the metre if wider."""
    extent = np.ptp(points[1:], axis=0).max()
    sizes = np.sort(abs(points).max(axis=0))
    is_fine = (abs(points - points.round(3)) > 1e-9).mean() > 0.5
    is_compact = 0 < extent < (15 if is_fine else 3)
    fits_the_globe = sizes[0] <= 90 and sizes[1] <= 180
    return is_compact and fits_the_globe and abs(points).max(axis=1).min() > 2 * extent


def _lengths(problem: Problem, origin: Origin, km: float, straight: float) -> bool:
    is_planar = problem.has_coordinates and not problem.on_globe
    if not (problem.distances or is_planar):
        return False
    table = "distances" if problem.distances else "customers"
    subject = "distances" if problem.distances else "x and y"
    text = f"a typical customer lies {round(km, 3 if km < 10 else 0):,.10g} km from the depot"
    # Beside x and y, a long road may only show that those are degrees.
    is_roundabout = problem.on_globe and straight and km > USUAL_DETOUR[1] * straight
    if km > USUAL_KM[1] or is_roundabout:
        answer = Answer("distance_unit", "m", f"the {subject} are in metres")
    elif LEAST_DETOUR_IN_MILES * straight < km < USUAL_DETOUR[0] * straight:
        text += f" by road, and {straight:,.1f} km in a straight line"
        answer = Answer("distance_unit", "mi", "the distances are in miles")
    elif 0 < km < USUAL_KM[0]:
        answer = None
    else:
        return False
    if answer and origin.spec.distance_unit:
        return False
    _ask(origin, text, table, answer, Answer("distance_unit", "km", "they are kilometres"))
    return not is_confirmed("units", table)


def _durations(origin: Origin, minutes: float, km: float) -> None:
    """`km` is 0 where it is not known."""
    if origin.spec.duration_unit or not minutes:
        return
    speed = 60 * km / minutes
    if minutes > USUAL_MINUTES[1] or 0 < speed < USUAL_SPEED[0]:
        answer = Answer("duration_unit", "s", "the durations are in seconds")
    elif minutes < USUAL_MINUTES[0] or speed > USUAL_SPEED[1]:
        answer = Answer("duration_unit", "h", "the durations are in hours")
    else:
        return
    text = f"a typical customer is {round(minutes, 2):,.10g} minutes from the depot"
    _ask(origin, text, "durations", answer, Answer("duration_unit", "min", "they are minutes"))


def _ask(origin: Origin, text: str, table: str, other: Answer | None, usual: Answer) -> None:
    """A key may not contradict a header, so there the remedy lies in the header."""
    text = f"{origin.file}: {text}"
    if other and table not in origin.named_units:
        ask(text, other, usual, table=table)
        return
    ask_unless_confirmed(
        text,
        topic="units",
        names=[table],
        meaning="the unit is right",
        remedy=f"If {other.meaning}, say so in the header" if other else "Check the unit",
        table=table,
    )
