import pytest

import fleetx
from fleetx.io.stored.netcdf import write_solution
from fleetx.report.plan_report import plan_report
from tests.files import read_files

SILENT = """\
customers: [{id: a, annual_demand: 500, x: 9, y: -4}, {id: b, annual_demand: 300, x: 2, y: 7}]
depot: {x: 0, y: 0}
vehicle_types: [{name: van, capacity: 90, ownership_cost: 9000, km_cost: 1}]
holding_cost: 30
order_cost: 50
"""
STATED = SILENT.replace("km_cost: 1", "km_cost: 1, max_trips: 1, max_hours: 9")
STATED += "speed: 40\ndetour_factor: 1\ncalendar: {weekdays: [Mon, Tue, Wed, Thu, Fri]}"
ASSUMED = ["One trip a day", "Days have no limit", "Monday to Friday", "Straight lines"]


@pytest.mark.parametrize(("text", "expected"), [(SILENT, ASSUMED), (STATED, [])])
def test_the_first_screen_says_what_the_user_did_not(text, expected, tmp_path):
    solution = fleetx.solve(read_files(tmp_path, text=text), time_limit=1)
    write_solution(solution, tmp_path / "solution.nc")
    for found in (solution, fleetx.read_solution(tmp_path / "solution.nc")):
        header = plan_report(found).partition("</header>")[0]
        assert [words for words in ASSUMED if words in header] == expected
