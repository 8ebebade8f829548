"""A problem as plain arrays, built once for a solve: services, resources and travel."""
