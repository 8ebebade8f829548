"""Typing into the forms, in Chromium."""

import fleetx
from tests.web.browsing import PLACES, keys_in, opened, order_lines, sales, soon, table, write

PROBLEM = """\
# Ours.
orders: {file: orders.csv, columns: {id: Account, date: Delivery date, quantity: Cases}}
vehicle_types:
  - {name: van, capacity: 90, ownership_cost: 9000, stop_cost: 7}
  - {name: truck, capacity: 200, ownership_cost: 16000, stop_cost: 9}
  - {name: lorry, capacity: 400, ownership_cost: 26000, stop_cost: 11}
# Tolls, from the 2025 budget.
trip_cost: 17  # a trip
holding_cost: 5
order_cost: 9
"""


def test_what_is_typed_is_what_is_solved(browser, serving, folder):
    path = folder.root / "problem.yaml"
    write(folder, PROBLEM, orders=sales())
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.step("Fleet and costs")
        tab.fill({"Ownership cost": "14.000"})
        tab.page.locator(".q-field--error").filter(has_text="14000").wait_for()
        tab.solve()
        tab.sees("mend 1 marked field")
        assert not (folder.root / "runs").exists()
        tab.fill({"Ownership cost": "14 000"})
        tab.no_longer_sees("mend 1 marked field")

        tab.fill({"Trip cost": ""})
        soon(lambda: "trip_cost" not in keys_in(folder))
        tab.fill({"Order cost": "9,5"})
        soon(lambda: keys_in(folder)["order_cost"] != "9")
        tab.fill({"Trip cost": "18"})
        soon(lambda: "trip_cost" in keys_in(folder))
        assert "# Tolls, from the 2025 budget.\ntrip_cost: 18  # a trip\n" in path.read_text()

        tab.button("Remove vehicle type 2").scroll_into_view_if_needed()
        box = tab.button("Remove vehicle type 2").bounding_box()
        tab.page.mouse.click(box["x"] + 9, box["y"] + 9)
        tab.button("Remove vehicle type 3").wait_for(state="detached")
        tab.page.mouse.down(click_count=2)
        tab.page.mouse.up(click_count=2)

        tab.step("Runs")
        tab.choose("Number", "Order cost (now 9.5)")
        tab.fill({"Values": "37,50; 42,75", "Time for each": "1"})
        tab.press("Compare")
        tab.shows_run(1).locator("#cases").wait_for()
    problem = fleetx.read_problem(path)
    assert [(t.name, t.ownership_cost) for t in problem.vehicle_types] == [
        ("van", 14000),
        ("lorry", 26000),
    ]
    cases = sorted(path.name for path in folder.root.glob("runs/1/order_cost*"))
    assert cases == ["order_cost=37.5", "order_cost=42.75"]


def test_every_tab_follows_an_edit_and_can_undo_it(browser, serving, folder):
    write(folder, PROBLEM, orders=sales())
    with serving(folder.root) as (url, _), opened(browser, url) as one, opened(browser, url) as two:
        for tab in (one, two):
            tab.step("Fleet and costs")
        one.field("Holding cost").press_sequentially("25", delay=600)
        one.press("Remove vehicle type 1")
        two.page.get_by_title("Undo: removing van").wait_for()
        assert two.field("Holding cost").input_value() in ("255", "525")
        two.page.get_by_title("Undo: removing van").click()
        two.page.get_by_title("Undo: holding cost").click()
        one.page.get_by_title("Redo: holding cost").wait_for()
        assert one.field("Holding cost").input_value() == "5"
        assert not one.page.get_by_text("outside this page").count()
    assert (folder.root / "problem.yaml").read_text() == PROBLEM


def test_products_depots_and_holidays_have_forms(browser, serving, folder):
    lines = (
        (day, name, cases, ("Dry", "Frozen")[cases % 2], PLACES[name])
        for day, name, cases in order_lines()
    )
    keys = PROBLEM.replace("  - {name: lorry", "#") + "depot: {lat: 52, lon: 5.5}\n"
    keys += "customers: {file: orders.csv, columns: {id: Account}}\n"
    write(folder, keys, orders=table("Delivery date,Account,Cases,Zone,lat,lon", lines))
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        page = tab.page
        tab.step("Fleet and costs")
        tab.unfold("Products")
        tab.press("Add a product")
        tab.sees("Room for product 1")
        tab.fill({"Room for product 1": "80"})
        page.locator(".q-expansion-item").get_by_label("Name *").first.fill("Dry")
        tab.sees("Room for Dry")
        tab.press("Frozen is a product too")
        tab.field("Room for Frozen").nth(1).fill("60")
        tab.choose("Frozen comes", "Alone")

        tab.press("Add another depot")
        tab.field("Latitude").nth(1).fill("52.125")
        tab.field("Longitude").nth(1).fill("5,6")
        page.locator(".record").filter(has_text="Latitude").last.get_by_label("Name").fill("North")
        soon(lambda: "North" in str(keys_in(folder)["depots"]))
        truck = page.locator(".record").filter(has_text="Capacity").last
        tab.choose("Depot", "North", within=truck)

        tab.unfold("Holidays")
        page.get_by_label("Holiday", exact=True).fill("2025-01-29")
        tab.press("Add this holiday")
        tab.sees("2025-01-29")
    problem = fleetx.read_problem(folder.root / "problem.yaml")
    van, truck = problem.vehicle_types
    assert (van.compartments, truck.compartments) == ({"Dry": 80}, {"Frozen": 60})
    assert problem.consignments == (("Dry",), ("Frozen",))
    assert (van.depot, truck.depot) == ("depot", "North")
    assert [(depot.lat, depot.lon) for depot in problem.depots] == [(52, 5.5), (52.125, 5.6)]
    assert list(map(str, problem.holidays)) == ["2025-01-29"]


def test_a_question_that_needs_a_number_has_a_field_for_it(browser, serving, folder):
    lines = ((*line, ("case", "case", "pallet")[line[2] % 3]) for line in order_lines())
    write(folder, PROBLEM, orders=table("Delivery date,Account,Cases,Unit", lines))
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.fill({"Size of pallet": "40"})
        tab.press("so many")
        soon(lambda: "units" in keys_in(folder)["orders"])
    assert keys_in(folder)["orders"]["units"] == {"Unit": {"case": "1", "pallet": "40"}}
