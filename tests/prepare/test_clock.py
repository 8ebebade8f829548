import math

import pytest

from fleetx.prepare.deadlines import deadlines_of
from fleetx.problem.options import Options
from fleetx.runtime.clock import Clock, Deadlines
from tests.oracles.steady import located_problem, make_problem


@pytest.mark.parametrize("reading", [None, 0.5, 100])
@pytest.mark.parametrize("limit", [0.001, 1, 60])
@pytest.mark.parametrize("method", ["exact", "fo"])
def test_each_stage_gets_time_and_all_end_within_the_limit(method, limit, reading):
    options = Options(method=method, time_limit=limit)
    for problem in (make_problem(), located_problem(0), located_problem(0, km_cost=False)):
        ends = deadlines_of(problem, options, reading)
        assert 0 < ends.method <= ends.compacting <= ends.ordering < limit


def test_a_commands_limit_also_covers_reading_and_writing():
    problem, options = make_problem(), Options(time_limit=60)
    assert deadlines_of(problem, options).ordering > 59.9
    assert 48 < deadlines_of(problem, options, reading=10).ordering < 49
    assert deadlines_of(problem, options, reading=100).ordering == pytest.approx(1.5, abs=0.01)


def test_no_time_is_kept_for_compacting_where_the_method_routes():
    by_km, by_stop = (deadlines_of(located_problem(0, km_cost=km), Options()) for km in (1, 0))
    assert by_stop.method < 55 < 58 < by_km.method


def test_a_run_with_no_limit_stops_only_on_ctrl_c():
    clock = Clock(deadlines_of(located_problem(0), Options(method="pss"), reading=5))
    assert clock.deadlines == Deadlines() and clock.left == math.inf and not clock.must_stop()
    clock.interrupt()
    assert clock.must_stop() and clock.is_past(clock.deadlines.ordering)
