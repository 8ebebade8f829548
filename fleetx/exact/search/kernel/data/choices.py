"""The ways to serve each customer, and what each costs apart from the vehicles."""

from typing import NamedTuple

import numpy as np

from fleetx.prepare.services import Services


class Choices(NamedTuple):
    allowed: np.ndarray
    """`[customer, pattern]`: whether it may have that pattern."""
    column: np.ndarray
    """By pattern. Those that deliver and cost the same share one, so that tables stay in cache."""
    cost: np.ndarray
    """`[customer, column]`: a year of stock and orders."""
    holding_cost: np.ndarray
    """By customer: what a unit in stock costs a year."""
    carried: np.ndarray
    """By customer: its whole cost if it is left to the carrier. Infinite if it cannot be."""
    carried_pattern: np.ndarray
    """By customer: the pattern on which the carrier would serve it."""
    has_carrier: bool
    """Whether the carrier may take anyone."""


class Columns(NamedTuple):
    of_pattern: np.ndarray
    """By pattern: its column."""
    patterns: np.ndarray
    """By column: one of its patterns."""


def columns_of(services: Services) -> Columns:
    tables = [services.quantity, services.cost]
    if services.promised_spread is not None:
        tables.append(services.promised_spread)
    keys = np.array([figures.tobytes() for figures in np.vstack(tables).T], object)
    _, patterns, of_pattern = np.unique(keys, return_index=True, return_inverse=True)
    return Columns(of_pattern, patterns)


def choices_of(services: Services, columns: Columns) -> Choices:
    return Choices(
        allowed=np.ascontiguousarray(services.allowed),
        column=columns.of_pattern.astype(np.uint32),
        cost=services.cost.take(columns.patterns, axis=1),
        holding_cost=services.holding_cost,
        carried=services.carried,
        carried_pattern=services.by_carrier().argmin(axis=1),
        has_carrier=not services.needs_vehicle.all(),
    )
