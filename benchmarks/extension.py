"""`pss` beside `mip`, under a budget on stops."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import xarray as xr

from benchmarks.problems import study_problems
from benchmarks.runs import side_by_side

BUDGETS = (("Sc1-02", 900), ("Sc4-01", 1450), ("Sc3-07", 1700), ("Sc3-07", 900))
"""The first three take away an eighth to a fifth of an instance's stops, and the last over half."""


def stop_budget(model: Any, data: xr.Dataset, stops: int) -> None:
    model.add_constraints((model["C"] * data.deliveries).sum() <= stops, name="stop_budget")


def rows(seconds: float, cores: int) -> Iterator[list[object]]:
    yield ["Instance", "Stops a year", "`pss` s", "`pss` cost", "`mip` cost", "`mip` bound"]
    problems = study_problems()
    cases = [(problems[name], partial(stop_budget, stops=stops)) for name, stops in BUDGETS]
    by_mip = {"method": "mip", "time_limit": seconds}
    by_pss = {"method": "pss", "threads": cores}
    searched = side_by_side([(problem, by_pss | {"extend": f}) for problem, f in cases], 1)
    solved = side_by_side([(problem, by_mip | {"extend": f}) for problem, f in cases], cores)
    for (name, stops), pss, mip in zip(BUDGETS, searched, solved, strict=True):
        costs = pss.total_cost, mip.total_cost, mip.lower_bound
        written = ["–" if cost is None else f"{cost:,.0f}" for cost in costs]
        yield [name, f"{stops:,}", f"{pss.seconds:.0f}", *written]
