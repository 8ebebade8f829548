"""What can be told of an extract at once, before any library reads it."""

import hashlib
import os
import re
from pathlib import Path

from fleetx.runtime.errors import InputError

MOST_BYTES = 300 * 10**6
CUT_IT_DOWN = "Cut it down to the area that you serve, as the guide shows"


def form_of(path: Path) -> str:
    """`pbf`, or `osm` for XML. It goes by the content."""
    try:
        if not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on a name too long.
            raise InputError(f"{path}: no such file")
        size = path.stat().st_size
        if size > MOST_BYTES:
            limit = f"the limit of {MOST_BYTES // 10**6} MB"
            raise InputError(f"{path}: {size / 10**6:,.0f} MB is more than {limit}. {CUT_IT_DOWN}")
        with path.open("rb") as file:
            top = file.read(4096)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if b"OSMHeader" in top[:32]:
        return "pbf"
    if re.search(rb"<osm[\s>]", top):
        return "osm"
    if not top:
        what = "is empty"
    elif top.startswith((b"\x1f\x8b", b"BZh", b"PK")):
        what = "is packed, so unpack it"
    else:
        what = "is no extract"
    raise InputError(f"{path}: {what}. Expected OpenStreetMap's data, as .osm.pbf or .osm")


def digest_of(path: Path) -> str:
    form_of(path)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
