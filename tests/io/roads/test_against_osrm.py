"""Our reading of each tag against a real OSRM's, where a van and a car should fare alike.

The map is a row of short cuts, each with its own tags and a long way round.
"""

import json

import pytest

from benchmarks import osrm
from tests.io.roads.maps import routed
from tests.io.roads.test_profile import tags_of

pytestmark = pytest.mark.skipif(not osrm.HOME.exists(), reason="needs `make osrm`")

FERRY = "highway=,route=ferry,motor_vehicle=yes"
ZONES = """AT:rural AT:trunk AR:urban AR:rural BE:motorway BE-BRU:rural BE-BRU:urban BE-VLG:rural
BY:urban BY:motorway CA-ON:rural CH:rural CH:trunk CH:motorway DE:living_street DE:rural DE:motorway
DK:rural ES:trunk FR:rural GB:nsl_single GB:nsl_dual GB:motorway LV:living_street NL:rural NL:trunk
NO:rural NO:motorway PH:urban PH:rural PH:motorway PL:rural PL:expressway RO:trunk RU:living_street
RU:urban RU:motorway UK:nsl_single UK:motorway ZA:urban ZA:rural IT:urban IT:rural IT:motorway"""
SURFACES = """cement compacted fine_gravel paving_stones metal bricks grass wood sett grass_paver
gravel unpaved ground dirt pebblestone tartan cobblestone clay earth stone rocky sand laterite mud
ice snow asphalt"""
ON_WAYS = [
    *(f"maxspeed={zone}" for zone in ZONES.split()),
    *(f"highway=trunk,surface={surface}" for surface in SURFACES.split()),
    *("highway=trunk,smoothness=intermediate", "highway=trunk,tracktype=grade3"),
    *("maxspeed=30 mph", "maxspeed=30mph", "maxspeed=60 km/h", "maxspeed=60;40"),
    *("source:maxspeed=RU:urban", "source:maxspeed=survey 2019", "maxspeed:type=DE:rural"),
    *("maxspeed:backward=70", "maxspeed=80,maxspeed:advisory:forward=40"),
    *("maxheight:physical=1.9", "maxheight:forward=1.9", "maxheight=6'2\"", "maxheight=none"),
    *("maxwidth:physical=1.8", "width=1.5", "est_width=1,5", "maxwidth:backward=1.8"),
    *("maxweightrating=1.5", "maxweight=1500 kg", "maxweight:forward=3000 lbs", "maxlength=4"),
    *("maxweight=7.5,maxheight=3.8,width=7", "impassable=yes", "status=impassable"),
    *("construction=yes", "construction=minor", "proposed=primary", "service=emergency_access"),
    *("hov=designated", "hov:lanes=designated|designated", "hov:lanes=designated|yes"),
    *("access=unknown", "access=permit", "access=psv", "access=no,motorcar=yes"),
    *("vehicle=agricultural;yes", "motorcar=motor_vehicle", "vehicle:forward=destination"),
    *("oneway=-1", "oneway:motorcar=yes", "oneway=reversible", "junction=circular"),
    *("bridge=movable", "bridge=movable,duration=00:03", "highway=,route=shuttle_train"),
    *(FERRY, f"{FERRY},duration=PT7M30S", f"{FERRY},duration=PT1H", f"{FERRY},duration=00:06:30"),
]
ON_NODES = [
    *("motor_vehicle=no", "access=no", "access=no,motorcar=yes", "vehicle=forestry"),
    *("barrier=gate", "barrier=lift_gate,access=yes", "barrier=swing_gate", "barrier=chain"),
    *("barrier=kerb", "barrier=kerb,kerb=flush", "barrier=kerb,highway=crossing"),
    *("barrier=fence", "barrier=fence,sensory=audible", "barrier=bollard,bollard=rising"),
    *("barrier=height_restrictor,maxheight=1.9", "barrier=height_restrictor,maxheight=4"),
]
CASES = [(text, "") for text in ON_WAYS] + [("", text) for text in ON_NODES]
# Of one short cut, from a by m to b, with the way round by p and q. The next begins at z.
SHAPE = {"a": (0.2, 0), "m": (0.7, 0), "b": (1.2, 0), "p": (0.2, 4), "q": (1.2, 4), "z": (1.5, 0)}


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """Ours and OSRM's, in metres and seconds. Case `n` lies between places `n` and `n + 1`."""
    folder, nodes, ways, marks = tmp_path_factory.mktemp("row"), {"!": (0, 0)}, {}, {}
    start = "!"
    for n, (way_tags, node_tags) in enumerate(CASES):
        a, m, b, p, q, z = names = [chr(100 + 6 * n + k) for k in range(6)]
        for name, (x, y) in zip(names, SHAPE.values(), strict=True):
            nodes[name] = 1.5 * n + x, y
        ways |= {start + a: {}, a + m + b: tags_of(way_tags), a + p + q + b: {}, b + z: {}}
        marks[m], start = tags_of(node_tags), z
    places = [(1.5 * n + 0.1, 0) for n in range(len(CASES))] + [(1.5 * len(CASES) - 0.1, 0)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FLEETX_ROADS_CACHE", str(folder / "cache"))
        problem = routed(folder, places, nodes=nodes, ways=ways, rules=[], marks=marks)
    with osrm.serving(osrm.prepare(folder / "town.osm.pbf"), "--max-table-size", "500") as url:
        answer = json.loads(osrm.fetched(url, osrm.whole_table(problem))[1])
    ours = 1000 * problem.distances.km, 60 * problem.durations.minutes
    return ours, (answer["distances"], answer["durations"])


@pytest.mark.parametrize("case", CASES, ids="".join)
def test_a_tag_means_what_it_does_to_osrm(case, tables):
    (metres, seconds), (their_metres, their_seconds) = tables
    n = CASES.index(case)
    for a, b in (n, n + 1), (n + 1, n):
        assert metres[a, b] == pytest.approx(their_metres[a][b], rel=0.01)
        assert seconds[a, b] == pytest.approx(their_seconds[a][b], rel=0.015)
