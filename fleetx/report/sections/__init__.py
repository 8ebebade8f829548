"""A file for each topic of a result."""
