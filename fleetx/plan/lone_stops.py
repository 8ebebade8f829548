"""The `service_level` on a trip of one stop.

A customer may miss it only if it cannot keep it on any of its types and patterns, and then only
on its largest type.
"""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from fleetx.plan.loads import loads_of
from fleetx.plan.pins import held_days
from fleetx.plan.timetable import Driver
from fleetx.plan.today import day_bits
from fleetx.plan.violations import Tightened
from fleetx.problem.calendar import Pattern
from fleetx.problem.levels import z_of
from fleetx.problem.plan import Plan
from fleetx.problem.records import Customer, VehicleType
from fleetx.problem.schema import LOAD_TOLERANCE, as_text
from fleetx.problem.swings.deliveries import variation


class LoneStops:
    def __init__(
        self, driver: Driver, pattern_faults: Callable[[Customer, Pattern], Iterator[str]]
    ) -> None:
        """`pattern_faults` gives those of a customer's own rules that a pattern would break."""
        self._driver = driver
        self._problem = driver.problem
        self._pattern_faults = pattern_faults
        self._z = z_of(driver.problem.service_level)

    def faults(self, plan: Plan) -> Iterator[str]:
        """One for each customer and vehicle. A mean that does not fit is a fault of the trip."""
        driver = self._driver
        alone = (trip for trip in plan.trips if len(trip.customers) == 1)
        for name, vehicle in dict.fromkeys((trip.customers[0], trip.vehicle) for trip in alone):
            customer = driver.customers[name]
            kind = driver.types[plan.vehicles[vehicle]]
            mean = driver.quantity[name]
            room = self._z * driver.quantity_sd[name]
            if self._holds(kind, customer, mean + room) or not self._holds(kind, customer, mean):
                continue
            if cause := self._why_it_may_not_miss(customer, kind):
                yield Tightened(
                    f"customer {name}: alone on {vehicle} it gets {mean:.8g}, and there is no room "
                    f"for {room:.8g} more for its service_level. {cause}"
                )

    def _why_it_may_not_miss(self, customer: Customer, used: VehicleType) -> str:
        """Empty if it may."""
        types = [
            kind
            for kind in self._problem.vehicle_types
            if kind.max_count != 0 and customer.takes(kind)
        ]
        demand = self._problem.demand_of(customer)
        for pattern, ratio in zip(self._patterns, self._ratios[customer.id], strict=True):
            units = demand / pattern.deliveries * (1 + self._z * ratio)
            kind = next((kind for kind in types if self._holds(kind, customer, units)), None)
            if kind and self._may_have(customer, pattern):
                return (
                    f"Type {kind.name} would have room, on {as_text(pattern.weekdays)} with "
                    f"every_weeks {pattern.every_weeks}"
                )
        largest = max(types, key=lambda kind: kind.capacity, default=used)
        if largest.capacity > used.capacity:
            return f"No type has, so it must go on its largest, {largest.name}"
        return ""

    def _may_have(self, customer: Customer, pattern: Pattern) -> bool:
        days = day_bits(pattern)
        if self._held_days.get(customer.id, days) != days:
            return False
        return not any(self._pattern_faults(customer, pattern))

    def _holds(self, kind: VehicleType, customer: Customer, units: float) -> bool:
        fill = self._problem.max_fill * (1 + LOAD_TOLERANCE)
        loads = loads_of(self._problem, kind, [customer], [units], [])
        return all(load.mean <= fill * load.limit for load in loads)

    @cached_property
    def _held_days(self) -> dict[str, int]:
        return held_days(self._problem, self._problem.calendar.span)

    @cached_property
    def _patterns(self) -> list[Pattern]:
        """Those with the fewest deliveries first, so that a message names the nearest way out."""
        return sorted(self._problem.patterns, key=lambda pattern: pattern.deliveries)

    @cached_property
    def _ratios(self) -> dict[str, np.ndarray]:
        """By customer and then pattern: a delivery's SD over its mean."""
        table = variation(self._problem, self._patterns)
        return dict(zip(self._driver.customers, table, strict=True))
