"""A plan's check, its prices and its replay: the witness of every method."""
