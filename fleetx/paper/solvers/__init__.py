"""One adapter for each solver, behind one protocol."""
