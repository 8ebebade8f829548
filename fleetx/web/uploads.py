"""Taking files into the folder, and giving the tables in them their places in the problem."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from fleetx.io.read.orders.header import ORDERS
from fleetx.io.read.problem_spec import Edits, ProblemSpec
from fleetx.io.read.records import read_vehicle_types
from fleetx.io.read.stated_products import StatedProducts
from fleetx.io.roads.osm.file import form_of
from fleetx.io.tables.header import named_in, tops_of
from fleetx.io.tables.names import plain
from fleetx.io.tables.source import Habits, Source
from fleetx.runtime.errors import InputError
from fleetx.web.folder import MAP_SUFFIXES, Folder
from fleetx.web.guessing import guessed_columns, guessed_key
from fleetx.web.preview import SHAPES, header_of

# Another column for one of these would change the unit, so only the user may choose it.
AMOUNTS = ("quantity", "annual_demand")
FIRST_TYPE = {"name": "van"}


class Drop(NamedTuple):
    """A table that was dropped on the page, or a map. Only orders may be in several files."""

    key: str
    names: tuple[str, ...]
    """In the folder."""
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    """All that its first file has."""
    titles: tuple[str, ...] = ()
    guesses: dict[str, dict[str, str]] = {}  # noqa: RUF012 - A tuple's default is never changed.
    """By the key that it could go under, and then by column: the likely header."""


def taken_in(folder: Folder, spec: ProblemSpec, draft: Path) -> list[Drop]:
    """A file that no reader would take is refused, and stays out of the folder."""
    try:
        if draft.suffix in MAP_SUFFIXES:
            form_of(draft)
            drops = [Drop("roads", ())]
        else:
            drops = _tables_in(Source(draft, spec.habits))
    except InputError as error:
        causes = (finding.text.replace(str(draft), draft.name) for finding in error.findings)
        raise InputError(*causes) from None
    name = folder.keep(draft, draft.name)
    return [drop._replace(names=(name,)) for drop in drops]


def together(drops: Sequence[Drop]) -> list[Drop]:
    """The orders of one drop are one table. They come last, since they may stand in for others."""
    orders = [drop for drop in drops if drop.key == "orders"]
    names = tuple(dict.fromkeys(name for drop in orders for name in drop.names))
    others = [drop for drop in drops if drop.key != "orders"]
    return [*others, orders[0]._replace(names=names)] if orders else others


def is_in_use(spec: ProblemSpec, drop: Drop) -> bool:
    table = spec.table(drop.key)
    has_its_sheet = not drop.sheet or not table or not table.sheet or drop.sheet in table.sheet
    return has_its_sheet and set(drop.names) <= set(spec.file_names(drop.key))


def is_free(spec: ProblemSpec, key: str) -> bool:
    """Whether a table could go there, and nothing that the user gave would be lost."""
    return spec.written.get(key) in (None, [], [FIRST_TYPE])


def using(spec: ProblemSpec, drop: Drop) -> Edits:
    """It takes its key's place. What the user has said of the earlier table holds for this one."""
    key = drop.key
    if key == "roads":
        return {(key, "file"): drop.names[0]}
    edits: Edits = {} if spec.table(key) else {(key,): None}
    edits[key, "file"] = list(drop.names) if len(drop.names) > 1 else drop.names[0]
    edits[key, "corrections"] = None
    edits |= _sheet_edits(spec, drop)
    edits |= {(key, "columns", name): title for name, title in _new_columns(spec, drop).items()}
    if key == "orders" and _gives_the_places(spec, drop):
        edits |= using(spec, drop._replace(key="customers", names=drop.names[:1]))
        # A line's quantity is no year's demand.
        edits.pop(("customers", "columns", "annual_demand"), None)
    if key != "vehicle_types" and "vehicle_types" not in spec.written:
        edits["vehicle_types",] = [FIRST_TYPE]
    return edits


def adding_orders(spec: ProblemSpec, drop: Drop) -> Edits:
    return {("orders", "file"): list(dict.fromkeys([*spec.file_names("orders"), *drop.names]))}


def adding_types(folder: Folder, spec: ProblemSpec, drop: Drop) -> Edits:
    """Its types join those that were typed, and update any that have their names."""
    dropped = listed_types(folder, spec.set_all(using(spec, drop)))
    typed = spec.listed("vehicle_types")
    by_name = {kind["name"]: kind for kind in dropped}
    updated = [kind | by_name.pop(kind.get("name"), {}) for kind in typed]
    return {("vehicle_types",): [*updated, *by_name.values()]}


def listed_types(folder: Folder, spec: ProblemSpec) -> list[dict[str, Any]]:
    """Those of the problem's table of vehicle types."""
    folder.files_of(spec)
    products = StatedProducts(spec.get(("products",)))
    sources = spec.sources("vehicle_types")
    types = (kind for source in sources for kind in read_vehicle_types(source, dict, products))
    return [kind.model_dump(exclude_none=True) for kind in types]


def moving(folder: Folder, spec: ProblemSpec, old: str, new: str) -> Edits:
    """The table under one key, which has one file, goes under another."""
    folder.files_of(spec)
    source = spec.sources(old)[0]
    drop = _drop_of(source, new, sheets=())._replace(names=spec.file_names(old))
    return {(old,): None} | using(spec.set((old,), None), drop)


def lost_headers(spec: ProblemSpec, drop: Drop) -> list[str]:
    """Those that the user has chosen for the earlier table, and that this one lacks."""
    table = spec.table(drop.key)
    present = set(map(plain, drop.titles))
    chosen = table.columns.values() if table else ()
    return [title for title in chosen if title and plain(title) not in present]


def _tables_in(source: Source) -> list[Drop]:
    """A workbook may have one of each kind, beside sheets that hold none."""
    sheets = _sheets_of(source)
    found: dict[str, Drop] = {}
    for sheet in sheets if len(sheets) > 1 else ():
        with suppress(InputError):
            its_source = replace(source, sheet=sheet)
            if key := guessed_key(header_of(its_source, "orders")):
                found.setdefault(key, _drop_of(its_source, key, sheets))
    if found:
        return list(found.values())
    key = guessed_key(header_of(source, "orders")) or "customers"
    return [_drop_of(source, key, sheets)]


def _sheets_of(source: Source) -> tuple[str, ...]:
    grids = (top.grid for top in tops_of(source, ORDERS.size))
    return tuple(g.part for g in grids if g.delimiter is None and g.file == str(source.path))


def _drop_of(source: Source, key: str, sheets: tuple[str, ...]) -> Drop:
    header = header_of(source, key)
    guesses = {its_key: guessed_columns(header, its_key) for its_key in SHAPES}
    return Drop(key, (), source.sheet, sheets, tuple(map(str, header.titles)), guesses)


def _sheet_edits(spec: ProblemSpec, drop: Drop) -> Edits:
    """The reader finds the sheets with orders by itself, and asks if there are several."""
    edits: Edits = {}
    for setting in ("sheet", "sheets"):
        chosen = getattr(spec.table(drop.key), setting, None) or ()
        if not drop.sheets or not set(chosen) <= {*drop.sheets, "all"}:
            edits[drop.key, setting] = None
        elif chosen:
            return {}
    if drop.key != "orders":
        edits[drop.key, "sheet"] = drop.sheet
    return edits


def _new_columns(spec: ProblemSpec, drop: Drop) -> dict[str, str]:
    """Guesses for those that the reader would not find."""
    table = spec.table(drop.key)
    habits = table.over(spec.habits) if table else spec.habits
    found = named_in(list(drop.titles), SHAPES[drop.key], habits)
    taken = {drop.titles[at] for at in found.values()}
    return {
        name: title
        for name, title in drop.guesses[drop.key].items()
        if name not in found and title not in taken and not _is_settled(habits, name)
    }


def _is_settled(habits: Habits, name: str) -> bool:
    """Whether the user has said that the table has no such column, or has chosen the unit."""
    return name in habits.columns and (name in AMOUNTS or not habits.columns[name])


def _gives_the_places(spec: ProblemSpec, drop: Drop) -> bool:
    """Orders with coordinates serve as the customers too, unless those have their own table."""
    has_places = {"lat", "lon"} <= drop.guesses["customers"].keys()
    customers = spec.file_names("customers")
    has_stood_in = bool(customers) and customers[0] in spec.file_names("orders")
    is_an_own_sheet = bool(spec.customers and spec.customers.sheet) and not drop.sheet
    return has_places and (is_free(spec, "customers") or (has_stood_in and not is_an_own_sheet))
