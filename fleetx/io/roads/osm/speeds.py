"""How fast the van drives. The figures, in kilometres an hour, are those of OSRM's car profile."""

import re

from fleetx.io.roads.osm.conditions import Tags, for_the_van, values_of

TOP_SPEED = 110
SHARE_OF_LIMIT = 0.8
CRAWL = 10
MOVABLE_BRIDGE = 5
MPH = 1.609
KNOT = 1.852
STREETS = {
    **{"motorway": 90, "trunk": 85, "primary": 65, "secondary": 55, "tertiary": 40},
    **{"motorway_link": 45, "trunk_link": 40, "primary_link": 30, "secondary_link": 25},
    **{"tertiary_link": 20, "unclassified": 25, "residential": 25, "road": 20, "service": 15},
    **{"living_street": 10, "winter_road": 20, "ice_road": 15},
}
CROSSINGS = {"ferry": 5, "shuttle_train": 10}
ROUGH = {
    "surface": {
        **dict.fromkeys(("cement", "compacted", "fine_gravel"), 80),
        **dict.fromkeys(("paving_stones", "bricks", "metal"), 60),
        **dict.fromkeys(("unpaved", "gravel", "ground", "dirt", "grass", "sett", "wood"), 40),
        **dict.fromkeys(("pebblestone", "grass_paver", "tartan"), 40),
        **dict.fromkeys(("cobblestone", "unhewn_cobblestone", "clay", "snow"), 30),
        **dict.fromkeys(("earth", "sand", "stone", "rocky", "rock", "ice"), 20),
        **{"laterite": 15, "mud": 10},
    },
    "tracktype": {"grade1": 60, "grade2": 40, "grade3": 30, "grade4": 25, "grade5": 20},
    "smoothness": {
        **{"intermediate": 80, "bad": 40, "very_bad": 20, "horrible": 10, "very_horrible": 5},
        "impassable": 0,
    },
}
# The limit on each kind of road, and the countries in which it differs. 0 stands for no limit.
ZONES = {
    **{"urban": 50, "rural": 90, "trunk": 110, "motorway": 130, "none": 140, "walk": 7},
    **{"nsl_restricted": 30 * MPH, "nsl_single": 60 * MPH, "nsl_dual": 70 * MPH},
}
COUNTRIES: dict[str, dict[str, float]] = {
    "urban": {"ar": 40, "be-bru": 30, "by": 60, "ph": 40, "ru": 60, "za": 60},
    "rural": {
        **dict.fromkeys(("be-bru", "be-vlg"), 70),
        **dict.fromkeys(("ca-on", "ch", "dk", "fr", "nl", "no", "ph"), 80),
        **dict.fromkeys(("at", "de", "pl", "za"), 100),
        "ar": 110,
    },
    "trunk": {"at": 100, "ch": 100, "es": 90, "nl": 100, "ro": 100},
    "expressway": {"pl": 120},
    "motorway": {
        **{"be": 120, "bg": 140, "by": 110, "ch": 120, "de": 0, "gb": 70 * MPH, "no": 110},
        **{"ph": 100, "pl": 140, "ru": 110, "uk": 70 * MPH},
    },
    "living_street": {"de": 7, "lv": 20, "ru": 20},
}
IN_MILES = ("gb", "uk", "us")
# A higher number is a year, or the number of a sign.
HIGHEST_LIMIT = 200
# These name the zone of a road that has no sign, or hold any remark.
ZONE_KEYS = ("maxspeed:type", "source:maxspeed", "zone:maxspeed")

_NUMBER = re.compile(r"(\d+(?:[.,]\d+)?)\s*(mph|mp/h|mi|knots?|kn)?")
_ZONE = re.compile(r"(?:([a-z]{2}(?:-\w{1,3})?):)?(?:(?:zone[:_ ]?)?(\d{1,3})( ?mph)?|([a-z_]+))")


def speed_of(tags: Tags, side: str) -> float:
    if tags.get("route") in CROSSINGS:
        return CROSSINGS[tags["route"]]
    kind = tags.get("highway", "")
    speed: float = STREETS.get(kind, CRAWL)
    if tags.get("bridge") == "movable":
        speed = MOVABLE_BRIDGE
    if limit := _limit(tags, side):
        # On a track or a footway, a limit is no promise.
        speed = min(SHARE_OF_LIMIT * limit, TOP_SPEED if kind in STREETS else CRAWL)
    return min(speed, *(most.get(tags.get(key, ""), speed) for key, most in ROUGH.items()))


def _limit(tags: Tags, side: str) -> float:
    """The lowest of the working day, or 0."""
    zones = (_of_zone(values_of(tags, [key], side).by_day[0]) for key in ZONE_KEYS)
    implied = next(filter(None, zones), 0)
    signs = values_of(tags, for_the_van("maxspeed"), side).by_day
    limits = [_of_sign(text) or implied for text in signs]
    limits += map(_of_sign, values_of(tags, ["maxspeed:advisory"], side).by_day)
    return min(filter(None, limits), default=0)


def _of_sign(text: str) -> float:
    """From `50`, `50 km/h`, `30 mph`, or a zone."""
    if not (found := _NUMBER.match(text)):
        return _of_zone(text)
    number = float(found[1].replace(",", "."))
    unit = found[2] or ""
    limit = number * {"m": MPH, "k": KNOT, "": 1}[unit[:1]]
    return limit if limit <= HIGHEST_LIMIT else 0


def _of_zone(text: str) -> float:
    """From `FR:urban`, `DE:zone30` or `GB:20`."""
    if not (found := _ZONE.fullmatch(text.partition(";")[0].strip())):
        return 0
    region, number, miles, kind = found.groups("")
    country = region[:2]
    if number:
        limit = int(number) * (MPH if miles or country in IN_MILES else 1)
        return limit if limit <= HIGHEST_LIMIT else 0
    differing = COUNTRIES.get(kind, {})
    return differing.get(region, differing.get(country, ZONES.get(kind, 0)))
