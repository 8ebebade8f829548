"""Proving that no plan costs less than some amount. `prover.py` is the way in."""
