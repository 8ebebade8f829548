import netCDF4
import numpy as np
import pytest
import xarray as xr

import fleetx
from fleetx.io.stored.netcdf import write_solution
from fleetx.plan.solution import Solution
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.problem.records import RoadDistances
from tests.conftest import ROOT
from tests.oracles.steady import located_problem, make_problem, random_problem

VERSION_1 = ROOT / "tests" / "fixtures" / "version_1"


@pytest.mark.parametrize("kind", ["clusters", "customer_rules", "day_sets", "roads"])
def test_a_solution_reads_back_whole(kind, tmp_path):
    roads = RoadDistances(np.arange(16.0).reshape(4, 4))
    problem = (
        located_problem(0, 3, distances=roads) if kind == "roads" else random_problem(kind, 0, 4)
    )
    solution = fleetx.solve(problem, seed=3)
    write_solution(solution, tmp_path / "solution.nc")
    assert fleetx.read_solution(tmp_path / "solution.nc") == solution


def test_plain_xarray_gives_the_papers_variables_by_label(tmp_path):
    problem = make_problem([50, 60, 70])
    plan = Plan.from_indices(problem, [0, 0, 1], [0, 0, 1], [6, 11, 0])
    write_solution(Solution(problem, plan, Options(), 0), tmp_path / "solution.nc")
    with xr.open_dataset(tmp_path / "solution.nc") as stored:
        assert stored.X.sel(i="c2", v="small-1", f="Mon/3/3") == 1
        assert (stored.X.sum(["v", "f"]) == 1).all()
        assert (stored.X.sum("i") == stored.C).all() and ((stored.C > 0) == stored.L).all()
        assert stored.R.sum(["d", "h"]).to_series().to_dict() == {"large-1": 260, "small-1": 35}
        assert stored.V.sum() == 2 and stored.attrs["format_version"] == 4


@pytest.mark.parametrize("vehicles", [201, 401])
def test_the_file_stays_small_at_10000_customers(vehicles, tmp_path):
    count = 10_000
    problem = make_problem(np.linspace(40, 50, count), calendar={"stagger": True})
    plan = Plan.from_indices(
        problem, np.arange(count) % vehicles, [1] * count, 1 + np.arange(count) % 5
    )
    write_solution(Solution(problem, plan, Options(), 0), tmp_path / "solution.nc")
    assert (tmp_path / "solution.nc").stat().st_size < 3_000_000
    with xr.open_dataset(tmp_path / "solution.nc") as stored:
        last, x = plan.assignments[-1], stored.X.sel(i="c10000")
        assert x.sel(v=last.vehicle, f=last.pattern.label) == 1
        assert (x.min(), x.sum(), x.dtype) == (0, 1, np.int8)


def test_files_of_format_version_1_open_whole():
    problem = fleetx.read_problem(VERSION_1 / "problem.yaml")
    solution = fleetx.read_solution(VERSION_1 / "solution.nc")
    assert solution.problem == problem
    assert solution.history and solution.other_fleets and solution.plan.routes
    assert (
        fleetx.read_plan(VERSION_1 / "plan.csv", problem).assignments == solution.plan.assignments
    )
    assert solution.total_cost == pytest.approx(
        xr.load_dataset(VERSION_1 / "solution.nc").total_cost.item()
    )


def test_files_of_format_version_4_open_whole():
    folder = VERSION_1.with_name("version_4")
    problem = fleetx.read_problem(folder / "problem.yaml")
    solution = fleetx.read_solution(folder / "solution.nc")
    assert solution.problem == problem and problem.orders.further and not solution.outdated
    assert [finding.table for finding in solution.findings] == [
        "orders",
        "customers",
        "",
        "customers",
    ]
    assert fleetx.read_plan(folder / "plan.csv", problem).assignments == solution.plan.assignments
    assert solution.total_cost == xr.load_dataset(folder / "solution.nc").total_cost.item()


def test_files_with_products_open_whole():
    folder = VERSION_1.with_name("version_4") / "products"
    problem = fleetx.read_problem(folder / "problem.yaml")
    solution = fleetx.read_solution(folder / "solution.nc")
    assert solution.problem == problem and problem.orders.further.orders.products
    assert fleetx.read_plan(folder / "plan.csv", problem).assignments == solution.plan.assignments
    dataset = xr.load_dataset(folder / "solution.nc")
    assert solution.total_cost == dataset.total_cost.item()
    assert dataset.product_share.sel(i="Kiosk (Chilled+Frozen)").values.tolist() == [0, 0, 1]
    assert dataset.compartment.sel(type="reefer", product="Frozen") == 8
    assert (dataset.order_goods.sum("product") == dataset.order_quantity).all()


def test_a_newer_damaged_or_foreign_file_is_refused_clearly(tmp_path):
    path, data = tmp_path / "solution.nc", (VERSION_1 / "solution.nc").read_bytes()
    path.write_bytes(data)
    with netCDF4.Dataset(path, "a") as file:
        file.format_version = 99
    with pytest.raises(fleetx.FleetxError, match="Upgrade fleetx"):
        fleetx.read_solution(path)
    for content in (data[: len(data) // 2], b"hello"):
        path.write_bytes(content)
        with pytest.raises(fleetx.FleetxError, match="not a fleetx solution"):
            fleetx.read_solution(path)
