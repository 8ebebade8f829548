"""A sheet or a text file as rows of cells, before anything is known of its header."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from copy import copy
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from fleetx.io.tables.cells import cell_of

if TYPE_CHECKING:
    import pandas as pd

# A header may follow a title of this many rows.
DEEPEST_HEADER = 30
# Of a chunk that is gathered row by row, where each cell and each row is a Python object.
CELLS_AT_A_TIME = 200_000

Line = tuple[int, list[str]]
"""A row's number as a spreadsheet shows it, and its cells."""


class Chunk(NamedTuple):
    cells: "pd.DataFrame"
    """As the file holds them. The index has the rows' numbers, and the columns count from 0."""
    share_read: float


class Grid(ABC):
    """Short tables are read by `lines`, and long ones by `chunks`, which have to import pandas."""

    place: str
    """The file, and the `part`."""
    file: str
    """The same, but for any sheet."""
    part: str = ""
    """The name of a sheet, or of a file in an archive."""
    delimiter: str | None = None
    """None for a sheet."""
    counts_from_1904: bool = False
    """Whether the serial numbers of its dates do, as in a workbook from an older Mac."""
    rows_above: int = 0
    """So many rows of the file are no part of this grid."""

    def below(self, row: int) -> Self:
        rest = copy(self)
        rest.rows_above = row
        return rest

    @property
    def lines(self) -> Iterator[Line]:
        """The rows that are not empty, with their cells tidied."""
        for number, row in self.rows():
            cells = [cell_of(raw) for raw in row]
            if any(cells):
                yield number, cells

    def chunks(self, width: int) -> Iterator[Chunk]:
        """Many rows at a time. Each chunk has at least `width` columns."""
        import pandas as pd

        # The garbage collector would go through so many lists again and again, but not tuples.
        rows = ((number, tuple(row)) for number, row in self.rows())
        while batch := dict(islice(rows, CELLS_AT_A_TIME // width + 1)):
            widest = max(width, *map(len, batch.values()))
            padded = [row + ("",) * (widest - len(row)) for row in batch.values()]
            cells = pd.DataFrame(np.array(padded, object), index=list(batch), dtype=object)
            yield Chunk(
                cells.where(cells.notna(), "nan"),
                share_read=min(1, cells.index[-1] / self.height()),
            )

    @abstractmethod
    def rows(self) -> Iterator[tuple[int, list[Any]]]:
        """Each row's number, and its cells as the file holds them."""

    @abstractmethod
    def height(self) -> int:
        """About the number of the last row."""

    @abstractmethod
    def close(self) -> None:
        """Lets go of the file's content, which may be large. No rows can be read after that."""
