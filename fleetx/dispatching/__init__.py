"""Routing each date's real orders with a plan's fleet."""
