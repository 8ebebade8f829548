"""A user's own variables, rows and costs, added to the linopy model."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import xarray as xr
from linopy import Model

from fleetx.paper.model.parameters import Parameters
from fleetx.prepare.prepared import Prepared
from fleetx.runtime.errors import ExtensionError
from fleetx.runtime.user_code import Function, described, load, name_of


class Extension(NamedTuple):
    title: str
    """What a message calls it."""
    function: Function

    @classmethod
    def of(cls, given: str | Function | None) -> Self | None:
        if given is None:
            return None
        return cls(f"the extension {name_of(given)}", load(given, "extension"))

    def apply(self, model: Model, prepared: Prepared, parameters: Parameters) -> None:
        data = data_of(prepared, parameters)
        try:
            returned = self.function(model, data)
        except (Exception, SystemExit) as error:
            raise ExtensionError(f"{self.title} raised {described(error)}") from error
        if not _is_part_of(returned, model):
            raise ExtensionError(
                f"{self.title} returns a {type(returned).__name__}, which would have no effect. "
                "Change the model itself, by model.add_constraints(...) or model.objective += ..."
            )


def _is_part_of(returned: object, model: Model) -> bool:
    """A lambda returns what it has added, and some functions return the model."""
    added = (entry for _, entry in (*model.constraints.items(), *model.variables.items()))
    return any(returned is entry for entry in (None, model, model.objective, *added))


CHANGED_FORMULATION = Extension("the change to formulation.py", lambda model, data: None)
"""Rows that a researcher has written into the model itself get the care that an extension does."""


def data_of(prepared: Prepared, p: Parameters) -> xr.Dataset:
    """The parameters by label. docs/extending.md lists them."""
    services = prepared.services
    problem = prepared.problem
    kinds = prepared.kinds[p.type_of]
    return xr.Dataset(
        {
            **_product_data(prepared, p),
            "demand": ("i", np.bincount(p.customer_of, services.demand)),
            "cluster": ("i", p.cluster.values),
            "quantity": p.by_customer(services.quantity),
            "allowed": p.allowed,
            "deliveries": p.deliveries,
            "every_weeks": ("f", [pattern.every_weeks for pattern in services.patterns]),
            "season": p.season,
            "delivers": p.delivers.transpose("d", "h", "f"),
            "capacity": ("v", [problem.vehicle_types[kind].capacity for kind in kinds]),
            "type": ("v", [problem.vehicle_types[kind].name for kind in kinds]),
            "rented": p.is_rented,
            "ownership_cost": ("v", prepared.ownership_cost[p.type_of]),
            "stop_cost": ("v", prepared.travel.stop_cost[p.type_of]),
        }
    ).copy(deep=True)


def _product_data(prepared: Prepared, p: Parameters) -> dict[str, xr.DataArray]:
    problem = prepared.problem
    if not problem.products:
        return {}
    product = pd.Index(problem.product_names, name="product")
    customers = {customer.id: customer for customer in problem.customers}
    kinds = [problem.vehicle_types[kind] for kind in prepared.kinds[p.type_of]]
    shares = [[customers[i].share_of(name) for name in product] for i in p.i]
    rooms = [[kind.room_for(name) for name in product] for kind in kinds]
    return {
        "product_share": xr.DataArray(shares, [p.i, product]),
        "compartment": xr.DataArray(rooms, [p.v, product]),
    }
