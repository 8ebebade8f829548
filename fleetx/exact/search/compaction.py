"""Among plans that cost the same, preferring the one that drives least."""

from collections import deque
from dataclasses import replace

import numpy as np

from fleetx.exact.search.annealer import Annealer
from fleetx.exact.search.kernel.instance import instance_of
from fleetx.exact.search.plans import arrays_as_driven, plan_of
from fleetx.exact.search.scales import Scales, cohesion_of
from fleetx.exact.search.tuning import COMPACTION
from fleetx.prepare.loyal import holding_the_loyal
from fleetx.prepare.prepared import Prepared
from fleetx.problem.plan import Plan
from fleetx.runtime.clock import Clock


def compact_trips(prepared: Prepared, plan: Plan, seed: int, clock: Clock) -> Plan:
    """Move customers between vehicles and days, never at a higher cost, to shorten the trips.

    Each keeps its number of deliveries, and its usual vehicle if it has that.
    """
    started = clock.seconds
    budget = max(clock.deadlines.compacting - started, 1e-3)
    plan = prepared.named(plan)
    cost = prepared.evaluate(plan).total_cost
    if prepared.loyalty:
        prepared = holding_the_loyal(prepared, prepared.loyalty, plan, price=cost or 1)
    services = prepared.services
    travel = prepared.travel
    deliveries = services.deliveries[plan.indexed(prepared.problem).pattern]
    leg_cost = COMPACTION.leg_price * (cost or 1) / len(services)
    km_cost = leg_cost / ((travel.distances.typical_leg or 1) * deliveries.mean())
    as_often = services.allowed & (services.deliveries == deliveries[:, None])
    services = replace(services, allowed=as_often)
    travel = replace(travel, km_cost=np.full(len(prepared.types), km_cost), routed=True)
    instance = instance_of(replace(prepared, services=services, travel=travel))
    scales = Scales(
        price=(cost or 1) / instance.load.largest,
        hot=leg_cost,
        cold=leg_cost / COMPACTION.cooling,
        cohesion=cohesion_of(travel, deliveries.mean()),
    )
    annealer = Annealer(instance, scales, np.random.default_rng(seed))
    start = annealer.complete(arrays_as_driven(prepared, instance, plan), favourite=0)
    if start is None:
        return plan
    latest = deque([start], maxlen=1)

    def urgency() -> float:
        # Half speed is allowed, so that the clock seldom has a say in the result.
        return 1 if clock.interrupted else 2 * (clock.seconds - started) / budget - 1

    moves = COMPACTION.moves * len(services)
    run = annealer.cool(
        start.arrays, moves, heat=1, post=latest.append, strict=True, urgency=urgency
    )
    for _ in run:
        pass
    for found in (*latest, start):
        compact = prepared.named(plan_of(prepared, instance, found.arrays))
        if prepared.evaluate(compact).total_cost <= cost * (1 + 1e-12):
            return compact
    return plan
