"""A calendar that states only its weekdays offers more, and keeps doing so wherever it goes."""

import pytest

import fleetx
from fleetx.io.stored.netcdf import write_solution
from fleetx.problem.calendar import Calendar
from fleetx.web.document import Document
from fleetx.web.field_edits import VISITS, field_edits
from fleetx.web.folder import Folder
from fleetx.whatif.cases import grid_of
from tests.files import PROBLEM_FILE, write_problem
from tests.oracles.steady import make_problem

USUAL = PROBLEM_FILE.replace("calendar: {stagger: false}\n", "")


def several_days(calendar):
    return {"+".join(p.weekdays) for p in calendar.patterns if len(p.weekdays) in (2, 3)}


def test_the_sets_of_days_on_offer():
    twice = {"Mon+Wed", "Mon+Thu", "Tue+Thu", "Tue+Fri", "Wed+Fri"}
    thrice = {"Mon+Wed+Fri", "Mon+Tue+Thu", "Mon+Wed+Thu", "Tue+Wed+Fri", "Tue+Thu+Fri"}
    assert several_days(Calendar()) == twice | thrice
    six_days = {"Mon+Thu", "Tue+Fri", "Wed+Sat", "Mon+Wed+Fri", "Tue+Thu+Sat"}
    assert several_days(Calendar(weekdays="Mon-Sat")) == six_days
    assert several_days(Calendar(weekdays="Wed+Mon+Sat+Fri+Thu+Tue")) == six_days
    assert several_days(Calendar(weekdays="Mon")) == set()
    assert several_days(Calendar(stagger=True)) == set()
    assert several_days(Calendar(stagger=False, visits_per_week=[2])) == twice


def test_a_bin_that_a_weekly_visit_cannot_keep_is_not_served_daily():
    bins = [{"id": "bin", "annual_demand": 260, "max_quantity": 3}]
    solution = fleetx.solve(make_problem(customers=bins, calendar={}, holding_cost=0))
    assert solution.plan.patterns["bin"].deliveries == 104


@pytest.mark.parametrize("calendar", [{}, {"weekdays": "Mon-Sat"}, {"stagger": True}])
def test_it_is_stored_and_dumped_with_its_meaning(calendar, tmp_path):
    problem = make_problem([500], calendar=calendar)
    assert fleetx.Problem.model_validate_json(problem.model_dump_json()) == problem
    write_solution(fleetx.solve(problem), tmp_path / "solution.nc")
    assert fleetx.read_solution(tmp_path / "solution.nc").problem.patterns == problem.patterns


@pytest.mark.parametrize(("text", "visits"), [(USUAL, (2, 3)), (PROBLEM_FILE, ())])
def test_a_comparison_changes_only_the_key_that_it_varies(text, visits, tmp_path):
    path = write_problem(tmp_path, text=text)
    for given in (path, fleetx.read_problem(path)):
        varied = {"calendar.stagger": [True, False], "calendar.weekdays": ["Mon-Fri", "Mon-Sat"]}
        cases = grid_of([given], varied).cases
        assert [case.read().calendar.visits_per_week for case in cases] == [visits] * 4


def test_a_field_of_the_page_changes_only_what_it_shows(tmp_path):
    path, document = write_problem(tmp_path, text=USUAL), Document(Folder(tmp_path))

    def visits_after(place, value):
        document.change(field_edits(document.spec, place, value), "a field")
        return fleetx.read_problem(path).calendar.visits_per_week

    assert visits_after(("calendar", "weekdays"), ["Mon", "Tue", "Thu"]) == (2, 3)
    assert "visits_per_week" not in path.read_text()
    assert visits_after(("calendar", "every_weeks"), ["1", "2"]) == (2, 3)
    assert visits_after(VISITS, []) == ()
    assert visits_after(("calendar", "every_weeks"), []) == ()
    assert visits_after(VISITS, ["2"]) == (2,)
    assert visits_after(VISITS, []) == ()
