"""A user's own groups, in both phases of `fo` and `pss`."""

import pytest

import fleetx
from fleetx.io.stored.netcdf import write_solution
from fleetx.paper.model.direct import DirectModel
from fleetx.runtime.errors import InputError
from tests.oracles.steady import TWO_DAYS, make_problem, replay

PROBLEM = make_problem([100, 90, 110, 60], calendar=TWO_DAYS)
GROUPS = [["c3", "c1"], ["c4"], ["c2"]]


def by_demand(problem):
    large = [customer.id for customer in problem.customers if customer.annual_demand >= 100]
    return [large, ["c4"], ["c2"]]


@pytest.fixture
def freed(monkeypatch):
    """The customers of each mask that a method frees, in turn."""
    seen = []
    free = DirectModel.free

    def watched(model, mask=None, variable="X"):
        if mask is not None:
            seen.append(set(mask.i[mask].values))
        free(model, mask, variable)

    monkeypatch.setattr(DirectModel, "free", watched)
    return seen


@pytest.mark.parametrize("groups", [GROUPS, by_demand])
@pytest.mark.parametrize(("method", "options"), [("fo", {}), ("pss", {"draws": 1})])
def test_both_phases_go_through_the_given_groups(freed, groups, method, options):
    solution = fleetx.solve(PROBLEM, method, groups=groups, **options)
    wanted = [set(group) for group in GROUPS]
    assert freed[:3] == wanted
    assert len(freed) >= 6
    assert freed[-3:] == wanted
    assert solution.total_cost == pytest.approx(replay(PROBLEM, solution.plan))


def test_groups_may_overlap():
    groups = [["c1", "c2", "c3"], ["c2", "c3", "c4"]]
    solution = fleetx.solve(PROBLEM, "fo", groups=groups)
    assert solution.total_cost == pytest.approx(replay(PROBLEM, solution.plan))


def test_a_split_customers_id_stands_for_its_parts(freed):
    customers = [
        {"id": "big", "annual_demand": 700, "split_into": 2},
        {"id": "small", "annual_demand": 90},
    ]
    problem = make_problem(customers=customers, calendar=TWO_DAYS)
    fleetx.solve(problem, "fo", groups=[["small"], ["big"]])
    assert freed[0] == {"small"}
    assert len(freed[1]) == 2


def test_groups_are_stored_with_the_solution(tmp_path):
    for groups, stored in ((GROUPS, (("c3", "c1"), ("c4",), ("c2",))), (by_demand, "by_demand")):
        path = tmp_path / f"{len(stored)}.nc"
        write_solution(fleetx.solve(PROBLEM, "fo", groups=groups), path)
        assert str(stored) in str(fleetx.read_solution(path).options.groups)


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ([["c1", "c2"], ["c3", "c4", "c9"]], "groups: there is no customer c9"),
        ([["c1", "c2"], ["c3"]], "these have none: c4"),
        (lambda problem: ["c1", "c2"], "should return lists of ids"),
        (lambda problem: problem.shops, "raised AttributeError"),
    ],
)
def test_bad_groups_are_named(groups, message):
    with pytest.raises(InputError, match=message):
        fleetx.solve(PROBLEM, "fo", groups=groups)
