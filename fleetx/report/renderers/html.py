"""Sections as one page, which works offline."""

from collections.abc import Iterable, Iterator

from markupsafe import Markup, escape

from fleetx.report.blocks import (
    BAR,
    PAGE,
    TEXT,
    Cell,
    Column,
    Drawing,
    Section,
    Table,
    opening_and_rest,
    shown_in,
)
from fleetx.report.pages import asset, render


def as_page(title: str, sections: Iterable[Section]) -> str:
    shown = shown_in(PAGE, sections)
    opening, rest = opening_and_rest(shown)
    return render(
        "sections.html",
        scripts=tuple(dict.fromkeys(_scripts(shown))),
        title=title,
        opening=opening,
        sections=rest,
        classes_of=_classes,
        rows_of=_rows,
        unbroken=_unbroken,
    )


def _scripts(sections: list[Section]) -> Iterator[str]:
    for section in sections:
        for block in section.blocks:
            if isinstance(block, Drawing) and block.script:
                yield block.script
            elif isinstance(block, Table) and block.search:
                yield asset("search.js")


def _classes(column: Column) -> str:
    if column.kind is BAR:
        return "share"
    return column.style if column.kind is TEXT else f"figure {column.style}".strip()


def _rows(table: Table) -> Markup:
    """Not left to the template, which is slower, since a table may have 100,000 rows."""
    ticked = table.search.ticked_rows if table.search else ()
    columns = [_cells(table, position) for position in range(len(table.columns))]
    lengths = _row_lengths(table)
    rows = []
    for number, cells in enumerate(zip(*columns, strict=True)):
        attributes = _attribute("class", table.row_styles.get(number, ""))
        if number in ticked:
            attributes += " data-ticked"
        rows.append(f"<tr{attributes}>{''.join(cells[: lengths.get(number)])}</tr>")
    return Markup("\n".join(rows))


def _row_lengths(table: Table) -> dict[int, int]:
    """The number of cells in each row that ends early."""
    return {
        number: position + 1
        for position, column in enumerate(table.columns)
        for number, cell in enumerate(column.cells)
        if isinstance(cell, Cell) and cell.ends_row
    }


def _cells(table: Table, position: int) -> list[str]:
    column = table.columns[position]
    attributes = _attribute("class", _classes(column))
    if table.layout == "cards":
        attributes += _attribute("data-title", column.title)
    cells = []
    for cell, text in zip(column.cells, column.texts(), strict=True):
        if column.kind is BAR and text:
            cells.append(f'<td{attributes}><div style="width: {escape(text)}"></div></td>')
        elif not isinstance(cell, Cell):
            cells.append(f"<td{attributes}>{escape(text)}</td>")
        elif cell.ends_row:
            span = len(table.columns) - position
            cells.append(f'<td colspan="{span}">{_with_additions(cell, text)}</td>')
        else:
            cells.append(f"<td{attributes}>{_with_additions(cell, text)}</td>")
    return cells


def _with_additions(cell: Cell, text: str) -> Markup:
    content = escape(text)
    if cell.link:
        content = Markup('<a href="{}">{}</a>').format(cell.link, _unbroken(text))
    if cell.note:
        content += Markup(' <span class="note">{}</span>').format(cell.note)
    return content


def _attribute(name: str, value: str) -> str:
    return f' {name}="{escape(value)}"' if value else ""


def _unbroken(text: str) -> str:
    """So that no line ends within `2 × van`."""
    return text.replace(" × ", "\N{NO-BREAK SPACE}×\N{NO-BREAK SPACE}")
