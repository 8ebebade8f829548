"""A pool of routes, and the choice among them."""
