"""Using the page in a browser as a planner does, with small synthetic exports."""

import re
import time
from contextlib import contextmanager
from datetime import date, timedelta

import fleetx
from fleetx.io.read.problem_spec import ProblemSpec

# What only those who edit files or type commands would understand.
JARGON = re.compile(r"(?i)yaml|problem file|`|\s--[a-z]")
COSTS = "holding_cost: 5\norder_cost: 9\n"
COSTS += "vehicle_types: [{name: van, capacity: 900, ownership_cost: 99, stop_cost: 1}]\n"
SHOPS = [f"K{100 + n}" for n in range(12)]
PLACES = {name: f"{52 + n % 4 / 20:.2f},{5.5 + n // 4 / 20:.2f}" for n, name in enumerate(SHOPS)}


def order_lines(first=date(2025, 1, 6)):
    """Of four weeks: each shop's date and its 10 to 21 cases. They make 186 a week."""
    for week in range(4):
        for number, name in enumerate(SHOPS):
            yield first + timedelta(7 * week + number % 5), name, 10 + number


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode()


def sales(first=date(2025, 1, 6)):
    lines = ((day, name, cases, 12 * cases, 9.5 * cases) for day, name, cases in order_lines(first))
    return table("Delivery date,Account,Cases,Net kg,Value EUR", lines)


def shops():
    return table("Account,Latitude,Longitude", PLACES.items())


def write(folder, keys, **tables):
    for name, content in tables.items():
        (folder.root / f"{name}.csv").write_bytes(content)
    (folder.root / "problem.yaml").write_text(keys, encoding="utf-8")


def keys_in(folder):
    return ProblemSpec.load(folder.root / "problem.yaml").written


def solution_of(folder, run):
    return fleetx.read_solution(folder.root / f"runs/{run}/solution.nc")


def soon(holds):
    """The page saves a moment after the last key."""
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


class Tab:
    def __init__(self, page):
        self.page = page

    def button(self, name):
        return self.page.get_by_role("button", name=name).first

    def press(self, name):
        """By the keyboard."""
        self.button(name).and_(self.page.locator(":enabled")).press("Enter")

    def step(self, name):
        self.page.get_by_role("tab", name=name).press("Enter")

    def sees(self, text):
        self.page.get_by_text(text).locator("visible=true").first.wait_for()
        remarks = self.page.locator(".fault, .notice, .note, .q-notification, .q-field__bottom")
        jargon = [text for text in remarks.all_inner_texts() if JARGON.search(text)]
        assert not jargon, jargon

    def no_longer_sees(self, text):
        self.page.get_by_text(text).first.wait_for(state="hidden")

    def choose(self, label, *options, within=None):
        (within or self.page).get_by_label(label, exact=True).first.click()
        for option in options:
            self.page.get_by_role("option", name=option, exact=True).click()
        self.page.keyboard.press("Escape")
        self.page.get_by_role("listbox").wait_for(state="detached")

    def unfold(self, title, within=None):
        (within or self.page).get_by_text(title, exact=True).first.click()

    def card(self, key):
        return self.page.locator(f"[data-table={key}]")

    def pick(self, name):
        row = self.page.get_by_role("row").filter(has=self.page.get_by_text(name, exact=True))
        row.get_by_role("checkbox").press("Space")
        self.sees("1 customer picked")

    def solve(self, seconds=1, button="Solve"):
        self.fill({"Time limit": str(seconds)})
        self.press(button)

    def shows_run(self, number):
        self.page.locator(f"iframe[src^='runs/{number}/']").wait_for()
        return self.page.frame_locator("iframe")

    def field(self, label):
        return self.page.get_by_label(label).and_(self.page.locator("input"))

    def fill(self, fields):
        for label, text in fields.items():
            self.field(label).first.fill(text)

    def drop(self, *files):
        with self.page.expect_file_chooser() as chooser:
            self.press("Choose files")
        chooser.value.set_files(
            [{"name": name, "mimeType": "text/csv", "buffer": data} for name, data in files]
        )


@contextmanager
def opened(browser, url, may_fail=False):
    """If a request `may_fail`, the browser may complain of that."""
    page, home, faults = (
        browser.new_page(viewport={"width": 1280, "height": 720}),
        url[: url.index("/?")],
        [],
    )
    page.set_default_timeout(90_000)
    page.on("pageerror", faults.append)
    page.on(
        "console",
        lambda message: message.type == "error" and not may_fail and faults.append(message.text),
    )
    own = (home + "/", "data:", "blob:")
    page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    page.goto(url)
    yield Tab(page)
    assert faults == [] and not any(frame.evaluate("window.hacked") for frame in page.frames)
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280
    page.close()
