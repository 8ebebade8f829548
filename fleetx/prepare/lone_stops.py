"""The customers who cannot keep the `service_level` even on a trip of their own."""

from dataclasses import replace

import numpy as np

from fleetx.prepare.resources import Resources
from fleetx.prepare.services import Services


def with_lone_stops(services: Services, resources: Resources, can_be_had: np.ndarray) -> Services:
    """Mark them, and leave them only their largest types. `can_be_had` is by type."""
    if services.spread is None:
        return services
    usable = services.may_serve & can_be_had[:, None]
    keeps = resources.holds_swing(services.quantity, services.spread)
    may_miss = ~(keeps & usable[:, :, None] & services.allowed).any(axis=(0, 2))
    capacity = resources.capacity[:, None]
    is_largest = capacity >= (capacity * usable).max(axis=0)
    may_serve = services.may_serve & (is_largest | ~may_miss)
    return replace(services, may_serve=may_serve, may_miss=may_miss)


def fits_alone(services: Services, resources: Resources) -> np.ndarray:
    """Booleans `[type, customer, pattern]`: an empty vehicle may make that delivery."""
    fits = resources.fits(services.quantity) & services.may_serve[:, :, None]
    if (spread := services.promised_spread) is not None:
        fits &= resources.holds_swing(services.quantity, spread)
    return fits
