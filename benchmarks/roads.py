"""Synthetic maps of a city, and the time and memory that their road tables take."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import osmium
import pandas as pd
import yaml

from benchmarks import osrm
from fleetx.io.read.problem_file import read_unrouted
from fleetx.io.read.problem_spec import ProblemSpec

# In degrees: about 110 m from one crossing to the next.
BLOCK = 0.001
BLOCKS_PER_WAY = 10


def write_city(path: Path, side: int, bends: int = 0, seed: int = 0) -> None:
    """A crooked grid of `side` crossings each way, with so many more nodes between each two.

    It has main roads, one-way streets, speed limits and banned turns.
    """
    random, ways = np.random.default_rng(seed), {}
    crossing = 1 + np.arange(side**2).reshape(side, side)
    points = np.indices((side, side)).reshape(2, -1).T + random.uniform(-0.2, 0.2, (side**2, 2))
    places = (BLOCK * points).tolist()

    def bent(start: int, end: int) -> range:
        (x, y), (next_x, next_y) = places[start - 1], places[end - 1]
        for share in np.arange(1, bends + 1) / (bends + 1) if bends else ():
            dx, dy = BLOCK * random.uniform(-0.03, 0.03, 2)
            places.append([x + share * (next_x - x) + dx, y + share * (next_y - y) + dy])
        return range(len(places) - bends + 1, len(places) + 1)

    for axis, line, first in product((0, 1), range(side), range(0, side - 1, BLOCKS_PER_WAY)):
        own = (crossing.T if axis else crossing)[line, first : first + BLOCKS_PER_WAY + 1].tolist()
        nodes = [*(n for a, b in pairwise(own) for n in (a, *bent(a, b))), own[-1]]
        kind = "primary" if line % 50 == 0 else "tertiary" if line % 10 == 0 else "residential"
        tags = {"highway": kind}
        if kind == "residential" and line < side - 1:
            tags["oneway"] = random.choice(["no", "no", "no", "yes" if line % 2 else "-1"])
        if random.random() < 0.3:
            tags["maxspeed"] = random.choice(["30", "40", "50"])
        ways[axis, line, first // BLOCKS_PER_WAY] = len(ways) + 1, nodes, tags
    with osmium.SimpleWriter(str(path), overwrite=True) as writer:
        for number, place in enumerate(places, start=1):
            writer.add_node(osmium.osm.mutable.Node(id=number, location=place))
        for number, nodes, tags in ways.values():
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=nodes, tags=tags))
        corners = product(range(BLOCKS_PER_WAY, side - 1, BLOCKS_PER_WAY), repeat=2)
        for number, (x, y) in enumerate(corners, start=1):
            start, end = ways[0, x, y // BLOCKS_PER_WAY - 1], ways[1, y, x // BLOCKS_PER_WAY - 1]
            members = [("w", start[0], "from"), ("n", crossing[x, y], "via"), ("w", end[0], "to")]
            tags = {"type": "restriction", "restriction": "no_left_turn"}
            writer.add_relation(osmium.osm.mutable.Relation(id=number, members=members, tags=tags))


def write_problem(folder: Path, side: int, customers: int, seed: int = 0) -> Path:
    """On the map `city.osm.pbf` of that side."""
    random = np.random.default_rng(seed)
    (lon, *lons), (lat, *lats) = (BLOCK * random.uniform(0, side - 1, (2, customers + 1))).round(6)
    table = {"id": [f"c{n}" for n in range(customers)], "lat": lats, "lon": lons}
    table["annual_demand"] = random.integers(500, 5000, customers)
    pd.DataFrame(table).to_csv(folder / "customers.csv", index=False)
    van = {"name": "van", "capacity": 900, "ownership_cost": 15_000, "km_cost": 0.5}
    keys = {"roads": "city.osm.pbf", "customers": "customers.csv", "vehicle_types": [van]}
    keys |= {"depot": {"lat": float(lat), "lon": float(lon)}, "holding_cost": 6, "order_cost": 2}
    (path := folder / "problem.yaml").write_text(yaml.safe_dump(keys))
    return path


def measured(problem: Path, out: Path) -> tuple[float, int]:
    """The seconds and peak megabytes of `fleetx roads`."""
    command = [sys.executable, "-m", "fleetx", "roads", problem, "--out", out]
    settings = os.environ | {"FLEETX_ROADS_CACHE": str(problem.parent / "cache")}
    started = time.perf_counter()
    process = subprocess.Popen(command, env=settings, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError("fleetx roads failed")
    return time.perf_counter() - started, usage.ru_maxrss // 1024


def rows(problem: Path, with_peer: bool) -> Iterator[list[object]]:
    folder = problem.parent
    for title in "fleetx", "fleetx again":
        seconds, megabytes = measured(problem, folder / "own")
        yield [title, f"{seconds:.1f}", megabytes, "–", "–"]
    if not with_peer:
        return
    request, started = (
        osrm.whole_table(read_unrouted(ProblemSpec.load(problem)).problem),
        time.perf_counter(),
    )
    with osrm.serving(osrm.prepare(folder / "city.osm.pbf"), "--max-table-size", "5000") as url:
        yield ["OSRM, preparing", f"{time.perf_counter() - started:.1f}", "–", "–", "–"]
        started = time.perf_counter()
        answer = json.loads(osrm.fetched(url, request)[1])
        seconds = time.perf_counter() - started
    ratios = (
        _ratios(folder / f"own/{name}.csv", np.array(answer[key], float) / unit)
        for name, key, unit in (("km", "distances", 1000), ("minutes", "durations", 60))
    )
    yield ["OSRM, one request", f"{seconds:.1f}", "–", *ratios]


def _ratios(table: Path, other: np.ndarray) -> str:
    own = pd.read_csv(table, index_col=0).to_numpy()
    return "{:.2f} to {:.2f}".format(*np.percentile(own[other > 0] / other[other > 0], [5, 95]))
