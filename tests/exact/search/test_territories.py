import numpy as np
import pytest

import fleetx
from fleetx.exact.search.kernel.instance import instance_of
from fleetx.exact.search.kernel.plan_arrays import empty_arrays
from fleetx.exact.search.territories import in_zones, with_like_weekdays
from fleetx.exact.solve import first_plans
from fleetx.prepare.prepared import prepare
from fleetx.prepare.seasons import Seasons
from fleetx.runtime.clock import Clock
from fleetx.runtime.progress import Progress

VAN = {"name": "van", "capacity": 60, "ownership_cost": 20_000, "km_cost": 0.5}


def town(count, **changes):
    rng = np.random.default_rng(0)
    customers = [
        {"id": f"c{n}", "annual_demand": rng.uniform(100, 300), "x": x, "y": y}
        for n, (x, y) in enumerate(rng.uniform(0, 30, (count, 2)))
    ]
    fields = {"customers": customers, "vehicle_types": [VAN], "depot": {"x": 15, "y": 15}}
    fields |= {"calendar": {"every_weeks": [1, 2], "daily": False, "stagger": True}}
    return fleetx.Problem(**fields | {"holding_cost": 100, "order_cost": 10} | changes)


def tangle(problem, vehicle):
    """The share of the five nearest neighbours who are on another vehicle."""
    points = np.array([complex(c.x, c.y) for c in problem.customers])
    near = abs(points[:, None] - points).argsort(axis=1)[:, 1:6]
    return (vehicle[near] != vehicle[:, None]).mean()


def zones_of(problem, fleet):
    prepared = prepare(problem)
    empty = empty_arrays(instance_of(prepared), np.array(fleet))
    return in_zones(prepared, np.full(len(problem.customers), 52), empty).vehicle[:, 0]


def test_zones_are_compact_and_share_the_load_by_capacity():
    problem = town(300, vehicle_types=[VAN, VAN | {"name": "truck", "capacity": 120}])
    vehicle, demand = zones_of(problem, [3, 2]), [c.annual_demand for c in problem.customers]
    shares = np.bincount(vehicle, demand) / sum(demand)
    assert shares == pytest.approx(np.array([1, 1, 1, 2, 2]) / 7, abs=0.01)
    assert tangle(problem, vehicle) < 0.15


def test_zones_share_the_hours_where_those_are_scarcer():
    vans = [VAN | {"max_hours": 8}, VAN | {"name": "truck", "capacity": 600, "max_hours": 8}]
    problem = town(300, vehicle_types=vans, service_minutes=30, speed=30)
    assert np.bincount(zones_of(problem, [1, 1])) == pytest.approx([150, 150], abs=1)


@pytest.mark.parametrize("west", [0, 1])
def test_a_zone_lies_towards_its_vehicles_depot(west):
    depots = [{"name": f"d{n}", "x": 0 if n == west else 30, "y": 15} for n in range(2)]
    vans = [VAN | {"name": f"van{n}", "depot": f"d{n}"} for n in range(2)]
    problem = town(100, depot=None, depots=depots, vehicle_types=vans)
    east = np.array([c.x for c in problem.customers])
    assert east[zones_of(problem, [1, 1]) == west].mean() < 13


def test_annealing_keeps_territories_together_at_about_equal_cost():
    problem, results = town(240), []
    for cohesion in 1, 0:
        pool = first_plans(Seasons.steady(prepare(problem)), 0, Progress(Clock())).pools[0]
        pool.scales, found = pool.scales._replace(cohesion=cohesion * pool.scales.cohesion), []
        annealer, fleet = pool.new_annealer(), np.array([4])
        _, start = annealer.filled(pool.zoned(fleet) or empty_arrays(pool.instance, fleet), -1)
        list(annealer.cool(start, 30_000, 1, found.append))
        results.append((found[-1].cost, tangle(problem, found[-1].arrays.vehicle[:, 0])))
    (cost, with_it), (free_cost, without) = results
    assert with_it < min(0.15, without / 2)
    assert cost < 1.003 * free_cost


def test_vehicles_of_one_type_trade_weekdays_to_stay_in_one_area():
    problem = town(200, same_vehicle=False)
    instance, zone = instance_of(prepare(problem)), zones_of(problem, [4])
    weekday, arrays = np.arange(200) % 5, empty_arrays(instance, np.array([4]))
    arrays = arrays._replace(vehicle=np.full((200, 5), -1, np.int32))
    arrays.vehicle[range(200), weekday] = (zone + weekday) % 4
    traded = with_like_weekdays(arrays, instance.roads.neighbours)
    assert (traded.vehicle.max(axis=1) == zone).all()
    unlike = arrays._replace(kind=np.arange(4, dtype=np.int32))
    assert (with_like_weekdays(unlike, instance.roads.neighbours).vehicle == arrays.vehicle).all()
