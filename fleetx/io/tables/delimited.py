"""A text file whose cells are parted by commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

from fleetx.io.tables.formats import refuse_by_text
from fleetx.io.tables.grids import DEEPEST_HEADER, Chunk, Grid
from fleetx.io.tables.source import Size
from fleetx.io.tables.text import encoding_of, not_in_encoding
from fleetx.runtime.errors import InputError, fault_in_rows

if TYPE_CHECKING:
    import pandas as pd

DELIMITERS = ",;\t|"
CELLS_AT_A_TIME = 1_000_000
# Excel takes its delimiter from a first line such as `sep=;`.
_DECLARED = re.compile(r'"?sep=([ -~\t])"?[^\S\r\n]*[,;]*[\r\n]', re.IGNORECASE)


def text_grids(place: str, part: str, data: bytes, code_page: str | None, size: Size) -> list[Grid]:
    """One grid for each way to split the text. The header will tell which is right."""
    if size.lines and _line_count(data) > size.lines + DEEPEST_HEADER:
        raise InputError(f"{place}: more than the limit of {size.lines:,} lines")
    encoding = encoding_of(place, data, code_page)
    start = data[:4096].decode(encoding, errors="replace")
    refuse_by_text(place, start)
    declared = _DECLARED.match(start)
    delimiters = declared[1] if declared else DELIMITERS
    return [TextGrid(place, part, data, encoding, mark, size.cells) for mark in delimiters]


def _line_count(data: bytes) -> int:
    return data.count(b"\n") or data.count(b"\r")


class TextGrid(Grid):
    delimiter: str

    def __init__(
        self, place: str, part: str, data: bytes, encoding: str, delimiter: str, most_cells: int
    ) -> None:
        self.place = place
        self.file = place
        self.part = part
        self.delimiter = delimiter
        self._data = data
        self._encoding = encoding
        self._most_cells = most_cells

    def height(self) -> int:
        return _line_count(self._data) + 1

    def close(self) -> None:
        del self._data

    def rows(self) -> Iterator[tuple[int, list[Any]]]:
        number = self.rows_above
        try:
            reader = self._reader(self._text())
            lines_read = 0
            for number, row in enumerate(reader, start=self.rows_above + 1):
                if reader.line_num > lines_read + 1:
                    self._refuse_open_quote(number, row, width=len(row))
                lines_read = reader.line_num
                yield number, row
        except csv.Error:
            cause = "a cell is far too long. Is a quote left open?"
            raise InputError(fault_in_rows(self.place, [number + 1], cause)) from None
        except UnicodeError:
            raise not_in_encoding(self.place, "one code page") from None

    def chunks(self, width: int) -> Iterator[Chunk]:
        import pandas as pd

        text = self._text()
        done = self.rows_above
        try:
            # The column beyond the last shows a row that has too many cells.
            for cells in self._parsed(text, width + 1):
                if not isinstance(cells.index, pd.RangeIndex):
                    raise pd.errors.ParserError("a long first row has shifted the columns")
                cells.index = pd.RangeIndex(done + 1, done + 1 + len(cells))
                self._refuse_open_quotes(cells, width)
                done += len(cells)
                yield Chunk(cells, share_read=text.buffer.tell() / len(self._data))
        except (pd.errors.ParserError, pd.errors.ParserWarning, UnicodeError):
            # pandas gives up on a faulty row, and `rows` can say which it is.
            yield from Grid.chunks(self.below(done), width)

    def _parsed(self, text: io.TextIOWrapper, width: int) -> Iterator["pd.DataFrame"]:
        import pandas as pd

        return pd.read_csv(
            text,
            # Told of no encoding, pandas 3 takes quadratic time on a text that is not all ASCII.
            encoding=self._encoding,
            sep=self.delimiter,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=self.delimiter != " ",
            chunksize=CELLS_AT_A_TIME // width + 1,
            low_memory=False,
        )

    def _text(self) -> "io.TextIOWrapper[io.BytesIO]":
        """From the first row of this grid on."""
        data = self._data
        most = self._most_cells
        if len(data) > most and data.count(self.delimiter.encode()) > most:
            raise InputError(f"{self.place}: more than the limit of {most:,} cells")
        text = io.TextIOWrapper(io.BytesIO(data), encoding=self._encoding, newline="")
        for _ in islice(self._reader(text), self.rows_above):
            pass
        return text

    def _reader(self, text: io.TextIOWrapper) -> Any:
        return csv.reader(text, delimiter=self.delimiter, skipinitialspace=self.delimiter != " ")

    def _refuse_open_quotes(self, cells: "pd.DataFrame", width: int) -> None:
        if b'"' not in self._data:
            return
        for _, column in cells.items():
            joined = "".join(column.to_numpy())
            if "\n" in joined or "\r" in joined:
                for number, cell in column.drop_duplicates().items():
                    self._refuse_open_quote(number, [cell], width)

    def _refuse_open_quote(self, number: int, cells: list[str], width: int) -> None:
        """A stray quote swallows whole rows. A remark of several lines does not look like rows."""
        for cell in cells:
            later_lines = re.split(r"\r\n|\r|\n", cell)[1:]
            if not later_lines:
                continue
            widths = [line.count(self.delimiter) + 1 for line in later_lines[:-1]]
            reaches_the_end = self._data.endswith(cell.encode())
            if reaches_the_end or (width > 1 and width in widths):
                cause = "a quote is opened and not closed"
                raise InputError(fault_in_rows(self.place, [number], cause))
