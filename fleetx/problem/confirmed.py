"""What a user insists on, though it looks like a slip."""

from typing import Annotated

from pydantic import BeforeValidator

from fleetx.problem.schema import Schema


def _as_list(given: object) -> object:
    return [given] if isinstance(given, str) else given


_Names = Annotated[tuple[str, ...], BeforeValidator(_as_list)]


class Confirmed(Schema):
    """Each list ends the questions about what it names. The word `all` names everything."""

    places: _Names = ()
    """Customers and depots that do lie where their coordinates say."""
    roads: _Names = ()
    """Places whose way to the roads is right, however odd it looks."""
    units: _Names = ()
    """Road tables, coordinates and headers of amounts that are in the unit as it is read."""
    hours: _Names = ()
    """Customers and depots whose hours are meant as they are read."""
    clusters: _Names = ()
    """Clusters that differ, though their names look alike."""
    swings: _Names = ()
    """Customers whose `demand_cv` is as large as it says."""
    dates: _Names = ()
    """Dates that begin a true silence in the orders."""
    lines: _Names = ()
    """Columns of the orders by which no line is left out, or read in another way."""
    products: _Names = ()
    """Products that no vehicle type can carry, and that are left to the carrier."""
    unused: _Names = ()
    """Keys, columns, values and pins that may stand, though they have no effect."""
