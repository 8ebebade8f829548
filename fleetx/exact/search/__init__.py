"""Finding plans: a compiled ruin-and-recreate search over vehicles, patterns and stop order."""
