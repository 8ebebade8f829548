"""A prepared problem whose costs include those of leaving a known plan. It is for the search."""

from dataclasses import replace
from functools import partial

import numpy as np

from fleetx.plan.loyalty import Loyalty
from fleetx.plan.today import days_within, vehicles_within
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.services import has_other_days
from fleetx.prepare.usual_vehicles import usual_vehicles
from fleetx.problem.plan import Plan
from fleetx.problem.records import CARRIER


def priced_loyally(prepared: Prepared, loyalty: Loyalty, price: float) -> Prepared:
    """With the stated `vehicle_change_cost`, and with the preference at this price."""
    services = prepared.services
    claims = list(loyalty.claims(services.span, price))
    if loyalty.is_asked_for:
        stated = 0 if services.changing is None else services.changing
        services = replace(services, changing=stated + price * _other_days(prepared, loyalty))
    if services.carrying is not None:
        charges = dict.fromkeys(services.customers, 0.0)
        for claim in claims:
            if claim.customer in charges and CARRIER not in claim.vehicles:
                charges[claim.customer] += claim.price
        carrying = services.carrying + np.array(list(charges.values()))[:, None]
        services = replace(services, carrying=carrying)
    usual = usual_vehicles(claims, loyalty.vehicles, services.customers, prepared.types)
    return replace(prepared, services=services, usual=usual)


def holding_the_loyal(prepared: Prepared, loyalty: Loyalty, plan: Plan, price: float) -> Prepared:
    """Whoever has its usual vehicle in this named plan loses it only at this price.

    Nobody else has a claim, so no plan gains anything by it. Days that `keep` holds are fixed.
    """
    services = prepared.services
    served_by = vehicles_within(plan, services.span)
    claims = [
        claim._replace(price=price)
        for claim in loyalty.claims(services.span, price)
        if claim.customer in served_by and served_by[claim.customer] <= claim.vehicles
    ]
    indexed = plan.indexed(prepared.problem)
    if loyalty.is_asked_for:
        differs = _other_days(prepared, loyalty)
        has_moved = differs[np.arange(len(services)), indexed.pattern]
        services = replace(services, allowed=services.allowed & (has_moved[:, None] | ~differs))
    if services.carrying is not None:
        driven = {claim.customer for claim in claims if CARRIER not in claim.vehicles}
        is_held = np.array([name in driven for name in services.customers])
        services = replace(services, carrying=np.where(is_held[:, None], np.inf, services.carrying))
    usual = usual_vehicles(claims, loyalty.vehicles, services.customers, prepared.types)
    return replace(prepared, services=services, usual=usual)


def _other_days(prepared: Prepared, loyalty: Loyalty) -> np.ndarray:
    return has_other_days(prepared.problem, partial(days_within, loyalty.plan))
