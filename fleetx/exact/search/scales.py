"""The size of things in one problem, from which the search takes its settings."""

from typing import NamedTuple

import numpy as np

from fleetx.exact.search.large_day import is_large_day
from fleetx.exact.search.territories import is_short_of_time
from fleetx.exact.search.tuning import ANNEALING, LARGE, PERIODIC
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.travel import Travel


class Scales(NamedTuple):
    price: float
    """What a unit of peak load is worth."""
    hot: float
    """The temperature at which most of a plan is in flux."""
    cold: float
    cohesion: float = 0
    """The charge that keeps territories together, in temperatures."""
    overtime: float = 1
    """A factor on the fault of a minute late or over."""
    is_periodic: bool = False
    """Whether the search is that of `PERIODIC`."""
    shared_penalty: tuple[float, float] | None = None
    """On a large day all vehicles have one penalty. It grows between these two."""

    @property
    def is_large(self) -> bool:
        """Whether the search is that of `LARGE`."""
        return self.shared_penalty is not None


def scales_of(prepared: Prepared, mean_cost: float, deliveries: np.ndarray) -> Scales:
    """From about what the mean customer costs a year, and the deliveries that each one gets."""
    services = prepared.services
    travel = prepared.travel
    prices = np.where(prepared.max_count > 0, prepared.capacity_price, np.inf)
    load_cost = mean_cost * services.days.sizes.sum() / services.demand.mean()
    price = max(prices.min(), 0.05 * load_cost)
    hot = ANNEALING.hot_by_stop * mean_cost
    cold = ANNEALING.cold_by_stop * mean_cost
    overtime = 1.0
    if travel.routed:
        km_cost = (travel.km_cost + travel.minute_cost * travel.distances.pace)[prices.argmin()]
        leg = travel.distances.typical_leg * km_cost * min(deliveries.mean(), services.span.length)
        hot = max(ANNEALING.hot_by_km * leg, ANNEALING.routed_heat * hot)
        cold = max(ANNEALING.cold_by_km * leg, ANNEALING.routed_heat * cold)
        if is_short_of_time(prepared, deliveries, prices.argsort()[:1]):
            price *= ANNEALING.spare_price
            if not travel.has_closing_times:
                hot *= ANNEALING.timed_heat
                overtime = ANNEALING.timed_overtime
    has_days = len(services.days.sizes) > 1
    cohesion = cohesion_of(travel, deliveries.mean()) if has_days else 0.0
    is_periodic = (
        has_days
        and travel.routed
        and not cohesion
        and not prepared.ownership_cost.any()
        and len(services) <= PERIODIC.most_customers
    )
    if is_periodic:
        hot *= PERIODIC.heat
    shared_penalty = None
    if is_large_day(prepared):
        factors = LARGE.timed if travel.has_closing_times else LARGE.plain
        hot *= factors.hot
        cold *= factors.cold
        shared_penalty = factors.penalty * load_cost, LARGE.last_penalty * load_cost
    return Scales(
        price=float(price),
        hot=hot,
        cold=cold,
        cohesion=cohesion,
        overtime=overtime,
        is_periodic=is_periodic,
        shared_penalty=shared_penalty,
    )


def cohesion_of(travel: Travel, deliveries: float) -> float:
    """Where a customer may have several vehicles, territories are sorted out after the search."""
    return ANNEALING.cohesion / deliveries if travel.routed and travel.days.same_vehicle else 0.0
