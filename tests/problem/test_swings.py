"""A level must hold on orders that the plan has not seen."""

import datetime
from statistics import NormalDist

import numpy as np
import pytest

import fleetx
from fleetx.problem.calendar import Pattern
from fleetx.problem.swings.deliveries import variation
from tests.oracles.histories import MONDAY, VAN, lumpy, problem_of

WEEKLY, FORTNIGHTLY = Pattern(("Wed",)), Pattern(("Wed",), 2)
TWICE, DAILY = Pattern(("Mon", "Thu")), Pattern(("Mon", "Tue", "Wed", "Thu", "Fri"))


def full_trips(solution):
    most = 1 - solution.problem.service_level
    return np.array([r.chance > 0.6 * most and len(r.trip.customers) > 1 for r in solution.risks])


@pytest.mark.parametrize("level", [0.8, 0.95, 0.99])
def test_normal_weeks_fit_as_often_as_demand_cv_promises(level):
    random = np.random.default_rng(0)
    weekly, cv = random.uniform(30, 90, 80), random.uniform(0.1, 0.4, 80)
    shops = [{"id": str(n), "annual_demand": 52 * weekly[n], "demand_cv": cv[n]} for n in range(80)]
    problem = problem_of(
        lumpy(0, 4, 1),
        customers=shops,
        orders=None,
        service_level=level,
        calendar={"every_weeks": [1, 2], "daily": False},
    )
    solution, fits = fleetx.solve(problem, time_limit=1), []
    weeks = weekly * (1 + cv * random.normal(size=(2, 20_000, 80)))
    for trip in solution.plan.trips:
        every = (solution.plan.patterns[name].every_weeks for name in trip.customers)
        load = sum(
            weeks[:n, :, int(c)].sum(axis=0) for c, n in zip(trip.customers, every, strict=True)
        )
        fits.append((load <= 600).mean())
    error = 4 * np.sqrt(level * (1 - level) / 20_000)
    assert level - error < min(fits) < level + (1 - level) / 3
    assert fits == pytest.approx([1 - risk.chance for risk in solution.risks], abs=error)


@pytest.mark.parametrize(("level", "tail"), [(0.8, 0.5), (0.95, 0.5), (0.99, 0.5), (0.99, 1.0)])
def test_the_level_holds_on_the_years_after_a_lumpy_history(level, tail):
    past, future = np.hsplit(lumpy(1, 26 + 208, tail=tail), [7 * 26])
    # With room for several stops, since a lone one is exempt.
    types = [VAN | {"capacity": 1500 * tail}]
    problem = problem_of(past, service_level=level, vehicle_types=types)
    solution = fleetx.solve(problem, time_limit=1)
    later = problem_of(future, MONDAY + datetime.timedelta(7 * 26), vehicle_types=types)
    replay = fleetx.evaluate(later, solution.plan).replay
    runs, over = np.array(replay.by_trip)[full_trips(solution)].sum(axis=0)
    assert replay.hindsight == "none" and runs > 1000
    # The history's own means are a sample too, and their errors stay for all the years.
    assert 0.4 < over / runs / (1 - level) < 1.6
    assert 1 - replay.service_level < 1.6 * (1 - level)


def test_stocks_last_as_often_as_asked():
    past, future = np.hsplit(lumpy(2, 26 + 52, count=60), [7 * 26])
    plan = fleetx.solve(problem := problem_of(past, in_stock_level=0.95), time_limit=1).plan
    ratios, lasted = variation(problem, [WEEKLY])[:, 0], []
    for n, customer in enumerate(problem.customers):
        stock = customer.annual_demand / 52 * (1 + NormalDist().inv_cdf(0.95) * ratios[n])
        lasted += [*(future[n].reshape(52, 7).sum(axis=1) <= stock)]
    assert np.mean(lasted) == pytest.approx(0.95, abs=0.015)
    assert fleetx.evaluate(problem, plan).replay.in_stock_level > 0.95


@pytest.mark.parametrize("start", range(7))
def test_the_estimate_knows_each_customers_habits(start):
    daily, day = lumpy(3, 27, count=20), np.arange(7 * 27)
    daily[:4] = day % 7 < 5, day % 7 == 0, np.isin(day % 7, (0, 3)), day % 14 == 2
    daily = daily[:, start : start + 7 * 26]
    problem = problem_of(daily, MONDAY + datetime.timedelta(start), service_level=0.9)
    steady, mondays, twice, fortnights = variation(problem, [WEEKLY, FORTNIGHTLY, TWICE, DAILY])[:4]
    assert steady[[0, 1, 3]].max() < 1e-6 and 0.2 < steady[2] < 0.4, "Thursday carries three days"
    assert mondays[0] < 1e-6 and mondays[2] > 1 and mondays[3] > 2
    assert twice[2] < 1e-6 < 1 < twice[3]
    assert fortnights[0] > 0.9 and fortnights[1] < 0.4


def test_seasons_and_a_late_start_are_no_swings():
    daily = np.tile(np.arange(364) % 7 < 5, (2, 1)) * 10.0
    daily[0, 7 * 19 : 7 * 31] *= 3
    seasons = [{"name": "peak", "first_week": 21}, {"name": "usual", "first_week": 33}]
    plain, seasonal = (problem_of(daily, service_level=0.9, seasons=s) for s in (None, seasons))
    assert variation(plain, [WEEKLY])[0, 0] > 0.5 > 1e-3 > variation(seasonal, [WEEKLY]).max()
    assert fleetx.solve(seasonal, time_limit=1).replay.overloaded_trips == 0
    daily[1, : 7 * 30] = 0
    at_mean = problem_of(daily[1:], service_level=0.9)
    at_present_rate = fleetx.Problem(
        **dict(at_mean) | {"customers": [{"id": "c0", "annual_demand": 2600}]}
    )
    assert variation(at_mean, [WEEKLY]) > 1 > 1e-6 > variation(at_present_rate, [WEEKLY])


def test_a_stated_cv_takes_the_place_of_the_estimate():
    problem = problem_of(lumpy(4, 8, count=3), service_level=0.9)
    shops = [problem.customers[0].model_copy(update={"demand_cv": 0.2}), *problem.customers[1:]]
    before, after = (
        variation(p, [FORTNIGHTLY])
        for p in (problem, fleetx.Problem(**dict(problem) | {"customers": shops}))
    )
    assert after[0, 0] == pytest.approx(0.2 / np.sqrt(2)) and (after[1:] == before[1:]).all()


@pytest.mark.parametrize("seed", range(30))
def test_any_history_gives_finite_swings(seed):
    random = np.random.default_rng(seed)
    count, days = 1 + seed % 4, int(random.choice([26, 27, 28, 33, 400]))
    daily = (random.random((count, days)) < random.choice([0, 0.05, 1])) * random.choice([1, 9e3])
    daily = daily * (random.normal(1, 1, daily.shape) if seed % 3 else 1.0)
    daily[:, 0] += 1 + abs(daily).sum(axis=1) * (daily.sum(axis=1) <= 0)
    seasons = [{"name": "a", "first_week": 1, "demand_factor": 0}, {"name": "b", "first_week": 5}]
    keys = {("service_level", "in_stock_level")[seed % 2]: random.choice([0.5, 0.999])}
    keys |= {"seasons": seasons} if seed % 5 == 0 else {"max_stops": 1 + seed % 3}
    problem = problem_of(daily, MONDAY + datetime.timedelta(seed), **keys)
    with np.errstate(all="raise"):
        found = variation(problem, [WEEKLY, TWICE, Pattern(("Sun",), 13)])
    assert ((found >= 0) & (found < 1000)).all()
