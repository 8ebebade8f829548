"""The whole way through the page, in Chromium."""

import json
import os
import random
import signal
from pathlib import Path

import openpyxl
import pandas as pd

import fleetx
from tests.questions import question_in
from tests.web.browsing import opened

HOSTILE = "<img src=x onerror=window.hacked=1>{{1+1}}`${x}"
NUMBERS = {"Capacity": "150", "Ownership cost": "14 000", "Kilometre cost": "0,5", "Max hours": "8"}
NUMBERS |= {"Holding cost": "20", "Order cost": "9", "Latitude": "52.1", "Longitude": "5.6"}
NUMBERS |= {"Speed": "40", "Service minutes": "20"}


def exports():
    draw, names = random.Random(0), [HOSTILE, *(f"shop {n}" for n in range(59))]
    shops = [f"{n},{draw.uniform(51.9, 52.3):.4f},{draw.uniform(5.3, 5.9):.4f}" for n in names]
    days = pd.date_range("2025-09-01", periods=8, freq="7D").strftime("%Y-%m-%d")
    lines = [f"{day},{name},{draw.randint(3, 20)}" for day in days for name in names]
    tables = ["Day,Store,Boxes", *lines], ["Store,Latitude,Longitude", *shops]
    return ["\n".join(own).encode() for own in tables]


def test_from_an_export_to_a_workbook(browser, serving, folder):
    orders, shops = exports()
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        page = tab.page
        tab.drop(("photo.csv", b"\x89PNG\0\0\xff" * 50))
        tab.sees("photo.csv")
        tab.drop(("orders.csv", orders + b"\n2025-09-01,shop 3,lots"), ("shops.csv", shops))
        page.get_by_role("row").filter(has_text="482").filter(has_text="not a number").wait_for()
        tab.drop(("orders.csv", orders))
        tab.press("Use it instead")
        tab.card("orders").get_by_text("orders-2.csv").wait_for()
        page.get_by_role("cell", name=HOSTILE).first.wait_for()

        tab.press("Next")
        tab.fill(NUMBERS | {"Order cost": "-9"})
        page.locator(".q-field--error").filter(has_text="Order cost").wait_for()
        tab.fill({"Order cost": "9", "Time limit": "600"})
        tab.press("Solve")
        tab.sees("× van")
        page.reload()
        tab.sees("× van")
        tab.press("Stop")
        report = page.frame_locator("iframe")
        report.get_by_text("The search was stopped early.").wait_for()
        assert report.locator("h2").all_text_contents()[1] == "Routes"

        tab.press("Change this plan")
        dots = page.locator(".picker .customer")
        dots.nth(59).wait_for()
        dots.first.click()
        assert page.text_content(".picker .leaflet-tooltip") == HOSTILE
        tab.sees("1 customer picked")
        tab.press("Pin their days")
        page.get_by_role("cell", name="pinned").wait_for()
        tab.pick("shop 2")
        tab.choose("Other days", "Tue", "Fri")
        tab.press("Deliver on each")
        page.get_by_role("cell", name="every Tue+Fri").wait_for()
        tab.fill({"Time limit": "1"})
        tab.press("Solve again")
        tab.sees("that of run 1")
        with page.expect_download() as download:
            page.get_by_role("link", name="Download the workbook").press("Enter")
        (sheet := download.value).save_as(book := folder.root.parent / sheet.suggested_filename)
        tab.step("Runs")
        tab.sees("Side by side")
        tab.sees("adjustments.csv")

    first, second = (fleetx.read_solution(folder.root / f"runs/{n}/solution.nc") for n in (1, 2))
    assert first.interrupted and [c.id for c in second.problem.customers if c.pinned_days] == [
        HOSTILE
    ]
    assert second.plan.patterns[HOSTILE] == first.plan.patterns[HOSTILE]
    assert second.plan.patterns["shop 2"].weekdays == ("Tue", "Fri")
    assert f"{second.total_cost:,.0f}" in openpyxl.load_workbook(book)["Summary"]["A1"].value
    assert fleetx.read_problem(folder.root / "problem.yaml") == second.problem
    assert second.problem.vehicle_types[0].km_cost == 0.5 and not [*folder.root.glob("photo*")]


def child_of(server):
    tasks = Path(f"/proc/{server.pid}/task").iterdir()
    children = [int(pid) for task in tasks for pid in (task / "children").read_text().split()]
    return next(pid for pid in children if b"worker" in Path(f"/proc/{pid}/cmdline").read_bytes())


def test_the_example_an_edit_outside_a_crash_and_a_comparison(browser, serving, folder):
    with serving(folder.root) as (url, server), opened(browser, url) as tab:
        tab.press("Try the synthetic example")
        tab.sees("Shop 01")
        tab.unfold("How to read it")
        tab.choose("By the column", "Shop")
        tab.fill({"With these values": 'Shop 90; ""'})
        tab.press("Add the rule")
        tab.sees("89 customers ordered")
        tab.step("Fleet and costs")
        path = folder.root / "problem.yaml"
        path.write_text(path.read_text() + "trip_cost: 17  # tolls\n")
        tab.sees("changed outside this page")
        assert tab.page.get_by_label("Trip cost").input_value() == "17"
        tab.fill({"Trip cost": "18"})
        tab.press("Solve")
        tab.sees("Stop keeps")
        os.kill(child_of(server), signal.SIGKILL)
        tab.sees("its process ended")
        assert "trip_cost: 18  # tolls" in path.read_text()
        assert 'skip: {Shop: [Shop 90, ""]}' in path.read_text()
        assert len(fleetx.read_problem(path).customers) == 89

        tab.step("Runs")
        tab.fill({"Values": "1; 1.5", "Time for each": "1"})
        tab.press("Compare")
        tab.page.frame_locator("iframe").locator("#cases").wait_for()
        assert len(pd.read_csv(folder.root / "runs/2/compare.csv")) == 2

        tab.step("Solve")
        tab.fill({"Time limit": "600"})
        tab.press("Solve")
        tab.sees("× ")
    # Ending the server keeps the run's best plan.
    assert json.loads((folder.root / "runs/3/summary.json").read_text())["interrupted"]


def test_questions_are_answered_by_their_buttons(browser, serving, folder):
    shops = "id,annual_demand,max_week\na,500,1\nb,500,2\n"
    roads = ",depot,a,b\ndepot,0,9000,8000\na,9000,0,3000\nb,8000,3000,0"
    question_in(folder.root, "# Mine\n", customers=shops, distances=roads.replace("000", ""))
    (folder.root / "distances.csv").write_text(roads)
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.step("Data")
        tab.sees("header max_week is nearly max_weeks")
        tab.press("It means something else")
        tab.button("It means something else").wait_for(state="detached")
        tab.press("The distances are in metres")
        tab.sees("not used: max_week")
    problem = fleetx.read_problem(folder.root / "problem.yaml")
    assert problem.distances.km[0, 1] == 9 and problem.customers[0].max_weeks is None
    assert "# Mine" in (folder.root / "problem.yaml").read_text()
