"""What a table holds and which column is which, by its headers and its first rows."""

import re
from collections.abc import Callable
from typing import NamedTuple

from fleetx.io.read.orders.header import date_columns
from fleetx.io.tables.dates import date_readings, day_cell
from fleetx.io.tables.header import Header, named_in
from fleetx.io.tables.names import plain
from fleetx.io.tables.numbers import readings
from fleetx.io.tables.source import Habits
from fleetx.problem.calendar import parse_weekdays
from fleetx.web.preview import SHAPES


class Clue(NamedTuple):
    holds: Callable[[str], object]
    """What most of the column's cells are."""
    headers: tuple[str, ...]
    """What its header may hold, the likeliest first."""


def _is_date(cell: str) -> bool:
    """A bare number could be a day's serial number, but is more often something else."""
    return bool(date_readings(day_cell(cell))) and (not cell.isdigit() or len(cell) == 8)


def _is_weekdays(cell: str) -> bool:
    try:
        return cell.casefold() == "daily" or bool(parse_weekdays(cell))
    except ValueError:
        return False


_CUSTOMER = "^(cust|client|kund|klant|shop|store|outlet|account|shipto"
_NO_MONEY = "^(?!.*(price|preis|cost|value|revenue|eur|usd|gbp)).*"
_GOODS = "qty|quant|menge|cantidad|aantal|case|unit|piece|pcs|stück|pallet|box|kg|kilo|weight"
_AMOUNT = f"{_NO_MONEY}({_GOODS}|volume|lit[er])"
_VEHICLE = "vehicle|truck|van|lorry|fahrzeug|driver|route|tour"
_ID = Clue(bool, (f"{_CUSTOMER}).*(id|no|nr|number|code)$", f"{_CUSTOMER}|tienda|debtor|site)"))
_LAT = Clue(readings, ("^lat|lat$|latitud|breite",))
_LON = Clue(readings, ("^lon(?!ges)|^lng|lon$|lng$|longitud|länge",))
# By table, and then by column, in the order in which they claim a header.
CLUES = {
    "orders": {
        "date": Clue(_is_date, ("deliver|ship|liefer", "dat|day|fecha", "")),
        "id": _ID,
        "quantity": Clue(readings, (_AMOUNT, f"{_NO_MONEY}amount")),
    },
    "customers": {
        "lat": _LAT,
        "lon": _LON,
        "id": _ID,
        "annual_demand": Clue(readings, (f"{_NO_MONEY}(annual|year|jahr|demand)", _AMOUNT)),
    },
    "today": {
        "weekdays": Clue(_is_weekdays, ("day|tag", "")),
        "customer": _ID,
        "vehicle_type": Clue(bool, ("typ|kind|class|size|model",)),
        "vehicle": Clue(bool, (_VEHICLE,)),
        "first_week": Clue(readings, ("first|start",)),
        "every_weeks": Clue(readings, ("every|interval|cycle|rhythm",)),
    },
    "vehicle_types": {
        "capacity": Clue(readings, ("^capac|^kapaz",)),
        "ownership_cost": Clue(readings, ("own|lease|fixed|(annual|year).*cost|cost.*year",)),
        "name": Clue(bool, ("name|typ|model", _VEHICLE)),
    },
}


def guessed_key(header: Header) -> str | None:
    """The problem's key for a table like this. None if nothing speaks for any."""
    if {"weekdays", "vehicle"} <= _guesses(header, "today").keys():
        return "today"
    is_of_customers = _hinted(header, _ID, taken=set()) is not None
    if {"capacity", "name"} <= _guesses(header, "vehicle_types").keys() and not is_of_customers:
        return "vehicle_types"
    if _holds_orders(header):
        return "orders"
    return "customers" if is_of_customers or len(_guesses(header, "customers")) > 1 else None


def guessed_columns(header: Header, key: str) -> dict[str, str]:
    """By column of ours: the header that is likely to stand for it."""
    if key == "orders" and _has_a_column_for_each_date(header):
        return {}
    found = _guesses(header, key)
    # With one for each product, no single column has the demand.
    if sum("demand" in plain(title) for title in header.titles) > 1:
        found.pop("annual_demand", None)
    return {name: str(header.titles[at]) for name, at in found.items()}


def _holds_orders(header: Header) -> bool:
    """A table of customers may have a date too, but names each once, and seldom on one date."""
    named = named_in(header.titles, SHAPES["orders"], Habits())
    if len(named) == len(SHAPES["orders"].required) or _has_a_column_for_each_date(header):
        return True
    columns = _guesses(header, "orders")
    if not {"date", "id"} <= columns.keys():
        return False
    if _repeats(header, columns["id"]):
        return True
    is_a_start = re.search("since|seit|start|open|creat", plain(header.titles[columns["date"]]))
    return "quantity" in columns and not is_a_start


def _has_a_column_for_each_date(header: Header) -> bool:
    return len(date_columns(header.titles)) > 1


def _guesses(header: Header, key: str) -> dict[str, int]:
    columns = named_in(header.titles, SHAPES[key], Habits())
    for name, clue in CLUES[key].items():
        taken = set(columns.values())
        at = columns.get(name, _hinted(header, clue, taken))
        if at is None and clue is _ID:
            at = _first_names(header, taken)
        if at is not None:
            columns[name] = at
    return columns


def _hinted(header: Header, clue: Clue, taken: set[int]) -> int | None:
    fitting = _fitting(header, clue.holds, taken)
    titles = header.titles
    hinted = (at for hint in clue.headers for at in fitting if re.search(hint, plain(titles[at])))
    return next(hinted, None)


def _first_names(header: Header, taken: set[int]) -> int | None:
    """With no telling header, the customers are likelier to be words than numbers."""
    named = _hinted(header, Clue(bool, ("name|id$",)), taken)
    words = _fitting(header, lambda cell: not readings(cell), taken)
    return named if named is not None else next(iter(words + _fitting(header, bool, taken)), None)


def _fitting(header: Header, holds: Callable[[str], object], taken: set[int]) -> list[int]:
    found = []
    for at, title in enumerate(header.titles):
        cells = _cells(header, at)
        if title and at not in taken and 2 * sum(bool(holds(cell)) for cell in cells) > len(cells):
            found.append(at)
    return found


def _repeats(header: Header, at: int) -> bool:
    cells = _cells(header, at)
    return len(set(cells)) < len(cells)


def _cells(header: Header, at: int) -> list[str]:
    return [row[at] for row in header.sample if at < len(row) and row[at]]
