"""Routing a delivery van on an OpenStreetMap extract."""
