"""What the page calls the problem's keys and tables."""

import re

TABLES = {
    "orders": "Orders",
    "customers": "Customers",
    "today": "Today's plan",
    "vehicle_types": "Vehicle types",
}
_LABELS = {
    **TABLES,
    "id": "Customer",
    "lat": "Latitude",
    "lon": "Longitude",
    "demand_cv": "Demand CV",
    "km_cost": "Kilometre cost",
    "max_km": "Max kilometres",
    "roads": "Map",
    "adjustments": "Your pins and days",
    "product_of": "Counts as",
}


def label_of(name: str) -> str:
    """A product's name in it stays as it is spelt."""
    return _LABELS.get(name, name[:1].upper() + name[1:].replace("_", " "))


def title_of(key: str) -> str:
    """`Capacity of van`, or `Capacity of vehicle type 2`."""
    *owners, name = re.sub(r"s?\[(\d+)\]", r" \1", key).split(".")
    if not owners:
        return label_of(name)
    if owners[-1] == "compartments":
        return f"{name} compartment of {owners[-2].replace('_', ' ')}"
    return f"{label_of(name)} of {owners[-1].replace('_', ' ')}"
