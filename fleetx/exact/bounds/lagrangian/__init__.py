"""Bounds from the fleet's yearly budgets of trips, room and hours. They count driving too."""
