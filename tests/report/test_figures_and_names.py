"""Figures claim no more than is known, and names can be told apart."""

import io
from dataclasses import replace

import openpyxl
import pytest

from fleetx.api import against_today, evaluate
from fleetx.cli.status_line import StatusLine
from fleetx.plan.solution import OtherFleet, Solution
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.report.outputs import write_outputs
from fleetx.report.short_names import short_names
from fleetx.report.words import gap_words
from fleetx.runtime.progress import Snapshot
from tests.oracles.steady import located_problem, make_problem

LORRIES = [f"Refrigerated lorry of {tonnes} tonnes with a tail lift" for tonnes in (7.5, 12)]


@pytest.fixture
def page_of(browser, tmp_path):
    page = browser.new_page()

    def opened(solution):
        write_outputs(tmp_path, solution, against_today(solution))
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield opened
    page.close()


def test_a_whole_word_wins_and_a_prefix_narrows(page_of):
    customers = [{"id": f"Shop {n}", "annual_demand": 26} for n in range(1, 13)]
    problem = make_problem(customers=customers)
    plan = Plan.from_indices(problem, list(range(12)), [0] * 12, [6] * 12)
    page = page_of(Solution(problem, plan, Options(), 1))

    def found(typed):
        page.fill("[type=search]", typed)
        return page.locator("#customers tbody tr:visible td:first-child").all_text_contents()

    assert found("small-1") == found("shop 1") == found("sho small-1") == ["Shop 1"]
    assert found("small-10") == ["Shop 10"]
    assert len(found("sma")) == len(found("")) == 12


def test_long_vehicle_names_can_be_told_apart(page_of, tmp_path):
    types = [{"name": name, "capacity": 90, "ownership_cost": 1, "km_cost": 1} for name in LORRIES]
    customers = [{"id": f"c{n}", "annual_demand": 26, "x": n, "y": 1} for n in range(3)]
    problem = located_problem(0, customers=customers, vehicle_types=types, speed=50)
    plan = Plan.from_indices(problem, [0, 1, 2], [0, 0, 1], [1] * 3)
    page = page_of(Solution(problem, plan, Options(), 1))
    page.set_viewport_size({"width": 360, "height": 700})
    names = page.locator("#timeline .name")
    assert names.all_text_contents() == list(plan.vehicles)
    assert names.evaluate_all("all => all.every(name => name.scrollWidth <= name.clientWidth)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames[-3:] == [
        "Refrigerated … 12 … lift-1",
        "Refrigerated … 7.5 … lift-1",
        "Refrigerated … 7.5 … lift-2",
    ]


def test_a_name_of_one_long_word_keeps_its_number():
    assert short_names(["Kühlkoffersattelzug-12", "van-1"], 11) == ["Kühlk…ug-12", "van-1"]


def test_other_fleets_give_an_extra_as_exact_only_where_it_is_proven(page_of):
    problem = make_problem()
    solution = Solution(
        problem, Plan.from_indices(problem, [0] * 3, [0] * 3, [1, 2, 3]), Options(), 1
    )
    cost = solution.total_cost
    others = (
        OtherFleet({"small": 0, "large": 1}, cost + 500, cost - 100),
        OtherFleet({"small": 0, "large": 2}, cost + 900, cost + 300.5),
        OtherFleet({"small": 0, "large": 3}, cost + 2000, cost + 2000),
        OtherFleet({"small": 0, "large": 4}, None, cost + 4000.5),
    )
    page = page_of(replace(solution, lower_bound=cost - 100, other_fleets=others))
    extras = page.locator("#fleets td:nth-child(3)").all_text_contents()
    assert extras == ["chosen", "up to 500", "300 to 900", "2,000", "at least 4,000"]


def test_the_headline_names_the_cost_of_change_apart(page_of):
    today = Plan.from_indices(make_problem(), [0] * 3, [0] * 3, [1, 2, 3])
    problem = make_problem(today=today, change_cost=4000)
    plan = Plan.from_indices(problem, [0] * 3, [0] * 3, [2, 1, 3])
    solution = Solution(problem, plan, Options(), 1, lower_bound=100)
    page = page_of(solution)
    running = solution.evaluation.running_cost
    assert page.inner_text("h1").endswith(f"for {running:,.0f} a year, plus 8,000 for the change")
    difference = abs(evaluate(problem, today).total_cost - running)
    assert f" {difference:,.0f} a year (" in page.inner_text("header")
    assert "less than 100 with its cost of change" in page.inner_text("header")
    assert "Total with change" in page.inner_text("#costs")
    assert "a year" not in page.inner_text("#costs")


def test_every_gap_is_rounded_up(monkeypatch):
    assert [gap_words(gap) for gap in (0, 0.0007, 0.01231)] == ["0.00%", "0.07%", "1.24%"]
    monkeypatch.setenv("TTY_INTERACTIVE", "1")
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    stream = io.StringIO()
    status = StatusLine(stream)
    status(Snapshot(1, 101_231, 100_000), "searching")
    status.show("")
    assert "gap 1.24%" in stream.getvalue()
