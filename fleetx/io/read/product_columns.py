"""A column for each product: `Dry_demand` for customers, and `Dry_capacity` for vehicle types."""

import re
from dataclasses import dataclass, replace

from fleetx.io.read.stated_products import StatedProducts
from fleetx.io.tables.header import Header, Shape
from fleetx.io.tables.names import closest, plain
from fleetx.io.tables.source import Habits
from fleetx.io.tables.unused import NEARLY
from fleetx.problem.products import known_products
from fleetx.problem.records import DEMAND
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, ask_unless_confirmed

CAPACITY = "_capacity"
_WITHOUT_ONE = {DEMAND: "nobody orders {}", CAPACITY: "no type has a compartment for {}"}
MOST_GUESSES = 3


@dataclass(frozen=True)
class ProductColumns:
    products: StatedProducts
    ending: str

    @property
    def names(self) -> list[str]:
        return [product + self.ending for product in self.products.names]

    def added_to(self, shape: Shape) -> Shape:
        """`Demand Dry` is read as `Dry_demand` is."""
        turned = {name + self.ending: (plain(self.ending + name),) for name in self.products.names}
        return replace(
            shape,
            optional=(*shape.optional, *self.names),
            numeric=(*shape.numeric, *self.names),
            synonyms={**shape.synonyms, **turned},
        )

    def found_in(self, header: Header) -> list[str]:
        return [name for name in self.names if name in header.columns]

    def guesses(self, header: Header, product: str) -> list[str]:
        """The headers that are not read, and may stand for this product's column."""
        spare = header.spare_titles
        mentions = [title for title in spare if plain(product) in plain(title)]
        near = closest(product + self.ending, spare, NEARLY)
        return [*dict.fromkeys(filter(None, [near, *mentions]))][:MOST_GUESSES]

    def settled_for(self, shape: Shape, header: Header, habits: Habits) -> Shape:
        """Asks about each product with no column, and each such column with no product.

        The shape that it returns has only those that are there, so nobody asks again.
        """
        absent = [p for p in self.products.names if p + self.ending not in header.columns]
        guessed = []
        for product in absent:
            guesses = self.guesses(header, product)
            is_needed = bool(guesses or self.found_in(header))
            if is_needed and product + self.ending not in habits.columns:
                self._ask_about_absent(header, product, guesses)
            guessed += guesses
        for title in header.spare_titles:
            if title not in guessed:
                self._ask_if_strange(header, title)
        names = {product + self.ending for product in absent}
        return replace(shape, optional=tuple(name for name in shape.optional if name not in names))

    def _ask_about_absent(self, header: Header, product: str, guesses: list[str]) -> None:
        name = product + self.ending
        ask(
            f"{header.body.place}: no column {name}, though {product} is among the products",
            *(Answer("columns", {name: title}, f"it is called {title}") for title in guesses),
            Answer("columns", {name: None}, _WITHOUT_ONE[self.ending].format(product)),
            rows=[header.row],
            key=f"columns.{name}",
        )

    def _ask_if_strange(self, header: Header, title: str) -> None:
        word = self.ending.lstrip("_")
        found = re.fullmatch(rf"(.+?)[\W_]*{word}|{word}[\W_]*(.+)", title, re.IGNORECASE)
        if not found or plain(title) in ("annualdemand", "totaldemand"):
            return
        product = found[1] or found[2]
        ask_unless_confirmed(
            f"{header.body.place}: the column {title} names no product: "
            f"{known_products(self.products.names)}",
            self.products.adding([product], f"{product} is a product too"),
            topic="unused",
            names=[title],
            meaning="it may stay unused",
            rows=[header.row],
        )
