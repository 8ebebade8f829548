"""What a trip takes of its vehicle's capacity, payload and compartments."""

from collections.abc import Iterator, Sequence
from operator import mul
from typing import NamedTuple

from fleetx.plan.timetable import Driver
from fleetx.problem.problem import Problem
from fleetx.problem.records import Customer, VehicleType


class Load(NamedTuple):
    """What a trip takes of one limit of its vehicle."""

    key: str
    limit: float
    mean: float
    sds: list[float]
    """By stop. Empty unless there is a `service_level`."""
    product: str = ""
    """That of a compartment."""


def trip_loads(driver: Driver, kind: VehicleType, names: Sequence[str]) -> Iterator[Load]:
    problem = driver.problem
    means = [driver.quantity[name] for name in names]
    sds = [driver.quantity_sd[name] for name in names] if problem.service_level else []
    customers = [driver.customers[name] for name in names]
    yield from loads_of(problem, kind, customers, means, sds)


def loads_of(
    problem: Problem,
    kind: VehicleType,
    customers: Sequence[Customer],
    means: list[float],
    sds: list[float],
) -> Iterator[Load]:
    """The last three are by stop."""

    def load(key: str, limit: float, each: list[float], product: str = "") -> Load:
        return Load(key, limit, sum(map(mul, each, means)), [*map(mul, each, sds)], product)

    yield Load("capacity", kind.capacity, sum(means), sds)
    if kind.payload:
        yield load(
            "payload", kind.payload, [problem.value_for(c, "unit_weight") for c in customers]
        )
    if kind.compartments:
        for product in problem.product_names:
            shares = [customer.share_of(product) for customer in customers]
            yield load("compartment", kind.compartments.get(product, 0), shares, product)
