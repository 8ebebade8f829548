"""The default method: a search for plans, beside bounds that prove how good they are."""
