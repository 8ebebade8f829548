"""Tables from the user's own OSRM server, block by block."""

import math
import re
from contextlib import closing
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from fleetx.io.roads.osrm_server import Server
from fleetx.io.roads.places import TOO_FAR, Places, check_snaps
from fleetx.io.roads.progress import Tell, bar
from fleetx.runtime.errors import InputError

# The side of the largest table that a server gives by default.
BLOCK = 100
# The statuses by which a server, or one in front of it, refuses a request as too long.
TOO_LONG = (413, 414, 431)


class _TooBigError(InputError):
    """The server wants smaller blocks."""


class Block(NamedTuple):
    metres: np.ndarray
    """`[from, to]`, like `seconds`. NaN where there is no route."""
    seconds: np.ndarray
    km_from_road: np.ndarray
    """Of each origin."""


def from_osrm(url: str, places: Places, tell: Tell) -> tuple[np.ndarray, np.ndarray]:
    """Kilometres and minutes `[from, to]`, infinite where the server finds no route."""
    try:
        with closing(Server(url)) as server:
            whole = _in_largest_blocks(server, places, tell)
    finally:
        tell("")
    is_lost = whole.km_from_road > TOO_FAR
    hint = "; it may lie outside the server's map, or have its lat and lon swapped"
    causes = [hint if lost else "" for lost in is_lost]
    check_snaps(url, places, whole.km_from_road, causes=causes, is_odd=is_lost)
    has_no_route = np.isnan(whole.metres) | np.isnan(whole.seconds)
    # The server may give a little under 0 for a very short route.
    km = np.where(has_no_route, np.inf, whole.metres.clip(0) / 1000)
    minutes = np.where(has_no_route, np.inf, whole.seconds.clip(0) / 60)
    return km, minutes


def _in_largest_blocks(server: Server, places: Places, tell: Tell) -> Block:
    size = BLOCK
    while True:
        try:
            return _in_blocks(server, places, size, tell)
        except _TooBigError:
            if size == 1:
                raise
            size //= 2


def _in_blocks(server: Server, places: Places, size: int, tell: Tell) -> Block:
    """It is left unfinished if a place is too far from a road."""
    count = len(places.names)
    groups = np.array_split(np.arange(count), math.ceil(count / size))
    # Each group with itself comes first, so that a misplaced customer is found early.
    pairs = [(group, group) for group in groups] + list(permutations(groups, 2))
    whole = Block(np.zeros((count, count)), np.zeros((count, count)), np.zeros(count))
    for done, (origins, targets) in enumerate(pairs):
        if done == len(groups) and whole.km_from_road.max() > TOO_FAR:
            break
        tell(bar(f"asking {server.url}", done / len(pairs)))
        block = _block(server, places, origins, targets)
        whole.metres[np.ix_(origins, targets)] = block.metres
        whole.seconds[np.ix_(origins, targets)] = block.seconds
        whole.km_from_road[origins] = np.maximum(whole.km_from_road[origins], block.km_from_road)
    return whole


def _block(server: Server, places: Places, origins: np.ndarray, targets: np.ndarray) -> Block:
    asked = np.append(origins, targets)
    status, content = server.ask_for_table(_request(places.points[asked], len(origins)))
    code = content.get("code")
    message = str(content.get("message", ""))[:200]
    if code == "TooBig" or status in TOO_LONG:
        raise _TooBigError(f"{server.url}: it refuses even the smallest table as too big")
    if code == "Ok":
        if block := _as_block(content, shape=(len(origins), len(targets))):
            return block
        raise InputError(f"{server.url}: its answer is not a whole table with distances")
    point = re.search(r"coordinate (\d+)", message)
    if code == "NoSegment" and point and int(point[1]) < len(asked):
        name = places.title(asked[int(point[1])])
        raise InputError(f"{server.url}: it finds no road near {name}. Check its lat and lon")
    said = f"{code}: {message}" if code else "not as an OSRM server does"
    raise InputError(f"{server.url}: it answers with status {status}, {said}")


def _request(points: np.ndarray, origins: int) -> str:
    """From each of the first points to each of the others."""
    coordinates = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
    sources = ";".join(map(str, range(origins)))
    destinations = ";".join(map(str, range(origins, len(points))))
    return (
        f"{coordinates}?annotations=distance,duration&generate_hints=false"
        f"&sources={sources}&destinations={destinations}"
    )


def _as_block(content: dict[str, Any], shape: tuple[int, int]) -> Block | None:
    try:
        metres = np.array(content["distances"], float)
        seconds = np.array(content["durations"], float)
        km = np.array([float(source["distance"]) / 1000 for source in content["sources"]])
    except (LookupError, TypeError, ValueError):
        return None
    is_whole = metres.shape == seconds.shape == shape and len(km) == shape[0]
    return Block(metres, seconds, km) if is_whole else None
