"""The linopy model, as the paper prints it and tightened.

Equation numbers are those printed beside the paper's formulas, where (3.2) and (3.3) each occur
twice. docs/model.md explains each place where the paper needs a reading.
"""

from typing import cast

import numpy as np
import pandas as pd
import xarray as xr
from linopy import LinearExpression, Model

from fleetx.paper.model.costs import Costs
from fleetx.paper.model.parameters import Parameters
from fleetx.problem.options import Formulation

# Rows of real amounts are in per cent of their limit, so that the solver's tolerance is the same
# in any unit and no wider than the one that plans are checked with.
LOAD_SCALE = 100


def build(p: Parameters, costs: Costs, formulation: Formulation) -> Model:
    m = Model()
    _add_variables(m, p, formulation)
    for add_rows in _PRINTED if formulation == "printed" else _TIGHT:
        add_rows(m, p)
    if p.is_literal:
        _forbid_assignments(m, p, formulation)
        for add_rows in _LITERAL:
            add_rows(m, p)
    terms = [(m[name].fillna(0) * c).sum() for name, c in objective(p, costs, formulation).items()]
    m.add_objective(sum(terms[1:], terms[0]))
    return m


def objective(p: Parameters, costs: Costs, formulation: Formulation) -> dict[str, xr.DataArray]:
    """(3.1), with ownership added: each variable's cost."""
    holding = p.by_customer(costs.holding[:, None]) * p.stock
    serving = holding + p.by_customer(costs.ordering)
    carried = serving + costs.carrier * p.carrying
    if costs.minute.any():
        serving = serving + xr.DataArray(costs.minute[p.type_of], [p.v]) * p.minutes * p.deliveries
    shared = {
        "X": p.with_carrier(serving, carried),
        "C": xr.DataArray(costs.stop[p.type_of], [p.v]) * p.deliveries,
        "V": xr.DataArray(costs.ownership[p.type_of], [p.v]),
    }
    if formulation == "tight" or p.is_literal:
        return shared | {"R": costs.trip * p.stands_for}
    every_day = xr.ones_like(p.stands_for)
    return shared | {"L": costs.trip * p.deliveries * p.is_daily, "R": costs.trip * every_day}


def possible_assignments(p: Parameters, formulation: Formulation) -> xr.DataArray:
    """The entries of `X` that no rule forbids. The tight model also drops what cannot fit."""
    by_vehicle = p.fits if formulation == "tight" else p.may_serve
    return p.with_carrier(p.allowed & by_vehicle, p.allowed & p.may_carry)


def _add_variables(m: Model, p: Parameters, formulation: Formulation) -> None:
    """(3.10) to (3.14). The tight model merges identical days."""
    tight = formulation == "tight"
    possible = None if p.is_literal else possible_assignments(p, formulation)
    days = p.stands_for > 0 if tight else None
    m.add_variables(coords=[p.i, p.servers, p.f], name="X", binary=True, mask=possible)
    m.add_variables(lower=0, upper=len(p.i), coords=[p.v, p.f], name="C", integer=True)
    m.add_variables(coords=[p.v, p.f], name="L", binary=True)
    m.add_variables(coords=[p.d, p.v, p.h], name="R", binary=True, mask=days)
    m.add_variables(coords=[p.v], name="V", binary=True)
    if tight and p.has_clusters:
        clusters = pd.Index(np.unique(p.cluster), name="c")
        m.add_variables(coords=[clusters, p.v, p.coincides.indexes["j"]], name="Y", binary=True)


def _serve_once(m: Model, p: Parameters) -> None:
    """(3.2): one vehicle or the carrier, and one pattern, in each season with demand."""
    if not p.season.values[0]:
        m.add_constraints(_any_x(m).sum(["v", "f"]) == 1, name="serve_once")
        return
    served = _any_x(m).sum("v").groupby(p.season).sum()
    has_demand = p.allowed.groupby(p.season).any()
    mask = has_demand.sel(season=served.indexes["season"])
    m.add_constraints(served == 1, name="serve_once", mask=mask)


def _bridge_seasons(m: Model, p: Parameters) -> None:
    """Ours: the wait across a changeover keeps a customer's `max_weeks`."""
    if p.changeovers is not None:
        clashing = (_any_x(m).sum("v") * p.changeovers).sum("f")
        m.add_constraints(clashing <= 1, name="bridge_seasons", mask=p.changeovers.any("f"))


def _count_customers(m: Model, p: Parameters) -> None:
    """(3.3): `C` counts the customers of a vehicle and pattern."""
    m.add_constraints(_x(m).sum("i") - m["C"] == 0, name="count_customers")


def _mark_patterns(m: Model, p: Parameters) -> None:
    """The second (3.2) and (3.3): `L` is 1 exactly where `C` is not 0."""
    m.add_constraints(len(p.i) * m["L"] - m["C"] >= 0, name="mark_used_patterns")
    m.add_constraints(m["L"] - m["C"] <= 0, name="mark_unused_patterns")


def _own_vehicles(m: Model, p: Parameters) -> None:
    """(3.4): a vehicle that serves anyone is owned, or rented."""
    m.add_constraints(len(p.customer_of) * m["V"] - _x(m).sum(["i", "f"]) >= 0, name="own_vehicles")


def _limit_load(m: Model, p: Parameters) -> None:
    """(3.5) and (3.6): capacity and its like, for each pattern and each coinciding set."""
    for name in p.resources.drop("stops"):
        use, limit = p.resource(name)
        used = (_x(m) * use).sum("i")
        m.add_constraints(used <= limit, name=f"pattern_{name}")
        m.add_constraints(_per_set(used, p) <= limit, name=name)


def _limit_stops(m: Model, p: Parameters) -> None:
    """(3.7): stops on a trip."""
    m.add_constraints(_per_set(1 * m["C"], p) <= p.resource("stops")[1], name="stops")


def _part_clusters(m: Model, p: Parameters) -> None:
    """(3.8): two customers of different clusters never share a trip."""
    first, second = np.nonzero(p.cluster.values[:, None] < p.cluster.values)
    if len(first):
        rides = _per_set(_x(m), p)
        one, other = (_pick(rides, "i", side, "pair") for side in (first, second))
        m.add_constraints(one + other <= 1, name="part_clusters")


def _count_trips(m: Model, p: Parameters) -> None:
    """(3.9): `R` marks the days out of a vehicle that has no daily customer."""
    if p.is_literal:
        _count_trips_tightly(m, p)
        return
    on_days = p.is_daily & p.delivers.any("d") if p.season.values[0] else p.is_daily
    daily = (m["L"] * on_days).sum("f")
    rows = m["R"] - m["L"] + daily >= 0
    m.add_constraints(rows, name="count_trips", mask=p.delivers & ~p.is_daily)


def _mark_patterns_tightly(m: Model, p: Parameters) -> None:
    """The second (3.2), with the most customers that fit as its big M."""
    smallest = p.use.where(p.allowed, np.inf).min("i")
    most = np.floor((p.limit / smallest).min("resource") + 1e-6)
    m.add_constraints(m["L"] * most - m["C"] >= 0, name="mark_used_patterns")


def _limit_trips_tightly(m: Model, p: Parameters) -> None:
    """(3.4) to (3.8): a trip has room only if its vehicle is owned and serves that cluster."""
    if p.has_clusters:
        m.add_constraints(m["Y"].sum("c") - m["V"] <= 0, name="one_cluster")
    is_open = m["Y"] if p.has_clusters else m["V"]
    for name in p.resources:
        use, limit = p.resource(name)
        unit, scale = (1, 1) if name == "stops" else (limit, LOAD_SCALE)
        used = _x(m) * (use / unit)
        used = used.groupby(p.cluster).sum() if p.has_clusters else used.sum("i")
        m.add_constraints(scale * (_per_set(used, p) - is_open * (limit / unit)) <= 0, name=name)


def _count_trips_tightly(m: Model, p: Parameters) -> None:
    """(3.9), once for each class of identical days. Here `R` marks every day out."""
    rows = m["R"].fillna(0) - m["L"] >= 0
    m.add_constraints(rows, name="count_trips", mask=p.delivers & p.is_first_alike)


def _order_vehicles(m: Model, p: Parameters) -> None:
    """Vehicles of one type are alike, so they are bought in order. A user may tell them apart."""
    earlier = np.flatnonzero(p.has_next)
    if len(earlier) and not p.is_literal:
        one, following = (_pick(1 * m["V"], "v", side, "pair") for side in (earlier, earlier + 1))
        m.add_constraints(one - following >= 0, name="order_vehicles")


def _keep_owned(m: Model, p: Parameters) -> None:
    """Ours: a type's `min_count` are owned, whether used or not."""
    for kind in np.flatnonzero(p.min_count):
        owned = m["V"].isel(v=np.flatnonzero(p.type_of == kind)).sum()
        m.add_constraints(owned >= p.min_count[kind], name=f"min_count_{kind + 1}")


def _forbid_assignments(m: Model, p: Parameters, formulation: Formulation) -> None:
    """As a row, since linopy would drop a user's row on an entry that does not exist."""
    forbidden = ~possible_assignments(p, formulation)
    if forbidden.any():
        m.add_constraints((m["X"] * forbidden).sum() == 0, name="forbid_assignments")


def _unmark_patterns(m: Model, p: Parameters) -> None:
    """`L` is 0 without a customer, even where it would pay to be 1."""
    if "mark_unused_patterns" not in m.constraints:
        m.add_constraints(m["L"] - m["C"] <= 0, name="mark_unused_patterns")


def _unmark_days(m: Model, p: Parameters) -> None:
    """Likewise `R`, which is the same on identical days."""
    marked = (m["L"] * p.delivers).sum("f")
    m.add_constraints(m["R"] - marked <= 0, name="mark_idle_days", mask=p.is_first_alike)
    first = (1 * m["R"]).isel(h=p.first_alike.drop_vars("h").rename(h="week"))
    first = first.drop_vars("h").rename(week="h").assign_coords(h=p.h)
    m.add_constraints(m["R"] - first == 0, name="identical_days", mask=~p.is_first_alike)


def _unmark_vehicles(m: Model, p: Parameters) -> None:
    """Likewise `V`. A type has idle vehicles only while it has no more than its `min_count`."""
    least = xr.DataArray(p.min_count[p.type_of], [p.v])
    most = xr.DataArray(np.bincount(p.type_of)[p.type_of], [p.v])
    is_idle = m["V"] - m["C"].sum("f")
    if not p.min_count.any():
        m.add_constraints(is_idle <= 0, name="own_no_idle_vehicles")
        return
    is_same_type = xr.DataArray(p.type_of[:, None] == p.type_of, [p.v, p.v.rename("other")])
    owned = ((1 * m["V"]).rename(v="other") * is_same_type).sum("other")
    m.add_constraints(owned + (most - least) * is_idle <= most, name="own_no_idle_vehicles")


def _unmark_clusters(m: Model, p: Parameters) -> None:
    """Likewise `Y`."""
    if "Y" in m.variables:
        riders = _per_set(_x(m).groupby(p.cluster).sum(), p)
        m.add_constraints(m["Y"] - riders <= 0, name="no_empty_trips")


def _any_x(m: Model) -> LinearExpression:
    """`X`, with 0 for the assignments that a rule forbids."""
    return cast(LinearExpression, m["X"].fillna(0))


def _x(m: Model) -> LinearExpression:
    """The same without the carrier."""
    return _any_x(m).isel(v=slice(m["V"].size))


def _per_set(expression: LinearExpression, p: Parameters) -> LinearExpression:
    """The sum over `f` in each coinciding set `F_j`, with no terms for the other patterns."""
    pattern, its_set = np.nonzero(p.coincides.values)
    sets = p.coincides.indexes["j"]
    members = _pick(expression, "f", pattern, "member")
    labels = xr.DataArray(sets[its_set].to_numpy(), [members.indexes["member"]], name="j")
    return members.groupby(labels).sum().sel(j=sets)


def _pick(expression: LinearExpression, dim: str, rows: np.ndarray, new: str) -> LinearExpression:
    """The given rows along `dim`, repeats allowed, on a new dimension numbered from 0."""
    picked = expression.isel({dim: rows}).rename({dim: new})
    return picked.assign_coords({new: np.arange(len(rows))})


_PRINTED = (
    _serve_once,
    _bridge_seasons,
    _count_customers,
    _mark_patterns,
    _own_vehicles,
    _limit_load,
    _limit_stops,
    _part_clusters,
    _count_trips,
    _keep_owned,
)
_TIGHT = (
    _serve_once,
    _bridge_seasons,
    _count_customers,
    _mark_patterns_tightly,
    _limit_trips_tightly,
    _count_trips_tightly,
    _order_vehicles,
    _keep_owned,
)
# Costs keep the variables of the model at what they stand for. A user's rows and costs may not.
_LITERAL = (_unmark_patterns, _unmark_days, _unmark_vehicles, _unmark_clusters)
