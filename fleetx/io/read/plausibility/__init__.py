"""Questions about a problem that is valid, but may not be what was meant."""

from fleetx.io.read.plausibility.effects import ask_about_effects
from fleetx.io.read.plausibility.hours import ask_about_hours
from fleetx.io.read.plausibility.origin import Origin
from fleetx.io.read.plausibility.places import ask_about_places
from fleetx.io.read.plausibility.products import ask_about_products
from fleetx.io.read.plausibility.units import ask_about_units
from fleetx.io.read.plausibility.values import ask_about_clusters, ask_about_swings
from fleetx.problem.problem import Problem


def examine_the_year(problem: Problem, origin: Origin) -> None:
    """What matters only to planning."""
    ask_about_effects(problem, origin)
    ask_about_products(problem, origin)
    ask_about_clusters(problem, origin)
    ask_about_swings(problem, origin)


def examine_the_day(problem: Problem, origin: Origin) -> None:
    ask_about_hours(problem, origin)
    # In a wrong unit, every place looks far off.
    if not ask_about_units(problem, origin):
        ask_about_places(problem, origin)
