"""The examples of docs/extending.md run as they stand, and give what brute force does."""

import re
from contextlib import chdir
from types import SimpleNamespace

import highspy
import numpy as np
import pytest

import fleetx
from tests.conftest import ROOT
from tests.oracles.every_plan import Plans

PAGE = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
TUESDAY, FRIDAY = range(2)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """The names that its examples leave, and the folder that they ran in."""
    names = {"__name__": "page", "folder": tmp_path_factory.mktemp("page")}
    with chdir(names["folder"]):
        exec("".join(re.findall(r"^```python\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)), names)
    return SimpleNamespace(**names)


@pytest.fixture(scope="module")
def every_plan(page):
    return Plans(page.problem)


def only_if(holds):
    return np.where(holds, 0, np.inf)


def usual_cost(plans):
    """The cafe and the kiosk take deliveries only on Fridays."""
    comes_on_tuesday = plans.delivers[plans.pattern[:, 1:], TUESDAY].any(axis=(1, 2))
    return plans.cost + only_if(~comes_on_tuesday)


def co2_budget(plans):
    kg_per_stop = np.array([4 if kind.name == "diesel" else 1 for kind in plans.types])
    emitted = (kg_per_stop[plans.vehicle] * plans.deliveries[plans.pattern]).sum(axis=1)
    return only_if(emitted <= 300)


def quiet_fridays(plans):
    return only_if(plans.R[:, :, FRIDAY].sum(axis=1).max(axis=1) <= 2)


def frequency_cost(plans):
    return 1000 * np.array([len(set(counts)) for counts in plans.deliveries[plans.pattern]])


@pytest.mark.parametrize(
    ("name", "added_cost"),
    [("green", co2_budget), ("quiet", quiet_fridays), ("regular", frequency_cost)],
)
def test_an_example_changes_the_plan_to_the_best_under_its_rule(name, added_cost, page, every_plan):
    solution = getattr(page, name)
    usual = usual_cost(every_plan)
    extended = usual + added_cost(every_plan)
    assert extended[usual.argmin()] > extended.min()
    assert solution.total_cost == pytest.approx(extended.min())
    assert solution.status == ("optimal" if solution.method == "mip" else "feasible")
    its_plan = Plans.only(page.problem, solution.plan)
    assert solution.costs["extension"] == pytest.approx(added_cost(its_plan).item())
    assert f"costs {extended.min():,.0f}" in PAGE


def test_own_groups_find_the_plan_that_the_page_starts_from(page, every_plan):
    best = usual_cost(every_plan).min()
    assert f"costs {best:,.0f}" in PAGE
    assert [page.listed.total_cost, page.formed.total_cost] == pytest.approx([best, best])


def test_loading_a_plan_checks_it_against_the_rows(page):
    model = fleetx.LiveModel(page.problem, extend=page.co2_budget)
    with model, pytest.raises(fleetx.FleetxError, match="breaks the row co2_budget"):
        model.load(page.listed.plan)


def test_the_edit_reaches_the_solver_and_the_file(page, every_plan):
    best = (usual_cost(every_plan) + only_if(every_plan.V.sum(axis=1) <= 2)).min()
    highs = highspy.Highs()
    highs.readModel(str(page.folder / "subproblem.mps"))
    highs.run()
    assert [page.edited.objective, highs.getObjectiveValue()] == pytest.approx([best, best])
    assert "X(cafe,diesel-1,Fri/1/1)" in highs.getLp().col_names_


def test_the_page_lists_all_of_the_data(page):
    listed = []

    def list_the_data(model, data):
        listed.extend(f"`{name}[{','.join(entry.dims)}]`" for name, entry in data.items())

    fleetx.LiveModel(page.problem, extend=list_the_data).close()
    assert listed and [entry for entry in listed if entry not in PAGE] == []
