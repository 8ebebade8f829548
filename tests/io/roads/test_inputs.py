"""The key `roads` and the command `fleetx roads`, with good input and bad."""

import gzip
import sys

import numpy as np
import pytest

import fleetx
from fleetx.io.roads import cache as kept
from fleetx.io.roads import places
from fleetx.io.roads.osm import extract, file, router
from tests.io.roads.maps import VAN, degrees, problem_keys, routed, write_map, write_problem

PLACES = [(0.2, 0), (0.7, 0), (1, 1.3), (2, 1.5), (0.5, 2)]
TABLES = {"roads": None, "distances": "out/km.csv", "durations": "out/minutes.csv"}


@pytest.fixture
def town(tmp_path):
    return write_map(tmp_path / "town.osm.pbf")


@pytest.fixture
def refusal(cli, tmp_path):
    def run(path):
        code, _, error = cli("roads", path, "--out", tmp_path / "out")
        assert code == 2 and not (tmp_path / "out").exists()
        return error

    return run


def test_the_written_tables_are_the_problems_own(town, cli, tmp_path, caplog):
    keys = problem_keys(PLACES)
    for customer, name in zip(keys["customers"], ["=1+1", 'inf, "a"', "Çağrı", "007"], strict=True):
        customer["id"] = name
    keys["customers"][1]["split_into"] = 2
    depots = [keys["depot"] | {"name": "south"}, degrees((1.5, 2)) | {"name": "north"}]
    keys |= {"depot": None, "depots": depots, "roads": {"file": town.name, "slowdown": "1,5"}}
    keys["vehicle_types"] = [VAN | {"depot": "north", "max_hours": 8}]
    problem = fleetx.read_problem(path := write_problem(tmp_path, PLACES, **keys))
    assert problem.durations.minutes[0, 1] == pytest.approx(1.5 * 1.2, abs=0.01)
    code, printed, _ = cli("roads", path, "--out", tmp_path / "out")
    assert code == 0 and "6 places" in printed and "distances: out/km.csv" in printed
    again = fleetx.read_problem(write_problem(tmp_path, PLACES, **keys | TABLES))
    assert again == problem.model_copy(update={"roads": None}) and not caplog.text


def test_a_problem_made_in_python_is_routed_when_it_is_solved(town, tmp_path):
    problem = fleetx.Problem(**problem_keys(PLACES) | {"roads": town})
    solution = fleetx.solve(problem, time_limit=1)
    assert solution.problem == fleetx.read_problem(write_problem(tmp_path, PLACES))
    assert fleetx.evaluate(problem, solution.plan).total_cost == solution.total_cost


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"roads": "none.pbf"}, "none.pbf: no such file"),
        ({"roads": "x" * 900}, "no such file"),
        ({"roads": "."}, "no such file"),
        ({"roads": "customers.csv"}, "is no extract"),
        ({"roads": None}, "or give --osrm URL"),
        ({"roads": "http://127.0.0.1:5000"}, "cannot name an address"),
        ({"roads": {"osrm": "http://127.0.0.1:5000"}}, "roads.osrm: unknown key"),
        ({"roads": {"file": "town.osm.pbf", "slowdwn": 2}}, "Did you mean slowdown?"),
        ({"roads": {"file": "town.osm.pbf", "slowdown": 40}}, "roads.slowdown: should be less"),
        ({"roads": ["town.osm.pbf"]}, "roads.file: should be a valid string"),
        ({"depot": {"x": 1, "y": 2}}, "roads needs lat and lon for the depot"),
        ({"customers": [{"id": "a", "annual_demand": 5}]}, "lat and lon for customer a"),
        (
            {"customers": [{"id": "Depot", "annual_demand": 5, **degrees((1, 1))}]},
            "names the depot",
        ),
    ],
)
def test_a_faulty_key_is_named(changes, words, town, refusal, tmp_path):
    (tmp_path / "customers.csv").write_text("id\n")
    assert words in refusal(write_problem(tmp_path, PLACES, **changes))


def test_roads_and_a_table_are_not_both_taken(town, tmp_path):
    with pytest.raises(fleetx.FleetxError, match=r"line \d+, durations: roads gives the durations"):
        fleetx.read_problem(write_problem(tmp_path, PLACES, durations="minutes.csv"))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: b"", "is empty"),
        (lambda data: b"<html>Not found</html>", "is no extract"),
        (gzip.compress, "unpack it"),
        (lambda data: data[:-20], "damaged or cut short"),
        (lambda data: data[:150] + bytes(30) + data[180:], "damaged or cut short"),
        (lambda data: b'<osm version="0.6"><node id="1" lat="x" lon="1"/></osm>', "damaged"),
        (lambda data: b'<osm version="0.6"><node', "damaged"),
        (lambda data: b'<osm version="0.6"></osm>', "holds no road"),
    ],
)
def test_a_faulty_extract_is_named(spoil, words, town, refusal, tmp_path):
    town.write_bytes(spoil(town.read_bytes()))
    assert f"{town}: " in (error := refusal(write_problem(tmp_path, PLACES))) and words in error


def test_a_map_with_no_way_back_is_refused(refusal, tmp_path):
    write_map(tmp_path / "town.osm.pbf", ways={"abc": {"oneway": "yes"}}, rules=[])
    assert "could come and go" in refusal(write_problem(tmp_path, PLACES))


@pytest.mark.parametrize(
    ("module", "name", "words"),
    [
        (file, "MOST_BYTES", "MB is more than the limit"),
        (extract, "MOST_WAY_NODES", "limit of 4 nodes"),
        (places, "MOST_PLACES", "5 places are more than the limit of 4"),
    ],
)
def test_limits(module, name, words, town, refusal, tmp_path, monkeypatch):
    monkeypatch.setattr(module, name, 4)
    assert words in refusal(write_problem(tmp_path, PLACES))


def test_without_the_extra_it_says_what_to_install(town, refusal, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    assert 'pip install ".[roads]"' in refusal(write_problem(tmp_path, PLACES))


def test_misplaced_customers_are_named_with_their_distances(town, refusal, tmp_path):
    customers = problem_keys([*PLACES, (2, -7)])["customers"]
    customers[0] |= {"lat": customers[0]["lon"], "lon": customers[0]["lat"]}
    error = refusal(
        write_problem(tmp_path, PLACES, customers=customers, confirmed={"places": "all"})
    )
    swapped, outside = (line for line in error.splitlines() if line.startswith("error"))
    assert "s1, at lat 30.006" in swapped and "is 4,4" in swapped and "swapped" in swapped
    assert "s5" in outside and "is 7.0 km from a road; it lies outside the extract" in outside


def test_a_place_off_the_road_is_named_on_every_run(tmp_path, caplog):
    for _ in range(2):
        caplog.clear()
        routed(tmp_path, [(0.5, 0.3), (1.5, 0.1), (-0.1, 1)])
        assert caplog.text.endswith("the depot (300 m), s2 (100 m; it lies outside the extract)\n")


def test_the_cache_goes_by_the_extract_and_the_places(town, tmp_path, monkeypatch):
    first = fleetx.read_problem(write_problem(tmp_path, PLACES))
    assert routed(tmp_path, PLACES, ways={"adghifcb": {}}, rules=[]).distances != first.distances
    assert routed(tmp_path, [(0.3, 0), *PLACES[1:]]).distances != first.distances
    monkeypatch.setattr(router, "read_extract", None)
    order = [0, 4, 3, 2, 1]
    again = routed(tmp_path, [PLACES[n] for n in order])
    assert (again.distances.km[order][:, order] == first.distances.km).all()


@pytest.mark.parametrize(
    "spoil", [lambda data: b"", lambda data: data[:300], lambda d: d[:250] + bytes(9) + d[259:]]
)
def test_a_damaged_cache_is_made_anew(spoil, cache, tmp_path):
    first, whole = routed(tmp_path, PLACES), {path: path.read_bytes() for path in cache.iterdir()}
    for path, data in whole.items():
        path.write_bytes(spoil(data))
    assert routed(tmp_path, PLACES) == first
    assert [path.stat().st_size for path in whole] == [*map(len, whole.values())]


def test_the_cache_unpickles_nothing(cache):
    cache.mkdir()
    np.savez(cache / "roads-pickled.npz", km=np.array([{}], object))
    np.savez(cache / "roads-plain.npz", km=np.array([7]))
    assert kept.load("pickled", dict) is None
    assert kept.load("plain", dict) == {"km": 7}


def test_a_cache_that_cannot_be_written_only_costs_time(cache, tmp_path):
    cache.touch()
    assert routed(tmp_path, PLACES).distances.km[0, 1] == pytest.approx(0.5)


def test_the_cache_keeps_to_its_size_and_to_its_own_files(cache, tmp_path, monkeypatch):
    monkeypatch.setattr(kept, "MOST_BYTES", 1)
    cache.mkdir()
    (cache / "mine.npz").write_text("mine")
    for count in (3, 4):
        routed(tmp_path, PLACES[:count])
    assert len([*cache.iterdir()]) == 2 and (cache / "mine.npz").exists()


@pytest.mark.parametrize("is_file", [True, False])
def test_a_comparison_can_vary_the_slowdown(is_file, town, tmp_path):
    types = [VAN | {"km_cost": 0, "hour_cost": 60}]
    path = write_problem(tmp_path, PLACES, vehicle_types=types)
    given, out = path if is_file else fleetx.read_problem(path), tmp_path / "out"
    fleetx.compare(given, vary={"roads.slowdown": [1, 2]}, out=out, time_limit=0.5, threads=1)
    usual, slow = (fleetx.read_solution(own) for own in sorted(out.glob("*/solution.nc")))
    assert slow.problem.durations.km == pytest.approx(2 * usual.problem.durations.km, abs=0.002)
    assert slow.total_cost > usual.total_cost
    assert not is_file or fleetx.read_problem(out / "roads.slowdown=2/problem.yaml") == slow.problem
