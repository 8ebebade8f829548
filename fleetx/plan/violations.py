"""The kinds of broken rule that a plan from an earlier release may have through no fault."""


class Tightened(str):
    """It breaks a rule that was looser up to format version 3, and keeps the looser one."""


class Mistimed(str):
    """It depends on when the customers are open."""


def placed(place: str, violation: str) -> str:
    """With these words before it, and of the same kind."""
    return type(violation)(place + violation)
