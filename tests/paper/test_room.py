import numpy as np
import pytest

from fleetx.paper.model.room import Room
from fleetx.paper.model.sizing import blueprint_to_edit
from fleetx.prepare.prepared import prepare
from fleetx.problem.options import Options
from tests.oracles.steady import random_problem


@pytest.mark.parametrize("kind", ["aligned", "staggered_clusters", "daily_clusters"])
def test_a_customer_fits_where_each_day_of_the_year_has_room(kind):
    problem, random = random_problem(kind, 0, 7), np.random.default_rng(0)
    blueprint = blueprint_to_edit(prepare(problem), Options(), {"t0": 1, "t1": 1})
    services, columns = blueprint.prepared.services, blueprint.columns()
    days = blueprint.parameters.delivers.values.reshape(len(services.patterns), -1)
    room, placed, refused = Room(blueprint, columns), [], 0

    def has_room(customer, vehicle, pattern):
        trips = [(i, f) for i, v, f in [*placed, (customer, vehicle, pattern)] if v == vehicle]
        return all(
            len(stops) <= problem.max_stops
            and len({problem.customers[i].cluster for i, _ in stops}) <= 1
            and sum(services.quantity[stop] for stop in stops)
            <= problem.vehicle_types[vehicle].capacity
            for stops in ([(i, f) for i, f in trips if day[f]] for day in days.T)
        )

    for customer in range(7):
        places = np.argwhere(blueprint.x[customer] >= 0).tolist()
        expected = [place for place in places if has_room(customer, *place)]
        for own in (room, Room(blueprint, columns)):
            assert np.argwhere(own.fits(customer)).tolist() == expected
        refused += len(places) - len(expected)
        if expected:
            placed.append((customer, *random.choice(expected)))
            room.place(*placed[-1])
    assert refused and len(placed) > 2
