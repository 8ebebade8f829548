"""The vehicle for which a map is read."""

from fleetx.io.roads.osm.measures import metres, tonnes

# The words by which tags speak of it, from the most general to the most specific.
MODES = ("vehicle", "motor_vehicle", "motorcar", "goods")
# Each of its sizes, and how a tag's text for it is read.
SIZES = {
    "height": (2.6, metres),
    "width": (2.0, metres),
    "length": (6.0, metres),
    "weight": (3.5, tonnes),
    "weightrating": (3.5, tonnes),
    "axleload": (2.0, tonnes),
}
