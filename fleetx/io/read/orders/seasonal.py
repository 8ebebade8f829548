"""A year's demand from the orders of only some of its seasons."""

from typing import TYPE_CHECKING

import numpy as np

from fleetx.io.read.orders.keys import TABLE
from fleetx.io.read.orders.shares import NEGLIGIBLE
from fleetx.problem.calendar import WEEKS_PER_YEAR
from fleetx.problem.orders import Orders
from fleetx.problem.problem import Problem
from fleetx.problem.seasons import covers_a_year, season_demand, working_days_by_span
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, ask_unless_confirmed

if TYPE_CHECKING:
    from fleetx.io.read.orders.history import OrderHistory


def with_a_years_demand(problem: Problem, history: "OrderHistory", orders: Orders) -> Problem:
    """Orders from a summer that is three times as busy are not the mean of a year."""
    if len(problem.spans) < 2 or (problem.orders and covers_a_year(orders)):
        return problem
    weekly = season_demand(problem) / [span.length for span in problem.spans]
    if np.allclose(weekly, weekly[:, :1]):
        why = "are totals" if history.holds_totals else "cover less than a year"
        ask_unless_confirmed(
            f"{history.place}: the orders {why}, so they do not tell how the seasons differ",
            topic="unused",
            names=["seasons"],
            meaning="demand is the same in all seasons",
            remedy="Give each season its demand_factor",
            table=TABLE,
        )
        return problem
    if covers_a_year(orders) or history.selection.stand_for == "year":
        return problem
    factors = _to_a_year(problem, weekly, orders)
    annual = np.array([customer.annual_demand for customer in problem.customers])
    if not history.selection.stand_for and annual @ abs(factors - 1) > NEGLIGIBLE * annual.sum():
        change = f"by the seasons' factors a year has {annual @ factors / annual.sum():.2f} times"
        ask(
            f"{history.place}: the orders cover less than a year, and {change} their mean",
            Answer("orders", {"stand_for": "seasons"}, "they show the demand of their own weeks"),
            Answer("orders", {"stand_for": "year"}, "their mean is that of a year"),
            key="orders.stand_for",
            table=TABLE,
        )
    if not history.selection.stand_for:
        return problem
    customers = (
        customer.model_copy(update={"annual_demand": demand})
        for customer, demand in zip(problem.customers, (annual * factors).tolist(), strict=True)
    )
    return problem.model_copy(update={"customers": tuple(customers)})


def _to_a_year(problem: Problem, weekly: np.ndarray, orders: Orders) -> np.ndarray:
    """By customer: the mean week of a year, over that of the history's weeks."""
    days = working_days_by_span(problem, orders)
    in_history = weekly @ days / days.sum()
    in_year = weekly @ [span.length for span in problem.spans] / WEEKS_PER_YEAR
    return in_year / np.where(in_history > 0, in_history, in_year)
