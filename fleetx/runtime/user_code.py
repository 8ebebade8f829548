"""A user's functions: a heuristic, an extension of the model, or a way to form groups."""

import sys
import traceback
from collections.abc import Callable
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

from fleetx.runtime.errors import InputError

PHASE_ONE = "phase-one"
BUILT_IN = (PHASE_ONE, "greedy", "rounding")

Function = Callable[..., Any]
Role = Literal["heuristic", "extension", "grouping"]


def name_of(given: str | Function) -> str:
    if isinstance(given, str):
        return given
    inner = getattr(given, "func", given)  # That of a `functools.partial`.
    named = inner if hasattr(inner, "__qualname__") else type(inner)
    return f"{named.__module__}:{named.__qualname__}"


def load(given: str | Function, role: Role) -> Function:
    """Import `module:function`, from where Python looks or else from the working folder."""
    if not isinstance(given, str):
        return given
    module, _, function = given.partition(":")
    if not all(part.isidentifier() for part in f"{module}.{function}".split(".")):
        built_in = f"{', '.join(BUILT_IN)} or " if role == "heuristic" else ""
        raise InputError(
            f"there is no {role} {given}: expected {built_in}module:function, such as "
            "mine:example for the function example in mine.py"
        )
    if (here := str(Path.cwd())) not in sys.path:
        sys.path.append(here)
    try:
        found = reduce(getattr, function.split("."), import_module(module))
    except (Exception, SystemExit) as error:
        hint = ". Leave out .py" if module.endswith(".py") else ""
        cause = f"{type(error).__name__}: {error}{hint}"
        raise InputError(f"the {role} {given} cannot be loaded: {cause}") from error
    if not callable(found):
        raise InputError(f"the {role} {given} is not a function")
    return found


def described(error: BaseException) -> str:
    """What a user's function raised, and at which line of its own file. Call it where caught."""
    _, *frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" at line {theirs[-1].lineno} of {Path(theirs[-1].filename).name}" if theirs else ""
    return f"{type(error).__name__}{place}: {error}".removesuffix(": ")
