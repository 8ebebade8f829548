"""What OpenStreetMap's tags mean for a delivery van.

The speeds and delays follow those of OSRM's car profile, so that tables from either agree.
"""

import re
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

Tags = Mapping[str, str]

# The van, in metres and tonnes.
VAN = {"maxheight": 2.6, "maxwidth": 2.0, "maxlength": 6.0, "maxweight": 3.5}
# The keys that speak of it, the most specific first.
MODES = ("goods", "motorcar", "motor_vehicle", "vehicle")
TOP_SPEED, SHARE_OF_LIMIT, CRAWL, FERRY = 110, 0.8, 10, 15
SPEEDS = {
    **{"motorway": 90, "trunk": 85, "primary": 65, "secondary": 55, "tertiary": 40},
    **{"motorway_link": 45, "trunk_link": 40, "primary_link": 30, "secondary_link": 25},
    **{"tertiary_link": 20, "unclassified": 25, "residential": 25, "road": 20, "service": 15},
    "living_street": 10,
}
# These are open only where a tag says so.
BY_LEAVE = ("track", "pedestrian", "path", "footway", "cycleway", "busway")
CROSSINGS = ("ferry", "shuttle_train")
WAY_KINDS = [("highway", own) for own in (*SPEEDS, *BY_LEAVE)] + [("route", n) for n in CROSSINGS]
ZONES = {"urban": 50, "rural": 90, "trunk": 110, "motorway": 130, "none": 140, "walk": 7}
ZONES |= {"living_street": 10, "nsl_single": 96, "nsl_dual": 112}
ROUGH = {
    "surface": {
        **dict.fromkeys(("paving_stones", "bricks", "metal"), 60),
        **dict.fromkeys(("unpaved", "gravel", "ground", "dirt", "grass", "sett", "wood"), 40),
        **{"pebblestone": 40, "cobblestone": 30, "clay": 30, "earth": 20, "sand": 20, "mud": 10},
    },
    "tracktype": {"grade1": 60, "grade2": 40, "grade3": 30, "grade4": 25, "grade5": 20},
    "smoothness": {"bad": 40, "very_bad": 20, "horrible": 10, "very_horrible": 5, "impassable": 0},
}
# Seconds lost at a node.
SIGNS, GATE = {"traffic_signals": 2, "stop": 2, "give_way": 1}, 60
GATES = ("gate", "lift_gate", "swing_gate", "sliding_gate")
PASSABLE = {"no", "entrance", "arch", "toll_booth", "border_control", "cattle_grid", "kerb"}
PASSABLE |= {"sally_port", "height_restrictor", "bump_gate"}

_LIMITS = ("maxspeed", "maxspeed:advisory", "maxspeed:type", "source:maxspeed", "zone:maxspeed")
WAY_KEYS = frozenset(
    (
        *("highway", "route", "area", "service", "junction", "tunnel", "duration", "delivery"),
        *("oneway", *(f"oneway:{mode}" for mode in MODES), *ROUGH, *VAN, *_LIMITS),
        *(
            key + end
            for key in (*MODES, "access", "maxspeed")
            for end in ("", ":forward", ":backward")
        ),
    )
)
_NUMBER = re.compile(r"(\d{1,6}(?:[.,]\d{1,6})?)\s*([a-z']*)\s*(?:(\d{1,2})\")?")
_UNITS = {"mph": 1.609, "knots": 1.852, "'": 0.3048, "ft": 0.3048, "kg": 0.001, "lbs": 0.000454}
_UNITS |= {"st": 0.907, "cm": 0.01}
_DURATION = re.compile(r"(?:(\d{1,2}):)?(\d{1,3})(?::(\d\d))?")


class Access(IntEnum):
    CLOSED = 0
    LOCAL = 1
    """Only to reach a place that lies there."""
    OPEN = 2


_ACCESS = dict.fromkeys(("yes", "permissive", "designated", "public", "unknown"), Access.OPEN)
_ACCESS |= dict.fromkeys(
    ("delivery", "destination", "customers", "private", "permit", "residents"), Access.LOCAL
)


class Road(NamedTuple):
    forward: float
    """Kilometres an hour along the way, or 0 where the van may not."""
    backward: float
    is_local: bool
    may_stop: bool
    rank: int
    """For the map: from 0 for a motorway to 3 for a service road."""
    minutes: float
    """Of a ferry's whole crossing, in place of its speed. 0 if they are not known."""


def road_of(tags: Tags) -> Road | None:
    """None for a way that the van cannot use."""
    kind, is_ferry = tags.get("highway", ""), tags.get("route") in CROSSINGS
    if not (is_ferry or kind in SPEEDS or kind in BY_LEAVE) or _is_too_tight(tags):
        return None
    if tags.get("area") == "yes" or tags.get("service") == "emergency_access":
        return None
    if kind == "service" and _stated_access(tags) == "private":
        return None
    usual = Access.OPEN if kind in SPEEDS else Access.CLOSED
    access = [_access(tags, usual, side) * is_open for side, is_open in _directions(tags).items()]
    speeds = [
        (FERRY if is_ferry else _speed(tags, side)) * bool(own)
        for side, own in zip((":forward", ":backward"), access, strict=True)
    ]
    if not any(speeds):
        return None
    is_closed_in = kind.startswith("motorway") or tags.get("tunnel") == "yes"
    ranks = ("motorway", "trunk", "primary"), ("secondary", "tertiary"), SPEEDS.keys() - {"service"}
    return Road(
        speeds[0],
        speeds[1],
        is_local=max(access) == Access.LOCAL or kind in BY_LEAVE[1:],
        may_stop=not (is_ferry or is_closed_in),
        rank=next((n for n, own in enumerate(ranks) if kind.removesuffix("_link") in own), 3),
        minutes=_minutes(tags.get("duration", "")) if is_ferry else 0,
    )


def delay_at(tags: Tags) -> float:
    """The seconds that a node costs. Infinite where the van cannot pass."""
    if not (barrier := tags.get("barrier")):
        return SIGNS.get(tags.get("highway", ""), 0)
    is_passable = barrier in (*GATES, *PASSABLE) or tags.get("bollard") == "rising"
    access = _access(tags, Access.OPEN if is_passable else Access.CLOSED)
    if not access or _is_too_tight(tags) or tags.get("locked") == "yes":
        return float("inf")
    return GATE * (access == Access.LOCAL or (barrier in GATES and not _stated_access(tags)))


def turn_rule(tags: Tags) -> str | None:
    """`no` or `only`, for a turn restriction that binds the van at all hours."""
    keys = (*(f"restriction:{mode}" for mode in MODES), "restriction")
    rule = next(filter(None, map(tags.get, keys)), "")
    exempt = {word.strip() for word in tags.get("except", "").split(";")}
    if exempt & {*MODES, "delivery"} or rule.endswith("_on_red"):
        return None
    return word if (word := rule.partition("_")[0]) in ("no", "only") else None


def _stated_access(tags: Tags, side: str = "") -> str | None:
    keys = (key + end for key in (*MODES, "access") for end in (side, ""))
    return next(filter(None, map(tags.get, keys)), None)


def _access(tags: Tags, usual: Access, side: str = "") -> Access:
    if stated := _stated_access(tags, side):
        # On a footpath or a passenger ferry, a bare `access` speaks of those who use it anyway.
        is_general = not any(mode + end in tags for mode in MODES for end in (side, ""))
        own = max(_ACCESS.get(word.strip(), Access.CLOSED) for word in stated.split(";"))
        is_for_others = not usual and is_general and tags.get("highway") != "track"
        usual = Access.CLOSED if is_for_others and "delivery" not in stated else own
    return max(usual, Access(tags.get("delivery") in ("yes", "designated")))


def _directions(tags: Tags) -> dict[str, bool]:
    keys = (*(f"oneway:{mode}" for mode in MODES), "oneway")
    is_implied = tags.get("junction") in ("roundabout", "circular")
    is_implied |= tags.get("highway") == "motorway"
    rule = next(filter(None, map(tags.get, keys)), "yes" if is_implied else "no")
    return {
        ":forward": rule not in ("-1", "reverse", "reversible"),
        ":backward": rule not in ("yes", "true", "1", "reversible"),
    }


def _speed(tags: Tags, side: str) -> float:
    limits = (_limit(tags.get(key, "")) for key in ("maxspeed" + side, *_LIMITS))
    limit, kind = next(filter(None, limits), None), tags.get("highway", "")
    limit = limit and min(limit, _limit(tags.get("maxspeed:advisory", "")) or limit)
    speed = SHARE_OF_LIMIT * limit if limit and kind in SPEEDS else SPEEDS.get(kind, CRAWL)
    return min(speed, *(own.get(tags.get(key, ""), TOP_SPEED) for key, own in ROUGH.items()))


def _limit(text: str) -> float | None:
    """From `50`, `30 mph`, `DE:zone30` or `FR:urban`."""
    return _measure(text) or ZONES.get(text.rpartition(":")[2].casefold())


def _is_too_tight(tags: Tags) -> bool:
    return any((_measure(tags.get(key, "")) or size) < size for key, size in VAN.items())


def _measure(text: str) -> float | None:
    """In metres, tonnes or kilometres an hour."""
    if not (found := _NUMBER.search(text.casefold())):
        return None
    number, unit, inches = found.groups()
    # A comma before three digits parts thousands.
    number = re.sub(r",(?=\d{3}$)", "", number).replace(",", ".")
    return float(number) * _UNITS.get(unit, 1) + 0.0254 * int(inches or 0)


def _minutes(text: str) -> float:
    """From `mm`, `hh:mm` or `hh:mm:ss`."""
    found = _DURATION.fullmatch(text.strip())
    hours, minutes, seconds = (int(part or 0) for part in found.groups()) if found else (0, 0, 0)
    return 60 * hours + minutes + seconds / 60
