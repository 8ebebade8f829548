"""Looking at a report's map in the browser."""

import re
from contextlib import contextmanager

import numpy as np


@contextmanager
def opened(browser, report, **settings):
    """With the map in view. The report may ask no server for anything, and may log no error."""
    page = browser.new_page(**settings)
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.goto(report.as_uri())
    page.locator("#map").scroll_into_view_if_needed()
    yield page
    assert (requests, errors, page.evaluate("window.hacked")) == ([report.as_uri()], [], None)
    page.close()


def middle_of(page, selector):
    """In pixels from the window's top left corner."""
    box = page.locator(selector).first.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def numbers_in(labels):
    """In order, from the stops' labels, such as `2–4, 9`."""
    runs = re.findall(r"(\d+)(?:–(\d+))?", labels)
    return sorted(n for first, last in runs for n in range(int(first), int(last or first) + 1))


def tooltip_at(page, point):
    page.mouse.move(*point)
    return page.text_content("#map .leaflet-tooltip")
