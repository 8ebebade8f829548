"""Stop order, and the link between kilometres and per-stop costs."""
