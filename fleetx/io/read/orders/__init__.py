"""A history of orders, from an export as it comes."""
