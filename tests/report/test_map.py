"""The report's map, in Chromium."""

import base64
import hashlib
import itertools
from importlib.resources import files

import numpy as np
import pytest

import fleetx
from fleetx.plan.solution import Solution
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.report.outputs import write_outputs
from tests.conftest import ROOT
from tests.files import HOSTILE_NAMES
from tests.oracles.steady import located_problem
from tests.report.maps import middle_of, numbers_in, opened, tooltip_at

KIND = "<b onmouseover=window.hacked=1>van"
MONDAYS, EVERY_OTHER_TUESDAY = 1, 7
# From leafletjs.com/download.html, for version 1.9.4.
PUBLISHED_DIGESTS = {
    "leaflet.js": "20nQCchB9co0qIjJZRGuk2/Z9VM+kNiyxNV1lvTlZBo=",
    "leaflet.css": "p4NxAoJBhIIN+hmNHrzRCf9tD/miZyoHS5obTRR9BMY=",
}


def report_of(folder, places, depot, patterns=None, vehicles=None):
    """`places` are by name. Unless told otherwise, one van serves them all on Mondays."""
    customers = [{"id": name, "annual_demand": 26} | place for name, place in places.items()]
    types = [{"name": KIND, "capacity": 9000, "ownership_cost": 100, "km_cost": 1}]
    problem = located_problem(
        0, customers=customers, vehicle_types=types, depot=depot, max_stops=None
    )
    zeros = [0] * len(places)
    plan = Plan.from_indices(problem, vehicles or zeros, zeros, patterns or [MONDAYS] * len(places))
    write_outputs(folder, Solution(problem, plan, Options(), 1))
    return folder / "report.html"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """A row of customers with the depot above its middle. The first alone is served on Tuesdays."""
    places = {name: {"x": n, "y": n % 4} for n, name in enumerate(HOSTILE_NAMES)}
    patterns = [EVERY_OTHER_TUESDAY] + [MONDAYS] * (len(places) - 1)
    return report_of(tmp_path_factory.mktemp("map"), places, {"x": 7, "y": 6}, patterns)


def dots_on(page):
    return np.array(
        [middle_of(page, f"#map .customer >> nth={n}") for n in range(count(page, "customer"))]
    )


def count(page, kind):
    return page.locator(f"#map .{kind}").count()


def labels_on(page):
    return page.locator("#map .stop-number").all_text_contents()


def scale_of(page):
    return page.text_content(".leaflet-control-scale-line")


def wait_for_rest(page):
    page.wait_for_function(
        """async () => {
            const depot = document.querySelector("#map .depot");
            const where = () => JSON.stringify(depot.getBoundingClientRect());
            const before = where();
            await new Promise((resolve) => setTimeout(resolve, 300));
            return where() === before;
        }"""
    )


@pytest.mark.lowest
def test_the_report_holds_leaflet_as_released_and_its_licence(report):
    text = report.read_text(encoding="utf-8")
    for name, digest in PUBLISHED_DIGESTS.items():
        source = files("js_lib_leaflet") / "static/js_lib_leaflet" / name
        assert base64.b64encode(hashlib.sha256(source.read_bytes()).digest()).decode() == digest
        assert source.read_text(encoding="utf-8") in text
    assert "Volodymyr Agafonkin" in text and "Redistributions of source code must retain" in text


def test_the_map_follows_the_day(browser, report):
    with opened(browser, report) as page:
        assert page.locator("#stops .name").all_text_contents() == list(HOSTILE_NAMES[1:])
        assert count(page, "trip") == 1
        page.select_option("#weekday", "Tue")
        assert (count(page, "trip"), count(page, "stop-number")) == (0, 0)
        assert page.text_content("#trips") == "No trip on this day."
        page.select_option("#week", "2")
        assert page.locator("#stops .name").all_text_contents() == ["007"]
        assert (count(page, "trip"), count(page, "stop-number")) == (1, 1)


def test_a_territory_holds_all_of_a_vehicles_customers_on_any_day(browser, report):
    with opened(browser, report) as page:
        page.select_option("#weekday", "Tue")
        words = tooltip_at(page, middle_of(page, "#map .territory"))
        assert words == f"{KIND}-1: {len(HOSTILE_NAMES)} customers"
        page.uncheck("#territories")
        assert count(page, "territory") == 0


def test_names_stay_text_in_tooltips(browser, report):
    # Without the report's policy, so that only the escaping stands in a script's way.
    with opened(browser, report, bypass_csp=True) as page:
        from_the_west = sorted(dots_on(page).tolist())
        assert [tooltip_at(page, dot) for dot in from_the_west] == list(HOSTILE_NAMES)
        assert page.locator("#map img, #map b, #trips b, #stops img").count() == 0


def test_the_map_pans_and_zooms_and_shows_all_again(browser, report):
    with opened(browser, report) as page:
        depot = middle_of(page, "#map .depot")
        scale = scale_of(page)
        page.mouse.move(*depot)
        page.mouse.wheel(0, -300)
        page.locator(".leaflet-control-scale-line").filter(has_not_text=scale).wait_for()
        wait_for_rest(page)
        assert middle_of(page, "#map .depot") == pytest.approx(depot, abs=3)
        page.locator("#map").click(position={"x": 5, "y": 5})
        page.keyboard.press("ArrowDown")
        wait_for_rest(page)
        assert middle_of(page, "#map .depot") - depot == pytest.approx([0, -80], abs=3)
        page.get_by_role("button", name="Show all").click()
        assert middle_of(page, "#map .depot") == pytest.approx(depot, abs=1)
        assert scale_of(page) == scale


def test_the_wheel_scrolls_the_page_past_a_map_that_shows_all(browser, report):
    with opened(browser, report) as page:
        scrolled = page.evaluate("scrollY")
        page.mouse.move(*middle_of(page, "#map"))
        page.mouse.wheel(0, 100)
        page.wait_for_function("before => scrollY > before", arg=scrolled)


def test_all_places_stay_in_view_on_a_phone_and_on_a_wide_screen(browser, report):
    def are_all_in_view():
        box = page.locator("#map").bounding_box()
        away = abs(dots_on(page) - middle_of(page, "#map"))
        return (away < [box["width"] / 2, box["height"] / 2]).all()

    with opened(browser, report, viewport={"width": 360, "height": 700}) as page:
        assert are_all_in_view() and page.evaluate("document.documentElement.scrollWidth") <= 360
        page.set_viewport_size({"width": 1400, "height": 700})
        wait_for_rest(page)
        assert np.ptp(dots_on(page)[:, 0]) > 700


def test_a_close_view_of_several_vehicles_is_printed_and_stays(browser, tmp_path):
    places = {f"c{n}": {"x": n, "y": n % 4} for n in range(12)}
    report = report_of(tmp_path, places, {"x": 5, "y": 3}, vehicles=[0, 1] * 6)

    def spread_on_paper():
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        return page.locator("#paper-map .trip").first.evaluate("trip => trip.getBBox().height")

    with opened(browser, report) as page:
        whole = spread_on_paper()
        for _ in range(2):
            page.get_by_role("button", name="Zoom in").click()
            wait_for_rest(page)
        depot = middle_of(page, "#map .depot")
        assert spread_on_paper() > 2 * whole
        assert middle_of(page, "#map .depot") == pytest.approx(depot)


def test_crowded_stops_all_have_a_number_and_none_covers_another(browser, tmp_path):
    points = np.random.default_rng(0).uniform(0, 2, (40, 2))
    places = {f"c{n}": {"x": x, "y": y} for n, (x, y) in enumerate(points.tolist())}
    with opened(browser, report_of(tmp_path, places, {"x": 20, "y": 12})) as page:
        assert numbers_in(" ".join(labels_on(page))) == list(range(1, 41))
        boxes = [label.bounding_box() for label in page.locator("#map .stop-number").all()]
        for one, other in itertools.combinations(boxes, 2):
            left, right = sorted([one, other], key=lambda box: box["x"])
            is_beside = left["x"] + left["width"] <= right["x"] + 1
            assert is_beside or abs(one["y"] - other["y"]) >= one["height"] - 1


def test_degrees_keep_their_true_shape_across_the_antimeridian(browser, tmp_path):
    # At latitude 60, a degree east is half as long as a degree north.
    places = {"east": {"lat": 60, "lon": -179.9}, "north": {"lat": 60.1, "lon": 179.9}}
    with opened(browser, report_of(tmp_path, places, {"lat": 60, "lon": 179.9})) as page:
        depot = middle_of(page, "#map .depot")
        north, east = sorted((dots_on(page) - depot).tolist())
        assert east[0] > 100 and east == pytest.approx([-north[1], 0], abs=2)
        assert north[0] == pytest.approx(0, abs=2)


def test_a_map_of_one_point(browser, tmp_path):
    place = {"x": 3, "y": 4}
    with opened(browser, report_of(tmp_path, {"next door": place}, place)) as page:
        assert middle_of(page, "#map .depot") == pytest.approx(middle_of(page, "#map"), abs=2)
        assert scale_of(page).endswith(" m")


def test_thousands_of_customers_go_on_a_canvas_and_keep_their_tooltips(browser, tmp_path):
    places = {f"c{x} {y}": {"x": x, "y": y} for x in range(-23, 24) for y in range(-23, 24)}
    vehicles = [n // 47 for n in range(len(places))]
    report = report_of(tmp_path, places, {"x": 10, "y": 10.5}, vehicles=vehicles)
    with opened(browser, report) as page:
        assert (count(page, "customer"), page.locator("#map canvas").count()) == (0, 1)
        assert tooltip_at(page, middle_of(page, "#map")) == "c0 0"
        assert page.locator("#trips tr").count() == 47
        page.select_option("#vehicle", index=1)
        assert numbers_in(" ".join(labels_on(page))) == list(range(1, 48))


def test_the_carriers_customers_are_on_the_map_and_in_no_trip(browser, tmp_path):
    solution = fleetx.read_solution(ROOT / "tests/fixtures/version_3/doors/solution.nc")
    write_outputs(tmp_path, solution)
    with opened(browser, tmp_path / "report.html") as page:
        assert count(page, "customer") == len(solution.problem.customers)
        assert "by the carrier" in page.text_content("#routes figcaption")
        assert not {*solution.by_carrier} & {*page.locator("#stops .name").all_text_contents()}
