"""An extract and some places, with all that is worked out for them kept in the cache."""

import hashlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fleetx.io.roads import cache
from fleetx.io.roads.osm.costs import km_and_minutes
from fleetx.io.roads.osm.dissection import cheapest_drives
from fleetx.io.roads.osm.extract import Extract, read_extract
from fleetx.io.roads.osm.graph import graph_of
from fleetx.io.roads.osm.network import Network, network_of
from fleetx.io.roads.osm.paths import lines_of
from fleetx.io.roads.osm.snapping import km_to_closed_streets, snapped, with_stops
from fleetx.io.roads.places import TOO_FAR, Places, check_snaps
from fleetx.io.roads.progress import Tell, bar
from fleetx.problem.options import Options
from fleetx.runtime.errors import InputError

# A place is named if a road that is cut off or closed is so many kilometres nearer, or if it lies
# outside the extract and so far from a road.
ODD = 0.05


class Drives(NamedTuple):
    costs: np.ndarray
    """`[from, to]`, packed."""
    snaps: np.ndarray
    """Kilometres by place: to the connected network, any road, any if swapped, and a closed one."""
    is_outside: np.ndarray


class Router:
    def __init__(self, path: Path, digest: str, places: Places, tell: Tell) -> None:
        self._path, self._places, self._tell = path, places, tell
        self._points, row = np.unique(places.points, axis=0, return_inverse=True)
        self.row = row.ravel()
        """For each place: that of the network, which has each point once."""
        key = hashlib.sha256(digest.encode() + self._points.tobytes())
        for source in sorted(Path(__file__).parent.glob("*.py")):
            key.update(source.read_bytes())
        self._key = key.hexdigest()[:32]

    def tables(self) -> tuple[np.ndarray, np.ndarray]:
        """Kilometres and minutes `[from, to]`."""
        if not (drives := cache.load(f"{self._key}-tables", Drives)):
            network, drives = self._built()
            # The report will need this kernel, and by then a time limit may be running.
            lines_of(network, {(0, 0): 0})
            threads, title = Options().cores, f"routing {len(self._points):,} places"
            costs = cheapest_drives(network, threads, lambda done: self._tell(bar(title, done)))
            cache.store(f"{self._key}-tables", drives := drives._replace(costs=costs))
        self._tell("")
        self._check(drives)
        return km_and_minutes(drives.costs[np.ix_(self.row, self.row)])

    def cached_network(self) -> Network | None:
        return cache.load(f"{self._key}-network", Network)

    def network(self) -> Network:
        return self._built()[0]

    def _built(self) -> tuple[Network, Drives]:
        """With no costs yet."""
        extract = read_extract(self._path, self._tell)
        self._tell(f"joining {len(extract.roads):,} roads")
        connected, nearest, swapped = snapped(
            extract, graph_of(extract, np.zeros(0, int)), self._points
        )
        if np.isinf(connected.km).any():
            raise InputError(f"{self._path}: it has no roads by which a van could come and go")
        closed_km = km_to_closed_streets(extract, self._points)
        snaps = np.array([connected.km, nearest.km, swapped.km, closed_km])
        drives = Drives(np.zeros(0), snaps, _is_outside(extract, self._points))
        if connected.km.max() > TOO_FAR:
            self._check(drives)
        self._tell(f"finding the turns between {len(extract.roads):,} roads")
        cache.store(f"{self._key}-network", network := network_of(*with_stops(extract, connected)))
        return network, drives

    def _check(self, drives: Drives) -> None:
        km, nearest, swapped, closed = drives.snaps[:, self.row]
        is_outside = drives.is_outside[self.row] & (km > ODD)
        is_cut_off, is_closed = km - nearest > ODD, km - closed > ODD

        def why(place: int) -> str:
            if swapped[place] < TOO_FAR < nearest[place]:
                return "; its lat and lon seem to be swapped"
            if is_outside[place]:
                return "; it lies outside the extract"
            if is_cut_off[place]:
                return "; a nearer one is cut off from the network"
            return "; a nearer one is closed to the van" if is_closed[place] else ""

        check_snaps(str(self._path), self._places, km, why, is_cut_off | is_outside)


def _is_outside(extract: Extract, points: np.ndarray) -> np.ndarray:
    mapped = np.concatenate([extract.points, extract.closed_points])
    return ((points < mapped.min(axis=0)) | (points > mapped.max(axis=0))).any(axis=1)
