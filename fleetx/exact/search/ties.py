"""Among plans that cost the same, preferring the one in which most customers keep their vehicle."""

from collections import deque
from dataclasses import replace

import numpy as np

from fleetx.exact.search.annealer import Annealer
from fleetx.exact.search.kernel.instance import instance_of
from fleetx.exact.search.plans import arrays_as_driven, plan_of
from fleetx.exact.search.scales import Scales
from fleetx.exact.search.tuning import TIES
from fleetx.plan.loyalty import Loyalty
from fleetx.prepare.loyal import priced_loyally
from fleetx.prepare.seasons import Seasons
from fleetx.problem.plan import Plan
from fleetx.runtime.clock import Clock


def with_ties_broken(
    seasons: Seasons, loyalty: Loyalty, plan: Plan, seed: int, clock: Clock, until: float
) -> Plan:
    """Each season in turn. The run is too cold for any move that costs money."""
    cost = seasons.evaluate(plan).total_cost or 1
    price = TIES.price * cost
    random = np.random.default_rng(seed)
    plans = [plan.in_season(part.services.span) for part in seasons.parts]
    patterns = [
        its_plan.indexed(part.problem).pattern
        for part, its_plan in zip(seasons.parts, plans, strict=True)
    ]
    allowed = seasons.waits.allowed(patterns, [n % 2 == 0 for n in range(len(plans))])
    for number, part in enumerate(seasons.parts):
        in_step = replace(part, services=replace(part.services, allowed=allowed[number]))
        loyal = priced_loyally(in_step, loyalty, price)
        instance = instance_of(loyal)
        hot = TIES.heat * price
        scales = Scales(price=cost / instance.load.largest, hot=hot, cold=hot / TIES.cooling)
        annealer = Annealer(instance, scales, random)
        start = annealer.complete(arrays_as_driven(loyal, instance, plan), favourite=0)
        if start is None:
            return plan
        latest = deque([start], maxlen=1)
        urgency = clock.share_used(clock.seconds, (until - clock.seconds) / (len(plans) - number))
        moves = TIES.moves * len(part.services)
        run = annealer.cool(
            start.arrays, moves, heat=1, post=latest.append, strict=True, urgency=urgency
        )
        deque(run, maxlen=0)
        plans[number] = plan_of(loyal, instance, latest[0].arrays)
    return seasons.plan_of(plans)
