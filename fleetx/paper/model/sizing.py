"""A problem's blueprint, over a pool of vehicles that holds its optimum.

Without an extension, a first-fit plan limits the pool before the model is built. An extension may
forbid that plan, need more vehicles, or pay for them. So it is given a wide pool, and the solver
then gets as much of that as a plan which keeps its rows shows to be of use.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace

import numpy as np

from fleetx.paper.model.blueprint import Blueprint
from fleetx.paper.model.extension import CHANGED_FORMULATION, Extension
from fleetx.paper.model.first_fit import first_fit
from fleetx.paper.model.matrices import by_label, existing
from fleetx.paper.model.pool import fewest_vehicles, pool_size
from fleetx.paper.model.size import assignments_per_vehicle, check_size, most_vehicles
from fleetx.paper.model.solver import Solver
from fleetx.paper.model.statement import Statement
from fleetx.paper.solvers.adapter import Answer, Limits, Watcher
from fleetx.paper.tuning import EXTENDED
from fleetx.prepare.prepared import Prepared
from fleetx.problem.options import Formulation, Options
from fleetx.problem.plan import Plan
from fleetx.runtime.clock import Clock
from fleetx.runtime.errors import InfeasibleError, InputError, NoPlanError

QuickPlan = Callable[[Blueprint, Clock], Plan | None]
"""A heuristic for a plan that keeps an extension's rows. The solver takes over if it finds none."""


def blueprint_for(
    prepared: Prepared, options: Options, clock: Clock, quick_plan: QuickPlan
) -> Blueprint:
    """For a method. With an extension, it always has a `known_plan`."""
    extension = Extension.of(options.extend)
    if not extension:
        blueprint = plain_blueprint(prepared, options.formulation)
        if blueprint:
            return blueprint
    extension = extension or CHANGED_FORMULATION
    return extended_blueprint(prepared, options.formulation, extension, clock, quick_plan)


def plain_blueprint(
    prepared: Prepared, formulation: Formulation = "tight", plan: Plan | None = None
) -> Blueprint | None:
    """`plan` stands for the first fit. None if formulation.py has rules that the problem lacks."""
    prepared = prepared.linear()
    plan, pool = _first_plan_and_pool(prepared, formulation, plan)
    statement = Statement.of(prepared, formulation, pool)
    if statement.author:
        return None
    blueprint = Blueprint(statement).knowing(plan)
    if plan and not _prices_as_the_check_does(blueprint):
        return None
    return blueprint


def extended_blueprint(
    prepared: Prepared,
    formulation: Formulation,
    extension: Extension,
    clock: Clock,
    quick_plan: QuickPlan | None = None,
) -> Blueprint:
    """Raises `NoPlanError` unless a plan is found that keeps the extension's rows."""
    prepared = prepared.linear()
    plan, usual_pool = _first_plan_and_pool(prepared, formulation, plan=None)
    wide_pool = _wide_pool(prepared, formulation, usual_pool)
    statement = Statement.of(prepared, formulation, wide_pool, is_literal=True, extension=extension)
    blueprint = Blueprint(statement, _beyond_the_unlike(statement, usual_pool)).knowing(plan)
    with clock.with_at_least(EXTENDED.first_seconds):
        if quick_plan and not blueprint.known_plan:
            blueprint = _with_a_quick_plan(blueprint, clock, quick_plan)
        if not blueprint.known_plan:
            blueprint = _with_a_solvers_plan(blueprint, clock, has_plan_without=bool(plan))
    assert blueprint.known_plan
    pool = pool_for(statement, blueprint.known_cost)
    if pool.sum() * assignments_per_vehicle(prepared.services) > EXTENDED.most_assignments:
        usual_cost = prepared.evaluate(blueprint.known_plan).total_cost
        pool = np.minimum(pool, _beyond_the_unlike(statement, pool_size(prepared, usual_cost)))
    pool = np.maximum(pool, _pool_of(blueprint, blueprint.known_plan))
    return Blueprint(statement, pool).knowing(blueprint.known_plan)


def blueprint_to_edit(
    prepared: Prepared, options: Options, vehicles: Mapping[str, int]
) -> Blueprint:
    """For a `LiveModel`, whose linopy model has just the vehicles that its solver has."""
    formulation = options.formulation
    extension = Extension.of(options.extend)
    plan, pool = _first_plan_and_pool(prepared, formulation, plan=None)
    if extension and not vehicles.keys() >= set(prepared.types):
        sized = extended_blueprint(prepared, formulation, extension, Clock())
        plan = sized.known_plan
        pool = np.maximum(sized.pool, sized.statement.pool > 0)
    is_literal = formulation == "tight" or bool(extension)
    pool = _overridden(prepared, pool, vehicles)
    return Blueprint(Statement.of(prepared, formulation, pool, is_literal, extension)).knowing(plan)


def holds_the_optimum(blueprint: Blueprint, cost: float) -> bool:
    """Whether it is proven that its pool does, given the `cost` of some plan."""
    if not blueprint.is_extended:
        return True
    statement = blueprint.statement
    needed = pool_for(statement, cost)
    # Where the wide pool had to be cut short, nothing is known of the vehicles beyond it.
    is_cut_short = statement.pool < statement.prepared.max_count
    return bool((needed <= blueprint.pool).all() and (needed < statement.pool)[is_cut_short].all())


def pool_for(statement: Statement, cost: float) -> np.ndarray:
    """The first so many vehicles of each type hold an optimum, if some plan has this `cost`."""
    prepared = statement.prepared
    least_added, least_by_type = _least_added_costs(statement)
    ownership_cost = prepared.ownership_cost + least_by_type
    if not math.isfinite(least_added) or (ownership_cost < 0).any():
        return statement.pool
    owned = pool_size(replace(prepared, ownership_cost=ownership_cost), cost - least_added)
    return _beyond_the_unlike(statement, owned)


def _first_plan_and_pool(
    prepared: Prepared, formulation: Formulation, plan: Plan | None
) -> tuple[Plan | None, np.ndarray]:
    check_size(prepared.services, fewest_vehicles(prepared), formulation)
    plan = plan or first_fit(prepared)
    cost = prepared.evaluate(plan).total_cost if plan else None
    return plan, np.minimum(pool_size(prepared, cost), prepared.max_count)


def _overridden(prepared: Prepared, pool: np.ndarray, vehicles: Mapping[str, int]) -> np.ndarray:
    names = prepared.types
    for name, count in vehicles.items():
        if name not in names or count < prepared.min_count[names.index(name)]:
            raise InputError(f"vehicles: cannot have {count} of type {name}")
        pool[names.index(name)] = count
    pool = np.minimum(pool, prepared.max_count)
    if not pool.any():
        raise InputError("vehicles: the model needs at least one vehicle")
    return pool


def _prices_as_the_check_does(blueprint: Blueprint) -> bool:
    plan = blueprint.known_plan
    return plan is not None and blueprint.extension_cost_of(plan) == 0


def _wide_pool(prepared: Prepared, formulation: Formulation, usual: np.ndarray) -> np.ndarray:
    """All that may be had, or else as many more of each type as keep the model quick to build."""
    room = int(EXTENDED.share_of_the_limit * most_vehicles(prepared.services, formulation))
    pool = usual.copy()
    while (may_grow := pool < prepared.max_count).any() and (pool + may_grow).sum() <= room:
        pool += may_grow
    return pool


def _beyond_the_unlike(statement: Statement, more: np.ndarray) -> np.ndarray:
    """The vehicles that the extension tells apart, and so many `more` of each type."""
    p = statement.parameters
    unlike = np.zeros_like(more)
    for vehicle in np.flatnonzero(p.has_next & ~statement.is_alike):
        kind = p.type_of[vehicle]
        unlike[kind] = vehicle + 1 - np.searchsorted(p.type_of, kind)
    return np.asarray(np.minimum(unlike + more, statement.pool))


def _pool_of(blueprint: Blueprint, plan: Plan) -> np.ndarray:
    """The least one that has each vehicle of the plan."""
    p = blueprint.parameters
    is_owned = blueprint.values_from(plan)[blueprint.columns_of["V"].values] > 0.5
    rank = np.arange(len(p.v)) - np.searchsorted(p.type_of, p.type_of)
    pool = np.zeros_like(blueprint.pool)
    np.maximum.at(pool, p.type_of[is_owned], rank[is_owned] + 1)
    return pool


def _least_added_costs(statement: Statement) -> tuple[float, np.ndarray]:
    """What an extension adds to any plan at least, and on top for each vehicle of each type."""
    p = statement.parameters
    columns = statement.matrices.columns
    columns_of = {name: entry.values for name, entry in statement.matrices.columns_of.items()}
    added = statement.added_cost

    by_service = added[columns_of["X"]]
    by_service[:, : len(p.v)] += added[columns_of["C"]]
    least = statement.prepared.services.least(by_service.min(axis=1)[p.customer_of]).sum()
    for name in statement.added_variables:
        its_columns = existing(columns_of[name].ravel())
        priced = its_columns[added[its_columns] != 0]
        cheapest = np.where(added[priced] > 0, columns.lower[priced], columns.upper[priced])
        least += added[priced] @ cheapest

    by_vehicle = added[columns_of["V"]]
    for name in columns_of.keys() & {"L", "R", "Y"}:
        labelled = statement.matrices.columns_of[name].transpose("v", ...).values
        by_vehicle += by_label(np.minimum(added, 0), labelled).reshape(len(p.v), -1).sum(axis=1)
    by_type = np.full(len(statement.pool), np.inf)
    np.minimum.at(by_type, p.type_of, by_vehicle)
    return float(least), np.where(statement.pool > 0, by_type, 0)


def _with_growing_pools(blueprint: Blueprint, clock: Clock) -> Iterator[Blueprint]:
    """It, and then its pool doubled again and again, up to the statement's."""
    yield blueprint
    statement = blueprint.statement
    while (blueprint.pool < statement.pool).any() and not clock.must_stop():
        blueprint = Blueprint(statement, np.minimum(2 * blueprint.pool + 1, statement.pool))
        yield blueprint


def _with_a_quick_plan(first: Blueprint, clock: Clock, quick_plan: QuickPlan) -> Blueprint:
    """Or `first`, if there is none."""
    for blueprint in _with_growing_pools(first, clock):
        if blueprint.knowing(quick_plan(blueprint, clock)).known_plan:
            return blueprint
    return first


def _with_a_solvers_plan(first: Blueprint, clock: Clock, has_plan_without: bool) -> Blueprint:
    for blueprint in _with_growing_pools(first, clock):
        is_widest = np.array_equal(blueprint.pool, blueprint.statement.pool)
        answer = _first_solution(blueprint, clock, None if is_widest else EXTENDED.nodes)
        if answer.values is not None:
            blueprint.knowing(blueprint.plan_from(answer.values))
        if blueprint.known_plan:
            return blueprint
    raise _no_plan(blueprint, answer, has_plan_without)


def _first_solution(blueprint: Blueprint, clock: Clock, nodes: int | None) -> Answer:
    """By HiGHS, so that a method starts from the same plan whichever solver it has."""
    found: list[np.ndarray] = []
    watcher = Watcher(found.append, lambda bound: bool(found) or clock.must_stop())
    limits = Limits(EXTENDED.first_gap, nodes, seconds=max(clock.left, 0.01))
    with closing(Solver(blueprint, Options(), threads=1, quick=False)) as solver:
        return solver.solve(blueprint.columns(), limits, start=None, watcher=watcher)


def _no_plan(blueprint: Blueprint, answer: Answer, has_plan_without: bool) -> NoPlanError:
    statement = blueprint.statement
    author = statement.author
    if math.isinf(_least_added_costs(statement)[0]):
        return NoPlanError(
            f"{author} leaves no plan, or no cheapest one. Give bounds to its variables that have "
            "a cost"
        )
    if answer.status != "infeasible" or (blueprint.pool < statement.pool).any():
        return NoPlanError(
            f"no plan was found that keeps the rows of {author}, though one may exist: raise the "
            "time limit"
        )
    if (statement.pool < statement.prepared.max_count).any():
        return NoPlanError(f"{author} leaves no plan with up to {statement.pool.sum()} vehicles")
    limits = "" if has_plan_without else ", with the vehicles that max_count allows"
    return InfeasibleError(f"{author} leaves no plan{limits}")
