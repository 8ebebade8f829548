"""Tables of road distances and durations."""
