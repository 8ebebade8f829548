"""From the name of a heuristic to a user's function, and back."""

import sys
from collections.abc import Callable
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any

from fleetx.runtime.errors import InputError

PHASE_ONE = "phase-one"
BUILT_IN = (PHASE_ONE, "greedy", "rounding")

Function = Callable[..., Any]


def name_of(heuristic: str | Function) -> str:
    if isinstance(heuristic, str):
        return heuristic
    inner = getattr(heuristic, "func", heuristic)  # That of a `functools.partial`.
    named = inner if hasattr(inner, "__qualname__") else type(inner)
    return f"{named.__module__}:{named.__qualname__}"


def check(name: str) -> str | None:
    """Raise unless the heuristic is built in or loads. Returns the file of its module, if any."""
    if name in BUILT_IN:
        return None
    load(name)
    return getattr(sys.modules[name.partition(":")[0]], "__file__", None)


def load(name: str) -> Function:
    """Import `module:function`, from where Python looks or else from the working folder."""
    module, _, function = name.partition(":")
    if not all(part.isidentifier() for part in f"{module}.{function}".split(".")):
        raise InputError(
            f"there is no heuristic {name}: expected {', '.join(BUILT_IN)} or module:function, "
            "such as mine:insert for the function insert in mine.py"
        )
    if (here := str(Path.cwd())) not in sys.path:
        sys.path.append(here)
    try:
        found = reduce(getattr, function.split("."), import_module(module))
    except (Exception, SystemExit) as error:
        hint = ". Leave out .py" * module.endswith(".py")
        cause = f"{type(error).__name__}: {error}{hint}"
        raise InputError(f"the heuristic {name} cannot be loaded: {cause}") from error
    if not callable(found):
        raise InputError(f"the heuristic {name} is not a function")
    return found
