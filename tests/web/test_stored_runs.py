import json
import shutil

import fleetx
from tests.conftest import ROOT
from tests.web.test_page import opened

STORAGE = ROOT / "tests/fixtures/version_3/corrected/storage"


def test_a_stored_run_names_its_broken_rule_and_the_form_keeps_the_calendar(
    browser, serving, folder
):
    shutil.copy(STORAGE / "problem.yaml", folder.root)
    run = shutil.copytree(STORAGE, folder.root / "runs/1")
    (run / "run.json").write_text("{}")
    (run / "report.html").write_text("<p>As it was written.</p>")
    figures = {"total_cost": 12834, "status": "optimal", "gap": 0, "fleet": {"van": 1}}
    figures["interrupted"] = False
    (run / "summary.json").write_text(json.dumps(figures))
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.step("Plan")
        tab.sees("It now breaks a rule: customer tank: uses 400")
        tab.step("Fleet and costs")
        tab.page.get_by_text("More delivery patterns").click()
        assert tab.page.get_by_label("Visits per week").input_value() == "2, 3"
        tab.page.get_by_role("checkbox", name="Daily").click()
        tab.step("Runs")
        tab.sees("By earlier rules")
    calendar = fleetx.read_problem(folder.root / "problem.yaml").calendar
    assert (calendar.daily, calendar.visits_per_week) == (False, (2, 3))
