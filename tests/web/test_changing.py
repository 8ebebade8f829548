"""Pins, rules and solving again, in Chromium."""

import json

import fleetx
from tests.web.browsing import SHOPS, keys_in, opened, solution_of, table, write

PROBLEM = """\
customers: shops.csv
today: today.csv
vehicle_types: [{name: van, capacity: 45, ownership_cost: 900, stop_cost: 1, rental_cost: 99}]
holding_cost: 5
order_cost: 9
calendar: {weekdays: [Mon, Tue, Wed], every_weeks: [1], daily: false}
"""
CUSTOMERS = table(
    "id,annual_demand,weekdays",
    ((name, 520, "Mon+Tue" if name == "K100" else "") for name in SHOPS),
)


def todays_plan(day):
    rows = ((name, f"van-{n // 4 + 1}", "van", day, 1) for n, name in enumerate(SHOPS))
    return table("customer,vehicle,vehicle_type,weekdays,every_weeks", rows)


def summary_of(folder, run):
    return json.loads((folder.root / f"runs/{run}/summary.json").read_text())


def test_a_rule_that_is_cleared_leaves_the_users_own_tables_in_force(browser, serving, folder):
    write(folder, PROBLEM, shops=CUSTOMERS, today=todays_plan("Mon"))
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.step("Solve")
        tab.solve()
        tab.press("Change this plan")
        tab.pick("K100")
        tab.page.get_by_label("Other days").click()
        assert tab.page.get_by_role("option").all_inner_texts() == ["Mon", "Tue", "Wed"]
        tab.page.get_by_role("option", name="Wed").click()
        tab.page.keyboard.press("Escape")
        tab.press("Deliver on each")
        tab.sees("Wed is a closed day for K100")
        tab.press("Pin their days")
        tab.sees("pinned")
        tab.pick("K100")
        tab.press("Clear their rule")
        tab.sees("only Mon+Tue")
        tab.solve(button="Solve again")
        tab.shows_run(2)
    assert (folder.root / "problem.yaml").read_text() == PROBLEM
    assert (folder.root / "shops.csv").read_bytes() == CUSTOMERS
    assert solution_of(folder, 2).problem == solution_of(folder, 1).problem
    assert summary_of(folder, 2)["baseline"]["fleet"] == {"van": 3}


def test_a_pin_holds_its_days_and_the_others_keep_theirs(browser, serving, folder):
    write(folder, PROBLEM + "change_cost: 20\n", shops=CUSTOMERS, today=todays_plan("Mon"))
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.step("Solve")
        tab.solve()
        tab.shows_run(1)
        first = solution_of(folder, 1)
        pinned = next(name for name, its in first.plan.patterns.items() if its.weekdays == ("Wed",))
        tab.step("Change")
        tab.fill({"Customer, vehicle or day": pinned})
        tab.pick(pinned)
        tab.press("Pin their days")
        tab.sees("pinned")

        tab.step("Data")
        tab.drop(("today.csv", todays_plan("Tue")))
        tab.press("Use it instead")
        tab.card("today").get_by_text("today-2.csv").wait_for()
        tab.step("Plan")
        tab.sees("The inputs have changed since this plan")
        tab.step("Solve")
        tab.page.get_by_role("checkbox", name="Keep the days and drivers of run 1").click()
        tab.solve()
        tab.shows_run(2)

        tab.choose("Run", "Run 1")
        tab.shows_run(1)
        tab.press("Change this plan")
        tab.page.get_by_role("checkbox", name="Keep the others").click()
        tab.fill({"Unless a move saves": "1 000"})
        tab.solve(button="Solve again")
        tab.shows_run(3)
        # The runs differ in their costs of change, and in nothing that a year costs.
        tab.sees("This plan costs the same as that of run 1")
        assert keys_in(folder)["today"] == "today-2.csv"
        tab.press("Make it today's plan")
        tab.sees("Savings are now counted against the plan of run 3")
    assert solution_of(folder, 2).plan.patterns[pinned] == first.plan.patterns[pinned]
    assert set(solution_of(folder, 3).plan.assignments) == set(first.plan.assignments)
    today = fleetx.read_problem(folder.root / "problem.yaml").today
    assert today.patterns == first.plan.patterns


def test_all_that_a_search_lists_are_picked_and_rented_vehicles_are_named(browser, serving, folder):
    customers = table("id,annual_demand", ((f"shop-{n}", 52) for n in range(1, 26)))
    keys = PROBLEM.replace("today: today.csv\n", "").replace("rental_cost: 99", "rental_cost: 1")
    write(folder, keys, shops=customers)
    with serving(folder.root) as (url, _), opened(browser, url) as tab:
        tab.step("Solve")
        tab.solve()
        tab.press("Change this plan")
        everyone = tab.page.get_by_role("checkbox", name="Pick all that are listed")
        everyone.click()
        tab.sees("25 customers picked")
        tab.press("Pick none")
        tab.fill({"Customer, vehicle or day": "shop-1"})
        tab.no_longer_sees("shop-10")
        everyone.click()
        tab.sees("1 customer picked")
        tab.step("Runs")
        tab.sees("none owned; 1 × van rented")
