"""Keeping a problem of format version 1 readable, though its tables use a newer column's name."""

import logging
from collections.abc import Callable
from typing import Any

from fleetx.core.errors import InputError
from fleetx.core.notices import notices_held
from fleetx.io.formats.yaml_file import YamlFile

log = logging.getLogger(__name__)

NEW_COLUMNS = (
    *("opens", "closes", "service_minutes", "minutes_per_unit", "unit_weight", "vehicle_types"),
    *("day_sets", "visits_per_week", "min_weeks"),
    *("payload", "depot", "max_hours", "hour_cost", "max_km", "max_trips", "reload_minutes"),
    *("rental_cost", "max_rented", "change_cost"),
)
NEW_KEYS = (
    *("depots", "speed", "durations", "service_minutes", "minutes_per_unit", "unit_weight"),
    *("max_fill", "same_vehicle", "seasons", "today", "change_cost"),
    *("orders", "demand_per", "demand_scale", "distance_unit", "duration_unit", "date_order"),
)


def read_as_released(source: YamlFile, read: Callable[[tuple[str, ...]], Any]) -> Any:
    """Where nothing new is in use, pass over the new columns that cannot be read.

    `read` takes the columns to pass over, and returns a `ProblemFile`.
    """
    with notices_held("fleetx.io") as notices:
        found = _tried(read, ())
    if isinstance(found, InputError) and not _states_anything_new(source.data):
        with notices_held("fleetx.io"):
            unusable = _unusable_columns(read)
        for name, error in unusable.items():
            log.warning(f"the column {name} cannot be used, and is passed over: {error.causes[0]}")
        if unusable:
            return read(NEW_COLUMNS)
    for notice in notices:
        logging.getLogger(notice.name).handle(notice)
    if isinstance(found, InputError):
        raise found
    return found


def _unusable_columns(read: Callable[[tuple[str, ...]], Any]) -> dict[str, InputError]:
    """Each new column that fails alone; none if another is in use, or the fault lies elsewhere."""
    if isinstance(without := _tried(read, NEW_COLUMNS), InputError):
        return {}
    unusable = {}
    for name in sorted(without.habits.met):
        alone = _tried(read, tuple(other for other in NEW_COLUMNS if other != name))
        if isinstance(alone, InputError):
            unusable[name] = alone
        elif alone.problem != without.problem:
            return {}
    return unusable


def _tried(read: Callable[[tuple[str, ...]], Any], passed_over: tuple[str, ...]) -> Any:
    try:
        return read(passed_over)
    except InputError as error:
        return error


def _states_anything_new(data: dict[str, Any]) -> bool:
    lists = (data.get(key) for key in ("customers", "vehicle_types"))
    records = [record for given in lists if isinstance(given, list) for record in given]
    records += [data.get("columns"), data.get("depot")]
    keys = {key for record in records if isinstance(record, dict) for key in record}
    return bool(data.keys() & NEW_KEYS or keys & set(NEW_COLUMNS))
