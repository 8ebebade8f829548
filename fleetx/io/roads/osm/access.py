"""Whether the van may use a way or pass a node, by its signs and by its size."""

import re
from enum import IntEnum

from fleetx.io.roads.osm.conditions import PURPOSES, Tags, clauses, for_the_van, values_of
from fleetx.io.roads.osm.van import MODES, SIZES


class Access(IntEnum):
    CLOSED = 0
    LOCAL = 1
    """Only to reach a place that lies there, or where no other way leads."""
    OPEN = 2


ACCESS_KEYS = ("access", *MODES)
# Any other word, such as `agricultural` or `psv`, admits others and not the van.
WORDS = {
    **dict.fromkeys(("yes", "permissive", "designated", "public", *MODES), Access.OPEN),
    **dict.fromkeys((*PURPOSES, "customers", "customer", "private", "permit"), Access.LOCAL),
    **dict.fromkeys(("residents", "unknown", "discouraged", "hov"), Access.LOCAL),
}
# The size that each key limits.
LIMITS = {f"max{size}": size for size in SIZES} | {
    "maxheight:physical": "height",
    "maxwidth:physical": "width",
    "width": "width",
    "est_width": "width",
}


def by_signs(
    tags: Tags, usual: Access, side: str = "", keys: tuple[str, ...] = ACCESS_KEYS
) -> Access:
    """`usual` holds where none of the keys says anything."""

    def meaning(value: str) -> Access:
        if not value:
            return usual
        return max(WORDS.get(word.strip(), Access.CLOSED) for word in re.split("[;,]", value))

    values = values_of(tags, keys, side)
    if all(meaning(value) == Access.OPEN for value in values.by_day):
        return Access.OPEN
    if any(map(meaning, values.ever)) or _admits_deliveries(tags, keys, side):
        return Access.LOCAL
    return Access.CLOSED


def by_size(tags: Tags, side: str = "") -> Access:
    """The tightest limit counts, be it a sign or a wall."""
    stated = {key for key in LIMITS for tag in tags if tag.startswith(key)}
    return min((_by_limit(tags, key, side) for key in stated), default=Access.OPEN)


def _admits_deliveries(tags: Tags, keys: tuple[str, ...], side: str) -> bool:
    """Mappers put such an exemption under any key, also one more general than the ban's.

    It does not lift a ban on one direction, which makes a one-way street.
    """
    if side and any(key + side in tags for key in keys):
        return False
    if {"yes", "designated"} & {*values_of(tags, ["delivery"], side).ever}:
        return True
    values = values_of(tags, ["hgv"], side).ever
    if keys != ACCESS_KEYS:
        values += values_of(tags, ACCESS_KEYS, side).ever
    for key in ACCESS_KEYS:
        values += [value for value, _ in clauses(tags.get(f"{key}:conditional", ""))]
    return any("delivery" in value for value in values)


def _by_limit(tags: Tags, key: str, side: str) -> Access:
    size, read = SIZES[LIMITS[key]]

    def fits(value: str) -> bool:
        return all((read(part) or size) >= size for part in value.split(";"))

    values = values_of(tags, for_the_van(key), side)
    if all(map(fits, values.by_day)):
        return Access.OPEN
    exemptions = [tags[f"{key}:{purpose}"] for purpose in PURPOSES if f"{key}:{purpose}" in tags]
    is_excepted = any(purpose in tags.get(f"{key}:except", "") for purpose in PURPOSES)
    if is_excepted or any(map(fits, values.ever + exemptions)):
        return Access.LOCAL
    return Access.CLOSED
