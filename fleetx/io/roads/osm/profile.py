"""What OpenStreetMap's tags mean for a delivery van.

Speeds and delays follow those of OSRM's car profile, so that tables from either agree.
"""

import math
from functools import lru_cache
from typing import NamedTuple

from fleetx.io.roads.osm.access import ACCESS_KEYS, LIMITS, Access, by_signs, by_size
from fleetx.io.roads.osm.conditions import Tags, for_the_van, values_of
from fleetx.io.roads.osm.measures import minutes
from fleetx.io.roads.osm.speeds import CROSSINGS, ROUGH, STREETS, ZONE_KEYS, speed_of
from fleetx.io.roads.osm.van import MODES

SIDES = (":forward", ":backward")
# These are open only where a tag says so, as a track is, and even then are no through roads.
PATHS = ("pedestrian", "path", "footway", "cycleway", "bridleway", "busway")
RANKS = {"motorway": 0, "trunk": 0, "primary": 0, "secondary": 1, "tertiary": 1, "service": 3}
# Seconds lost at a node.
SIGNS = {"traffic_signals": 2, "stop": 2, "give_way": 1}
GATE = 60
# Where no tag says who may pass. Any other barrier is closed.
GATES = {
    **{"gate": Access.OPEN, "lift_gate": Access.OPEN},
    **{"swing_gate": Access.LOCAL, "sliding_gate": Access.LOCAL},
}
PASSABLE = {"no", "entrance", "arch", "toll_booth", "border_control", "cattle_grid"}
PASSABLE |= {"sally_port", "height_restrictor", "bump_gate"}

# What a reader has to pass on.
WAY_KINDS = [("highway", kind) for kind in (*STREETS, "track", *PATHS)]
WAY_KINDS += [("route", kind) for kind in CROSSINGS]
RELATION_KINDS = [("type", kind) for kind in for_the_van("restriction")]
NODE_KEYS = ["barrier", "highway"]
NODE_KEYS += [key + end for key in (*ACCESS_KEYS, *LIMITS) for end in ("", ":conditional")]
_WAY_KEYS = {
    *("highway", "route", "ferry", "duration", "area", "service", "junction", "oneway"),
    *("tunnel", "bridge", "motorroad", "construction", "impassable", "status"),
    *("delivery", "hgv", "hov", "maxspeed", *ACCESS_KEYS, *LIMITS, *ROUGH),
}


class Road(NamedTuple):
    forward: float
    """Kilometres an hour along the way, or 0 where the van may not."""
    backward: float
    is_local_forward: bool
    is_local_backward: bool
    may_stop: bool
    rank: int
    """For the map: from 0 for a motorway to 3 for a service road."""
    minutes: float
    """Of a ferry's whole crossing, in place of its speed. 0 if they are not known."""


class Passage(NamedTuple):
    seconds: float
    """Infinite where the van cannot pass."""
    is_local: bool


FREE = Passage(0, False)


@lru_cache(4096)
def is_way_key(key: str) -> bool:
    return key.partition(":")[0] in _WAY_KEYS or key.startswith(ZONE_KEYS)


def road_of(tags: Tags) -> Road | None:
    """A closed street has no speed. None for any other way that the van cannot use."""
    kind = tags.get("highway", "")
    is_ferry = tags.get("route") in CROSSINGS
    if not (is_ferry or ("highway", kind) in WAY_KINDS) or tags.get("area") == "yes":
        return None
    forward, backward = (_access(tags, side) for side in SIDES)
    speeds = (
        speed_of(tags, ":forward") if forward else 0,
        speed_of(tags, ":backward") if backward else 0,
    )
    may_stop = not is_ferry and _has_doors(tags)
    if not (any(speeds) or (may_stop and (kind in STREETS or kind == "pedestrian"))):
        return None
    is_timed = is_ferry or tags.get("bridge") == "movable"
    return Road(
        *speeds,
        is_local_forward=forward == Access.LOCAL,
        is_local_backward=backward == Access.LOCAL,
        may_stop=may_stop,
        rank=RANKS.get(kind.removesuffix("_link"), 2 if kind in STREETS else 3),
        minutes=minutes(tags.get("duration", "")) if is_timed else 0,
    )


def passage_at(tags: Tags) -> Passage:
    """What a node on a road does to the van."""
    barrier = tags.get("barrier", "no")
    access = min(by_signs(tags, _unsigned_passage(tags)), by_size(tags))
    if not access:
        return Passage(math.inf, False)
    if barrier == "no":
        # A private crossing or car park does not make the road private.
        is_a_thing = any(key in tags for key in ("highway", "railway", "amenity"))
        is_local = access == Access.LOCAL and not is_a_thing
        return Passage(SIGNS.get(tags.get("highway", ""), 0), is_local)
    is_local = access == Access.LOCAL or tags.get("locked") == "yes"
    is_unsigned_gate = barrier in GATES and not any(key in tags for key in ACCESS_KEYS)
    return Passage(GATE if is_local or is_unsigned_gate else 0, is_local)


def turn_rule(tags: Tags) -> str | None:
    """`no` or `only`, for a relation that restricts the van's turns."""
    exempt = {word.strip() for word in tags.get("except", "").replace(",", ";").split(";")}
    if ("type", tags.get("type")) not in RELATION_KINDS or exempt & {*MODES, "delivery"}:
        return None
    for rule in values_of(tags, for_the_van("restriction")).by_day:
        if rule.startswith(("no_", "only_")) and not rule.endswith("_on_red"):
            return rule.partition("_")[0]
    return None


def _access(tags: Tags, side: str) -> Access:
    is_impassable = tags.get("impassable") == "yes" or tags.get("status") == "impassable"
    if is_impassable or tags.get("service") == "emergency_access" or _is_against(tags, side):
        return Access.CLOSED
    kind = tags.get("highway", "")
    if kind in STREETS or _carries_cars(tags):
        by_law = by_signs(tags, Access.OPEN, side)
    elif kind == "track":
        by_law = by_signs(tags, Access.CLOSED, side)
    else:
        # On a footpath or a passenger ferry, a bare `access` speaks of those who use it anyway.
        by_law = by_signs(tags, Access.CLOSED, side, MODES)
    by_kind = Access.OPEN if _is_through_road(tags, side) else Access.LOCAL
    return min(by_law, by_kind, by_size(tags, side))


def _carries_cars(tags: Tags) -> bool:
    if tags.get("route") == "ferry":
        return tags.get("ferry") in STREETS or tags.get("hgv") == "yes"
    return tags.get("route") == "shuttle_train"


def _is_through_road(tags: Tags, side: str) -> bool:
    lanes = values_of(tags, ["hov:lanes"], side).by_day[0].split("|")
    is_for_car_pools = tags.get("hov") == "designated" or set(lanes) == {"designated"}
    is_being_built = tags.get("construction", "no") not in ("no", "minor", "widening")
    is_minor = tags.get("highway") in (*PATHS, "winter_road", "ice_road")
    return not (is_for_car_pools or is_being_built or is_minor)


def _is_against(tags: Tags, side: str) -> bool:
    """Whether this side goes against a one-way street."""
    is_implied = tags.get("junction") in ("roundabout", "circular")
    is_implied |= tags.get("highway") == "motorway"
    rules = values_of(tags, for_the_van("oneway")).by_day
    banning = ("-1", "reverse") if side == ":forward" else ("yes", "true", "1")
    unsigned = "yes" if is_implied else "no"
    return any((rule or unsigned) in (*banning, "reversible") for rule in rules)


def _has_doors(tags: Tags) -> bool:
    """Whether a place beside the way on the map can be served from it."""
    is_fast = tags.get("highway", "").startswith("motorway") or tags.get("motorroad") == "yes"
    is_above = tags.get("bridge", "no") != "no"
    is_below = tags.get("tunnel", "no") not in ("no", "building_passage")
    return not (is_fast or is_above or is_below)


def _unsigned_passage(tags: Tags) -> Access:
    """Through a node that does not say who may pass."""
    barrier = tags.get("barrier", "no")
    kerb = tags.get("kerb")
    if tags.get("locked") == "yes":
        return Access.CLOSED
    if barrier == "kerb":
        if kerb in ("lowered", "flush") or tags.get("highway") == "crossing":
            return Access.OPEN
        return Access.CLOSED if kerb == "raised" else Access.LOCAL
    is_only_a_sound = barrier == "fence" and tags.get("sensory") in ("audible", "audio")
    if barrier in PASSABLE or is_only_a_sound or tags.get("bollard") == "rising":
        return Access.OPEN
    return GATES.get(barrier, Access.CLOSED)
