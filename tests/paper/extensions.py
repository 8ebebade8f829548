"""Extensions of the model, each beside what it means, stated on the arrays of `Plans`.

A meaning gives each plan its added cost, which is infinite where the plan breaks a row.
"""

from functools import cache

import numpy as np
import xarray as xr

from tests.oracles.every_plan import Plans
from tests.oracles.steady import make_problem

CALENDAR = {"weekdays": ["Mon", "Fri"], "every_weeks": [1, 2], "stagger": True}
EXTENSIONS = {}


def small_problem(seed, **changes):
    """Three customers, seven patterns and two types, which make 74,088 plans."""
    random = np.random.default_rng(seed)
    types = [
        {
            "name": name,
            "capacity": random.uniform(5, 7) + 4 * n,
            "ownership_cost": random.uniform(1500, 2500) * (1 + n / 2),
            "stop_cost": random.uniform(3, 12),
        }
        for n, name in enumerate(["small", "large"])
    ]
    fields = {
        "vehicle_types": types,
        "holding_cost": random.uniform(300, 900),
        "order_cost": random.uniform(5, 15),
        "trip_cost": random.uniform(5, 15),
        "max_stops": 2,
        "calendar": CALENDAR,
    }
    return make_problem(random.uniform(100, 180, 3), **fields | changes)


@cache
def every_plan(seed):
    return Plans(small_problem(seed))


def optimum(name, seed):
    plans = every_plan(seed)
    return (plans.cost + EXTENSIONS[name][1](plans)).min()


def true_costs(problem, plan, name):
    """Without the extension, and of it."""
    only = Plans.only(problem, plan)
    return only.cost.item(), EXTENSIONS[name][1](only).item()


def meaning(of_plans):
    def register(extension):
        EXTENSIONS[extension.__name__] = extension, of_plans
        return extension

    return register


def only_if(holds):
    return np.where(holds, 0, np.inf)


@meaning(
    lambda p: only_if((p.vehicle[:, 0] != p.vehicle[:, 1]) & (p.deliveries[p.pattern[:, 2]] == 26))
)
def rows_on_x(model, data):
    x = model["X"]
    model.add_constraints(x.sel(i=["c1", "c2"]).sum(["i", "f"]) <= 1, name="apart")
    model.add_constraints((x.sel(i="c3") * (data.every_weeks == 2)).sum() == 1)


@meaning(lambda p: only_if((p.C * p.deliveries).sum(axis=(1, 2)) <= 104))
def row_on_c(model, data):
    model.add_constraints((model["C"] * data.deliveries).sum() <= 104, name="stop_budget")


@meaning(
    lambda p: (
        only_if(p.L.sum(axis=(1, 2)) >= 3)
        + only_if(p.L[:, :, p.deliveries > 26].sum(axis=(1, 2)) <= 1)
    )
)
def rows_on_l(model, data):
    """The first would be kept by marking patterns that nobody has."""
    model.add_constraints(model["L"].sum() >= 3)
    model.add_constraints((model["L"] * (data.deliveries > 26)).sum() <= 1)


@meaning(lambda p: only_if(~p.R[:, :, 1].any(axis=(1, 2))))
def no_fridays(model, data):
    model.add_constraints(model["R"].sel(d="Fri") == 0, name="no_fridays")


@meaning(
    lambda p: only_if(~p.R[:, :, :, 30].any(axis=(1, 2)) & (p.R[:, :, 0, 41].sum(axis=1) >= 2))
)
def rows_on_late_days(model, data):
    """Merged days would have neither of these weeks."""
    model.add_constraints(model["R"].sel(h=31).sum() == 0)
    model.add_constraints(model["R"].sel(d="Mon", h=42).sum() >= 2)


@meaning(lambda p: only_if(~p.V[:, :3].any(axis=1)))
def row_on_v(model, data):
    model.add_constraints((model["V"] * (data.type == "small")).sum() == 0)


@meaning(lambda p: only_if(p.V[:, 3:].sum(axis=1) >= 3))
def many_large_vehicles(model, data):
    model.add_constraints((model["V"] * (data.type == "large")).sum() >= 3)


@meaning(lambda p: only_if((p.vehicle[:, 0] == 2) & ~p.V[:, 0]))
def named_vehicles(model, data):
    """Vehicles that are bought in order would break this."""
    model.add_constraints(model["X"].sel(i="c1", v="small-3").sum() == 1)
    model.add_constraints(model["V"].sel(v="small-1") == 0)


@meaning(lambda p: 700 * sum(p.L[:, :, p.deliveries == n].any(axis=(1, 2)) for n in (26, 52, 104)))
def new_variable(model, data):
    counts = xr.DataArray([26, 52, 104], {"n": [26, 52, 104]})
    in_use = model.add_variables(coords=[counts.indexes["n"]], binary=True, name="Z")
    model.add_constraints(in_use - model["L"] >= 0, mask=data.deliveries == counts)
    model.objective += 700 * in_use.sum()


@meaning(lambda p: 20 * np.maximum((p.C * p.deliveries).sum(axis=(1, 2)) - 100.5, 0))
def continuous_variable(model, data):
    excess = model.add_variables(lower=0, name="excess")
    model.add_constraints((model["C"] * data.deliveries).sum() - excess <= 100.5)
    model.objective += 20 * excess


@meaning(lambda p: 250 * p.L.sum(axis=(1, 2)) + 9 * p.R[:, :, 1, 10:].sum(axis=(1, 2)))
def costs_on_l_and_r(model, data):
    model.objective += 250 * model["L"].sum() + 9 * model["R"].sel(d="Fri", h=slice(11, 52)).sum()


@meaning(lambda p: -40 * p.R[:, :, 1].sum(axis=(1, 2)) - 900 * p.V[:, :3].sum(axis=1))
def negative_costs(model, data):
    """It would pay to mark days and vehicles that are idle."""
    model.objective += -40 * model["R"].sel(d="Fri").sum()
    model.objective += (-900 * (data.type == "small") * model["V"]).sum()


@meaning(lambda p: -30_000 * p.V.sum(axis=1))
def negative_total(model, data):
    model.objective += -30_000 * model["V"].sum()


@meaning(lambda p: only_if(~p.L[:, :, p.deliveries == 52].any(axis=(1, 2))))
def bounds_on_x(model, data):
    model["X"].update(upper=1 * (data.deliveries != 52))
