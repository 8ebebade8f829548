"""A table's first rows and its faulty ones, which the user may correct or leave out."""

from collections import defaultdict
from functools import partial
from typing import Any

from nicegui import ui

from fleetx.io.read.problem_spec import Edits
from fleetx.web.checking import Remark
from fleetx.web.preview import Preview
from fleetx.web.views.desk import Desk
from fleetx.web.views.widgets import as_sentence, bin_button, button, table, text_field

MOST_ROWS = 20
MOST_CORRECTED = 5


def show_rows(desk: Desk, key: str, preview: Preview, remarks: list[Remark]) -> None:
    """`remarks` are those on some of its rows."""
    by_row: dict[int, list[Remark]] = defaultdict(list)
    for remark in (remark for remark in remarks if remark.is_fault):
        for row in preview.rows.keys() & remark.rows:
            by_row[row].append(remark)
    faults = {row: its for row, its in sorted(by_row.items()) if not its[0].answers}
    for row in list(faults)[:MOST_CORRECTED]:
        with ui.element().classes("fault"):
            ui.label(" ".join(as_sentence(fault.text) for fault in faults[row]))
            _offer_to_correct(desk, key, preview, row, faults[row][0])
    if len(faults) > 1:
        left_out = [_of_cell(preview, row, its[0]) | {"skip": True} for row, its in faults.items()]
        with ui.row().classes("line"):
            button(f"Leave out these {len(faults)} rows", partial(_add, desk, key, left_out))
    _show_table(preview, by_row)


def _show_table(preview: Preview, faults: dict[int, list[Remark]]) -> None:
    if not faults:
        rows = ([row, *cells] for row, cells in preview.rows.items())
        table(["Row", *preview.titles], rows).classes("rows")
        return
    notes = {
        row: " ".join("See the question above." if r.answers else r.text for r in its_remarks)
        for row, its_remarks in faults.items()
    }
    rows = ([row, notes.get(row, ""), *cells] for row, cells in preview.rows.items())
    table(["Row", "Remark", *preview.titles], rows).classes("rows remarked")


def list_corrections(desk: Desk, key: str) -> None:
    for number, correction in enumerate(_corrections(desk, key)):
        what = "is left out"
        if not correction.get("skip"):
            value = correction.get("value") or "empty"
            what = f"has {correction.get('column')} read as {value}"
        words = f"Row {correction.get('row')} {what}. The file stays as it is."
        edits: Edits = {(key, "corrections", number): None}
        with ui.row().classes("line"):
            ui.label(words).classes("note")
            label = f"Take back the correction of row {correction.get('row')}"
            bin_button(label, partial(desk.edit, edits, "taking back a correction"))


def _offer_to_correct(desk: Desk, key: str, preview: Preview, row: int, fault: Remark) -> None:
    cell = _of_cell(preview, row, fault)
    with ui.row().classes("line answers"):
        if fault.column in preview.titles:
            field = text_field(f"{fault.column} in row {row}", cell["was"]).classes("narrow")
            button("Correct it", lambda: _add(desk, key, [cell | {"value": field.value.strip()}]))
        button(f"Leave out row {row}", partial(_add, desk, key, [cell | {"skip": True}]))


def _of_cell(preview: Preview, row: int, fault: Remark) -> dict[str, Any]:
    """The cell at fault, or else the first that is filled. It tells that row from any other."""
    cells = dict(zip(preview.titles, preview.rows[row], strict=False))
    filled = (title for title, cell in cells.items() if title and cell)
    column = fault.column if fault.column in preview.titles else next(filled, preview.titles[0])
    place = {"file": fault.file, "sheet": fault.sheet, "row": row, "column": column}
    return place | {"was": cells.get(column, "")}


def _add(desk: Desk, key: str, new: list[dict[str, Any]]) -> None:
    """Each takes the place of an earlier one for its cell."""

    def cell(correction: dict[str, Any]) -> tuple[str, ...]:
        return tuple(str(correction.get(name, "")) for name in ("file", "sheet", "row", "column"))

    replaced = set(map(cell, new))
    kept = [old for old in _corrections(desk, key) if cell(old) not in replaced]
    stated = [{name: value for name, value in added.items() if value != ""} for added in new]
    desk.edit({(key, "corrections"): [*kept, *stated]}, f"the correction of row {new[0]['row']}")


def _corrections(desk: Desk, key: str) -> list[dict[str, Any]]:
    stated = desk.spec.get((key, "corrections"))
    is_sound = isinstance(stated, list) and all(isinstance(item, dict) for item in stated)
    return stated if is_sound else []
