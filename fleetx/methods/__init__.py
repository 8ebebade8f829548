"""Ways to find a plan. Each is a function `(problem, options, progress) -> Outcome`."""
