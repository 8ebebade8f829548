import re
from dataclasses import replace

import matplotlib
import pytest

from fleetx.io.stored.netcdf import read_solution
from fleetx.plan.solution import Solution
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.report.outputs import write_outputs
from fleetx.whatif import steps, words
from fleetx.whatif.cases import grid_of
from fleetx.whatif.page import compare_page, compare_summary
from fleetx.whatif.results import Result, Results
from tests.files import HOSTILE_NAMES
from tests.oracles.steady import make_problem


def plan_with(problem, vehicles):
    return Plan.from_indices(problem, [n % vehicles for n in range(3)], [0] * 3, [1, 2, 3])


def results_of(key, values, vehicles, gaps):
    grid = grid_of([make_problem()], {key: values})
    results = []
    for case, count, gap in zip(grid.cases, vehicles, gaps, strict=True):
        problem = case.read()
        solution = Solution(problem, plan_with(problem, count), Options(), 1)
        bounded = replace(solution, lower_bound=solution.total_cost / (1 + gap))
        results.append(Result.of(bounded, None))
    return Results(grid, results)


@pytest.mark.parametrize(
    ("gaps", "is_in_doubt"),
    [((0, 0), False), ((0.1, 0), False), ((0, 1e-3), False), ((0, 0.1), True)],
)
def test_a_difference_is_in_doubt_if_the_dearer_cases_bound_is_under_the_other(gaps, is_in_doubt):
    results = results_of("order_cost", [50, 51], [1, 1], gaps)
    doubt = "From order_cost 50 to 51, the cost rises by 156."
    assert words.doubts(results) == [doubt] * is_in_doubt
    assert ("smaller than the proven gaps" in compare_page(results)) == is_in_doubt
    assert ("fleet found" in words.headline(results)) == any(gaps)


def test_fleets_change_in_the_order_of_the_values():
    results = results_of("order_cost", [9, 1, 5], [2, 1, 1], [0] * 3)
    assert words.fleet_changes(results) == [
        "From order_cost 5 to 9: 1 × small gives way to 2 × small."
    ]


def test_names_are_shown_and_never_run():
    names = [name for name in HOSTILE_NAMES if "<" in name]
    page = compare_page(results_of("vehicle_types.small.name", names, [1] * 3, [0.1] * 3))
    assert "&lt;img src=x" in page and not any(name in page for name in names)


def chart_texts(page):
    return re.findall(r"<text[^>]*>([^<]*)</text>", page)


def test_a_chart_shows_each_value_as_typed_and_each_fleets_letter():
    names = ["$a^$", "b$c"]
    texts = chart_texts(compare_page(results_of("vehicle_types.small.name", names, [1, 2], [0, 0])))
    assert {*names, "A", "B"} <= set(texts)


def test_a_users_settings_for_matplotlib_neither_count_nor_change():
    results = results_of("order_cost", [1, 5], [1, 2], [0, 0])
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "#123456"}):
        page = compare_page(results)
        assert matplotlib.rcParams["text.usetex"]
    assert "order_cost" in chart_texts(page) and "#123456" not in page


def test_a_case_takes_a_neighbours_plan_only_if_it_is_valid_and_cheaper(tmp_path):
    problem = make_problem()
    write_outputs(tmp_path, Solution(problem, plan_with(problem, 2), Options(), 1, lower_bound=9))
    overloaded = Plan.from_indices(problem, [0] * 3, [0] * 3, [6] * 3)
    assert steps.borrow(tmp_path, [overloaded, plan_with(problem, 3)]) is None
    result = steps.borrow(tmp_path, [plan_with(problem, 1)])
    stored = read_solution(tmp_path / "solution.nc")
    assert (stored.total_cost, stored.lower_bound) == (result.answer.cost, 9)
    assert stored.fleet == {"small": 1, "large": 0}


def test_the_cost_of_change_is_no_part_of_the_annual_cost():
    today = plan_with(make_problem(), 1)
    grid = grid_of([make_problem(today=today)], {"change_cost": [4000]})
    problem = grid.cases[0].read()
    moved = Plan.from_indices(problem, [0] * 3, [0] * 3, [2, 1, 3])
    results = Results(grid, [Result.of(Solution(problem, moved, Options(), 1), None)])
    running = results.answers[0].evaluation.running_cost
    assert words.headline(results).endswith(f"at {running:,.0f} a year before the cost of change")
    assert re.search(rf"{running:,.0f} +{running + 8000:,.0f}", compare_summary(results))
