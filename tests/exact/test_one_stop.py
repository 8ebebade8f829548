"""The service level on a trip of one stop."""

import pytest

import fleetx
from fleetx.problem.calendar import Pattern
from fleetx.problem.plan import Assignment, Plan
from fleetx.report.plan_report import plan_report, solution_summary
from fleetx.report.summary_file import summary
from tests.exact.proofs import bounds_of, check
from tests.oracles import seasons
from tests.oracles.day_rules import least_cost, problem_with
from tests.oracles.steady import make_problem

VAN = {"name": "van", "capacity": 100, "ownership_cost": 9000, "stop_cost": 7}
TRUCK = {"name": "truck", "capacity": 200, "ownership_cost": 14000, "stop_cost": 9}
MONDAY = Pattern(("Mon",))


def kiosk(demand_cv, kiosk=(), truck=(), **changes):
    """It uses 90 a week."""
    fields = {
        "customers": [{"id": "kiosk", "annual_demand": 4680, **dict(kiosk)}],
        "vehicle_types": [VAN, TRUCK | dict(truck)],
        "calendar": {"weekdays": ["Mon"], "every_weeks": [1]},
        "holding_cost": 3,
    }
    return make_problem(**fields | changes, service_level=0.95, demand_cv=demand_cv)


def on(kind, pattern=MONDAY):
    return Plan((Assignment("kiosk", f"{kind}-1", kind, pattern),))


TWO_DAYS = {"weekdays": ["Mon", "Thu"], "every_weeks": [1]}


@pytest.mark.parametrize(
    ("problem", "kind", "deliveries", "misses"),
    [
        (kiosk(0.05), "van", 52, False),
        (kiosk(0.5), "truck", 52, False),
        (kiosk(0.5, calendar=TWO_DAYS, order_cost=1), "van", 104, False),
        (kiosk(2), "truck", 52, True),
        (kiosk(1, calendar=TWO_DAYS), "truck", 104, False),
        (kiosk(1, {"weekdays": "Mon"}, calendar=TWO_DAYS), "truck", 52, True),
        (kiosk(1, {"pinned": True}, calendar=TWO_DAYS, today=on("van")), "truck", 52, True),
        (kiosk(0.5, {"vehicle_types": "van"}), "van", 52, True),
        (kiosk(0.5, truck={"max_count": 0}), "van", 52, True),
        (kiosk(0.5, truck={"max_count": 0, "rental_cost": 400}), "truck", 52, False),
        (kiosk(0.5, truck={"payload": 120}, unit_weight=1), "truck", 52, True),
    ],
)
def test_who_may_miss_the_level_and_on_what(problem, kind, deliveries, misses, caplog):
    solution = fleetx.solve(problem)
    (line,) = solution.plan.assignments
    assert (line.vehicle_type, line.pattern.deliveries) == (kind, deliveries)
    assert solution.below_level == (("kiosk",) if misses else ()) and solution.status == "optimal"
    for text in (solution_summary(solution), plan_report(solution)):
        assert ("even on a trip alone: kiosk" in text) == misses
    assert summary(solution, None)["below_level"] == solution.below_level
    assert "even alone" not in caplog.text
    assert fleetx.evaluate(problem, on("van")).feasible == (kind == "van" and deliveries == 52)


def test_the_check_names_the_way_out():
    (fault,) = fleetx.evaluate(kiosk(1, calendar=TWO_DAYS), on("truck")).violations
    assert fault.endswith("Type truck would have room, on Mon+Thu with every_weeks 1")
    (fault,) = fleetx.evaluate(kiosk(2), on("van")).violations
    assert fault.endswith("it must go on its largest, truck")


def test_the_remedy_where_only_a_type_that_misses_the_level_can_serve():
    light = {"truck": {"payload": 50}, "unit_weight": 1}
    with pytest.raises(fleetx.FleetxError, match=r"split_into 2.*give it vehicle_types van"):
        fleetx.solve(kiosk(0.5, **light))
    assert fleetx.solve(kiosk(0.5, {"vehicle_types": "van"}, **light)).below_level == ("kiosk",)
    assert fleetx.solve(kiosk(0.5, {"split_into": 2}, **light)).below_level == ()


@pytest.mark.parametrize("seed", range(0, 8, 2))
def test_the_optimum_is_proven_on_the_papers_calendar(seed):
    problem = problem_with(["erratic"], seed, places=False)
    assert check(problem).status == "optimal"
    assert bounds_of(problem)[0] == pytest.approx(least_cost(problem), rel=1e-4)


@pytest.mark.parametrize(
    ("seed", "rule"),
    [*enumerate(["payload", "reloads", "clusters", "carrier", "pinned", "barred"])],
)
def test_mixes_with_other_rules(seed, rule):
    check(problem_with(["erratic", rule], seed, size=3, by_km=seed % 2 == 0))


@pytest.mark.parametrize("variant", ["plain", "limits"])
def test_with_seasons(variant):
    check(seasons.seasonal_problem(variant, 0, ["erratic"]), seasons)
