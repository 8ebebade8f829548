"""The customers' mixes and the types' compartments as NetCDF variables, and back."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fleetx.io.stored.plan_variables import Variables, texts
from fleetx.problem.problem import Problem

if TYPE_CHECKING:
    from xarray import Dataset


def product_variables(problem: Problem) -> Variables:
    names = problem.product_names
    mixes = [[customer.share_of(name) for name in names] for customer in problem.customers]
    stated = [kind.compartments or {} for kind in problem.vehicle_types]
    compartments = [[by_name.get(name, np.nan) for name in names] for by_name in stated]
    return {
        "product_share": (("i", "product"), mixes),
        "compartment": (("type", "product"), np.array(compartments, float)),
        "product": ("product", texts(names)),
    }


def add_products(
    dataset: "Dataset", customers: list[dict[str, Any]], types: list[dict[str, Any]]
) -> None:
    """To the fields of each customer and each type."""
    names = dataset["product"].values.tolist()
    for customer, shares in zip(customers, dataset["product_share"].values.tolist(), strict=True):
        customer["mix"] = sorted(pair for pair in zip(names, shares, strict=True) if pair[1])
    for kind, sizes in zip(types, dataset["compartment"].values.tolist(), strict=True):
        stated = {name: size for name, size in zip(names, sizes, strict=True) if not np.isnan(size)}
        kind["compartments"] = stated or None
