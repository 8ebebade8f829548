"""Keeping an older problem readable, though its tables use a newer column's name."""

import logging
from collections.abc import Callable
from typing import Any, NamedTuple

from fleetx.io.read.yaml_file import YamlFile
from fleetx.io.tables.names import plain
from fleetx.runtime.errors import InputError
from fleetx.runtime.notices import notices_held

log = logging.getLogger(__name__)


class Additions(NamedTuple):
    """What came after some format version."""

    columns: tuple[str, ...]
    keys: tuple[str, ...]
    """Those that make the columns part of the problem."""


AFTER_2 = Additions(
    columns=("split_into", "demand_cv"), keys=("service_level", "in_stock_level", "demand_cv")
)
# Without one of those keys, these change nothing.
IDLE = ("demand_cv",)
AFTER_1 = Additions(
    columns=(
        *("opens", "closes", "service_minutes", "minutes_per_unit", "unit_weight", "vehicle_types"),
        *("day_sets", "visits_per_week", "min_weeks"),
        *("payload", "depot", "max_hours", "hour_cost", "max_km", "max_trips", "reload_minutes"),
        *("rental_cost", "max_rented", "change_cost"),
        *AFTER_2.columns,
    ),
    keys=(
        *("depots", "speed", "durations", "service_minutes", "minutes_per_unit", "unit_weight"),
        *("max_fill", "same_vehicle", "seasons", "today", "change_cost"),
        *("orders", "demand_per", "demand_scale", "distance_unit", "duration_unit", "date_order"),
        *AFTER_2.keys,
    ),
)

Read = Callable[[tuple[str, ...]], Any]
"""It takes the columns to pass over, and returns a `ProblemFile`."""


def read_as_released(source: YamlFile, read: Read) -> Any:
    """Where nothing newer than some version is in use, pass over the columns that it lacked."""
    with notices_held("fleetx.io") as notices:
        found = _tried(read, ())
    for new in (AFTER_2, AFTER_1) if isinstance(found, InputError) else ():
        # To read a long table of orders again takes time, so there must be a sign.
        is_suspect = "orders" not in source.data or any(
            plain(name) in plain(str(found)) for name in new.columns
        )
        if is_suspect and not _states_any(source.data, new):
            with notices_held("fleetx.io"):
                unusable = _unusable_columns(read, new.columns)
            for name, error in unusable.items():
                cause = error.causes[0]
                log.warning(f"the column {name} cannot be used, and is passed over: {cause}")
            if unusable:
                return read(new.columns)
    for notice in notices:
        logging.getLogger(notice.name).handle(notice)
    if isinstance(found, InputError):
        raise found
    return found


def _unusable_columns(read: Read, columns: tuple[str, ...]) -> dict[str, InputError]:
    """Each of these that fails alone; none if another is in use, or the fault lies elsewhere."""
    if isinstance(without := _tried(read, columns), InputError):
        return {}
    unusable = {}
    for name in sorted(without.habits.met):
        alone = _tried(read, tuple(other for other in columns if other != name))
        if isinstance(alone, InputError):
            unusable[name] = alone
        elif name not in IDLE and alone.problem != without.problem:
            return {}
    return unusable


def _tried(read: Read, passed_over: tuple[str, ...]) -> Any:
    try:
        return read(passed_over)
    except InputError as error:
        return error


def _states_any(data: dict[str, Any], new: Additions) -> bool:
    lists = (data.get(key) for key in ("customers", "vehicle_types"))
    records = [record for given in lists if isinstance(given, list) for record in given]
    records += [data.get("columns"), data.get("depot")]
    keys = {key for record in records if isinstance(record, dict) for key in record}
    return bool(data.keys() & new.keys or keys & set(new.columns))
