"""A route on paper. The PDF's text and pixels are set against the town that was mapped."""

import re

import numpy as np
import pypdfium2
import pytest
from scipy import ndimage

from fleetx.plan.solution import Solution
from fleetx.problem.options import Options
from fleetx.problem.plan import Plan
from fleetx.report.outputs import write_outputs
from tests.io.roads.maps import routed
from tests.report.maps import numbers_in, opened

# The town's streets lie on each whole kilometre from 0 to 2, both east and north.
DEPOT = (1, 0.7)
NEAR = [(1, 0.85), (1.15, 1)]
FAR = [(0.5, 0), (2, 0.4), (2, 1.6), (0.6, 2), (0, 1.3)]
OTHERS = [(1.5, 1), (1.4, 0), (0.3, 1)]
PIXELS_TO_A_POINT = 3
FIRST_VANS_BLUE = (0, 114, 178)
DEPOTS_BLACK = (28, 39, 51)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The first van goes near on Mondays, and far on Tuesdays. The second goes on both."""
    folder = tmp_path_factory.mktemp("town")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FLEETX_ROADS_CACHE", str(folder / "cache"))
        keys = {"calendar": {"every_weeks": [1]}, "service_minutes": 10}
        problem = routed(folder, [DEPOT, *NEAR, *FAR, *OTHERS], keys=keys, rules=())
        weekdays = [pattern.weekdays for pattern in problem.patterns]
        days = ["Mon"] * 2 + ["Tue"] * 5 + ["Mon", "Mon", "Tue"]
        patterns = [weekdays.index((day,)) for day in days]
        plan = Plan.from_indices(problem, [0] * 7 + [1] * 3, [0] * 10, patterns)
        write_outputs(folder / "out", Solution(problem, plan, Options(), 1))
    return folder / "out/report.html"


def text_of(sheet):
    return sheet.get_textpage().get_text_range()


def where_is(colour, picture):
    return (abs(picture - colour) < 12).all(axis=2)


def blots(mask):
    """The middles of what is too thick for a line or a letter, as x and y."""
    labels, count = ndimage.label(ndimage.binary_erosion(mask, np.ones((12, 12))))
    return np.array(ndimage.center_of_mass(mask, labels, range(1, count + 1)))[:, ::-1]


def text_round(sheet, pixel):
    x, y = pixel / PIXELS_TO_A_POINT
    y = sheet.get_height() - y
    return sheet.get_textpage().get_text_bounded(x - 15, y - 15, x + 15, y + 15)


@pytest.mark.parametrize(
    ("paper", "media", "screen"),
    [
        ("A4", "null", {"viewport": {"width": 1366, "height": 768}, "device_scale_factor": 2}),
        ("Letter", "print", {"viewport": {"width": 400, "height": 700}}),
    ],
)
def test_every_stop_is_on_the_sheet_and_on_its_street(browser, report, paper, media, screen):
    with opened(browser, report, **screen) as page:
        page.select_option("#weekday", "Mon")
        page.select_option("#vehicle", "van-1")
        page.select_option("#week", "7")
        page.select_option("#weekday", "Tue")
        page.get_by_role("button", name="Zoom in").click()
        page.emulate_media(media=media)
        sheets = pypdfium2.PdfDocument(page.pdf(format=paper))
    (sheet,) = [sheet for sheet in sheets if "van-1: Tuesday of week 7" in text_of(sheet)]
    text = text_of(sheet)
    assert "van-2" not in text and "Mon" not in text and "By the clock" in text
    listed = {int(shop): int(stop) for stop, shop in re.findall(r"(\d) s(\d) \d\d:\d\d", text)}
    assert sorted(listed) == [3, 4, 5, 6, 7]

    picture = sheet.render(PIXELS_TO_A_POINT, rev_byteorder=True).to_numpy()[..., :3].astype(int)
    credit = sheet.get_textpage().search("OpenStreetMap").get_next()
    foot = sheet.get_height() - sheet.get_textpage().get_charbox(credit[0])[3]
    picture = picture[: int(foot * PIXELS_TO_A_POINT)]
    route = where_is(FIRST_VANS_BLUE, picture)
    (depot,) = blots(where_is(DEPOTS_BLACK, picture))
    dots = blots(route)
    assert len(dots) == len(FAR)
    pixels_to_a_km = np.ptp(dots[:, 0]) / 2 * np.array([1, -1])

    def pixel_of(place):
        return depot + (np.array(place) - DEPOT) * pixels_to_a_km

    def is_drawn(place):
        x, y = pixel_of(place).astype(int)
        return (picture[y - 3 : y + 4, x - 3 : x + 4] < 245).any()

    for shop, place in enumerate(FAR, start=3):
        assert np.linalg.norm(dots - pixel_of(place), axis=1).min() < 5
        assert numbers_in(text_round(sheet, pixel_of(place))) == [listed[shop]]
    for street in range(3):
        for along in np.arange(0.05, 2, 0.1):
            assert is_drawn((street, along)) and is_drawn((along, street))
    assert not any(is_drawn((east, north)) for east in (0.5, 1.5) for north in (0.5, 1.5))
    driven = (np.argwhere(route)[:, ::-1] - depot) / pixels_to_a_km + DEPOT
    assert abs(driven - driven.round()).min(axis=1).max() < 0.03, "the route keeps to the streets"


def test_the_map_and_the_timeline_follow_one_choice(browser, report):
    def shown():
        names = page.locator("#timeline .name").all_text_contents()
        assert page.locator("#trips td:first-child").all_text_contents() == names
        return names, page.locator(".bar .service").count()

    with opened(browser, report) as page:
        assert page.locator("select").count() == 3
        assert shown() == (["van-1", "van-2"], 6)
        page.select_option("#weekday", "Mon")
        page.select_option("#vehicle", "van-1")
        assert shown() == (["van-1"], 2)
        page.select_option("#weekday", "Tue")
        assert shown() == (["van-1"], 5)
        assert page.locator("#map .stop-number").count() == 5, "the map moves to the new route"
        page.select_option("#weekday", "Wed")
        assert page.text_content("#timeline") == "van-1 stays in on this day."


def test_the_button_prints_the_day_alone(browser, report):
    with opened(browser, report) as page:
        page.emulate_media(media="print")
        page.locator("#paper-map .trip").first.wait_for()
        page.evaluate(
            "addEventListener('beforeprint', () => window.printed = document.body.innerText)"
        )
        page.dispatch_event("#print-day", "click")
        printed = page.wait_for_function("window.printed").json_value()
        assert printed.startswith("All vehicles: Tuesday of week 1")
        assert "OpenStreetMap" in printed and "Annual cost" not in printed
        # A browser with no window has no dialogue to close.
        page.evaluate("dispatchEvent(new Event('afterprint'))")
        assert "Annual cost" in page.inner_text("body")
