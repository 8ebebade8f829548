import math

import pytest

from fleetx.io.roads.osm.profile import delay_at, road_of, turn_rule


def tags_of(text):
    return dict(pair.split("=") for pair in text.split(",") if pair)


@pytest.mark.parametrize(
    ("text", "forward", "backward"),
    [
        ("", 25, 25),
        ("oneway=yes", 25, 0),
        ("oneway=-1", 0, 25),
        ("oneway=yes,oneway:motor_vehicle=no", 25, 25),
        ("junction=roundabout", 25, 0),
        ("highway=motorway", 90, 0),
        ("highway=motorway,maxspeed=none", 110, 0),
        ("motor_vehicle:backward=no", 25, 0),
        ("maxspeed=50", 40, 40),
        ("maxspeed=20 mph", 25.744, 25.744),
        ("maxspeed=DE:zone30", 24, 24),
        ("maxspeed:type=FR:urban", 40, 40),
        ("maxspeed=50,maxspeed:forward=30", 24, 40),
        ("maxspeed=80,maxspeed:advisory=40", 32, 32),
        ("maxspeed=signals", 25, 25),
        ("maxspeed=0", 25, 25),
        ("highway=primary,surface=gravel", 40, 40),
        ("hgv=no,maxweight=3.5,maxheight=9'6\"", 25, 25),
        ("maxheight=default", 25, 25),
        ("access=no,goods=yes", 25, 25),
        ("highway=track,access=yes", 10, 10),
        ("highway=,route=ferry,motor_vehicle=yes", 15, 15),
    ],
)
def test_open_roads(text, forward, backward):
    road = road_of({"highway": "residential"} | tags_of(text))
    assert (*road[:2], road.is_local) == pytest.approx((forward, backward, False))


@pytest.mark.parametrize(
    "text",
    [
        *("access=destination", "access=private", "motor_vehicle=agricultural;delivery"),
        *("access=no,delivery=yes", "highway=pedestrian,motor_vehicle=delivery"),
        "highway=pedestrian,access=delivery",
    ],
)
def test_local_roads(text):
    assert road_of({"highway": "residential"} | tags_of(text)).is_local


@pytest.mark.parametrize(
    "text",
    [
        *("highway=footway", "highway=footway,access=yes", "highway=steps", "highway=track"),
        *("highway=construction", "highway=service,access=private", "area=yes"),
        *("access=no", "motorcar=no", "goods=no", "access=yes,motor_vehicle=forestry"),
        *("maxheight=2.1", "maxheight=7'", "maxweight=2800 kg", "maxwidth=1.8 m"),
        *("oneway=reversible", "smoothness=impassable", "highway=,route=ferry"),
    ],
)
def test_closed_roads(text):
    assert road_of({"highway": "residential"} | tags_of(text)) is None


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("highway=crossing", 0),
        ("highway=traffic_signals", 2),
        ("barrier=bollard", math.inf),
        ("barrier=bollard,motor_vehicle=yes", 0),
        ("barrier=gate", 60),
        ("barrier=gate,access=no", math.inf),
        ("barrier=gate,locked=yes", math.inf),
        ("barrier=toll_booth", 0),
        ("barrier=height_restrictor,maxheight=2", math.inf),
    ],
)
def test_nodes(text, seconds):
    assert delay_at(tags_of(text)) == seconds


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("restriction=no_left_turn,except=psv;bicycle", "no"),
        ("restriction:motorcar=only_straight_on", "only"),
        ("restriction=no_left_turn,except=psv; delivery", None),
        ("restriction:hgv=no_left_turn", None),
        ("restriction=no_right_turn_on_red", None),
    ],
)
def test_turn_rules(text, rule):
    assert turn_rule(tags_of(text)) == rule
