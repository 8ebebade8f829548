"""Bounds from routes priced by the stop: column generation in a tree."""
