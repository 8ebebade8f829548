"""Products, the consignments that they travel in, and what can be wrong with them."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from pydantic import Field, field_validator, model_validator

from fleetx.problem.records import DEMAND, Customer, VehicleType
from fleetx.problem.schema import Measure, Money, Name, Schema, repeats
from fleetx.runtime.errors import some

MOST_PRODUCTS = 20
# A product's value for these goes before the customer's and the problem's.
TERMS = ("holding_cost", "unit_weight")

Consignment = Annotated[tuple[Name, ...], Field(min_length=1)]
Consignments = Sequence[Sequence[str]]


class Product(Schema):
    """A class of goods that needs its own room, or has its own life."""

    name: Name
    """The name used in the orders, in `compartments`, and in the column `NAME_demand`."""
    max_weeks: Annotated[int, Field(ge=1)] | None = None
    """Its shelf life: the most weeks between deliveries."""
    holding_cost: Money | None = None
    """Its own cost per unit held for a year."""
    unit_weight: Measure | None = None
    """Its own weight of a unit."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_a_bare_name(cls, given: object) -> object:
        if isinstance(given, str):
            raise ValueError(f"write it as {{name: {given}}}")
        return given

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        if name.casefold() == "annual":
            raise ValueError("annual_demand is a customer's total, so give it another name")
        return name


def label_of(consignment: Sequence[str]) -> str:
    return "+".join(consignment)


def consignment_name(customer: str, consignment: Sequence[str]) -> str:
    """`A (Chilled+Frozen)`."""
    return f"{customer} ({label_of(consignment)})"


def known_products(names: Sequence[str]) -> str:
    """For a message about a name that is none of them."""
    if not names:
        return "the problem has no key products"
    return f"the products are {some(names, MOST_PRODUCTS)}"


def product_faults(
    names: Sequence[str],
    consignments: Consignments,
    customers: Sequence[Customer],
    types: Sequence[VehicleType],
) -> Iterator[str]:
    yield from repeats("product", (name.casefold() for name in names))
    known = known_products(names)
    if consignments:
        yield from _consignment_faults(names, consignments)
    for kind in types:
        for name in kind.compartments or ():
            if name not in names:
                yield f"vehicle type {kind.name}, the compartment {name} names no product: {known}"
    for customer in customers:
        for name, _ in customer.mix or ():
            if name not in names:
                yield f"customer {customer.id}, {name}{DEMAND} names no product: {known}"
        if names and not customer.mix:
            keys = some([name + DEMAND for name in names], MOST_PRODUCTS)
            yield f"customer {customer.id} needs its demand by product: give some of {keys}"


def _consignment_faults(names: Sequence[str], consignments: Consignments) -> Iterator[str]:
    listed = [name for consignment in consignments for name in consignment]
    for name in listed:
        if name not in names:
            yield f"in consignments, {name} names no product: {known_products(names)}"
    yield from repeats("in consignments, the product", listed)
    if lacking := [name for name in names if name not in listed]:
        yield f"consignments must have every product, and lacks {some(lacking, MOST_PRODUCTS)}"
