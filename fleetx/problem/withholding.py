"""Which values of solver options may be stored. Any other could be a password or a licence."""

import re
from collections.abc import Mapping

Value = bool | int | float | str

WITHHELD = "(withheld)"
# What HiGHS takes for its choices. Gurobi takes numbers for all of its own.
WORDS = {"on", "off", "choose", "simplex", "ipm", "ipx", "hipo", "pdlp"}
# A number below this is too short for a secret.
SHORT = 1000
_OF_ACCESS = re.compile(r"secret|passw|token|key|licen[cs]e|access|auth|^wls", re.IGNORECASE)


def safe_to_store(options: Mapping[str, Value], solver_took_them: bool) -> dict[str, Value]:
    """Every name stays. No solver is known to take a licence or a password as a number."""

    def is_safe(name: str, value: Value) -> bool:
        if _OF_ACCESS.search(name):
            return False
        if isinstance(value, str):
            return value in WORDS
        return solver_took_them or abs(value) < SHORT

    return {name: value if is_safe(name, value) else WITHHELD for name, value in options.items()}
