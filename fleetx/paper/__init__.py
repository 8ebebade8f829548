"""Aghazadeh and Ertogral's model and methods."""
