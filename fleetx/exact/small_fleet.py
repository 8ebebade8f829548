"""For a fleet that is proven too small: how many more vehicles a short search needs for a plan."""

from dataclasses import replace

import numpy as np

from fleetx.exact.bounds.pooled import ceiling_of
from fleetx.exact.bounds.prover import Prover
from fleetx.exact.schedule import EXACT, improve
from fleetx.exact.solve import first_plans
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.seasons import Seasons
from fleetx.runtime.clock import Clock
from fleetx.runtime.progress import Progress


def vehicles_to_add(parts: list[Prepared], clock: Clock) -> np.ndarray | None:
    """By type, so that each part has a plan. Fewer may do. None if the search finds no plan.

    The vehicles that there are cost nothing, and any other is rented for more than a plan costs.
    """
    more = np.zeros(len(parts[0].types), int)
    for part in sorted(parts, key=lambda part: -part.services.demand.mean()):
        have = part.max_count + more
        most = np.where(part.max_count > 0, len(part.services), 0)
        seasons = replace(
            Seasons.steady(replace(part, max_count=most)),
            ownership_cost=np.zeros(len(have)),
            most_owned=have,
            rental_cost=np.full((1, len(have)), ceiling_of(part)),
            most_rented=most[None],
        )
        year = first_plans(seasons, seed=0, progress=Progress(clock))
        until = clock.seconds + EXACT.small_fleet_seconds / len(parts)
        prover = Prover(year, seed=0, clock=clock, until=until)
        improve(year, prover, cores=1, until=until, shown=year.progress)
        if not year.best:
            return None
        more = np.maximum(more, year.best.on_hand[0] - part.max_count)
    return more
