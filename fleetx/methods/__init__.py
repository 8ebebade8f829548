"""Ways to find a plan. Each is a function `(prepared, options, progress) -> Outcome`."""
