import numpy as np
import pytest

from fleetx.api import prepared_of
from fleetx.exact.bounds.branch_and_price.master import Master
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation
from fleetx.exact.bounds.pooled import best_pooled
from tests.oracles.steady import make_problem


@pytest.mark.parametrize(("seed", "capacity", "vehicles"), [(0, 15, 7), (2, 20, 5)])
def test_with_a_raised_penalty_the_bound_reaches_the_lp_that_breaks_a_row(seed, capacity, vehicles):
    """Long routes and many twins make the knapsacks hard, and the fleet is too small."""
    demands = np.repeat(np.random.default_rng(seed).integers(60, 140, 6), 50).astype(float)
    van = {"name": "van", "capacity": capacity, "ownership_cost": 30000, "stop_cost": 7}
    prepared = prepared_of(make_problem(demands, vehicle_types=[van], max_stops=15))
    relaxation = Relaxation(prepared, best_pooled(prepared))
    master = Master(relaxation, np.array([vehicles]), relaxation.root, penalty=100)

    def rounds():
        priced = yield from master.solve(np.inf, 1e-6)
        yield priced

    *_, priced = rounds()
    assert not priced.covered
    assert priced.bound == pytest.approx(master.in_money(master._lp.getObjectiveValue()), rel=1e-5)
