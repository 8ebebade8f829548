import math

import numpy as np
import pytest

from fleetx.plan.comparison import compare
from fleetx.plan.costing import evaluate
from fleetx.plan.solution import Solution
from fleetx.problem.calendar import Pattern
from fleetx.problem.distances import Distances
from fleetx.problem.options import Options
from fleetx.problem.plan import Assignment, Plan
from tests.oracles.steady import KINDS, located_problem, make_problem, random_problem, replay

MONDAYS = Pattern(("Mon",))


def on_one_van(*patterns, kind="small"):
    return Plan(tuple(Assignment(f"c{n}", "van", kind, p) for n, p in enumerate(patterns, 1)))


def test_a_plan_priced_by_hand():
    plan = on_one_van(Pattern(("Mon",), 2, 2), Pattern(("Mon",), 3, 3))
    result = evaluate(make_problem([52, 34]), plan)
    assert result.feasible
    assert result.fleet == {"small": 1, "large": 0}
    # 26 and 17 deliveries of 2 units each, which meet in the 8 weeks that 6 divides.
    assert result.costs == {
        "ownership": 30000,
        "holding": 600,
        "ordering": 50 * 43,
        "stops": 7 * 43,
        "trips": 15 * 35,
    }


@pytest.mark.parametrize("kind", KINDS)
def test_verdict_and_cost_agree_with_a_replay(kind):
    rng = np.random.default_rng(1)
    for seed in range(40):
        problem = random_problem(kind, seed, size=3)
        vehicles = rng.integers(3, size=3)
        patterns = rng.integers(len(problem.calendar.patterns), size=3)
        plan = Plan.from_indices(problem, vehicles, vehicles % 2, patterns)
        result = evaluate(problem, plan)
        if result.feasible:
            assert result.total_cost == pytest.approx(replay(problem, plan))
        else:
            with pytest.raises(AssertionError):
                replay(problem, plan)


def test_every_broken_rule_is_listed():
    problem = make_problem(
        customers=[
            {"id": "c1", "annual_demand": 260, "cluster": "a", "weekdays": ["Tue"]},
            {"id": "c2", "annual_demand": 260, "max_weeks": 1, "max_quantity": 4},
            {"id": "c3", "annual_demand": 10},
        ],
        max_stops=1,
    )
    plan = on_one_van(MONDAYS, Pattern(("Mon",), 2, 1))
    plan = Plan((*plan.assignments, Assignment("ghost", "van", "small", MONDAYS)))
    text = "\n".join(evaluate(problem, plan).violations)
    for expected in (
        "ghost is in the plan but not in the problem",
        "c3 is not served",
        "open only on Tue",
        "does not offer Mon with every_weeks 2 and first_week 1",
        "max_weeks is 1",
        "max_quantity is 4",
        "Mon of week 1 and 25 more days: carries 15, and its capacity is 7",
        "makes 2 stops",
        "mixes clusters (none), a",
    ):
        assert expected in text


def test_kilometres_follow_the_stop_order():
    problem = located_problem(0, size=4)
    costs = []
    for route in ([0, 1, 2, 3], [0, 2, 1, 3]):
        plan = Plan.from_indices(problem, [0] * 4, [1] * 4, [1] * 4, [route])
        costs.append(evaluate(problem, plan).total_cost)
        assert costs[-1] == pytest.approx(replay(problem, plan))
    assert costs[0] != pytest.approx(costs[1])


def test_distance_on_the_globe_is_the_great_circle_times_the_detour():
    problem = make_problem(
        customers=[{"id": "pole", "annual_demand": 1, "lat": 90, "lon": 0}],
        depot={"lat": 0, "lon": 30},
        detour_factor=1.3,
    )
    assert Distances(problem).legs(["pole"]) == pytest.approx([1.3 * 6371 * math.pi / 2] * 2, 1e-5)


def test_a_comparison_gives_savings_and_tells_days_from_vehicles():
    problem = make_problem([52, 52])
    new = Plan.from_indices(problem, [0, 0], [0, 0], [1, 6])
    today = on_one_van(MONDAYS, MONDAYS)
    result = compare(today, evaluate(problem, today), Solution(problem, new, Options(), 0))
    assert [change.after.customer for change in result.changes] == ["c1", "c2"]
    assert (result.moved, result.reassigned) == (("c2",), ("c1", "c2"))
    assert result.savings["ordering"] == 26 * 50
    assert result.total_saving == pytest.approx(26 * 57 - 150)
