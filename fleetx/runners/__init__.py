"""Running any method on a problem with seasons or places: what comes before it, and after."""
