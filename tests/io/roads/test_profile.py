import math
import re

import pytest

from fleetx.io.roads.osm.profile import passage_at, road_of, turn_rule


def tags_of(text):
    return dict(pair.split("=", 1) for pair in re.split(r",(?=[a-z_:]+=)", text) if pair)


def street(text):
    return road_of({"highway": "residential"} | tags_of(text))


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
        ("highway=,route=ferry,motor_vehicle=yes", 5, 5),
        ("highway=,route=ferry,ferry=primary", 5, 5),
        ("maxspeed=GB:zone20", 25.744, 25.744),
        ("maxspeed:type=GB:nsl_restricted", 38.616, 38.616),
        ("zone:maxspeed=DE:30", 24, 24),
        ("source:maxspeed=DE:zone:30", 24, 24),
        ("source:maxspeed=survey 2019", 25, 25),
        ("source:maxspeed=2019-05-01", 25, 25),
        ("source:maxspeed=DE:274", 25, 25),
        ("source:maxspeed=https://example.org/orders/70", 25, 25),
        ("maxspeed=signals,source:maxspeed=DE:urban", 40, 40),
        ("maxspeed=10 knots", 14.816, 14.816),
        ("maxspeed=80,maxspeed:goods=60,maxspeed:hgv=40", 48, 48),
        ("maxspeed=50,maxspeed:conditional=30 @ (Mo-Fr 07:00-17:00)", 24, 24),
        ("maxspeed=50,maxspeed:conditional=30 @ (22:00-06:00); 20 @ wet", 40, 40),
        ("highway=track,access=yes,maxspeed=100", 10, 10),
        ("maxheight:backward=2.4", 25, 0),
        ("maxweight=2,maxweight:forward=none", 25, 0),
        ("maxweight=3500 kg,maxheight=260 cm,width=2,maxlength=20'", 25, 25),
        ("maxweight:hgv=2,maxweightrating:bus=2,width=0,width:shoulder=1", 25, 25),
        ("maxweight=7,500 kg,maxheight=3,100,maxwidth=6ft 8in", 25, 25),
        ("access=Yes", 25, 25),
        ("motor_vehicle:backward=no,delivery=yes", 25, 0),
        ("motor_vehicle:conditional=no @ (22:00-06:00)", 25, 25),
        ("motor_vehicle:conditional=no @ (Sa,Su,PH)", 25, 25),
        ("motor_vehicle:conditional=no @ (Mo-Fr 20:00-07:00, Sa 09:00-18:00)", 25, 25),
        ("motor_vehicle:conditional=no @ (sunset-sunrise)", 25, 25),
        ("motor_vehicle:conditional=no @ (PH 09:00-18:00)", 25, 25),
        ("motor_vehicle:conditional=no @ (weight>7.5 AND 06:00-22:00)", 25, 25),
        ("motor_vehicle:conditional=no @ (2019 Mar 01-2019 Jun 30)", 25, 25),
        ("motor_vehicle:conditional=no @ wet", 25, 25),
        ("motor_vehicle:conditional=@ ((; no @", 25, 25),
        ("access=no,access:conditional=yes @ (06:00-22:00; PH off)", 25, 25),
        ("oneway:conditional=yes @ (Mo-Fr 07:00-10:00)", 25, 0),
        ("oneway=yes,oneway:conditional=no @ (22:00-06:00)", 25, 0),
    ],
)
def test_open_roads(text, forward, backward):
    road = street(text)
    assert (road.forward, road.backward) == pytest.approx((forward, backward))
    assert not road.is_local_forward and not road.is_local_backward


@pytest.mark.parametrize(
    "text",
    [
        *("access=destination", "access=private", "motor_vehicle=agricultural;delivery"),
        *("access=no,delivery=yes", "highway=pedestrian,motor_vehicle=delivery"),
        *("highway=pedestrian,access=delivery", "highway=pedestrian,hgv=delivery"),
        *("highway=service,access=private", "highway=track,access=private", "highway=ice_road"),
        *("maxweight=3,maxweight:delivery=none", "maxweight=3,maxweight:except=destination"),
        "maxweight=3,maxweight:conditional=none @ delivery",
        "maxweightrating=2.8,maxweightrating:conditional=7.5 @ (destination)",
        "maxweight:conditional=2 @ (Mo-Fr 06:00-20:00)",
        "highway=pedestrian,motor_vehicle:conditional=delivery @ (Mo-Sa 05:00-20:00)",
        "highway=pedestrian,vehicle:conditional=yes @ (05:00-07:30)",
        "highway=pedestrian,access:conditional=delivery @ (Mo-Fr 06:00-11:00; Sa 06:00-09:00)",
        "highway=pedestrian,delivery:conditional=yes @ (06:00-11:00)",
        "motor_vehicle=no,motor_vehicle:conditional=no @ Su; yes @ (delivery AND 06:00-11:00)",
        "motor_vehicle=no,access:conditional=delivery @ (06:00-11:00)",
        "motor_vehicle:conditional=no @ (Mo-Fr 07:00-19:00)",
        "motor_vehicle:conditional=no @ (Wed 7-13)",
        "motor_vehicle:conditional=no @ (Nov 01-Apr 30)",
        "motor_vehicle:conditional=destination @ (weight>2.8)",
    ],
)
def test_local_roads(text):
    road = street(text)
    assert road.forward and road.backward and road.is_local_forward and road.is_local_backward


def test_a_road_may_be_local_in_one_direction():
    road = street("motor_vehicle:backward=destination")
    assert (road.is_local_forward, road.is_local_backward) == (False, True)


@pytest.mark.parametrize(
    "text",
    [
        *("highway=footway", "highway=footway,access=yes", "highway=steps", "highway=track"),
        *("highway=construction", "highway=pedestrian", "area=yes"),
        *("access=no", "motorcar=no", "goods=no", "access=yes,motor_vehicle=forestry"),
        *("maxheight=2.1", "maxheight=7'", "maxweight=2800 kg", "maxwidth=1.8 m"),
        *("oneway=reversible", "smoothness=impassable", "highway=,route=ferry"),
        *("maxheight=210 cm", "maxheight=210", "maxheight=2m10", "maxheight=2,10 m"),
        *("maxheight=8'6\"", "maxheight=8 ft 6 in", "maxheight=8′6″", "maxheight=4;2.2"),
        *("maxheight=4,maxheight:physical=2.4", "maxheight=2.4,maxheight:physical=4"),
        *("maxwidth=72 in", "maxwidth=1,900 mm", "maxwidth:physical=6'6''", "est_width=1.95"),
        *("maxweight=2,8t", "maxweight=2.800 kg", "maxweight=2800", "maxweight=6,000 lbs"),
        *("maxweight=3 st", "maxweightrating:goods=3", "maxaxleload=1.5", "maxlength=18 ft"),
        "maxweight=2,maxweight:conditional=3 @ delivery",
        "maxweight=3,maxweight:conditional=none @ agricultural",
        "maxheight=2.2,maxweight=3,maxweight:conditional=none @ delivery",
        "motor_vehicle=no,access:conditional=yes @ (08:00-20:00)",
    ],
)
def test_closed_roads(text):
    road = street(text)
    assert road is None or (road.forward, road.backward) == (0, 0)


@pytest.mark.parametrize(
    "text",
    [
        *("90", "01:30", "1:30:00", "PT90M", "PT1H30M", "PT1.5H", "PT5400S", "P0DT1H30M0S"),
        *("PT01:30:00", "90 min", "1h30", "1 hour 30 minutes", "1,5 h", "80-90"),
    ],
)
def test_a_ferry_of_an_hour_and_a_half(text):
    assert street(f"route=ferry,duration={text}").minutes == pytest.approx(90)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("highway=crossing,access=private", 0),
        ("motor_vehicle=no", math.inf),
        ("maxheight:physical=2.3", math.inf),
        ("barrier=gate,width=1.2", math.inf),
        ("barrier=kerb,kerb=raised", math.inf),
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
    assert passage_at(tags_of(text)) == (seconds, False)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("access=private", 0),
        ("barrier=gate,access=private", 60),
        ("barrier=gate,access=private,locked=yes", 60),
        ("barrier=lift_gate,motor_vehicle=customers", 60),
        ("barrier=bollard,motor_vehicle:conditional=delivery @ (06:00-11:00)", 60),
    ],
)
def test_nodes_that_are_no_way_through(text, seconds):
    assert passage_at(tags_of(text)) == (seconds, True)


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("restriction=no_left_turn,except=psv;bicycle", "no"),
        ("restriction:motorcar=only_straight_on", "only"),
        ("restriction=no_left_turn,except=psv; delivery", None),
        ("restriction:hgv=no_left_turn", None),
        ("restriction=no_right_turn_on_red", None),
        ("type=restriction:hgv,restriction=no_left_turn", None),
        ("type=restriction:motorcar,restriction=no_left_turn", "no"),
        ("restriction:conditional=no_left_turn @ (Mo-Fr 07:00-09:00,16:00-18:00)", "no"),
        ("restriction:conditional=no_left_turn @ (22:00-05:00)", None),
        ("restriction:conditional=no_left_turn @ (length>12)", None),
    ],
)
def test_turn_rules(text, rule):
    assert turn_rule({"type": "restriction"} | tags_of(text)) == rule
