"""The key `products`, as the readers of tables need it before it is validated."""

from collections.abc import Sequence
from typing import Any

from fleetx.io.tables.names import Spellings
from fleetx.runtime.findings import Answer


class StatedProducts:
    def __init__(self, written: Any = None) -> None:
        """What is no list of records with names is left to the schema."""
        self._written = written if isinstance(written, list) else []
        records = (record for record in self._written if isinstance(record, dict))
        self.names = [name for record in records if isinstance(name := record.get("name"), str)]
        self.spellings = Spellings(self.names)

    def __bool__(self) -> bool:
        return bool(self.names)

    def adding(self, names: Sequence[str], meaning: str) -> Answer:
        return Answer("products", [*self._written, *({"name": name} for name in names)], meaning)
