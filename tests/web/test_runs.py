"""One state of the runs for all steps and tabs, and dispatching, in Chromium."""

import csv

from fleetx.web.document import Document
from fleetx.web.example import write_example
from tests.web.browsing import COSTS, opened, sales, soon, write

ORDERS = (
    "orders: {file: orders.csv, columns: {id: Account, date: Delivery date, quantity: Cases}}\n"
)


def test_every_step_and_tab_follows_the_runs(browser, serving, folder):
    Document(folder).write(write_example(folder) + "fill_rate: 0\n", "the example")
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.step("Solve")
        tab.solve()
        tab.shows_run(1)
        tab.step("Solve")
        tab.solve(600)
        tab.sees("× ")
        tab.step("Plan")
        tab.sees("Run 2 is under way")
        with opened(browser, url) as other:
            other.step("Fleet and costs")
            other.sees("Run 2 is under way")
            other.press("Stop")
            other.sees("Run 2 has ended")
            tab.shows_run(2)
            link = tab.page.get_by_role("link", name="Download the workbook")
            assert link.get_attribute("href") == "runs/2/plan.xlsx"

            for number in range(2):
                other.field("Max hours").nth(number).fill("0,1")
            tab.sees(
                "The inputs have changed since this plan: Max hours of van; Max hours of truck"
            )
            other.solve()
            tab.sees("Run 3 has no result")
            tab.sees("the earlier plan of run 2")
        tab.page.reload()
        tab.sees("Run 3 has no result")


def test_a_stopped_comparison_shows_its_finished_cases(browser, serving, folder):
    Document(folder).write(write_example(folder) + "fill_rate: 0\n", "the example")
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.step("Runs")
        tab.fill({"Values": "; ".join(f"1,{n}" for n in range(1, 10)), "Time for each": "2"})
        tab.press("Compare")
        soon(lambda: len([*folder.root.glob("runs/1/*/problem.yaml")]) > 2)
        tab.press("Stop")
        tab.shows_run(1).locator("#cases").get_by_text("× ").first.wait_for()


def test_the_days_are_dispatched_and_their_sheets_printed(browser, serving, folder):
    write(folder, f"{COSTS}{ORDERS}calendar: {{every_weeks: [1]}}\n", orders=sales())
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.step("Dispatch")
        tab.sees("No plan yet")
        tab.step("Solve")
        tab.solve()
        tab.shows_run(1)
        tab.step("Dispatch")
        tab.sees("orders run from 2025-01-06 to 2025-01-31")
        assert tab.field("From").input_value() == "2025-01-27"
        tab.fill({"From": "2025-02-01"})
        tab.press("Route these days")
        tab.sees("2025-01-31 is before the first date")
        tab.fill({"From": "2025-01-20"})
        tab.press("Route these days")
        tab.shows_run(2).get_by_text("100% of the units due from 2025-01-20").wait_for()

        (sheets,) = tab.page.main_frame.child_frames
        sheets.evaluate("window.print = () => { window.printed = true }")
        tab.press("Print the drivers' sheets")
        sheets.wait_for_function("window.printed")
        with tab.page.expect_download() as download:
            tab.page.get_by_role("link", name="Download the stops").click()
        with download.value.path().open() as file:
            assert sum(float(row["quantity"]) for row in csv.DictReader(file)) == 2 * 186
        tab.step("Plan")
        tab.shows_run(1)
        tab.step("Runs")
        tab.sees("Dispatched with run 1: 100% on the day")
