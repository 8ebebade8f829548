"""Products that no vehicle can carry, or that nobody orders."""

from fleetx.io.read.plausibility.origin import Origin, written_ids
from fleetx.problem.problem import Problem
from fleetx.problem.records import DEMAND, VehicleType
from fleetx.runtime.errors import some
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, ask_unless_confirmed, settle


def ask_about_products(problem: Problem, origin: Origin) -> None:
    types = [kind for kind in problem.vehicle_types if _can_be_had(kind)]
    for product in problem.product_names:
        buyers = written_ids(c for c in problem.customers if c.share_of(product))
        if not buyers:
            settle(f"{origin.file}: nobody orders {product}", key="products")
        elif types and not any(kind.room_for(product) for kind in types):
            _ask_about_uncarried(problem, origin, product, buyers)


def _can_be_had(kind: VehicleType) -> bool:
    return kind.max_count != 0 or (kind.rental_cost is not None and kind.max_rented != 0)


def _ask_about_uncarried(problem: Problem, origin: Origin, product: str, buyers: list[str]) -> None:
    text = (
        f"{origin.file}: no vehicle type that can be had has a compartment for {product}, which "
        f"is ordered by {some(buyers, 5)}. Give a type room for it under compartments"
    )
    answers = []
    meaning = f"{product} is to be left out"
    if origin.spec.orders and (title := origin.product_title):
        skip = [*origin.spec.orders.skip.get(title, ()), product]
        aliases = origin.spec.orders.product_of.items()
        skip += [cell for cell, name in aliases if name.casefold() == product.casefold()]
        answers.append(Answer("orders", {"skip": {title: skip}}, meaning))
    elif origin.rows:
        answers.append(Answer("columns", {product + DEMAND: None}, meaning))
    if not problem.carrier:
        ask(text, *answers, key="vehicle_types")
        return
    ask_unless_confirmed(
        text, *answers, topic="products", names=[product], meaning="only the carrier takes it"
    )
