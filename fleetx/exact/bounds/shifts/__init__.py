"""The bound for narrow windows: every shift that a vehicle could drive is listed."""
