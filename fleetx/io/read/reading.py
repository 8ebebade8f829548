"""One reading of a problem file: its keys, and the faults that are found on the way."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from fleetx.io.read.problem_spec import ProblemSpec, is_listed
from fleetx.io.read.validation import KeyPath
from fleetx.io.read.written_numbers import ask_about_thousands, with_numbers
from fleetx.io.tables.source import Source
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import Finding
from fleetx.runtime.inquiry import Inquiry

Tell = Callable[[str], None]
"""Hears how a long read is going."""


class Reading:
    """A fault does not end it, so that a user gets all of them at once."""

    def __init__(self, spec: ProblemSpec, inquiry: Inquiry, tell: Tell) -> None:
        self.spec = spec
        self._inquiry = inquiry
        self._tell = tell
        self._faults: list[str | Finding] = []
        self._failed: set[KeyPath] = set()
        stated = {
            key: value
            for key, value in spec.written.items()
            if key in Problem.model_fields or key not in ProblemSpec.model_fields
        }
        keys, doubts = with_numbers(stated, spec.decimal)
        if spec.decimal != ",":  # With that mark, such a number is among the doubts.
            ask_about_thousands(stated, str(spec.path))
        self.keys = keys
        """Those for `Problem`, with their numbers parsed. Tables are still only named."""
        for place, cause in (spec.faults | doubts).items():
            self.fail(place, cause)
        self.give_up(*(str(place[0]) for place in spec.faults))

    def listed(self, key: str) -> list[Any] | None:
        """The records under the key, unless it names a table or is missing."""
        return self.keys[key] if is_listed(key, self.keys.get(key)) else None

    def sources(self, key: str) -> list[Source]:
        """There are none if the key names no table, or has a fault."""
        table = self.spec.table(key)
        if not table or self.has_failed(key):
            return []
        if causes := list(table.faults_of_names(self.spec.path.parent)):
            for cause in causes:
                self.fail((key,), cause)
            return []
        return [replace(source, tell=self._tell) for source in self.spec.sources(key)]

    @contextmanager
    def of_table(self, key: str) -> Iterator[None]:
        """What is found meanwhile is about this table. A fault ends only the block."""
        self._inquiry.table = key
        try:
            yield
        except InputError as error:
            self._faults += (replace(found, table=key) for found in error.findings)
            self.give_up(key)
        finally:
            self._inquiry.table = ""

    def fail(self, place: KeyPath, cause: str) -> None:
        self._failed.add(place)
        self._faults.append(self.spec.fault(place, cause))

    def fail_unless_known(self, place: KeyPath, cause: str) -> None:
        """A fault at or within a place that has failed would only follow from that one."""
        if not any(place[:depth] in self._failed for depth in range(1, len(place) + 1)):
            self._faults.append(self.spec.fault(place, cause))

    def give_up(self, *keys: str) -> None:
        """These cannot be read, for a fault that is named elsewhere."""
        self._failed.update((key,) for key in keys)

    def has_failed(self, key: str) -> bool:
        return (key,) in self._failed

    def raise_faults(self) -> None:
        if self._faults:
            raise InputError(*self._faults)


def field_of(record: Any, name: str) -> Any:
    """A record is a set of keys until it is validated, and in a faulty file it may be anything."""
    return record.get(name) if isinstance(record, dict) else getattr(record, name, None)


def names_of(records: Any, field: str = "name") -> list[str]:
    if not isinstance(records, list | tuple):
        return []
    return [str(field_of(record, field) or "") for record in records]


def converted(records: list[Any], convert: Callable[[dict[str, Any]], Any]) -> list[Any]:
    """What is no set of keys is left to the schema."""
    return [convert(record) if isinstance(record, dict) else record for record in records]


def depots_in(keys: dict[str, Any]) -> list[dict[str, Any]]:
    depots = keys.get("depots") or [keys.get("depot")]
    if not isinstance(depots, list):
        return []
    return [depot for depot in depots if isinstance(depot, dict)]
