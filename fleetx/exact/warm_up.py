"""Loading the kernels, or compiling them on first use, before a run's clock starts."""

import logging
import sys
from contextlib import ExitStack
from functools import cache
from importlib import import_module

import numpy as np

from fleetx.exact.bounds.branch_and_price.pricing import Goods, all_loads, best_loads, workspace
from fleetx.exact.bounds.lagrangian.forest import ROWS, Legs, empty_forest, span
from fleetx.exact.bounds.lagrangian.lanes import WeekSets, cheapest_lanes
from fleetx.exact.bounds.lagrangian.ng_routes import LABEL, Network, bits_of, cheapest_routes
from fleetx.exact.bounds.lagrangian.walks import Visits, empty_labels, empty_walks, extend, join
from fleetx.exact.compiling import DOORS, OTHERS, PLAIN, in_turn, start_compiling
from fleetx.exact.search.annealer import Annealer
from fleetx.exact.search.kernel.instance import instance_of
from fleetx.exact.search.kernel.plan_arrays import empty_arrays
from fleetx.exact.search.routes.partition import Columns, cheapest_partition
from fleetx.exact.search.scales import Scales
from fleetx.prepare.prepared import prepare
from fleetx.problem.problem import Problem
from fleetx.problem.records import Customer, VehicleType
from fleetx.runtime.clock import Clock
from fleetx.runtime.jit import on_compile

NOTICE = "Compiling the search. This happens once and takes about 30 seconds."
BOUNDS_NOTICE = "Compiling the bounds. This happens once and takes a few seconds."


def warm_up(clock: Clock, lagrangian: bool = False, doors: bool = False) -> None:
    """The Lagrangian bound, the route pool and the search with `doors` load only where needed.

    While the search compiles, a second process puts all the other kernels into the cache.
    """
    log = logging.getLogger(__name__)
    tell_once = cache(lambda: log.warning(NOTICE))
    with clock.paused(), in_turn(doors, tell_once), on_compile(tell_once):
        with ExitStack() as helpers, on_compile(lambda: _start_a_helper(helpers)):
            _call_the_search(doors)
        _call_the_pricing()
    if lagrangian:
        with clock.paused(), on_compile(lambda: log.warning(BOUNDS_NOTICE)):
            _call_the_lagrangian()
            _call_the_partition()


def _start_a_helper(helpers: ExitStack) -> None:
    """Leaving `helpers` waits for it."""
    if helper := start_compiling(OTHERS):
        helpers.enter_context(helper)


@cache
def _call_the_search(doors: bool) -> None:
    shop = Customer(id="a", annual_demand=1)
    van = VehicleType(name="a", capacity=1, ownership_cost=1, stop_cost=1)
    if doors:
        van = van.model_copy(update={"break_minutes": 1, "break_after_hours": 1})
    problem = Problem(customers=(shop,), vehicle_types=(van,), holding_cost=1, order_cost=1)
    instance = instance_of(prepare(problem))
    annealer = Annealer(instance, Scales(price=1.0, hot=1.0, cold=1.0), np.random.default_rng(0))
    annealer.complete(empty_arrays(instance, np.zeros(1, int)), favourite=0)


@cache
def _call_the_pricing() -> None:
    one = np.ones(1)
    goods = Goods(start=np.arange(2), copies=np.ones(1, np.int64), weight=one, spread=one)
    space = workspace(goods, places=1)
    loads = np.zeros((1, 1, 1), np.int32)
    best_loads(
        goods, one[None], capacity=one, places=1, floor=one, effort=1, space=space, loads=loads
    )
    all_loads(goods, one, capacity=1.0, places=1, floor=1.0, space=space, loads=loads[0])


@cache
def _call_the_lagrangian() -> None:
    # Loading SciPy's parts takes a moment too.
    import_module("scipy.spatial")
    import_module("fleetx.exact.bounds.lagrangian.season")
    visits = Visits(np.ones((1, 1)), np.ones((1, 1), np.int64))
    labels = empty_labels(1, 1)
    extend(np.ones((1, 1), np.float32), np.ones(1, np.float32), visits, labels)
    walks = empty_walks(visits, capacity=1)
    join(visits, out=labels, home=labels, fixed=0.0, walks=walks)
    square = np.ones((2, 2))
    near = np.zeros((2, 0), int)
    network = Network(
        cost=square,
        drive=square,
        window=square,
        stay=visits.cost,
        neighbours=near,
        bits=bits_of(near),
        cutoff=square,
    )
    table = np.zeros((1, 1, 1))
    cheapest_routes(network, visits, table, np.zeros(1, LABEL), work=0, found=walks)
    legs = Legs(np.zeros((2, 0, 0), np.float32), minutes_per_km=np.float32(0))
    span(legs, np.zeros((ROWS, 1), np.float32), empty_forest(1))
    week_sets = WeekSets(np.ones((1, 1), bool), np.ones(1, np.int64))
    cheapest_lanes(np.ones((1, 1)), np.ones((1, 1, 2)), week_sets, np.ones((2, 2)))


@cache
def _call_the_partition() -> None:
    one = np.ones(1)
    whole = np.zeros(1, int)
    columns = Columns(
        reduced=one,
        cost=one,
        kind=whole.astype(np.int32),
        rows=whole,
        starts=np.arange(2),
        bits=whole[None].copy(),
    )
    cheapest_partition(columns, rows=1, stock=whole, bound=0.0, beat=0.0, work=0)


def _compile(parts: list[str]) -> None:
    if OTHERS in parts:
        _call_the_pricing()
        _call_the_lagrangian()
        _call_the_partition()
    if PLAIN in parts:
        warm_up(Clock(), lagrangian=True)
    if DOORS in parts:
        warm_up(Clock(), doors=True)


if __name__ == "__main__":
    _compile(sys.argv[1:] or [PLAIN, DOORS])
