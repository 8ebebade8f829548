"""The keys `only`, `skip` and `units`."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from fleetx.io.read.orders.keys import Selection
from fleetx.io.read.orders.lines import Lines
from fleetx.io.read.orders.other_columns import unit_of
from fleetx.io.read.orders.shares import NEGLIGIBLE, part_of, share_of
from fleetx.io.tables.frames import among, by_cell, cells_in, filled
from fleetx.io.tables.names import closest, loosely
from fleetx.runtime.errors import InputError, advised, some
from fleetx.runtime.findings import BLANK, Answer
from fleetx.runtime.inquiry import ask, ask_unless_confirmed, settle
from fleetx.runtime.yaml_text import as_yaml


def chosen_lines(lines: Lines, selection: Selection) -> np.ndarray:
    """Booleans by line: those that `only` and `skip` leave."""
    kept = np.ones(len(lines), bool)
    for title, values in selection.skip.items():
        kept &= ~_having(lines, "skip", title, values)
    for title, values in selection.only.items():
        found = _having(lines, "only", title, values)
        is_empty = kept & ~found & ~filled(lines.further[title]) & (lines["quantity"] != 0)
        if is_empty.any():
            _ask_about_empty_cells(lines, selection, title, is_empty)
        kept &= found
    if not kept.any():
        raise InputError(f"{lines.place}: the rules 'only' and 'skip' leave no line")
    return kept


def in_the_problems_units(lines: Lines, selection: Selection, kept: np.ndarray) -> Lines:
    """Each line that is `kept` needs a size for its unit."""
    for title, sizes in selection.units.items():
        column = lines.further[title]
        factors = by_cell(column, _size_finder(sizes), float)
        if lacking := cells_in(column[kept & (factors == 0)]):
            units = some([as_yaml(cell) for cell in lacking])
            text = f"{lines.place}, column {title}: no size is given for {units}"
            sized = {title: dict.fromkeys(lacking, BLANK)}
            skipped = {title: [*selection.skip.get(title, ()), *lacking]}
            raise InputError(
                advised(
                    text,
                    "Add each under `units`, or leave it out with `skip`",
                    Answer("orders", {"units": sized}, f"one counts as {BLANK} units"),
                    Answer("orders", {"skip": skipped}, "those lines are to be left out"),
                )
            )
        lines = lines.having(quantity=lines["quantity"] * factors)
    return lines


def _size_finder(given: Mapping[str, float]) -> Callable[[str], float]:
    """It finds `Cases` by `case` too, and gives 0 for a unit with no size."""
    as_spelt = {loosely(unit): size for unit, size in given.items()}
    in_singular = {unit_of(unit): size for unit, size in given.items()}
    return lambda cell: as_spelt.get(loosely(cell), in_singular.get(unit_of(cell), 0))


def _ask_about_empty_cells(
    lines: Lines, selection: Selection, title: str, is_empty: np.ndarray
) -> None:
    part = part_of(lines["quantity"], is_empty)
    text = f"{lines.place}: the rule 'only' leaves out {part}, as {title} is empty there"
    if share_of(lines["quantity"], is_empty) < NEGLIGIBLE:
        settle(text, lines.rows(is_empty), "orders.only")
        return
    only = [*selection.only[title], ""]
    skip = [*selection.skip.get(title, ()), ""]
    ask(
        text,
        Answer("orders", {"only": {title: only}}, "they count too"),
        Answer("orders", {"skip": {title: skip}}, "they do not"),
        rows=lines.rows(is_empty),
        key="orders.only",
    )


def _having(lines: Lines, key: str, title: str, values: Sequence[str]) -> np.ndarray:
    """Booleans by line. A value that no line has may be a slip."""
    column = lines.further[title]
    found = among(column, values)
    present = {loosely(cell) for cell in cells_in(column)}
    for value in values:
        if loosely(value) in present:
            continue
        lack = f"no line has {as_yaml(value)}, which the rule '{key}' names"
        text = f"{lines.place}, column {title}: {lack}"
        near = closest(value, filter(None, cells_in(column[~found])), 0.75)
        if key == "only" and not found.any():
            known = some([as_yaml(cell) for cell in cells_in(column)])
            hint = f"Did you mean {near}?" if near else f"It has {known}"
            raise InputError(f"{text}. {hint}")
        if not near:
            settle(text, key=f"orders.{key}")
            continue
        corrected = [near if other == value else other for other in values]
        ask_unless_confirmed(
            text,
            Answer("orders", {key: {title: corrected}}, f"it means {near}"),
            topic="unused",
            names=[value],
            meaning="this export has no such line",
        )
    return found
