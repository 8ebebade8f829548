import openpyxl
import pytest

import fleetx
from fleetx.plan.comparison import compare
from fleetx.plan.solution import OtherFleet, Solution
from fleetx.problem.options import Options
from fleetx.problem.plan import Itinerary, Plan
from fleetx.report.outputs import write_outputs
from fleetx.report.sections.proof import assurance
from fleetx.runtime.progress import Snapshot
from tests.conftest import ROOT
from tests.files import HOSTILE_NAMES
from tests.oracles.steady import located_problem

KIND = "<b onmouseover=x>=van/[a]'"
COUNT = len(HOSTILE_NAMES)


@pytest.fixture(scope="module")
def solution():
    customers = [
        {"id": name, "annual_demand": 26, "x": n, "y": n % 4}
        for n, name in enumerate(HOSTILE_NAMES)
    ]
    types = [{"name": KIND, "capacity": 9, "ownership_cost": 100, "km_cost": 1}]
    problem = located_problem(0, customers=customers, vehicle_types=types, max_stops=None)
    # Everyone on Mondays, but for the first customer on every other Tuesday.
    plan = Plan.from_indices(problem, [0] * COUNT, [0] * COUNT, [7] + [1] * (COUNT - 1))
    others = (OtherFleet({KIND: 2}, 99_999.0), OtherFleet({KIND: 3}, None))
    return Solution(
        problem, plan, Options(), 1, history=(Snapshot(1, 50_000, None),), other_fleets=others
    )


@pytest.fixture(scope="module")
def folder(solution, tmp_path_factory):
    today = Plan.from_indices(solution.problem, [0] * COUNT, [0] * COUNT, [1] * COUNT)
    folder = tmp_path_factory.mktemp("report")
    write_outputs(
        folder, solution, compare(today, fleetx.evaluate(solution.problem, today), solution)
    )
    return folder


@pytest.fixture
def page(browser, folder):
    # Without the page's own policy, so that only the escaping stands in a script's way.
    page, requests, errors = browser.new_page(bypass_csp=True), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.goto(url := (folder / "report.html").as_uri())
    yield page
    assert (requests, errors, page.evaluate("window.hacked")) == ([url], [], None)
    page.close()


def shown_customers(page):
    return page.locator("#customers tbody tr:visible td:first-child").all_text_contents()


def test_hostile_names_stay_text(page):
    assert shown_customers(page) == list(HOSTILE_NAMES)
    assert KIND in page.locator("h1").text_content()
    assert page.locator("img, b").count() == 0


def test_the_search_box_filters_under_the_pages_own_policy(browser, folder):
    page = browser.new_page()
    page.goto((folder / "report.html").as_uri())
    for typed, expected in (
        ("<IMG", [HOSTILE_NAMES[11]]),
        ("cag", ["Çağrı 北京 🚚"]),
        ("tue 00", ["007"]),
        ("zzz", []),
    ):
        page.fill("[type=search]", typed)
        assert shown_customers(page) == expected
    page.fill("[type=search]", "")
    page.get_by_label("Only those that change").check()
    assert (shown_customers(page), page.text_content("output")) == (
        ["007"],
        f"1 of {COUNT} customers",
    )


def test_a_phone_needs_no_sideways_scrolling(page):
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_workbook_holds_text_and_no_formula(folder):
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    assert [cell.value.strip() for cell in book["Plan"]["A"][1:]] == list(HOSTILE_NAMES)
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert [cell.value for cell in book.worksheets[-1][1]][3:] == [
        "stop",
        "customer",
        "quantity",
        "km",
        "trip_km",
    ]


def test_the_assurance_never_claims_more_than_is_proven(solution):
    def with_gap(gap):
        return assurance(
            Solution(solution.problem, solution.plan, Options(), 1, solution.total_cost / (1 + gap))
        )

    assert "A cheaper one may exist" in assurance(solution)
    assert "at most 0.02% above" in with_gap(0.000101)
    assert "proven optimal" in with_gap(0.00009)


def test_the_report_shows_no_unused_cost_and_suggests_no_proof(page):
    text = page.inner_text("body")
    parts = page.locator("tr:has(.share) td:first-child").all_text_contents()
    assert parts == [
        "Owning vehicles",
        "Holding stock",
        "Placing orders",
        "Trips",
        "Kilometres",
        "Annual cost",
    ]
    assert "Found by exact" not in text and "Cost and bound" not in text
    assert "The search ran for" in text and "Cost over time" in text


def test_the_timeline_shows_each_part_of_a_day_and_fits_a_phone(browser, solution, tmp_path):
    rows = [c.model_dump() for c in solution.problem.customers]
    rows[1]["closes"], rows[2]["opens"] = "8:00", "9:00"
    kind = solution.problem.vehicle_types[0].model_dump()
    types = [kind | {"max_hours": 12, "max_trips": 2, "reload_minutes": 30}]
    problem = located_problem(
        0, customers=rows, vehicle_types=types, max_stops=None, speed=60, service_minutes=10
    )
    (vehicle,) = solution.plan.vehicles
    day = Itinerary(vehicle, (HOSTILE_NAMES[1:5], HOSTILE_NAMES[5:]))
    plan = Plan(solution.plan.assignments, itineraries=(day,))
    write_outputs(tmp_path, Solution(problem, plan, Options(), 1))
    page = browser.new_page(viewport={"width": 360, "height": 700})
    page.goto((tmp_path / "report.html").as_uri())
    parts = ("service", "driving", "waiting", "reload", "limit")
    assert [page.locator(f".bar .{part}").count() for part in parts] == [14, 16, 1, 1, 1]
    assert page.locator(".bar .waiting").get_attribute("title") == "8:11 to 9:00: waiting for -5"
    assert "of 12" in page.text_content("#limits") and page.locator("img, b").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("#map .trip").count() == 2
    page.select_option("#weekday", "Wed")
    assert page.text_content("#timeline") == "No vehicle goes out on this day."


def test_the_timeline_shows_setup_and_breaks_and_the_header_the_carrier(browser, tmp_path):
    solution = fleetx.read_solution(ROOT / "tests/fixtures/version_3/doors/solution.nc")
    write_outputs(tmp_path, solution)
    page = browser.new_page()
    page.goto((tmp_path / "report.html").as_uri())
    page.select_option("#weekday", "Mon")
    parts = ("service", "setup", "break", "waiting")
    assert [page.locator(f".bar .{part}").count() for part in parts] == [3, 2, 1, 1]
    assert page.locator(".bar .break").get_attribute("title") == "10:05 to 10:35: a break at b"
    assert "idle all year: 1 × van" in page.inner_text("header")
    assert "The carrier takes 1 of 4 customers" in page.inner_text("header")
    page.close()


def test_a_report_with_seasons_opens_with_the_decision_and_maps_each_season(browser, tmp_path):
    solution = fleetx.read_solution(ROOT / "tests/fixtures/version_2/seasons/solution.nc")
    write_outputs(tmp_path, solution)
    page = browser.new_page()
    page.goto((tmp_path / "report.html").as_uri())
    assert "rent 1 × van in weeks 25 to 36 (summer)" in page.inner_text("h1")
    assert "on owning for the peak" in page.inner_text("header")
    assert "usual to summer" in page.inner_text("#changeovers")
    for span in solution.problem.spans:
        page.select_option("#season", span.name)
        assert int(page.input_value("#week")) in span.weeks
        assert ("van-summer-1" in page.inner_text("#trips")) == (span.name == "summer")
    lines = solution.plan.assignments
    day = lines[0].pattern.weekdays[0]
    on_it = [line for line in lines if line.pattern.weekdays == (day,)]
    page.fill("[type=search]", f"{day}, every")
    assert 0 < len(on_it) <= len(shown_customers(page))
    assert page.text_content("output").endswith(f"of {len(lines)} rows")
    page.close()
