"""The largest inputs that are read. Each is far above real use, and refused quickly beyond."""

MOST_CUSTOMERS = 100_000
MOST_VEHICLE_TYPES = 50
MOST_TABLE_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 250_000_000
MOST_CELLS = 12_000_000
MOST_YAML_BYTES = 1_000_000
MOST_YAML_VALUES = 200_000
"""Counted with each alias written out."""
MOST_YAML_DEPTH = 20
