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
    """Columns that came after some format version, and are used or passed over together."""

    columns: tuple[str, ...]
    keys: tuple[str, ...]
    """Those that make the columns part of the problem."""


AFTER_2 = (
    Additions(("demand_cv",), keys=("service_level", "in_stock_level", "demand_cv")),
    Additions(("carrier_cost",), keys=("carrier",)),
    Additions(("setup_minutes",), keys=("setup_minutes",)),
    Additions(("break_minutes", "break_after_hours"), keys=()),
    *(Additions((name,), ()) for name in ("split_into", "pinned", "min_count", "opening_hours")),
)
# Without one of their keys, these change nothing.
IDLE = ("demand_cv", "carrier_cost")
AFTER_1 = Additions(
    columns=(
        *("opens", "closes", "service_minutes", "minutes_per_unit", "unit_weight", "vehicle_types"),
        *("day_sets", "visits_per_week", "min_weeks"),
        *("payload", "depot", "max_hours", "hour_cost", "max_km", "max_trips", "reload_minutes"),
        *("rental_cost", "max_rented", "change_cost"),
        *(name for new in AFTER_2 for name in new.columns),
    ),
    keys=(
        *("depots", "speed", "durations", "service_minutes", "minutes_per_unit", "unit_weight"),
        *("max_fill", "same_vehicle", "seasons", "today", "change_cost"),
        *("orders", "demand_per", "demand_scale", "distance_unit", "duration_unit", "date_order"),
        "roads",
        *(key for new in AFTER_2 for key in new.keys),
    ),
)

Faults = dict[str, InputError]
Read = Callable[[tuple[str, ...]], Any]
"""It takes the columns to pass over, and returns a `ProblemFile`."""


def read_as_released(source: YamlFile, read: Read) -> Any:
    """Pass over the newer columns that cannot be used, unless the problem file calls for them."""
    with notices_held("fleetx.io") as notices:
        found = _tried(read, ())
    if isinstance(found, InputError):
        with notices_held("fleetx.io"):
            passed_over, unusable = _unusable(source, read, found)
        for name, error in unusable.items():
            log.warning(f"the column {name} cannot be used, and is passed over: {error.causes[0]}")
        if unusable:
            return read(passed_over)
    for notice in notices:
        logging.getLogger(notice.name).handle(notice)
    if isinstance(found, InputError):
        raise found
    return found


def _unusable(source: YamlFile, read: Read, error: InputError) -> tuple[tuple[str, ...], Faults]:
    """The columns to pass over, and why. None if the fault lies elsewhere."""
    # To read a long table of orders again takes time, so there must be a sign.
    is_named = any(plain(name) in plain(str(error)) for name in AFTER_1.columns)
    if "orders" in source.data and not is_named:
        return (), {}
    free = [new.columns for new in AFTER_2 if not _states_any(source.data, new)]
    if found := _failing(_each_alone(read, free)):
        return sum(found, ()), {" with ".join(columns): own for columns, own in found.items()}
    if _states_any(source.data, AFTER_1):
        return (), {}
    # Those of a driver's day depend on one another, so one that is in use calls for them all.
    alone = _each_alone(read, [(name,) for name in AFTER_1.columns])
    without = alone.pop((), None)
    for (name,), own in alone.items():
        if name not in IDLE and not isinstance(own, InputError) and own.problem != without.problem:
            return (), {}
    return AFTER_1.columns, {name: own for (name,), own in _failing(alone).items()}


def _each_alone(read: Read, groups: list[tuple[str, ...]]) -> dict[tuple[str, ...], Any]:
    """Readings with none of these groups, and with each that is met. None if the first fails."""
    columns = sum(groups, ())
    if isinstance(without := _tried(read, columns), InputError):
        return {}
    met = (group for group in sorted(groups) if without.habits.met & {*group})
    return {(): without} | {
        group: _tried(read, tuple(name for name in columns if name not in group)) for group in met
    }


def _failing(readings: dict[tuple[str, ...], Any]) -> dict[tuple[str, ...], InputError]:
    return {group: own for group, own in readings.items() if isinstance(own, InputError)}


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
