"""Small synthetic maps. A point is kilometres east and north of an origin near the equator."""

import math

import osmium
import yaml

import fleetx

KM_PER_DEGREE = math.radians(6371.0088)
ORIGIN = 30, 0.1
VAN = {"name": "van", "capacity": 900, "ownership_cost": 1000, "km_cost": 1}

#   g - h - i     x - y (an island)
#   |   |   |
#   d - e - f
#   |   |   |
#   a > b - c     From d by e, no left turn to h.
NODES = {name: (n % 3, n // 3) for n, name in enumerate("abcdefghi")} | {"x": (3, 2), "y": (4, 2)}
WAYS = {name: {} for name in ("bc", "de", "ef", "ghi", "adg", "be", "eh", "cfi", "xy")}
WAYS |= {"ab": {"oneway": "yes"}}
NO_LEFT_TURN = "de", "e", "eh", {"restriction": "no_left_turn"}


def degrees(point, origin=ORIGIN):
    lon, lat = (start + km / KM_PER_DEGREE for start, km in zip(origin, point, strict=True))
    return {"lon": round((lon + 180) % 360 - 180, 7), "lat": round(lat, 7)}


def write_map(path, nodes=NODES, ways=WAYS, rules=(NO_LEFT_TURN,), marks=None, origin=ORIGIN):
    """A way is named by its nodes' letters. A rule's via is a node, or a list of ways."""
    way_id, new = {name: n for n, name in enumerate(ways, start=1)}, osmium.osm.mutable
    with osmium.SimpleWriter(str(path), overwrite=True) as writer:
        for name, point in sorted(nodes.items()):
            place, tags = tuple(degrees(point, origin).values()), (marks or {}).get(name, {})
            writer.add_node(new.Node(id=ord(name), location=place, tags=tags))
        for name, tags in ways.items():
            tags = {"highway": "residential"} | tags
            writer.add_way(new.Way(id=way_id[name], nodes=[*map(ord, name)], tags=tags))
        for number, (start, via, end, tags) in enumerate(rules, start=1):
            between = [("n", ord(via))] if isinstance(via, str) else [("w", way_id[w]) for w in via]
            members = [("w", way_id[start], "from"), *((*own, "via") for own in between)]
            members.append(("w", way_id.get(end, 999), "to"))
            tags = {"type": "restriction"} | tags
            writer.add_relation(new.Relation(id=number, members=members, tags=tags))
    return path


def problem_keys(places, origin=ORIGIN):
    """The first place is the depot, and the others are `s1`, `s2` and so on."""
    depot, *shops = (degrees(place, origin) for place in places)
    customers = [{"id": f"s{n}", "annual_demand": 500} | own for n, own in enumerate(shops, 1)]
    keys = {"roads": "town.osm.pbf", "depot": depot, "customers": customers}
    return keys | {"vehicle_types": [VAN], "holding_cost": 6, "order_cost": 2}


def write_problem(folder, places, origin=ORIGIN, **changes):
    keys = {k: v for k, v in (problem_keys(places, origin) | changes).items() if v is not None}
    (path := folder / "problem.yaml").write_text(yaml.safe_dump(keys))
    return path


def routed(folder, places, origin=ORIGIN, keys=None, **the_map):
    write_map(folder / "town.osm.pbf", origin=origin, **the_map)
    return fleetx.read_problem(write_problem(folder, places, origin, **keys or {}))
