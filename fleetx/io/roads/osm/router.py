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
    km_to_network: np.ndarray
    """By place, like the rest."""
    km_to_any_road: np.ndarray
    km_if_swapped: np.ndarray
    """To any road, with the place's latitude and longitude swapped."""
    km_to_closed_street: np.ndarray
    is_outside: np.ndarray


class Router:
    def __init__(self, path: Path, digest: str, places: Places, tell: Tell) -> None:
        self._path = path
        self._places = places
        self._tell = tell
        self._points, row = np.unique(places.points, axis=0, return_inverse=True)
        self.row = row.ravel()
        """For each place: that of the network, which has each point once."""
        self._key = _cache_key(digest, self._points)

    def tables(self) -> tuple[np.ndarray, np.ndarray]:
        """Kilometres and minutes `[from, to]`."""
        drives = cache.load(f"{self._key}-tables", Drives) or self._routed()
        self._tell("")
        self._check(drives)
        return km_and_minutes(drives.costs[np.ix_(self.row, self.row)])

    def cached_network(self) -> Network | None:
        return cache.load(f"{self._key}-network", Network)

    def network(self) -> Network:
        network, _ = self._built()
        return network

    def _routed(self) -> Drives:
        network, drives = self._built()
        # The report will need this kernel, and by then a time limit may be running.
        lines_of(network, {(0, 0): 0.0})
        title = f"routing {len(self._points):,} places"
        costs = cheapest_drives(network, Options().cores, lambda done: self._tell(bar(title, done)))
        drives = drives._replace(costs=costs)
        cache.store(f"{self._key}-tables", drives)
        return drives

    def _built(self) -> tuple[Network, Drives]:
        """With no costs yet."""
        extract = read_extract(self._path, self._tell)
        self._tell(f"joining {len(extract.roads):,} roads")
        connected, nearest, swapped = snapped(
            extract, graph_of(extract, stops=np.zeros(0, int)), self._points
        )
        if np.isinf(connected.km).any():
            raise InputError(f"{self._path}: it has no roads by which a van could come and go")
        drives = Drives(
            costs=np.zeros(0),
            km_to_network=connected.km,
            km_to_any_road=nearest.km,
            km_if_swapped=swapped.km,
            km_to_closed_street=km_to_closed_streets(extract, self._points),
            is_outside=_is_outside(extract, self._points),
        )
        if connected.km.max() > TOO_FAR:
            self._check(drives)
        self._tell(f"finding the turns between {len(extract.roads):,} roads")
        network = network_of(*with_stops(extract, connected))
        cache.store(f"{self._key}-network", network)
        return network, drives

    def _check(self, drives: Drives) -> None:
        km = drives.km_to_network
        is_swapped = (drives.km_if_swapped < TOO_FAR) & (drives.km_to_any_road > TOO_FAR)
        is_outside = drives.is_outside & (km > ODD)
        is_cut_off = km - drives.km_to_any_road > ODD
        is_closed = km - drives.km_to_closed_street > ODD
        # The first that holds counts.
        tests = {
            "; its lat and lon seem to be swapped": is_swapped,
            "; it lies outside the extract": is_outside,
            "; a nearer one is cut off from the network": is_cut_off,
            "; a nearer one is closed to the van": is_closed,
        }
        causes = np.select(list(tests.values()), list(tests), default="")
        check_snaps(
            str(self._path),
            self._places,
            km[self.row],
            causes=causes[self.row].tolist(),
            is_odd=(is_cut_off | is_outside)[self.row],
        )


def _cache_key(digest: str, points: np.ndarray) -> str:
    """The code counts too, so that an upgrade never uses tables made by older rules."""
    key = hashlib.sha256(digest.encode() + points.tobytes())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        key.update(source.read_bytes())
    return key.hexdigest()[:32]


def _is_outside(extract: Extract, points: np.ndarray) -> np.ndarray:
    mapped = np.concatenate([extract.points, extract.closed_points])
    return ((points < mapped.min(axis=0)) | (points > mapped.max(axis=0))).any(axis=1)
