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
from tests.report.maps import middle_of, opened

PLACES = [(0.2, 0), (0.7, 0), (1, 1.3), (2, 1.5), (2, 1.5), (0.5, 2)]


@pytest.fixture
def solution(tmp_path):
    return fleetx.solve(routed(tmp_path, PLACES), time_limit=0.3)


def trips_in(folder):
    features = json.loads((folder / "routes.geojson").read_text())["features"]
    trips = [feature for feature in features if feature["properties"]["kind"] == "trip"]
    assert trips
    return [(np.array(trip["geometry"]["coordinates"]), trip["properties"]["km"]) for trip in trips]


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


def has_street_at(page, point):
    script = """([x, y]) => {
        const canvas = document.querySelector(".leaflet-streets-pane canvas");
        const box = canvas.getBoundingClientRect();
        const pixels = canvas.getContext("2d").getImageData(x - box.x - 1, y - box.y - 1, 3, 3);
        return pixels.data.some(Boolean);
    }"""
    return page.evaluate(script, point.tolist())


def test_the_map_draws_the_streets_and_the_trips_along_them(browser, solution, tmp_path):
    write_outputs(tmp_path / "out", solution)
    with opened(browser, tmp_path / "out/report.html") as page:
        assert "OpenStreetMap" in page.text_content(".leaflet-control-attribution")
        depot = middle_of(page, "#map .depot")
        assert has_street_at(page, depot)
        assert not has_street_at(page, depot + np.array([0, -30])), "that is inside a block"
        courses = [trip.get_attribute("d") for trip in page.locator("#map .trip").all()]
        assert courses
        for course in courses:
            corners = np.array(re.findall(r"-?[\d.]+", course), float).reshape(-1, 2)
            assert abs(np.diff(corners, axis=0)).min(axis=1).max() <= 1, "no block is cut across"
