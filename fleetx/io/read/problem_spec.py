"""The problem file, as the command, the page and `compare` all load, edit and save it."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import PrivateAttr, ValidationError, ValidationInfo, field_validator

from fleetx.io.atomic import write_text
from fleetx.io.read.table_ref import OrdersRef, TableRef, Writing, in_full, in_short, path_of
from fleetx.io.read.validation import KeyPath, KeyTypes, explain
from fleetx.io.read.written import Values, as_written, value_at, with_value, without
from fleetx.io.read.written_numbers import with_numbers
from fleetx.io.read.yaml_file import MOST_BYTES, YamlFile
from fleetx.io.tables.source import Habits, Source
from fleetx.io.tables.text import read_bytes
from fleetx.io.tables.units import DISTANCE, DURATION, DistanceUnit, DurationUnit, with_units
from fleetx.problem.calendar import Calendar
from fleetx.problem.confirmed import Confirmed
from fleetx.problem.problem import Problem
from fleetx.problem.roads import Roads
from fleetx.runtime.errors import InputError, KeyFault

TABLE_KEYS = (
    "vehicle_types",
    "orders",
    "customers",
    "distances",
    "durations",
    "today",
    "adjustments",
)
FILE_KEYS = (*TABLE_KEYS, "roads")
LISTABLE = ("vehicle_types", "customers")
"""These may list their records, in place of naming a table."""

Edits = dict[KeyPath, Any]


class ProblemSpec(Writing):
    """A problem file. It never changes: each edit gives a new one.

    Its fields are the keys that say where the tables are and how to read them. All other keys are
    the fields of `Problem`, which checks them once the tables are read. A field with a fault has
    its default and an entry in `faults`, so a file with faults can still be shown and mended.
    """

    customers: TableRef | None = None
    """The table of customers, unless the file lists them or the orders name them."""
    vehicle_types: TableRef | None = None
    """The table of vehicle types, unless the file lists them."""
    orders: OrdersRef | None = None
    """Past orders, which give the demand."""
    distances: TableRef | None = None
    """The table of road distances."""
    durations: TableRef | None = None
    """The table of driving times."""
    today: TableRef | None = None
    """The table of the current plan."""
    adjustments: TableRef | None = None
    """A table that changes some customers' days, and goes before their own."""
    roads: Roads | None = None
    """An extract of OpenStreetMap, in place of `distances` and `durations`."""
    calendar: Calendar = Calendar()
    """Its working days turn orders, and demand by the day, into a year's."""
    confirmed: Confirmed = Confirmed()
    """What is right as it stands, so that no reader asks about it."""
    demand_per: Literal["day", "week", "month", "year"] | None = None
    """The period of the customers' column `demand`. A day is a working day."""
    distance_unit: DistanceUnit | None = None
    """The unit of `distances`, and of `x` and `y`."""
    duration_unit: DurationUnit | None = None
    """The unit of `durations`."""
    x_is: Literal["longitude", "latitude", "length"] | None = None
    """Whether `x` and `y` are degrees, and which is which."""
    swapped: Values = ()
    """The customers and depots whose two coordinates are to change places, or `all` customers."""

    _file: YamlFile = PrivateAttr()
    _written: dict[str, Any] = PrivateAttr()
    _faults: dict[KeyPath, str] = PrivateAttr()

    @field_validator("distance_unit", "duration_unit", mode="before")
    @classmethod
    def _take_any_spelling(cls, given: object, info: ValidationInfo) -> object:
        units = DISTANCE if info.field_name == "distance_unit" else DURATION
        return with_units("", units).get(str(given).casefold(), given)

    @classmethod
    def load(cls, path: Path) -> Self:
        """Raises `InputError` only if the file is not YAML, or holds something else than keys."""
        if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".nc"):
            raise InputError(f"{path}: expected a YAML problem file. `fleetx init DIR` writes one.")
        return cls.from_bytes(path, read_bytes(path, MOST_BYTES))

    @classmethod
    def from_bytes(cls, path: Path, data: bytes) -> Self:
        """As if a file at `path` held these, which may be none."""
        file = YamlFile.from_bytes(path, data)
        return cls._of(file, file.keys)

    @classmethod
    def from_text(cls, path: Path, text: str) -> Self:
        return cls.from_bytes(path, text.encode())

    @classmethod
    def all_keys(cls) -> KeyTypes:
        return {**cls.model_fields, **Problem.model_fields}

    @property
    def path(self) -> Path:
        return self._file.path

    @property
    def written(self) -> dict[str, Any]:
        """All keys with their values as text, faulty and unknown ones too."""
        return self._written

    @property
    def faults(self) -> dict[KeyPath, str]:
        """The cause of each fault in its fields, by place."""
        return self._faults

    def fault(self, place: KeyPath, cause: str) -> KeyFault:
        """A message that names the file, the nearest line and the key."""
        return self._file.fault(place, cause)

    def get(self, place: KeyPath) -> Any:
        """As written, or None. A table's name is at `(key, "file")` in whichever way it stands."""
        return value_at(_opened(self._written, place), place)

    def set(self, place: KeyPath, value: Any) -> Self:
        """None takes a key or an item out. An index past the end of a list adds to it."""
        return self.set_all({place: value})

    def set_all(self, edits: Edits) -> Self:
        """A key that is left with nothing in it is taken out too."""
        keys = self._written
        for place, value in edits.items():
            keys = _opened(keys, place)
            if value is None:
                keys = without(keys, place)
            else:
                keys = with_value(keys, place, as_written(value, place))
            keys = _closed(keys, place)
        return self._of(self._file, keys)

    def text(self) -> str:
        """That of the file with these edits, and with its comments, order and layout."""
        return self._edited_file().text

    def save(self) -> Self:
        """Returns the file as it now is. Raises `InputError` if an edit cannot be made in place."""
        file = self._edited_file()
        write_text(self.path.resolve(), file.text)
        return self._of(file, file.keys)

    @property
    def habits(self) -> Habits:
        """What holds for all tables."""
        return self.over(Habits())

    def listed(self, key: str) -> list[Any]:
        """The records under a key, as written. There are none if it names a table."""
        records = in_full(self._written.get(key))
        return records if isinstance(records, list) else []

    def table(self, key: str) -> TableRef | None:
        table: TableRef | None = getattr(self, key) if key in TABLE_KEYS else None
        return table

    def file_names(self, key: str) -> tuple[str, ...]:
        """As they stand under one of `FILE_KEYS`, patterns too."""
        if table := self.table(key):
            return table.file
        return (self.roads.file,) if key == "roads" and self.roads else ()

    def files(self) -> dict[str, tuple[Path, ...]]:
        """All that it names, by key."""
        folder = self.path.parent
        files = {key: table.paths(folder) for key in TABLE_KEYS if (table := self.table(key))}
        if self.roads:
            files["roads"] = (path_of(folder, self.roads.file),)
        return files

    def sources(self, key: str) -> list[Source]:
        """One for each file and named sheet of that table."""
        table = self.table(key)
        # The page writes the adjustments in its own way, whatever the user's habits are.
        habits = Habits() if key == "adjustments" else self.habits
        return table.sources(self.path.parent, habits) if table else []

    def _edited_file(self) -> YamlFile:
        if self._written == self._file.keys:
            return self._file
        from fleetx.io.read.yaml_edits import edited

        return edited(self._file, self._written)

    @classmethod
    def _of(cls, file: YamlFile, written: dict[str, Any]) -> Self:
        fields = {
            key: in_full(value) if key in FILE_KEYS else value
            for key, value in written.items()
            if key in cls.model_fields and not is_listed(key, value)
        }
        fields, faults = with_numbers(fields, written.get("decimal"))
        try:
            spec = cls.model_validate(fields)
        except ValidationError as error:
            faults = dict(explain(error, cls)) | faults
            spec = cls._without_faulty(fields, error)
        spec._file = file
        spec._written = written
        spec._faults = faults
        return spec

    @classmethod
    def _without_faulty(cls, fields: dict[str, Any], error: ValidationError) -> Self:
        """A faulty setting of a table goes alone, so that the table's files are still known."""
        sound = fields
        for fault in error.errors():
            setting = fault["loc"][:2]
            is_a_setting = isinstance(setting[-1], str) and value_at(fields, setting) is not None
            sound = without(sound, setting if is_a_setting else setting[:1])
        try:
            return cls.model_validate(sound)
        except ValidationError as further_error:
            return cls._without_faulty(sound, further_error)


def is_listed(key: str, value: Any) -> bool:
    """Whether the key holds its records, and names no table."""
    return key in LISTABLE and isinstance(in_full(value), list)


def _opened(keys: dict[str, Any], place: KeyPath) -> dict[str, Any]:
    """With the table in full, if the place lies within one."""
    key = place[0]
    if len(place) > 1 and key in FILE_KEYS and key in keys:
        return keys | {key: in_full(keys[key])}
    return keys


def _closed(keys: dict[str, Any], place: KeyPath) -> dict[str, Any]:
    """With that table as short as it can be written."""
    key = place[0]
    if key in FILE_KEYS and key in keys:
        return keys | {key: in_short(keys[key])}
    return keys
