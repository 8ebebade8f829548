"""The streets in a run's files."""

import json
import re
import shutil

import numpy as np
import pytest

import fleetx
from benchmarks import roads
from fleetx.io.roads.routing import streets_of
from fleetx.problem.distances import on_sphere
from fleetx.report import street_map
from fleetx.report.outputs import write_outputs
from fleetx.report.route_map import map_data
from tests.conftest import ROOT
from tests.io.roads.maps import KM_PER_DEGREE, ORIGIN, routed

PLACES = [(0.2, 0), (0.7, 0), (1, 1.3), (2, 1.5), (2, 1.5), (0.5, 2)]


@pytest.fixture
def solution(tmp_path):
    return fleetx.solve(routed(tmp_path, PLACES), time_limit=0.3)


def trips_in(folder):
    features = json.loads((folder / "routes.geojson").read_text())["features"]
    trips = [own for own in features if own["properties"]["kind"] == "trip"]
    assert trips
    return [(np.array(own["geometry"]["coordinates"]), own["properties"]["km"]) for own in trips]


@pytest.mark.lowest
@pytest.mark.parametrize("lost", ["", "cache", "town.osm.pbf"])
def test_routes_follow_the_streets(lost, solution, tmp_path):
    if lost:
        (tmp_path / lost).rename(tmp_path / "elsewhere")
    write_outputs(tmp_path / "out", solution)
    for line, km in trips_in(tmp_path / "out"):
        assert np.linalg.norm(np.diff(on_sphere(line), axis=0), axis=1).sum() == pytest.approx(
            km, abs=0.01
        )
        middles = ((line[1:] + line[:-1]) / 2 - ORIGIN) * KM_PER_DEGREE
        assert (abs(middles - middles.round()).min(axis=1) < 0.001).all()
    assert (
        "OpenStreetMap" in json.loads((tmp_path / "out/routes.geojson").read_text())["attribution"]
    )


def test_a_solution_opens_without_the_extract(solution, cache, cli, tmp_path, caplog):
    write_outputs(out := tmp_path / "out", solution)
    (tmp_path / "town.osm.pbf").unlink()
    shutil.rmtree(cache)
    stored = fleetx.read_solution(out / "solution.nc")
    assert stored == solution and stored.problem.roads.file == "town.osm.pbf"
    assert cli("show", out)[0] == 0
    write_outputs(out, fleetx.solve(stored.problem, time_limit=0.3))
    assert "Lines are straight" in (out / "report.html").read_text() and "straight" in caplog.text


def test_the_stored_fixture_opens():
    stored = fleetx.read_solution(ROOT / "tests/fixtures/version_3/roads/solution.nc")
    assert (stored.problem.roads.slowdown, stored.problem.distances.km[1, 0]) == (1.5, 3.5)


@pytest.mark.parametrize("method", ["exact", "fo"])
def test_seasons_and_a_carrier_go_with_roads(method, tmp_path):
    seasons = [{"name": "a", "first_week": 1}, {"name": "b", "first_week": 27, "demand_factor": 2}]
    keys = dict(routed(tmp_path, PLACES)) | {"seasons": seasons, "carrier": {"delivery_cost": 0}}
    write_outputs(
        tmp_path / "out", run := fleetx.solve(fleetx.Problem(**keys), method, time_limit=1)
    )
    assert fleetx.read_solution(tmp_path / "out/solution.nc") == run and not run.plan.trips


def test_a_large_map_keeps_the_main_roads_and_the_nearest_streets(tmp_path, monkeypatch):
    roads.write_city(tmp_path / "city.osm.pbf", 40, bends=2)
    run = fleetx.solve(fleetx.read_problem(roads.write_problem(tmp_path, 40, 8)), time_limit=0.3)
    whole = map_data(run, streets := streets_of(run))
    monkeypatch.setattr(street_map, "STREET_BYTES", 15_000)
    monkeypatch.setattr(street_map, "LEG_BYTES", 700)
    thin = map_data(run, streets)
    sizes = [len(json.dumps(thin[key], separators=(",", ":"))) for key in ("streets", "legs")]
    assert 14_000 < sizes[0] < 15_100 and sizes[1] < 700 + 10 * len(thin["legs"])
    assert whole["has_all_streets"] and not thin["has_all_streets"]
    assert thin["streets"][0] == whole["streets"][0] and thin["legs"].keys() == whole["legs"].keys()


@pytest.mark.parametrize("width", [1200, 360])
def test_the_map_draws_streets_offline_and_pans_and_zooms(width, browser, solution, tmp_path):
    write_outputs(tmp_path / "out", solution)
    page, heard = browser.new_page(viewport={"width": width, "height": 800}), []
    for event in "request", "pageerror":
        page.on(event, lambda own: heard.append(getattr(own, "url", own)))
    page.goto(url := (tmp_path / "out/report.html").as_uri())

    def depot():
        place = page.get_attribute("#map rect", "transform")
        return np.array([*map(float, re.findall(r"-?[\d.]+", place))])

    def is_on_a_street():
        script = "([x, y]) => document.querySelector('canvas').getContext('2d')"
        script += ".getImageData(x - 1, y - 1, 3, 3).data.some(Boolean)"
        return page.wait_for_function(script, arg=depot().tolist(), timeout=5000)

    home, bar = depot(), page.text_content(".scale")
    assert is_on_a_street() and "OpenStreetMap" in page.text_content(".credit")
    corners = page.locator("#map polyline").first.get_attribute("points").split()
    assert any(corner.startswith("0.8,") for corner in corners)
    page.hover("#map rect")
    for _ in range(3):
        page.mouse.wheel(0, -100)
    page.wait_for_function(f"() => document.querySelector('.scale').textContent != '{bar}'")
    assert depot() == pytest.approx(home, abs=8)
    page.hover("#map rect")
    box, before = page.locator("#map rect").bounding_box(), depot()
    page.mouse.down()
    page.mouse.move(box["x"] + 7 - 20, box["y"] + 7 + 10)
    page.mouse.up()
    page.press("#map", "ArrowDown")
    assert depot() - before == pytest.approx([-20, 10 - 80], abs=1.5) and is_on_a_street()
    page.click("[aria-label='Show all']")
    assert (depot() == home).all() and heard == [url]
    assert page.evaluate("document.documentElement.scrollWidth") <= width
