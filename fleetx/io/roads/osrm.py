"""Tables from the user's own OSRM server. No proxy is asked, and no redirect is followed."""

import http.client
import json
import re
import time
from contextlib import closing, suppress
from itertools import product
from typing import Any
from urllib.parse import urlsplit

import numpy as np

from fleetx.io.roads.places import TOO_FAR, Places, check_snaps
from fleetx.io.roads.progress import Tell, bar
from fleetx.runtime.errors import InputError

# The side of the largest table that a server gives by default.
BLOCK = 100
# In seconds: the waits before each further try, and the longest wait for an answer.
PAUSES, TIMEOUT = (0.5, 1, 2), 60
BUSY = (408, 429, 500, 502, 503, 504)
MOST_BYTES = 10**7


class _TooBigError(InputError):
    """The server wants smaller blocks."""


def from_osrm(url: str, places: Places, tell: Tell) -> tuple[np.ndarray, np.ndarray]:
    """Kilometres and minutes `[from, to]`, infinite where the server finds no route."""
    client, size = _Client(url, places), BLOCK
    try:
        while True:
            try:
                return client.tables(size, tell)
            except _TooBigError:
                if not (size := size // 2):
                    raise
    finally:
        tell("")


class _Client:
    def __init__(self, url: str, places: Places) -> None:
        self._url, self._places, port = url, places, None
        with suppress(ValueError):
            parts = urlsplit(url)
            port = parts.port or (443 if parts.scheme == "https" else 80)
        if not (port and re.fullmatch(r"https?://[!-~]+", url) and parts.hostname):
            raise InputError(f"--osrm {url}: expected an address, such as http://127.0.0.1:5000")
        if parts.username or parts.query:
            raise InputError("--osrm takes an address with no user, password or query")
        self._host, self._is_secure = (parts.hostname, port), parts.scheme == "https"
        path = parts.path.rstrip("/")
        self._path = path if "/table/v1/" in path else f"{path}/table/v1/driving"

    def tables(self, size: int, tell: Tell) -> tuple[np.ndarray, np.ndarray]:
        count = len(self._places.names)
        blocks = np.array_split(np.arange(count), -(-count // size))
        tables, snaps = np.zeros((2, count, count)), np.zeros(count)
        # Each block with itself comes first, so that a misplaced customer is found early.
        pairs = sorted(product(blocks, blocks), key=lambda pair: pair[0] is not pair[1])
        for done, (origins, targets) in enumerate(pairs):
            tell(bar(f"asking {self._url}", done / len(pairs)))
            tables[:, origins[:, None], targets], km = self._block(origins, targets)
            snaps[origins] = np.maximum(snaps[origins], km)
            if done + 1 == len(blocks) and snaps.max() > TOO_FAR:
                break
        tell("")
        hint = "; it may lie outside the server's map, or have its lat and lon swapped"
        is_lost = snaps > TOO_FAR
        check_snaps(self._url, self._places, snaps, lambda n: hint * int(is_lost[n]), is_lost)
        # The server gives null for no route, and may give a little under 0 for a very short one.
        metres, seconds = np.where(np.isnan(tables).any(axis=0), np.inf, tables.clip(0))
        return metres / 1000, seconds / 60

    def _block(self, origins: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds, and each origin's kilometres from a road."""
        asked = np.append(origins, targets)
        points = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in self._places.points[asked])
        sources, ends = (
            ";".join(map(str, own)) for own in np.split(np.arange(len(asked)), [len(origins)])
        )
        query = f"annotations=distance,duration&generate_hints=false&sources={sources}"
        status, answer = self._get(f"{self._path}/{points}?{query}&destinations={ends}")
        code, message = answer.get("code"), str(answer.get("message", ""))[:200]
        if code == "TooBig" or status in (413, 414, 431):
            raise _TooBigError(f"{self._url}: it refuses even the smallest table as too big")
        named = re.search(r"coordinate (\d+)", message) if code == "NoSegment" else None
        if named and int(named[1]) < len(asked):
            name = self._places.title(asked[int(named[1])])
            raise InputError(f"{self._url}: it finds no road near {name}. Check its lat and lon")
        if code == "Ok":
            with suppress(LookupError, TypeError, ValueError):
                tables = np.array([answer["distances"], answer["durations"]], float)
                snaps = np.array([float(own["distance"]) for own in answer["sources"]])
                if (tables.shape, len(snaps)) == ((2, len(origins), len(targets)), len(origins)):
                    return tables, snaps / 1000
            raise InputError(f"{self._url}: its answer is not a whole table with distances")
        said = f"{code}: {message}" if code else "not as an OSRM server does"
        raise InputError(f"{self._url}: it answers with status {status}, {said}")

    def _get(self, path: str) -> tuple[int, dict[str, Any]]:
        kind = http.client.HTTPSConnection if self._is_secure else http.client.HTTPConnection
        for pause in (0, *PAUSES):
            time.sleep(pause)
            try:
                with closing(kind(*self._host, timeout=TIMEOUT)) as connection:
                    connection.request("GET", path)
                    with connection.getresponse() as response:
                        body = response.read(MOST_BYTES)
                cause = "the answer breaks off" if response.length else f"status {response.status}"
                if response.status not in BUSY and not response.length:
                    return response.status, _as_object(body)
            except (OSError, UnicodeError, http.client.HTTPException) as error:
                cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"{self._url}: no table after {len(PAUSES) + 1} tries: {cause}")


def _as_object(body: bytes) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(found := json.loads(body), dict):
            return found
    return {}
