import json
import shutil

import fleetx
from tests.conftest import ROOT
from tests.web.browsing import opened, solution_of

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


def test_a_folder_of_version_1_opens_with_its_runs_and_pins(browser, serving, folder):
    shutil.copytree(ROOT / "tests/fixtures/page_version_1", folder.root, dirs_exist_ok=True)
    stored = {path: path.read_bytes() for path in folder.root.rglob("*.*")}
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.shows_run(2).get_by_text("Own 1 × van").wait_for()
        tab.sees("that of run 1")
        tab.step("Runs")
        tab.sees("Run 2: from run 1")
        tab.sees("customers-edited.csv")
        tab.step("Change")
        tab.sees("pinned to today's days")
        tab.sees("every Mon+Wed")
        tab.solve(button="Solve again")
        tab.shows_run(3)
        assert not tab.page.get_by_text("The inputs have changed").count()
        assert all(path.read_bytes() == content for path, content in stored.items())

        tab.step("Change")
        tab.pick("Shop 1")
        tab.press("Clear their rule")
        tab.no_longer_sees("pinned to today's days")
    assert solution_of(folder, 3).plan.patterns == solution_of(folder, 2).plan.patterns
    assert not fleetx.read_problem(folder.root / "problem.yaml").pinned
