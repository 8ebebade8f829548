"""Reading a cell otherwise than its file has it, or leaving its row out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from fleetx.io.tables.cells import Date, cell_of
from fleetx.io.tables.grids import Chunk, Grid
from fleetx.io.tables.header import Header
from fleetx.io.tables.names import as_seen, plain
from fleetx.io.tables.source import Correction, Source
from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import ITS_TABLE, Answer, Rows
from fleetx.runtime.inquiry import ask, settle


class _Sighting(NamedTuple):
    """What a file or sheet holds at a correction's row and column."""

    cell: str
    place: str
    rows: Rows


class Corrector:
    """Corrects a table's files and sheets as they are read, and then says what came of it."""

    def __init__(self, source: Source) -> None:
        """All sources of a table have the same corrections, so any of them will do."""
        self._path = source.path
        self._corrections = tuple(dict.fromkeys(source.corrections))
        self._sightings = defaultdict[Correction, list[_Sighting]](list)

    def corrected(self, header: Header, file: str, shared: Sequence[str] = ()) -> Header:
        """`file` is the name of the header's file, without its folder.

        In the `shared` columns, an empty cell may mean "as above".
        """
        by_row = defaultdict[int, list[tuple[int, Correction]]](list)
        for correction in self._corrections:
            is_meant = correction.file in ("", file) and correction.sheet in ("", header.body.part)
            at = _position_of(correction.column, header.titles)
            if is_meant and at is not None:
                by_row[correction.row].append((at, correction))
        if not by_row:
            return header
        titles = {at: header.titles[at] for name, at in header.columns.items() if name in shared}
        grid = _CorrectedGrid(header.body, file, by_row, self._sightings, titles)
        return header._replace(body=grid)

    def account(self) -> None:
        """Call it once all rows are read."""
        for correction in self._corrections:
            sightings = self._sightings[correction]
            fitting = [seen for seen in sightings if _holds(seen.cell, correction.was)]
            mended = [seen for seen in sightings if _is_mended(seen.cell, correction)]
            if len(fitting) > 1:
                self._ask_which(correction, fitting)
            elif fitting:
                _settle(correction, fitting[0], _what_was_done(correction))
            elif mended:
                _settle(correction, mended[0], "the cell is right by now, and needs no correction")
            else:
                self._ask_to_drop(correction, sightings)

    def _ask_to_drop(self, correction: Correction, sightings: list[_Sighting]) -> None:
        if sightings:
            place = sightings[0].place
            rows = sightings[0].rows
            change = f"the cell is now {_shown(sightings[0].cell)}"
        else:
            place = str(self._path.parent / (correction.file or self._path.name))
            place += f", sheet {correction.sheet}" if correction.sheet else ""
            rows = Rows(())
            change = "the table has no such cell any more"
        was = _shown(correction.was)
        ask(
            f"{_name_cell(place, correction)}: a correction is for a cell that was {was}, "
            f"but {change}",
            self._answer(correction, [], "the correction is no longer needed"),
            rows=rows,
            key="corrections",
        )

    def _ask_which(self, correction: Correction, fitting: list[_Sighting]) -> None:
        answers = []
        for seen in fitting:
            placed = correction.model_copy(
                update={"file": seen.rows.file, "sheet": seen.rows.sheet}
            )
            name = ", ".join(filter(None, (placed.file, placed.sheet)))
            answers.append(self._answer(correction, [placed], f"it is for {name}"))
        ask(
            f"{_name_cell(fitting[0].place, correction)}: a correction fits this cell in more "
            "than one file or sheet",
            *answers,
            self._answer(correction, [], "the correction is no longer needed"),
            rows=fitting[0].rows,
            key="corrections",
        )

    def _answer(self, old: Correction, new: list[Correction], meaning: str) -> Answer:
        kept = [correction for correction in self._corrections if correction != old]
        written = [correction.model_dump(exclude_defaults=True) for correction in kept + new]
        return Answer(ITS_TABLE, {"corrections": written}, meaning)


class _CorrectedGrid(Grid):
    def __init__(
        self,
        grid: Grid,
        file_name: str,
        by_row: dict[int, list[tuple[int, Correction]]],
        sightings: dict[Correction, list[_Sighting]],
        shared: dict[int, str],
    ) -> None:
        """`by_row` has each correction with its column's position. `sightings` gets filled."""
        self.place = grid.place
        self.file = grid.file
        self.part = grid.part
        self.delimiter = grid.delimiter
        self.counts_from_1904 = grid.counts_from_1904
        self._grid = grid
        self._file_name = file_name
        self._by_row = by_row
        self._sightings = sightings
        self._shared = shared

    def height(self) -> int:
        return self._grid.height()

    def close(self) -> None:
        self._grid.close()

    def rows(self) -> Iterator[tuple[int, list[Any]]]:
        for number, row in self._grid.rows():
            if number not in self._by_row:
                yield number, row
            elif corrected := self._corrected(number, row):
                yield number, corrected

    def chunks(self, width: int) -> Iterator[Chunk]:
        unfollowed = {}
        for cells, share_read in self._grid.chunks(width):
            skipped = []
            for number in cells.index.intersection(list(self._by_row)):
                if corrected := self._corrected(number, cells.loc[number].tolist()):
                    cells.loc[number] = corrected
                else:
                    skipped.append(number)
                    unfollowed[number] = cells.loc[number].tolist()
            kept = cells.drop(index=skipped) if skipped else cells
            for number in list(unfollowed):
                for below in kept.index[kept.index > number][:1]:
                    self._refuse_if_shared(number, unfollowed.pop(number), kept.loc[below].tolist())
            yield Chunk(kept, share_read)

    def _refuse_if_shared(self, number: int, skipped: list[Any], below: list[Any]) -> None:
        """The row below would take the cell of a row further up."""
        for at, title in self._shared.items():
            if cell_of(skipped[at]) and not cell_of(below[at]) and any(map(cell_of, below)):
                raise InputError(
                    f"{self.place}: row {number} cannot be left out, since the row below has no "
                    f"{title}, and may share this one's. Correct it instead, if need be to 0 units"
                )

    def _corrected(self, number: int, raw: list[Any]) -> list[Any] | None:
        """None if the row is left out."""
        if not any(map(cell_of, raw)):
            return raw
        corrections = self._by_row[number]
        width = max(at for at, _ in corrections) + 1
        raw = raw + [""] * (width - len(raw))
        row = list(raw)
        is_skipped = False
        for at, correction in corrections:
            cell = cell_of(raw[at])
            rows = Rows((number,), self._file_name, self.part, correction.column)
            self._sightings[correction].append(_Sighting(cell, self.place, rows))
            if _holds(cell, correction.was):
                row[at] = correction.value
                is_skipped |= correction.skip
        return None if is_skipped else row


def _position_of(column: str, titles: Sequence[str]) -> int | None:
    if column in titles:
        return titles.index(column)
    alike = (at for at, title in enumerate(titles) if title and plain(title) == plain(column))
    return next(alike, None)


def _holds(cell: str, text: str) -> bool:
    """A workbook's date also goes by its ISO form."""
    return as_seen(cell) == as_seen(text) or (isinstance(cell, Date) and str(cell.value) == text)


def _is_mended(cell: str, correction: Correction) -> bool:
    return not correction.skip and _holds(cell, correction.value)


def _settle(correction: Correction, seen: _Sighting, text: str) -> None:
    settle(f"{_name_cell(seen.place, correction)}: {text}", seen.rows, "corrections")


def _what_was_done(correction: Correction) -> str:
    was = _shown(correction.was)
    if correction.skip:
        return f"the cell is {was}, and a correction leaves the row out"
    return f"the cell is {was}, and is corrected to {_shown(correction.value)}"


def _name_cell(place: str, correction: Correction) -> str:
    return f"{place}, row {correction.row}, column {correction.column}"


def _shown(cell: str) -> str:
    if isinstance(cell, Date):
        return str(cell.value)
    return f"'{cell}'" if cell else "empty"
