"""Columns of the bound's LP, and the counts over them that the tree branches on."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Routes:
    kind: np.ndarray
    load: np.ndarray
    """`[route, option]`: how many customers ride under each option."""

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, which: Any) -> "Routes":
        return Routes(self.kind[which], self.load[which])

    def __add__(self, other: "Routes") -> "Routes":
        return Routes(np.concatenate([self.kind, other.kind]), np.vstack([self.load, other.load]))


@dataclass(frozen=True, eq=False)
class Rule:
    """Limits on a count that is whole in every real plan.

    The count adds `per_route` for each route of the marked kinds, and `per_option` for each
    customer on such a route.
    """

    kinds: np.ndarray
    per_route: float
    per_option: np.ndarray
    least: float = -np.inf
    most: float = np.inf


@dataclass(frozen=True, eq=False)
class Node:
    """A set of plans: those that keep the rules."""

    bound: float
    """In money, without the vehicles."""
    rules: tuple[Rule, ...]
    routes: Routes
    """Columns to start from."""
    duals: np.ndarray
    """Duals to start from, for as many of the first rows as they cover."""
