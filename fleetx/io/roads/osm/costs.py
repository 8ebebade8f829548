"""A drive's cost as one whole number, so that a search for the fastest also sums its length.

From the highest bits down, it holds the local roads entered, the time and the length. Sums are
exact in a float up to 15 local roads, 145 hours and 16,000 km.
"""

import numpy as np

PER_METRE = 2
PER_SECOND = 32
TIME = 2.0**25
ENTRY = 2.0**49


def packed(seconds: np.ndarray, metres: np.ndarray | float = 0) -> np.ndarray:
    return np.rint(seconds * PER_SECOND) * TIME + np.rint(metres * PER_METRE)


def km_and_minutes(cost: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    time, length = np.divmod(cost % ENTRY, TIME)
    return length / (1000 * PER_METRE), time / (60 * PER_SECOND)
