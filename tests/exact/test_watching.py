"""Stopping a solve, receiving its plans, and giving it one to start from."""

import threading

import pytest

import fleetx
from benchmarks.problems import synthetic, with_days, with_summer, with_today


@pytest.mark.parametrize(
    "make",
    [
        lambda: with_days(60),
        lambda: with_summer(synthetic(200, True)),
        lambda: with_today(synthetic(200, True), 30),
    ],
)
def test_plans_come_checked_and_ever_cheaper_until_the_stop(make):
    problem, stop, seen = make(), threading.Event(), []

    def receive(solution):
        seen.append(solution)
        stop.set()

    last = fleetx.solve(problem, time_limit=600, threads=1, stop=stop, on_plan=receive)
    assert last.interrupted and len(seen) > 1 and seen[-1] is last
    for solution in seen:
        result = fleetx.evaluate(problem, solution.plan)
        assert result.feasible and result.total_cost == pytest.approx(solution.total_cost)
        assert (solution.lower_bound or 0) <= last.total_cost <= solution.total_cost * (1 + 1e-9)


@pytest.mark.parametrize("method", ["exact", "fo", "pss", "mip"])
def test_every_method_hears_the_stop(method):
    stop = threading.Event()

    def hear(now, _):
        if now.cost is not None:
            stop.set()

    found = fleetx.solve(synthetic(30, False), method, stop=stop, progress=hear, time_limit=600)
    assert found.interrupted and found.evaluation.feasible


def test_a_receiver_that_raises_ends_the_search():
    with pytest.raises(ZeroDivisionError):
        fleetx.solve(with_days(60), time_limit=600, threads=1, on_plan=lambda _: 1 / 0)


def test_a_search_ends_no_worse_than_its_start():
    (stop := threading.Event()).set()
    good = fleetx.solve(problem := with_days(60), time_limit=1, threads=1)
    greedy, again = (fleetx.solve(problem, stop=stop, start=plan) for plan in (None, good.plan))
    assert again.total_cost <= good.total_cost * (1 + 1e-9) < greedy.total_cost
