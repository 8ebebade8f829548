"""A record as a user writes it, turned into the problem's own units and spellings."""

from dataclasses import dataclass, field

from fleetx.core.records import split_names
from fleetx.io.formats.records import Fields
from fleetx.io.tables.names import Spellings, as_seen
from fleetx.io.tables.units import DISTANCE, converted


@dataclass
class Conversion:
    """It serves tables and the problem file's lists alike, and leaves faults to the schema."""

    distance_unit: str | None
    """Of `x` and `y`."""
    depots: Spellings
    types: Spellings = field(default_factory=lambda: Spellings(()))
    periods: float | None = None
    """How many times `demand` is needed in a year."""
    demand: dict[str, float] | None = None
    """By id, where orders give it."""
    _clusters: dict[str, str] = field(default_factory=dict)

    def place(self, fields: Fields) -> Fields:
        if self.distance_unit in (None, "km"):
            return fields
        unit, axes = DISTANCE[self.distance_unit], (a for a in "xy" if _is_number(fields.get(a)))
        return fields | {axis: converted(fields[axis], unit) for axis in axes}

    def vehicle_type(self, fields: Fields) -> Fields:
        name = fields.get("depot")
        return fields | {"depot": self.depots.spelt(name)} if isinstance(name, str) else fields

    def customer(self, fields: Fields) -> Fields:
        fields = dict(self.place(fields))
        if self.demand is not None:
            fields["annual_demand"] = self.demand.get(str(fields.get("id")), 1)
        elif self.periods and "demand" in fields:
            given = fields.pop("demand")
            fields["annual_demand"] = given * self.periods if _is_number(given) else given
        if isinstance(cluster := fields.get("cluster"), str):
            fields["cluster"] = self._clusters.setdefault(as_seen(cluster), cluster)
        if isinstance(names := fields.get("vehicle_types"), str):
            fields["vehicle_types"] = [*map(self.types.spelt, split_names(names))]
        return fields


def _is_number(value: object) -> bool:
    return isinstance(value, float)
