"""Running HiGHS beside other users of it in the same process."""

import highspy


def run(model: highspy.Highs) -> bool:
    """Solve with the model's own `threads`. Returns whether HiGHS ended without an error.

    HiGHS fixes the count at a thread's first run, and then refuses any model with another.
    """
    model.resetThreadScheduler(True)
    try:
        return bool(model.run() != highspy.HighsStatus.kError)
    finally:
        model.resetThreadScheduler(True)
