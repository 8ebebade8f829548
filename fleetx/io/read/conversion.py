"""A record as a user writes it, turned into the problem's own units and spellings."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from fleetx.io.read.records import Fields
from fleetx.io.read.stated_products import StatedProducts
from fleetx.io.tables.names import Spellings, as_seen
from fleetx.io.tables.units import DISTANCE, converted
from fleetx.problem.records import DEMAND, FACTOR, Mix, split_names

if TYPE_CHECKING:
    from fleetx.io.read.orders.history import OrderHistory


@dataclass
class Conversion:
    """It serves tables and the problem file's lists alike, and leaves faults to the schema."""

    distance_unit: str | None
    """Of `x` and `y`."""
    depots: Spellings
    products: StatedProducts
    types: Spellings = field(default_factory=lambda: Spellings(()))
    periods: float | None = None
    """How many times `demand` is needed in a year."""
    open_seasons: tuple[str, ...] = ()
    """Those with no `demand_factor`."""
    _demand: dict[str, float] | None = None
    _at_present_rate: Set[str] = frozenset()
    _mixes: Mapping[str, Mix] = field(default_factory=dict)
    _clusters: dict[str, str] = field(default_factory=dict)

    def take_demand(self, history: "OrderHistory", ids: Sequence[str]) -> dict[str, float]:
        """From now on the orders give the demand. It is returned for those that have any."""
        self._demand = history.annual_demand(ids)
        self._at_present_rate = history.at_present_rate
        self._mixes = history.mixes
        return self._demand

    def ordering_besides(self, ids: Sequence[str]) -> list[Fields]:
        """A record for each customer with demand that is not among these."""
        listed = set(ids)
        return [self.customer({"id": name}) for name in self._demand or () if name not in listed]

    def place(self, fields: Fields) -> Fields:
        if self.distance_unit in (None, "km"):
            return fields
        unit = DISTANCE[self.distance_unit]
        axes = [axis for axis in "xy" if _is_number(fields.get(axis))]
        return fields | {axis: converted(fields[axis], unit) for axis in axes}

    def vehicle_type(self, fields: Fields) -> Fields:
        fields = dict(fields)
        if isinstance(name := fields.get("depot"), str):
            fields["depot"] = self.depots.spelt(name)
        if isinstance(sizes := fields.get("compartments"), dict):
            fields["compartments"] = self._respelt(sizes)
        return fields

    def consignments(self, given: Any) -> Any:
        if isinstance(given, list):
            return [self.consignments(item) for item in given]
        return self.products.spellings.spelt(given) if isinstance(given, str) else given

    def customer(self, fields: Fields) -> Fields:
        fields = dict(self.place(fields))
        if self.products:
            fields = self._with_demands_by_product(fields)
        if self._demand is not None:
            name = str(fields.get("id"))
            fields["annual_demand"] = self._demand.get(name, 1)
            if name in self._mixes:
                fields["mix"] = self._mixes[name]
            # Its own orders would give it nothing in the seasons before its start.
            if name in self._at_present_rate:
                fields = {season + FACTOR: 1 for season in self.open_seasons} | fields
        elif self.periods and "demand" in fields:
            given = fields.pop("demand")
            fields["annual_demand"] = given * self.periods if _is_number(given) else given
        if isinstance(cluster := fields.get("cluster"), str):
            fields["cluster"] = self._clusters.setdefault(as_seen(cluster), cluster)
        if isinstance(names := fields.get("vehicle_types"), str):
            # A line break may part two names, or wrap one.
            whole = self.types.find(names)
            fields["vehicle_types"] = (
                [whole] if whole else [*map(self.types.spelt, split_names(names))]
            )
        return fields

    def _with_demands_by_product(self, fields: Fields) -> Fields:
        """Each is for a year, unless the orders give them."""
        keys = [key for key in fields if key.endswith(DEMAND) and key != "annual_demand"]
        stated = self._respelt({key.removesuffix(DEMAND): fields.pop(key) for key in keys})
        if self._demand is None:
            for product, units in stated.items():
                fields[product + DEMAND] = (
                    units * (self.periods or 1) if _is_number(units) else units
                )
        return fields

    def _respelt(self, by_product: dict[str, Any]) -> dict[str, Any]:
        """Two spellings of one product stay two, for the schema to refuse."""
        respelt = {self.products.spellings.spelt(name): value for name, value in by_product.items()}
        return respelt if len(respelt) == len(by_product) else by_product


def _is_number(value: object) -> bool:
    return isinstance(value, float)
