"""Which problems the Lagrangian bound can tell more of. This loads at once, unlike the bounds."""

import numpy as np

from fleetx.exact.bounds.calendar_views import views_of
from fleetx.exact.bounds.tuning import FOREST, LAGRANGIAN, LANES, NG
from fleetx.prepare.prepared import Prepared


def has_blind_spots(prepared: Prepared) -> bool:
    """Whether the routes by the stop forget some of the calendar, or some rule or cost."""
    is_plain = not (prepared.travel.routed or prepared.travel.days.keys)
    is_plain &= not prepared.resources.has_further
    return not (is_plain and views_of(prepared.services)[0].lossless)


def needs_kernels(prepared: Prepared) -> bool:
    return spans_forest(prepared) or prices_trips(prepared) or bool(small_clusters(prepared))


def spans_forest(prepared: Prepared) -> bool:
    """Whether driving counts, and the customers are few enough to try every pair many times.

    Among mixed fleets, its cuts would keep turning the proof away from the stronger ng-routes.
    """
    if prices_routes(prepared) and np.count_nonzero(prepared.max_count) > 1:
        return False
    # It bounds kilometres, which say nothing of the minutes in a table.
    counts_km = prepared.travel.routed or prepared.distances.durations is None
    is_few = 1 < len(prepared.services) <= FOREST.most_customers
    return prepared.travel.counts_driving and counts_km and is_few


def prices_trips(prepared: Prepared) -> bool:
    """Whether driving counts, and the customers are few enough to price every leg."""
    return prepared.travel.counts_driving and len(prepared.services) <= LAGRANGIAN.most_customers


def prices_routes(prepared: Prepared) -> bool:
    return prices_trips(prepared) and len(prepared.services) <= NG.most_customers


def small_clusters(prepared: Prepared) -> list[np.ndarray]:
    """For each size, `[cluster, member]` of those whose every lane is worth listing."""
    services = prepared.services
    days = prepared.travel.days
    has_lanes = days.same_vehicle and days.max_trips.max() == 1
    if not (services.cluster.any() and has_lanes and has_blind_spots(prepared)):
        return []
    week_sets = len({tuple(p.weeks) for p in services.patterns if len(p.weekdays) == 1})
    sizes = np.bincount(services.cluster)
    work = np.count_nonzero(prepared.max_count) * (1.0 + week_sets) ** sizes.clip(max=LANES.largest)
    order = sizes.argsort(kind="stable")
    taken = order[(work[order].cumsum() <= LANES.work) & (sizes[order] <= LANES.largest)]
    members = services.cluster.argsort(kind="stable")
    starts = sizes.cumsum() - sizes
    return [
        members[starts[taken[sizes[taken] == size], None] + np.arange(size)]
        for size in (np.unique(sizes[taken]) if week_sets else ())
    ]
