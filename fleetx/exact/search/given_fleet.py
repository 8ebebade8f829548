"""Routing one day's stops with given vehicles. What does not fit is left out, at its price."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fleetx.exact.search.annealer import Annealer, Found
from fleetx.exact.search.kernel.instance import Instance, instance_of
from fleetx.exact.search.kernel.plan_arrays import ANYWHERE, PlanArrays, arrays_of
from fleetx.exact.search.scales import Scales
from fleetx.exact.search.tuning import ANNEALING, GIVEN_FLEET
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.usual_vehicles import UsualVehicles
from fleetx.problem.plan import UNSERVED, IndexedPlan

Routes = list[list[list[int]]]
"""By vehicle and then by trip: the stops in order."""


@dataclass(frozen=True)
class GivenFleet:
    prepared: Prepared
    """It has one pattern. Its carrier's charges are the prices of leaving a stop out."""
    kinds: Sequence[int]
    """By vehicle: its type."""
    usual_vehicle: Sequence[int]
    """By stop, or `UNSERVED` where any will do."""
    change_cost: Sequence[float]
    """By stop: what it costs on another vehicle than that."""

    def routed(
        self, start: Routes, moves: int, urgency: Callable[[], float], random: np.random.Generator
    ) -> Routes:
        """The best that a run finds. No plan on its way breaks a rule, though `start` may."""
        instance = self._instance()
        scales = self._scales(instance)
        # A first plan is charged that price for its load, and would leave everybody out.
        builder = Annealer(instance, scales._replace(price=scales.cold), random)
        nobody = Found(np.inf, arrays_of(instance, self._nobody_served()))
        best = deque([builder.mended(self._arrays(instance, start)) or nobody], maxlen=1)
        run = Annealer(instance, scales, random).cool(
            best[0].arrays, moves, heat=1, post=best.append, urgency=urgency, strict=True
        )
        for _ in run:
            pass
        return self._routes(best[0].arrays)

    def _instance(self) -> Instance:
        instance = instance_of(self.prepared)
        names = np.array(self.usual_vehicle, np.int64)
        deliveries = self.prepared.services.deliveries[0]
        cost = np.where(names == UNSERVED, 0.0, deliveries * np.array(self.change_cost))
        usual = UsualVehicles(
            kind=np.array(self.kinds, np.int64),
            change_cost=cost,
            names=names.reshape(-1, 1),
            rebate=cost.reshape(-1, 1),
        )
        return instance._replace(fleet=instance.fleet._replace(usual=usual, is_given=True))

    def _scales(self, instance: Instance) -> Scales:
        """Only driving is in flux, since the other charges are far above any temperature."""
        travel = self.prepared.travel
        services = self.prepared.services
        per_km = (travel.km_cost + travel.minute_cost * travel.distances.pace)[self.kinds].mean()
        leg = travel.distances.typical_leg * per_km if travel.has_places else 0
        stop = ANNEALING.hot_by_stop * (travel.trip_cost + travel.stop_cost.max())
        hot = float(GIVEN_FLEET.heat * (leg or stop or 1e-9) * services.deliveries[0])
        price = GIVEN_FLEET.fault_price * services.carried.max() / instance.load.largest
        return Scales(price=float(price), hot=hot, cold=hot / GIVEN_FLEET.cooling)

    def _nobody_served(self) -> IndexedPlan:
        empty = IndexedPlan.empty(len(self.usual_vehicle), np.zeros(0, int))
        return empty._replace(kind=np.array(self.kinds, np.int32))

    def _arrays(self, instance: Instance, start: Routes) -> PlanArrays:
        """A stop that `start` lacks goes wherever it adds least."""
        arrays = arrays_of(instance, self._nobody_served())
        arrays.vehicle[:, 0] = self.usual_vehicle
        arrays.pattern[:] = ANYWHERE
        for number, trips in enumerate(start):
            stops = [stop for trip in trips for stop in trip]
            arrays.vehicle[stops] = number
            arrays.pattern[stops] = 0
            if instance.is_ordered:
                arrays.position[stops, 0] = range(len(stops))
                arrays.trip[stops, 0] = [n for n, trip in enumerate(trips) for _ in trip]
        return arrays

    def _routes(self, arrays: PlanArrays) -> Routes:
        routes: Routes = []
        for number in range(len(self.kinds)):
            stops = np.flatnonzero(arrays.vehicle[:, 0] == number)
            if not arrays.position.size:
                routes.append([stops.tolist()] if len(stops) else [])
                continue
            stops = stops[arrays.position[stops, 0].argsort()]
            trip = arrays.trip[stops, 0]
            routes.append([stops[trip == rank].tolist() for rank in np.unique(trip)])
        return routes
