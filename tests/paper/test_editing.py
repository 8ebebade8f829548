"""`LiveModel.linopy` is the model: edits reach the solver, and masks show in it and its files."""

import highspy
import numpy as np
import pytest

import fleetx
from fleetx.runtime.errors import ExtensionError, InputError
from tests.oracles.every_plan import Plans
from tests.paper.extensions import EXTENSIONS, every_plan, optimum, small_problem, true_costs

PROBLEM = small_problem(0)
EVERY_VEHICLE = {"small": 3, "large": 3}


def live_model(**options):
    return fleetx.LiveModel(PROBLEM, vehicles=EVERY_VEHICLE, **options)


def least(holds=True, added=0):
    """The cost of the cheapest plan for which this holds."""
    return pytest.approx(np.where(holds, every_plan(0).cost + added, np.inf).min(), rel=1e-4)


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_each_edit_reaches_the_next_solve(solver):
    plans = every_plan(0)
    model = live_model(solver=solver)
    assert model.solve().objective == least()

    stated = model.linopy
    stated.add_constraints(stated["R"].sel(d="Fri") == 0, name="no_fridays")
    has_no_fridays = ~plans.R[:, :, 1].any(axis=(1, 2))
    assert model.solve().objective == least(has_no_fridays)
    assert not Plans.only(PROBLEM, model.plan()).R[:, :, 1].any()

    stated.objective += 250 * stated["L"].sum()
    of_patterns = 250 * plans.L.sum(axis=(1, 2))
    assert model.solve(warm=True).objective == least(has_no_fridays, of_patterns)
    assert (model.costs("L") == 250).all()

    stated.remove_constraints("no_fridays")
    assert model.solve().objective == least(added=of_patterns)

    stated["V"].update(upper=1 * stated["V"].coords["v"].str.startswith("large"))
    assert model.solve().objective == least(~plans.V[:, :3].any(axis=1), of_patterns)


def test_a_new_variable_has_values_and_takes_masks():
    plans = every_plan(0)
    model = live_model()
    stated = model.linopy
    is_open = stated.add_variables(coords=[stated["R"].indexes["d"]], binary=True, name="open")
    stated.add_constraints(is_open - stated["R"] >= 0)
    stated.objective += 400 * is_open.sum()
    weekdays = plans.R.any(axis=(1, 3))
    assert model.solve().objective == least(added=400 * weekdays.sum(axis=1))

    model.fix(model.mask(d="Mon"), "open", value=0)
    assert model.solve().objective == least(~weekdays[:, 0], added=400)
    assert model.values("open").round().values.tolist() == [0, 1]


def test_masks_show_in_the_linopy_model_and_outlive_an_edit():
    plans = every_plan(0)
    model = live_model()
    model.fix(model.mask(i="c1", v="large-2", f="Fri/1/1"), value=1)
    stated = model.linopy
    assert stated["X"].lower.sum() == 1
    assert stated["X"].lower.sel(i="c1", v="large-2", f="Fri/1/1") == 1

    stated.add_constraints(stated["C"].sum("f") <= 1, name="alone")
    weekly = [pattern.label for pattern in plans.patterns].index("Fri/1/1")
    is_alone = (plans.C.sum(axis=2) <= 1).all(axis=1)
    assert model.solve().objective == least(is_alone & plans.X[:, 0, 4, weekly])

    model.free()
    assert stated["X"].lower.sum() == 0
    assert model.solve().objective == least(is_alone)


def test_linopy_itself_solves_the_model_as_masked():
    plans = every_plan(0)
    model = live_model()
    model.fix(model.mask(v=["small-1", "small-2", "small-3"]), value=0)
    model.linopy.solve("highs", io_api="direct", output_flag=False)
    assert model.linopy.objective.value == least(~plans.V[:, :3].any(axis=1))
    assert model.solve().objective == least(~plans.V[:, :3].any(axis=1))


@pytest.mark.parametrize("name", ["no_fridays", "many_large_vehicles", "continuous_variable"])
def test_a_live_model_takes_an_extension(name):
    model = fleetx.LiveModel(PROBLEM, extend=EXTENSIONS[name][0])
    assert model.solve().objective == pytest.approx(optimum(name, 0), rel=1e-4)
    assert sum(true_costs(PROBLEM, model.plan(), name)) == pytest.approx(optimum(name, 0), rel=1e-4)


def test_a_plan_that_breaks_an_added_row_cannot_be_loaded():
    model = live_model()
    model.solve()
    plan = model.plan()
    model.linopy.add_constraints(model.linopy["V"].sum() >= 3, name="three_vehicles")
    assert len(plan.vehicles) < 3
    with pytest.raises(InputError, match="breaks the row three_vehicles"):
        model.load(plan)


def test_an_edit_that_cannot_be_solved_is_refused_until_it_is_undone():
    model = live_model()
    stated = model.linopy
    linear = stated.objective.expression
    stated.add_objective(linear + (stated["V"] * stated["V"]).sum(), overwrite=True)
    with pytest.raises(ExtensionError, match=r"LiveModel\.linopy gives the model a quadratic cost"):
        model.solve()
    stated.add_objective(linear, overwrite=True)
    assert model.solve().objective == least()


def solved_by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getObjectiveValue()


def solved_by_gurobi(path):
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.read(str(path), env) as model:
        model.optimize()
        return model.ObjVal


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_file_holds_the_model_as_masked_and_edited(tmp_path, suffix):
    plans = every_plan(0)
    path = tmp_path / f"model{suffix}"
    model = live_model()
    model.linopy.objective += 250 * model.linopy["L"].sum()
    model.fix(model.mask(i="c2") & ~model.mask(v="large-3"), value=0)
    model.write(path)
    expected = least(plans.vehicle[:, 1] == 5, 250 * plans.L.sum(axis=(1, 2)))
    assert solved_by_highs(path) == expected
    assert solved_by_gurobi(path) == expected
    name = {".lp": "X(c1,large_1,Mon_2_2)", ".mps": "X(c1,large-1,Mon/2/2)"}[suffix]
    assert name in path.read_text()

    model.relax(model.mask(i=["c1", "c3"]))
    model.relax(variable="C")
    model.write(path)
    assert solved_by_highs(path) == pytest.approx(model.solve().objective, rel=2e-4)


def test_a_file_that_cannot_be_written_is_named(tmp_path):
    model = live_model()
    with pytest.raises(InputError, match=r"model\.txt: .* must end in \.lp or \.mps"):
        model.write(tmp_path / "model.txt")
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match=r"model\.lp: cannot be written"):
        model.write(tmp_path / "taken" / "model.lp")
