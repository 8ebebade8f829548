"""The customers' claims to vehicles, as arrays for the search."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from fleetx.plan.naming import Claim


class UsualVehicles(NamedTuple):
    """A *name* is the number of a known vehicle. Any one vehicle of its type may bear it."""

    kind: np.ndarray
    """By name: its type."""
    change_cost: np.ndarray
    """By customer: what a year on a vehicle that it does not know costs. Empty if none has any."""
    names: np.ndarray
    """`[customer, n]`: those that it knows, and then -1."""
    rebate: np.ndarray
    """`[customer, n]`: how much less it costs on each of those."""

    @classmethod
    def none(cls) -> Self:
        return cls(np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 0), np.int64), np.zeros((0, 0)))

    def least_cost(self, fleets: np.ndarray) -> np.ndarray:
        """For `fleets[..., type]`: a type with too few vehicles gives up its cheapest names."""
        is_only = (self.names >= 0) & ((self.names >= 0).sum(axis=1, keepdims=True) == 1)
        worth = np.bincount(self.names[is_only], self.rebate[is_only], len(self.kind))
        total = np.zeros(fleets.shape[:-1])
        for kind in np.unique(self.kind):
            ordered = np.sort(worth[self.kind == kind])
            lacking = np.maximum(len(ordered) - fleets[..., kind], 0)
            total += np.append(0, ordered.cumsum())[lacking]
        return total


def usual_vehicles(
    claims: Iterable[Claim], known: Mapping[str, str], customers: np.ndarray, types: Sequence[str]
) -> UsualVehicles:
    """`known` has the type of each vehicle's name."""
    kinds = {name: types.index(kind) for name, kind in known.items() if kind in types}
    numbers = {name: number for number, name in enumerate(kinds)}
    row_of = {name: row for row, name in enumerate(customers)}
    change_cost = np.zeros(len(customers))
    rebates = [defaultdict[int, float](float) for _ in customers]
    for claim in claims:
        if claim.customer in row_of:
            row = row_of[claim.customer]
            change_cost[row] += claim.price
            for name in sorted(claim.vehicles & numbers.keys()):
                rebates[row][numbers[name]] += claim.price

    names = np.full((len(customers), max(map(len, rebates))), -1, np.int64)
    rebate = np.zeros(names.shape)
    for row, by_name in enumerate(rebates):
        names[row, : len(by_name)] = list(by_name)
        rebate[row, : len(by_name)] = list(by_name.values())
    return UsualVehicles(np.array(list(kinds.values()), np.int64), change_cost, names, rebate)
