from dataclasses import replace

import pytest

import fleetx
from fleetx.io.stored.netcdf import write_solution
from fleetx.problem.calendar import Pattern, Span
from fleetx.problem.pins import pin_text
from fleetx.problem.plan import Assignment, Plan
from fleetx.runtime.errors import InfeasibleError
from tests.files import faults_in
from tests.oracles.steady import make_problem

SEASONS = [{"name": "winter", "first_week": 41}, {"name": "summer", "first_week": 22}]
TABLE = "id,annual_demand,pinned_days\na,1200,{}\nb,800,\n"


def pinned_to(text, keys=None, **columns):
    customers = [{"id": name, "annual_demand": 100} for name in "abc"]
    customers[0] |= {"pinned_days": text, **columns}
    return make_problem(customers=customers, calendar={}, **keys or {})


def labels(plan):
    return {line.pattern.label for line in plan.assignments if line.customer == "a"}


@pytest.mark.parametrize("method", ["exact", "mip", "fo", "pss"])
def test_every_method_keeps_the_days(method):
    solution = fleetx.solve(pinned_to("thursday + Mon"), method, draws=2, time_limit=5)
    assert labels(solution.plan) == {"Mon+Thu/1/1"}


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Summer:Mon/2/23; winter:Tue", {"summer:Mon/2/23", "winter:Tue/1/41"}),
        ("Wed/2/1", {"summer:Wed/2/23", "winter:Wed/2/41"}),
        ("summer:Mon+Thu", {"summer:Mon+Thu/1/22"}),
    ],
)
def test_seasons_are_pinned_apart_or_together(text, wanted, tmp_path):
    solution = fleetx.solve(pinned_to(text, {"seasons": SEASONS}), time_limit=1)
    assert labels(solution.plan) >= wanted
    assert "winter:Mon+Thu/1/41" not in labels(solution.plan)
    write_solution(solution, tmp_path / "solution.nc")
    assert fleetx.read_solution(tmp_path / "solution.nc") == solution


def test_the_check_holds_to_them_and_not_to_today():
    today = Plan(tuple(Assignment(name, "v", "large", Pattern(("Fri",))) for name in "abc"))
    problem = pinned_to("Tue/2/1", {"today": today}, pinned=True)
    (fault,) = fleetx.evaluate(problem, today).violations
    assert fault == "customer a: it has other days than its pinned_days, Tue/2/1"
    first = replace(today.assignments[0], pattern=Pattern(("Tue",), 2, 1))
    assert fleetx.evaluate(problem, Plan((first, *today.assignments[1:]))).feasible


@pytest.mark.parametrize(
    ("text", "columns", "cause"),
    [
        ("Sun", {}, "Sun with every_weeks 1 from week 1, which the calendar does not offer"),
        ("Tue/2/1", {"weekdays": "Mon"}, "does not suit its weekdays Mon. Change its pinned_days"),
    ],
)
def test_forbidden_days_are_refused_with_the_cause(text, columns, cause):
    with pytest.raises(InfeasibleError, match=cause):
        fleetx.solve(pinned_to(text, **columns))


@pytest.mark.parametrize("text", ["Someday", "Mon/2", "Mon/0/1", "Mon/2/53", "Mon; Thu", "yes"])
def test_bad_text_is_a_fault_with_its_cell(text, tmp_path):
    fault = faults_in(tmp_path, customers=TABLE.format(text))
    assert "customers.csv, row 2" in fault and "pinned_days" in fault


@pytest.mark.parametrize(
    ("text", "seasons", "fault"),
    [
        ("summer:Mon", None, "has no seasons"),
        ("spring:Mon", SEASONS, "no season is called spring"),
        ("summer:Mon/2/1", SEASONS, "week 1 is not in summer"),
    ],
)
def test_a_season_must_be_the_problems(text, seasons, fault):
    with pytest.raises(ValueError, match=fault):
        pinned_to(text, {"seasons": seasons})


def test_the_text_joins_the_weekdays_of_each_season():
    summer = Span("summer", 22, 19)
    patterns = [Pattern((day,), 1, 22, summer) for day in ("Thu", "Mon")]
    patterns.append(Pattern(("Tue",), 2, 42, Span("winter", 41, 33)))
    assert pin_text(patterns) == "summer:Mon+Thu/1/22; winter:Tue/2/42"
