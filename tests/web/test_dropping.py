"""Dropping one table after another, in Chromium. What was set stays, or the page asks."""

from datetime import date

import fleetx
from tests.files import workbook_of
from tests.web.browsing import (
    COSTS,
    PLACES,
    SHOPS,
    keys_in,
    opened,
    order_lines,
    sales,
    shops,
    soon,
    table,
    write,
)

APRIL = date(2025, 4, 7)


def test_a_new_export_keeps_the_columns_the_sheet_and_the_rules(browser, serving, folder):
    def book(note):
        def add_shops(book):
            sheet = book.create_sheet("Shops")
            sheet.append(["Account", "Open on", "Note"])
            for name in SHOPS:
                sheet.append([name, "Mon-Thu", note])

        return workbook_of([["Account", "Open on"], ["old", "Fri"]], add_shops)

    (folder.root / "shops.xlsx").write_bytes(book("first"))
    keys = (
        "customers: {file: shops.xlsx, sheet: Shops, columns: {id: Account, weekdays: Open on}}\n"
    )
    write(
        folder,
        f"{COSTS}{keys}adjustments: adjustments.csv\n",
        adjustments=b"id,pinned_days\nK101,Tue",
    )
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.drop(("q1.csv", sales()))
        tab.sees("48 lines from 2025-01-06 to 2025-01-31. 12 customers ordered 744 units")
        tab.page.get_by_role("img", name="Units by week").locator("svg").wait_for()
        tab.choose("Quantity", "Net kg")
        tab.sees("ordered 8,928 units")
        tab.drop(("q2.csv", sales(APRIL)))
        tab.press("Use it instead")
        tab.sees("from 2025-04-07 to 2025-05-02. 12 customers ordered 8,928 units")

        tab.drop(("shops.xlsx", book("second")))
        tab.press("Use it instead")
        tab.card("customers").get_by_role("cell", name="second").first.wait_for()
        tab.drop(("q3.csv", sales(APRIL).replace(b"Net kg", b"Gross kg")))
        tab.sees("The new table has no column Net kg, which you chose.")
        tab.press("Leave it out")
        tab.no_longer_sees("What is to be done")
    problem = fleetx.read_problem(folder.root / "problem.yaml")
    assert sum(customer.annual_demand for customer in problem.customers) == 52 * 186 * 12
    assert all(len(customer.weekdays) == 4 for customer in problem.customers)
    assert [customer.id for customer in problem.customers if customer.pinned_days] == ["K101"]


def test_each_table_finds_its_own_place_and_takes_no_other(browser, serving, folder):
    addresses = ((name, 6700 + n, f"2019-03-{n + 1:02}") for n, name in enumerate(SHOPS))
    today = ((name, "T1", "van", "Mon", 1) for name in SHOPS)
    write(folder, COSTS)
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.drop(("jan.csv", sales()), ("feb.csv", sales(date(2025, 2, 3))))
        tab.sees("96 lines from 2025-01-06 to 2025-02-28")
        tab.drop(("mar.csv", sales(date(2025, 3, 3))))
        tab.press("Add it to those orders")
        tab.sees("144 lines")
        tab.drop(("addresses.csv", table("Account,Postcode,Customer since", addresses)))
        tab.sees("12 customers who order, with no places")
        tab.drop(("now.csv", table("Account,Truck,Truck type,Days,Every n weeks", today)))
        tab.sees("12 lines, 12 customers, 1 vehicle")
        tab.drop(("trucks.csv", b"name,capacity,ownership_cost,stop_cost\nlorry,2000,150,2\n"))
        tab.sees("the problem has 1 that were typed")
        tab.press("Add its types to those")
        soon(lambda: len(keys_in(folder)["vehicle_types"]) == 2)
    problem = fleetx.read_problem(folder.root / "problem.yaml")
    assert [kind.name for kind in problem.vehicle_types] == ["van", "lorry"]
    assert sum(customer.annual_demand for customer in problem.customers) == 52 * 186
    assert len(problem.today.assignments) == 12


def test_one_file_may_hold_two_tables_and_a_header_may_raise_a_question(browser, serving, folder):
    def fill(book):
        for title, rows in (("Orders", sales()), ("Shops", shops())):
            sheet = book.create_sheet(title)
            for line in rows.decode().splitlines():
                sheet.append(line.split(","))

    with_places = ((day, name, cases, PLACES[name]) for day, name, cases in order_lines())
    weekly = ((name, 20) for name in SHOPS)
    write(folder, COSTS)
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.drop(("book.xlsx", workbook_of([["Export from ERP"], ["User", "admin"]], fill)))
        tab.sees("12 customers ordered 744 units")
        tab.sees("12 customers who order, 12 with a place")
        for _ in range(2):
            tab.press("Undo")
        tab.no_longer_sees("Read:")

        tab.drop(("all.csv", table("Date,Account,Cases,Latitude,Longitude", with_places)))
        tab.sees("12 customers who order, 12 with a place")
        tab.press("Undo")
        tab.no_longer_sees("Read:")

        tab.drop(("weekly.csv", table("Account,Cases per week", weekly)))
        tab.page.locator(".answers").get_by_role("button", name="week").first.click()
        tab.sees("12,480 units a year")


def test_a_bad_row_is_corrected_or_left_out_and_rules_on_lines_add_up(browser, serving, folder):
    lines = [[day, name, cases, "Shipped", "North"] for day, name, cases in order_lines()]
    lines[20][2] = "zwölf"
    lines[30][2] = "?!"
    lines[3][3] = "Sample"
    lines[4][4] = "Test"
    export = table("Date,Kunde,Menge,Kind,Branch", lines)
    write(folder, COSTS)
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.drop(("messy.csv", export))
        tab.fill({"Menge in row 22": "18"})
        tab.press("Correct it")
        tab.sees("Row 22 has Menge read as 18")
        tab.press("Leave out row 32")
        tab.sees(f"ordered {744 - 16} units")

        tab.unfold("How to read it")
        for column, value, units in (("Kind", "Sample", 728 - 13), ("Branch", "Test", 715 - 14)):
            tab.choose("By the column", column)
            tab.fill({"With these values": value})
            tab.press("Add the rule")
            tab.sees(f"ordered {units} units")
        tab.press("Take back the correction of row 32")
        tab.sees("is not a number")
    assert keys_in(folder)["orders"]["skip"] == {"Kind": ["Sample"], "Branch": ["Test"]}
    assert (folder.root / "messy.csv").read_bytes() == export


def test_an_upload_that_fails_says_so_and_one_that_is_left_arrives(browser, serving, folder):
    with serving(folder.root) as (url, _), opened(browser, url, may_fail=True) as tab:
        tab.page.route("**/upload/*", lambda route: route.abort(), times=1)
        tab.drop(("orders.csv", sales()))
        tab.sees("The upload of orders.csv failed")

        held = []
        tab.page.route("**/upload/*", lambda route: held.append(route), times=1)
        with tab.page.expect_request("**/upload/*"):
            tab.drop(("orders.csv", sales()))
        tab.step("Fleet and costs")
        tab.sees("Vehicles that you could own")
        held[0].fallback()
        tab.sees("orders.csv is now in use")
        assert not tab.page.get_by_text("1,000 MB").count()
    assert keys_in(folder)["orders"]["file"] == "orders.csv"
