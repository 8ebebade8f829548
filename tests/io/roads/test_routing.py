"""Tables on maps whose right answers are known, or found by brute force."""

import math
import random
from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

import fleetx
from benchmarks import roads as city
from fleetx.io.roads.osm import dissection
from fleetx.io.roads.osm.costs import km_and_minutes
from fleetx.io.roads.osm.paths import lines_of
from fleetx.io.roads.osm.router import Router
from fleetx.io.roads.places import places_of
from fleetx.problem.distances import on_sphere
from tests.io.roads.maps import NODES, ORIGIN, WAYS, routed, write_map, write_problem
from tests.questions import answered, only_question, settled

LINE = {name: (n, 0) for n, name in enumerate("abcd")}
# The straight way from a to d, and one by p and q that is 2 km longer.
BYPASS, ENDS = LINE | {"p": (1, 1), "q": (2, 1)}, [(0.5, 0), (2.5, 0)]
# A street from a by p to q, which passes 100 m from the middle of b and c.
BACK_STREET = LINE | {"p": (0, 0.1), "q": (2, 0.1)}


def there_and_back(problem):
    return pytest.approx((problem.distances.km[0, 1], problem.distances.km[1, 0]), abs=0.003)


@pytest.mark.lowest
@pytest.mark.parametrize("origin", [ORIGIN, (179.995, -0.1)])
def test_a_one_way_street_is_driven_one_way(origin, tmp_path):
    problem = routed(tmp_path, [(0.2, 0.03), (0.7, -0.05)], origin)
    assert there_and_back(problem) == (0.5, 3.5)
    # At 25 km/h, and on the way back with two turns at crossings.
    minutes = problem.durations.minutes
    assert (minutes[0, 1], minutes[1, 0]) == pytest.approx((1.2, 8.4 + 3 * 4.5 / 60), abs=0.01)


@pytest.mark.parametrize(
    ("via", "end", "tags", "km"),
    [
        ("e", "eh", {"restriction": "no_left_turn"}, 3.4),
        ("e", "ef", {"restriction": "only_straight_on"}, 3.4),
        ("e", "eh", {"restriction": "only_left_turn"}, 0.6),
        ("e", "eh", {"restriction": "no_left_turn", "except": "goods"}, 0.6),
        ("e", "de", {"restriction": "no_u_turn"}, 0.6),
        ("e", "beyond the extract", {"restriction": "only_straight_on"}, 0.6),
    ],
)
def test_a_banned_turn_is_not_made(via, end, tags, km, tmp_path):
    problem = routed(tmp_path, [(0.7, 1), (1, 1.3)], rules=[("de", via, end, tags)])
    assert there_and_back(problem) == (km, 0.6)


def test_a_ban_by_way_of_a_street_binds_only_those_who_come_along_its_first(tmp_path):
    ways = {"ab": {}, "bc": {}, "cd": {}, "bp": {}, "pqc": {}}
    places, rule = [*ENDS, (1, 0.1), (1.5, 0)], ("ab", ["bc"], "cd", {"restriction": "no_entry"})
    km = routed(tmp_path, places, nodes=BYPASS, ways=ways, rules=[rule]).distances.km
    assert [*km[:, 1], km[1, 0], km[0, 3]] == pytest.approx([4, 0, 1.6, 1, 2, 1], abs=0.003)


@pytest.mark.parametrize(
    ("tags", "mark", "km"),
    [
        ({}, {}, 2),
        ({"maxspeed": "10"}, {}, 4),
        ({"highway": "footway"}, {}, 4),
        ({"maxweight": "2,5"}, {}, 4),
        ({"access": "destination", "name": "a,oneway=yes b%"}, {}, 4),
        ({"name": "a,access=no b%"}, {}, 2),
        ({}, {"barrier": "bollard"}, 4),
        ({}, {"barrier": "gate"}, 2),
        ({}, {"barrier": "gate", "access": "private"}, 4),
        ({}, {"access": "private"}, 4),
        ({}, {"motor_vehicle:conditional": "no @ (07:00-19:00)"}, 4),
        ({}, {"maxheight:physical": "2.3"}, 4),
        ({"highway": "service", "access": "private"}, {}, 4),
        ({"maxweight": "3", "maxweight:conditional": "none @ delivery"}, {}, 4),
        ({"highway": "", "route": "ferry", "motorcar": "yes", "duration": "00:05"}, {}, 2),
        ({"highway": "", "route": "ferry", "motorcar": "yes", "duration": "00:10"}, {}, 4),
    ],
)
def test_the_van_takes_the_fastest_way_that_is_open(tags, mark, km, tmp_path):
    ways = {"ab": {}, "bmc": tags, "cd": {}, "bpqc": {}}
    the_map = {"nodes": BYPASS | {"m": (1.5, 0)}, "ways": ways, "rules": [], "marks": {"m": mark}}
    assert there_and_back(routed(tmp_path, ENDS, **the_map)) == (km, km)


@pytest.mark.parametrize(
    ("tags", "mark"),
    [
        ({"highway": "pedestrian", "motor_vehicle": "delivery"}, {}),
        ({"highway": "pedestrian", "motor_vehicle:conditional": "delivery @ (05:00-11:00)"}, {}),
        ({"highway": "service", "access": "private"}, {}),
        ({"maxweight": "3", "maxweight:conditional": "none @ destination"}, {}),
        ({"tunnel": "building_passage"}, {}),
        ({}, {"barrier": "gate", "access": "private"}),
    ],
)
def test_a_shop_on_a_street_for_deliveries_is_served_there(tags, mark, tmp_path):
    nodes, ways = BACK_STREET, {"ab": {}, "bc": tags, "apq": {}}
    the_map = {"nodes": nodes, "ways": ways, "rules": [], "marks": {"b": mark}}
    assert there_and_back(routed(tmp_path, [(0.5, 0), (1.5, 0)], **the_map)) == (1, 1)


@pytest.mark.parametrize("tags", [{"highway": "pedestrian"}, {"access": "no"}, {"width": "1.5"}])
def test_a_shop_on_a_closed_street_is_named(tags, tmp_path):
    ways = {"ab": {}, "bc": tags, "apq": {}}
    problem = routed(tmp_path, [(0.5, 0), (1.5, 0)], nodes=BACK_STREET, ways=ways, rules=[])
    assert "s1 (100 m; a nearer one is closed to the van)" in settled(problem)


def test_a_gate_and_the_private_road_behind_it_are_one_entry(tmp_path):
    ways = {"ab": {}, "bmc": {"access": "private"}, "bpqc": {}}
    marks = {"m": {"barrier": "gate", "access": "private"}}
    the_map = {"nodes": BYPASS | {"m": (1.1, 0)}, "ways": ways, "rules": [], "marks": marks}
    assert there_and_back(routed(tmp_path, [(0.5, 0), (1.5, 0)], **the_map)) == (1, 1)


def test_a_shop_at_the_mouth_of_a_private_road_does_not_use_it(tmp_path):
    ways = {"ab": {}, "bc": {"access": "private"}, "cd": {}, "bpqc": {}}
    problem = routed(tmp_path, [(1, 0), (2.5, 0)], nodes=BYPASS, ways=ways, rules=[])
    assert there_and_back(problem) == (3.5, 3.5)


def test_a_shop_at_a_bollard_is_no_way_through_it(tmp_path):
    ways, marks = {"abmcd": {}, "bpqc": {}}, {"m": {"barrier": "bollard"}}
    the_map = {"nodes": BYPASS | {"m": (1.5, 0)}, "ways": ways, "rules": [], "marks": marks}
    km = routed(tmp_path, [*ENDS, (1.5, 0)], **the_map).distances.km
    assert km[0, 2] + km[2, 1] == pytest.approx(5, abs=0.003)


def test_a_bollard_off_the_roads_stops_nobody(tmp_path):
    marks = {"d": {"barrier": "bollard"}}
    the_map = {"nodes": LINE, "ways": {"abc": {}}, "rules": [], "marks": marks}
    km = routed(tmp_path, [(0.2, 0), (0.5, 0), (1.5, 0), (0.7, 0)], **the_map).distances.km
    assert km[0, 2] == pytest.approx(1.3, abs=0.003)


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "motorway"},
        {"highway": "trunk", "motorroad": "yes"},
        {"bridge": "yes"},
        {"bridge": "viaduct"},
        {"tunnel": "avalanche_protector"},
    ],
)
def test_nobody_is_served_from_a_motorway_a_bridge_or_a_tunnel(tags, tmp_path):
    ways = {"ab": {}, "bc": tags, "cd": {}, "bpqc": {}}
    nodes = LINE | {"p": (1, 0.1), "q": (2, 0.1)}
    problem = routed(tmp_path, [(0.5, 0), (1.5, 0.01)], nodes=nodes, ways=ways, rules=[])
    assert there_and_back(problem) == (1.1, 1.1)


def test_a_bridge_is_no_crossing(tmp_path):
    nodes = LINE | {"p": (1, 1), "m": (1, 0), "q": (1, -1), "r": (3, 1)}
    ways = {"abcd": {}, "drp": {}, "pmq": {}}
    problem = routed(tmp_path, [(0.5, 0), (1, -0.5)], nodes=nodes, ways=ways, rules=[])
    assert there_and_back(problem) == (7, 7)


def test_a_way_that_leaves_the_extract_is_broken_there(tmp_path):
    ways = {"abZccd": {}, "bpqc": {}, "YX": {}, "a": {}}
    assert there_and_back(routed(tmp_path, ENDS, nodes=BYPASS, ways=ways, rules=[])) == (4, 4)


def test_a_shop_on_an_island_is_asked_about_and_may_be_served_from_the_mainland(cli, tmp_path):
    with pytest.raises(fleetx.FleetxError) as caught:
        routed(tmp_path, [(2, 0.5), (3.2, 2), (0, 1)])
    question = only_question(caught.value)
    assert "s1 (1.2 km; a nearer one is cut off from the network)" in question.text
    (problem,) = answered(tmp_path, question)
    assert there_and_back(problem) == (1.5, 1.5) and problem.findings[0].table == "roads"
    for name, code in ("problem", 2), ("answered", 0):
        assert cli("roads", tmp_path / f"{name}.yaml", "--out", tmp_path / "tables")[0] == code


@pytest.mark.parametrize("more", [{}, {"slowdown": 1}])
def test_the_summary_says_if_nothing_was_given_for_traffic(more, cli, tmp_path):
    routed(tmp_path, [(2, 0.5), (0, 1)], keys={"roads": {"file": "town.osm.pbf", **more}})
    cli("solve", tmp_path / "problem.yaml", "--out", tmp_path / "out", "--time-limit", 1)
    assert ("Roads with no traffic" in cli("show", tmp_path / "out")[1]) == (not more)


def test_a_business_on_the_island_keeps_to_it(tmp_path, caplog):
    assert there_and_back(routed(tmp_path, [(3.1, 2), (3.9, 2)])) == (0.8, 0.8)
    assert not caplog.text


def test_places_at_one_door_or_on_a_crossing(tmp_path):
    km = routed(tmp_path, [(1, 1), (1, 1), (2, 2), (2.01, 2.01)]).distances.km
    assert km == pytest.approx(np.kron([[0, 2], [2, 0]], np.ones((2, 2))), abs=0.003)


def test_xml_with_its_ways_first_gives_the_same(tmp_path):
    problem, text = routed(tmp_path, ENDS), write_map(tmp_path / "town.osm").read_text()
    nodes, ways, rules = (text.index(f"<{kind} ") for kind in ("node", "way", "relation"))
    (tmp_path / "export").write_text(
        text[:nodes] + text[ways:rules] + text[nodes:ways] + text[rules:]
    )
    again = fleetx.read_problem(write_problem(tmp_path, ENDS, roads="export"))
    assert (again.distances, again.durations) == (problem.distances, problem.durations)


def shortest_walk(streets, rules, start, end):
    """In streets, by trying every walk. `streets` are pairs of nodes in an allowed direction."""

    def obeys(walk):
        for nodes, is_only in rules:
            for length in range(3, len(nodes) + 1) if is_only else [len(nodes)]:
                is_there = walk[-length:-1] == nodes[: length - 1]
                if is_there and (walk[-1] == nodes[length - 1]) != is_only:
                    return False
        two_way = sum((b, a) in streets for a, b in streets if a == walk[-2])
        return walk[-1] != walk[-3] or two_way <= 1

    walks = {a + b for a, b in streets if {a, b} == {*start}}
    for count in range(1, 40):
        longer = (walk + b for walk in walks for a, b in streets if a == walk[-1])
        walks = {walk[-5:] for walk in longer if obeys(walk)}
        if any({*walk[-2:]} == {*end} for walk in walks):
            return count
    return math.inf


@pytest.mark.parametrize("seed", range(25))
def test_overlapping_restrictions_agree_with_brute_force(seed, tmp_path, caplog):
    draw, pairs = (
        random.Random(seed),
        [a + b for way in WAYS if way != "xy" for a, b in pairwise(way)],
    )
    ways = {name: {"oneway": draw.choice(["no"] * 6 + ["yes"])} for name in pairs}
    streets = {(a, b) for a, b in pairs} | {
        (b, a) for a, b in pairs if ways[a + b]["oneway"] == "no"
    }
    rules, stated = [], []
    while len(rules) < 5:
        walk = "".join(draw.choice(sorted(streets)))
        for _ in range(draw.choice([1, 1, 2, 3])):
            walk += draw.choice(sorted(b for a, b in streets if a == walk[-1]) or [walk[0]])
        if len({*walk}) == len(walk):
            rules.append((walk, is_only := draw.random() < 0.25))
            first, *via, last = (min(a, b) + max(a, b) for a, b in pairwise(walk))
            tags = {"restriction": "only_straight_on" if is_only else "no_straight_on"}
            stated.append((first, via or walk[1], last, tags))
    middles = [np.mean([NODES[a], NODES[b]], axis=0).tolist() for a, b in pairs]
    keys = {"confirmed": {"roads": "all"}}
    km = routed(tmp_path, middles, keys=keys, ways=ways, rules=stated).distances.km
    titles = ["the depot", *(f"s{n}" for n in range(1, len(pairs)))]
    served = [n for n, title in enumerate(titles) if f"{title} (" not in caplog.text]
    assert len(served) >= 4
    for a, b in permutations(served, 2):
        assert km[a, b] == pytest.approx(
            shortest_walk(streets, rules, pairs[a], pairs[b]), abs=0.01
        )


@pytest.fixture
def network(tmp_path):
    city.write_city(extract := tmp_path / "city.osm.pbf", 23, bends=1)
    places = places_of(fleetx.read_problem(city.write_problem(tmp_path, 23, 40)))
    return Router(extract, "", places, lambda _: None).network()


@pytest.mark.parametrize(("cell", "cut", "threads"), [(8, 6000, 1), (100, 6000, 4), (8, 5, 2)])
def test_dissection_agrees_with_a_search_from_each_place(network, cell, cut, threads, monkeypatch):
    monkeypatch.setattr(dissection, "SMALL_CELL", cell)
    monkeypatch.setattr(dissection, "WIDEST_CUT", cut)
    monkeypatch.setattr(dissection, "MOST_SEARCHED", 10_000)
    costs = dissection.cheapest_drives(network, threads, (heard := []).append)
    assert (costs == dijkstra(network.arcs, indices=network.sources)[:, network.sinks]).all()
    assert np.isfinite(costs).all() and max(heard) == pytest.approx(1)


def test_each_legs_line_has_the_tables_length(network):
    km, _ = km_and_minutes(dijkstra(network.arcs, indices=network.sources)[:, network.sinks])
    others = range(1, len(km))
    legs = [*((0, n) for n in others), *((n, 0) for n in others), *pairwise(others)]
    lines, doors = lines_of(network, {leg: km[leg] for leg in legs}), network.end[network.sources]
    for leg in legs:
        steps = np.linalg.norm(np.diff(on_sphere(lines[leg]), axis=0), axis=1)
        assert steps.sum() == pytest.approx(km[leg], abs=0.005) and steps.max() < 0.1
        assert (lines[leg][[0, -1]] == network.points[doors[[*leg]]]).all()
