"""Each method keeps a user's rows and costs, as brute force says that they are to be kept."""

import threading

import pytest

import fleetx
from fleetx.paper.model import formulation, statement
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import ExtensionError, HeuristicError, InfeasibleError, NoPlanError
from tests.oracles import day_rules, seasons
from tests.oracles.every_plan import Plans
from tests.paper.extensions import EXTENSIONS, every_plan, optimum, small_problem, true_costs

METHODS = {"mip": {}, "fo": {"groups": 3}, "pss": {"groups": 2, "draws": 2}}
no_fridays = EXTENSIONS["no_fridays"][0]


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("name", EXTENSIONS)
def test_each_method_keeps_the_rows_and_mip_proves_the_optimum(name, seed):
    problem, best = small_problem(seed), optimum(name, seed)
    for method, options in METHODS.items():
        solution = fleetx.solve(problem, method, extend=EXTENSIONS[name][0], **options)
        usual, added = true_costs(problem, solution.plan, name)
        assert solution.costs["extension"] == pytest.approx(added, abs=1e-6)
        assert solution.total_cost == pytest.approx(usual + added)
        assert solution.total_cost <= best + 0.1 * every_plan(seed).cost.min()
        if method == "mip":
            assert solution.status == "optimal" and solution.lower_bound <= best + 1e-6 * abs(best)
            assert solution.total_cost == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("name", ["rows_on_l", "rows_on_late_days", "negative_costs"])
@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("mip", {"formulation": "printed"}),
        ("fo", {"formulation": "printed", "groups": 3}),
        ("fo", {"subproblems": "solver", "groups": 3}),
        ("pss", {"heuristic": "greedy", "draws": 2}),
        ("pss", {"heuristic": "rounding", "draws": 2}),
    ],
)
def test_each_variant_of_a_method_keeps_the_rows(name, method, options):
    problem = small_problem(0)
    solution = fleetx.solve(problem, method, extend=EXTENSIONS[name][0], **options)
    assert solution.total_cost == pytest.approx(sum(true_costs(problem, solution.plan, name)))
    if method == "mip":
        assert solution.total_cost == pytest.approx(optimum(name, 0), rel=1e-4)


def dearer_trips_and_no_tuesdays(model, data):
    model.add_constraints((model["X"] * data.delivers.sel(d="Tue").any("h")).sum() == 0)
    model.objective += 4 * model["R"].sum()


def stated_as_keys(problem):
    """The problem that this extension makes."""
    fields = dict(problem)
    fields["customers"] = [
        customer.model_dump(exclude_none=True) | {"weekdays": ["Mon"]}
        for customer in problem.customers
    ]
    fields["trip_cost"] += 4
    return Problem.model_validate(fields)


def assert_each_method_agrees(problem, oracle):
    meant = stated_as_keys(problem)
    for method, options in METHODS.items():
        solution = fleetx.solve(problem, method, extend=dearer_trips_and_no_tuesdays, **options)
        assert solution.total_cost == pytest.approx(oracle.drive(meant, solution.plan))
        if method == "mip":
            assert solution.status == "optimal"
            assert solution.total_cost == pytest.approx(oracle.least_cost(meant), rel=1e-4)


@pytest.mark.parametrize(
    ("rules", "places"),
    [
        (("clusters", "payload"), False),
        (("carrier", "barred"), False),
        (("owned", "hours", "wages"), False),
        (("min_weeks",), True),
    ],
)
def test_an_extension_goes_with_the_problems_own_rules(rules, places):
    assert_each_method_agrees(day_rules.problem_with(rules, 1, 4, places, by_km=False), day_rules)


@pytest.mark.parametrize(("variant", "places"), [("plain", False), ("shelf_life", True)])
def test_an_extension_goes_with_seasons(variant, places):
    assert_each_method_agrees(seasons.seasonal_problem(variant, 0, places=places), seasons)


def no_mondays(model, data):
    model.add_constraints(model["R"].sel(d="Mon") == 0)


def test_todays_plan_is_no_fallback_if_it_breaks_a_row():
    problem = small_problem(0)
    today = fleetx.solve(problem, "mip", extend=no_mondays).plan
    assert Plans.only(problem, today).R[:, :, 1].any()
    with_today = problem.model_copy(update={"today": today})
    for method, options in METHODS.items():
        plan = fleetx.solve(with_today, method, extend=no_fridays, start=today, **options).plan
        assert not Plans.only(problem, plan).R[:, :, 1].any()


@pytest.mark.parametrize("method", METHODS)
def test_a_run_that_is_stopped_returns_no_plan_that_breaks_a_row(method):
    problem = small_problem(0)
    stop = threading.Event()
    extend = EXTENSIONS["many_large_vehicles"][0]

    def stop_after_building(now, stage):
        if stage != "building the model":
            stop.set()

    solution = fleetx.solve(problem, method, extend=extend, stop=stop, progress=stop_after_building)
    assert [*solution.plan.vehicles.values()] == ["large"] * 3
    with pytest.raises(NoPlanError, match="many_large_vehicles, though one may exist"):
        fleetx.solve(problem, method, extend=extend, stop=stop)


def test_a_time_limit_leaves_time_for_a_first_plan():
    def extend(model, data):
        return model.add_constraints((model["V"] * (data.type == "large")).sum() >= 3)

    solution = fleetx.solve(small_problem(0), "mip", extend=extend, time_limit=0.001)
    assert solution.fleet["large"] == 3


@pytest.mark.filterwarnings("ignore:Variable 'R' has absent slots")
def test_a_row_written_into_the_formulation_is_kept(monkeypatch):
    monkeypatch.setattr(formulation, "_TIGHT", (*formulation._TIGHT, no_fridays))
    monkeypatch.setattr(statement, "build", formulation.build)
    problem = small_problem(0)
    for method, options in METHODS.items():
        solution = fleetx.solve(problem, method, **options)
        assert not Plans.only(problem, solution.plan).R[:, :, 1].any()
        if method == "mip":
            assert solution.total_cost == pytest.approx(optimum("no_fridays", 0), rel=1e-4)


def test_a_heuristic_has_the_extension_and_its_own_edits_end_with_its_draw():
    problem = small_problem(0)
    rows_at_the_start = []

    def with_two_vehicles(problem, model, random):
        rows_at_the_start.append({"no_fridays", "two"} & set(model.linopy.constraints))
        model.linopy.add_constraints(model.linopy["V"].sum() == 2, name="two")
        model.solve()
        assert len(model.plan().vehicles) == 2
        return model.plan()

    options = {"heuristic": with_two_vehicles, "draws": 2, "threads": 1}
    solution = fleetx.solve(problem, "pss", extend=no_fridays, **options)
    assert rows_at_the_start == [{"no_fridays"}] * 2
    assert solution.total_cost == pytest.approx(optimum("no_fridays", 0), rel=1e-3)


def test_a_heuristics_masks_outlast_its_first_edit():
    def weekly_and_not_on_fridays(problem, model, random):
        model.fix(model.mask(i="c1") & ~model.mask(f="Mon/1/1"), value=0)
        model.linopy.add_constraints(model.linopy["R"].sel(d="Fri", h=slice(30, 52)) == 0)
        model.solve()
        only = Plans.only(problem, model.plan())
        assert only.patterns[only.pattern[0, 0]].label == "Mon/1/1"
        assert not only.R[:, :, 1].any()
        return model.plan()

    roomy = small_problem(0, max_stops=3, demand_scale=0.3)
    fleetx.solve(roomy, "pss", heuristic=weekly_and_not_on_fridays, draws=2, threads=1)


def test_a_heuristic_may_not_return_a_plan_that_breaks_a_row():
    problem = small_problem(0)
    on_fridays = fleetx.solve(problem, "mip", extend=no_mondays).plan
    with pytest.raises(HeuristicError, match="breaks the row no_fridays"):
        fleetx.solve(problem, "pss", extend=no_fridays, heuristic=lambda *_: on_fridays, draws=1)


def misspelt(model, data):
    model.add_constraints((model["C"] * data.delivery).sum() <= 900)


def no_vehicles(model, data):
    model.add_constraints(model["V"].sum() == 0)


def bottomless(model, data):
    model.objective += -1 * model.add_variables(lower=0, name="gift")


def quadratic(model, data):
    model.objective += (model["V"] * model["V"]).sum()


def maximising(model, data):
    model.objective.sense = "max"


def returning(model, data):
    return model["V"].sum() <= 1


def without_trips(model, data):
    model.remove_variables("R")


@pytest.mark.parametrize(
    ("extend", "error", "cause"),
    [
        (misspelt, ExtensionError, "raised AttributeError"),
        (no_vehicles, InfeasibleError, "leaves no plan"),
        (bottomless, NoPlanError, "leaves no plan, or no cheapest one"),
        (quadratic, ExtensionError, "gives the model a quadratic cost"),
        (maximising, ExtensionError, "gives the model an objective to maximise"),
        (returning, ExtensionError, "returns a Constraint, which would have no effect"),
        (without_trips, ExtensionError, "removes the variable R"),
    ],
)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.filterwarnings("ignore:Removing variable 'R'")
def test_an_extension_that_fails_is_named(method, extend, error, cause):
    with pytest.raises(error, match=f"the extension .*{extend.__name__} {cause}"):
        fleetx.solve(small_problem(0), method, extend=extend)
