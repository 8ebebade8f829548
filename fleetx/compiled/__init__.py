"""What the compiled code of the search and of the bounds needs from Numba."""
