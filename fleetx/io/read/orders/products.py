"""Which product each order line is for."""

import numpy as np
import pandas as pd

from fleetx.io.read.orders.header import Part
from fleetx.io.read.orders.keys import Selection
from fleetx.io.read.orders.lines import Lines
from fleetx.io.read.orders.shares import part_of
from fleetx.io.read.stated_products import StatedProducts
from fleetx.io.tables.frames import among, by_cell, cells_in
from fleetx.io.tables.header import lost_column, missing_column
from fleetx.io.tables.names import closest, loosely, plain
from fleetx.problem.products import known_products
from fleetx.runtime.errors import InputError, some
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, settle
from fleetx.runtime.yaml_text import as_yaml

PRODUCT = "product"
UNKNOWN = -1
# A column holds the products if it names one on so large a share of its lines.
TELLING_SHARE = 0.5
# With more strange names than this, they are likelier to be articles than classes of goods.
MOST_ASKED = 5
MOST_OFFERED = 4


class ProductReader:
    """With no products, it leaves the lines as they are."""

    def __init__(self, products: StatedProducts, selection: Selection) -> None:
        self._products = products
        self.names = products.names
        self._numbers = {name: number for number, name in enumerate(products.names)}
        self._aliases = {}
        for cell, name in selection.product_of.items():
            if not (product := products.spellings.find(name)):
                known = known_products(products.names)
                raise InputError(f"under product_of, {name} names no product: {known}")
            self._aliases[loosely(cell)] = product
        self.title = ""
        """The header of the first part's column."""

    def named_titles(self, part: Part) -> list[str]:
        """The one header that says that its column holds the products, or none."""
        if not self.names:
            return []
        name = part.source.habits.columns.get(PRODUCT, PRODUCT)
        titles = list(part.further_titles().values())
        if sum(plain(title) == plain(name) for title in part.header.titles if title) > 1:
            raise InputError(f"{part.place}: two columns are called {name}")
        named = [title for title in titles if name and plain(title) == plain(name)]
        if not named and part.source.habits.columns.get(PRODUCT):
            raise InputError(lost_column(part.place, PRODUCT, name, titles))
        return named

    def with_cells(self, piece: Lines) -> Lines:
        """The lines of one part, with the cells that name their products."""
        if not self.names:
            return piece
        (title,) = self.named_titles(piece.parts[0]) or [self._title_by_content(piece)]
        self.title = self.title or title
        return piece.having(product=piece.further[title])

    def with_numbers(self, lines: Lines, selection: Selection, counted: np.ndarray) -> Lines:
        """Each cell becomes a position among the products. Outside the history it may be none."""
        if not self.names:
            return lines
        cells = lines.table[PRODUCT]
        numbers = self._numbers_in(cells)
        is_strange = counted & (numbers == UNKNOWN) & (lines["quantity"] != 0)
        if is_strange.any():
            self._ask_about(lines, selection, is_strange, counted)
        # The reading goes on, so that a user gets all questions at once.
        return lines.having(product=np.where(counted, numbers.clip(0), numbers))

    def _numbers_in(self, cells: pd.Series) -> np.ndarray:
        def number_of(cell: str) -> int:
            name = self._aliases.get(loosely(cell)) or self._products.spellings.spelt(cell)
            return self._numbers.get(name, UNKNOWN)

        return by_cell(cells, number_of, np.int8)

    def _fitting_titles(self, lines: Lines) -> list[str]:
        return [
            str(title)
            for title, cells in lines.further.items()
            if np.count_nonzero(self._numbers_in(cells) != UNKNOWN) >= TELLING_SHARE * len(cells)
        ]

    def _title_by_content(self, piece: Lines) -> str:
        fitting = self._fitting_titles(piece)
        if not fitting:
            others = [str(title) for title in piece.further]
            seen = f" The other headers are: {some(others, 12)}." if others else ""
            text = f"{piece.place}: no column {PRODUCT}, which the products call for.{seen}"
            raise InputError(missing_column(text, PRODUCT, PRODUCT, others))
        key = f"columns.{PRODUCT}"
        if len(fitting) > 1:
            text = f"{piece.place}: each of the columns {some(fitting)} names products"
            ask(text, *map(_column_answer, fitting), key=key)
        else:
            settle(f"{piece.place}: the products are taken from the column {fitting[0]}", key=key)
        return fitting[0]

    def _ask_about(
        self, lines: Lines, selection: Selection, is_strange: np.ndarray, counted: np.ndarray
    ) -> None:
        cells = lines.table[PRODUCT]
        strange = list({loosely(cell): cell for cell in cells_in(cells[is_strange])}.values())
        known = known_products(self.names)
        place = f"{lines.place}, column {self.title}"
        rivals = [title for title in self._fitting_titles(lines) if title != self.title]
        if len(strange) > MOST_ASKED or rivals:
            names = some([as_yaml(cell) for cell in strange], MOST_ASKED)
            text = (
                f"{place}: {part_of(lines['quantity'], is_strange, counted)}, are of {names}, and "
                f"{known}"
            )
            answers = [*map(_column_answer, rivals), self._skipping(strange, selection)]
            hint = "Say which of them each is with `product_of`, under `orders`."
            ask(text, *answers, rows=lines.rows(is_strange), key="orders.product_of", hint=hint)
            return
        for cell in strange:
            found = is_strange & among(cells, [cell])
            what = f"are of {cell}, and {known}" if cell else "name no product"
            ask(
                f"{place}: {part_of(lines['quantity'], found, counted)}, {what}",
                *self._answers(cell),
                self._skipping([cell], selection),
                rows=lines.rows(found),
                key="products",
            )

    def _answers(self, cell: str) -> list[Answer]:
        """The likeliest first."""
        near = closest(cell, self.names, 0.75)
        answers = [
            Answer("orders", {"product_of": {cell: name}}, f"they count as {name}")
            for name in ([near] if near else self.names[:MOST_OFFERED])
        ]
        if cell:
            adding = self._products.adding([cell], f"{cell} is a product too")
            answers.insert(1 if near else 0, adding)
        return answers

    def _skipping(self, cells: list[str], selection: Selection) -> Answer:
        if len(cells) > MOST_ASKED:
            only = [*self.names, *selection.product_of]
            return Answer("orders", {"only": {self.title: only}}, "they are to be left out")
        skip = [*selection.skip.get(self.title, ()), *cells]
        return Answer("orders", {"skip": {self.title: skip}}, "they are to be left out")


def _column_answer(title: str) -> Answer:
    return Answer("columns", {PRODUCT: title}, f"the products are in {title}")
