"""Cordeau's periodic and multi-depot instances.

The first line has the type, and the numbers of vehicles, of customers, and of days or depots. Each
day or depot then has a line with the longest route and the capacity. The places follow.
"""

from benchmarks.convert.instance import DEPOTS, PERIODIC, Instance, Place, Vehicle
from fleetx.runtime.errors import InputError

FAMILIES = {1: PERIODIC, 2: DEPOTS, 5: PERIODIC, 6: DEPOTS}
TYPES_WITH_WINDOWS = (5, 6)


def read_cordeau(text: str) -> Instance:
    header, *lines = [line.split() for line in text.splitlines() if line.strip()]
    kind = int(header[0])
    if kind not in FAMILIES:
        raise InputError(f"Cordeau's type {kind} cannot be converted, but only 1, 2, 5 and 6")
    vehicles, customers, groups = map(int, header[1:])
    is_periodic = FAMILIES[kind] == PERIODIC
    limits = [_vehicle(line) for line in lines[:groups]]
    rows = lines[groups:]
    expected = customers + (1 if is_periodic else groups)
    if len(rows) != expected:
        raise InputError(f"it has {len(rows)} places, and its first line calls for {expected}")
    places = [_place(row, has_window=kind in TYPES_WITH_WINDOWS) for row in rows]

    if not is_periodic:
        fleet = [vehicle._replace(depot=depot) for depot, vehicle in enumerate(limits)]
        for row in rows[:customers]:
            _require_any_depot(row, groups)
        return Instance(DEPOTS, places[customers:], places[:customers], fleet * vehicles)

    if len(set(limits)) > 1:
        raise InputError("its capacity or its longest route differs from day to day")
    visited = [
        place._replace(day_sets=_day_sets(row, groups))
        for place, row in zip(places[1:], rows[1:], strict=True)
    ]
    return Instance(PERIODIC, places[:1], visited, limits[:1] * vehicles, days=groups)


def _vehicle(line: list[str]) -> Vehicle:
    max_duration, capacity = map(float, line)
    return Vehicle(capacity, max_duration=max_duration or None)


def _place(row: list[str], has_window: bool) -> Place:
    """A row has a number, x, y, service time, demand, visits, choices, and perhaps a window."""
    x, y, service_time, demand = map(float, row[1:5])
    rest = row[7 + int(row[6]) :] if len(row) > 6 else []
    if len(rest) != (2 if has_window else 0):
        raise InputError(f"the line of place {row[0]} is too long or too short for the file's type")
    window = (float(rest[0]), float(rest[1])) if has_window else None
    return Place(x, y, demand, service_time, window)


def _choices(row: list[str]) -> list[int]:
    """Each is a set of days or depots, as bits. The highest bit is the first of them."""
    return [int(code) for code in row[7 : 7 + int(row[6])]]


def _require_any_depot(row: list[str], depots: int) -> None:
    choices = set(_choices(row)) if len(row) > 6 else set()
    if choices and choices != {2**depot for depot in range(depots)}:
        raise InputError(f"customer {row[0]} is not open to each depot, and cannot be converted")


def _day_sets(row: list[str], days: int) -> tuple[tuple[int, ...], ...]:
    visits = int(row[5])
    day_sets = []
    for code in dict.fromkeys(_choices(row)):
        if not 0 < code < 2**days or code.bit_count() != visits:
            raise InputError(f"customer {row[0]}: {code} is no set of {visits} of {days} days")
        bits = f"{code:0{days}b}"
        day_sets.append(tuple(day for day, bit in enumerate(bits) if bit == "1"))
    if not day_sets:
        raise InputError(f"customer {row[0]} has no set of days")
    return tuple(day_sets)
