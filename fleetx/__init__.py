"""Which vehicles to own, and how often and on which day to deliver, at least annual cost."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fleetx.core.version import __version__ as __version__

if TYPE_CHECKING:
    from fleetx.api import evaluate, solve
    from fleetx.core.errors import FleetxError
    from fleetx.core.problem import Problem
    from fleetx.io.formats.netcdf import read_solution
    from fleetx.io.formats.plan_file import read_plan
    from fleetx.io.formats.problem_file import read_problem
    from fleetx.model.live import LiveModel
    from fleetx.whatif import compare

__all__ = ["FleetxError", "LiveModel", "Problem", "compare", "evaluate", "solve"]
__all__ += ["read_plan", "read_problem", "read_solution"]

# Each name loads on first use, so that `fleetx --help` need not wait for the solvers.
_HOMES = {
    "FleetxError": "core.errors",
    "LiveModel": "model.live",
    "Problem": "core.problem",
    "compare": "whatif",
    "evaluate": "api",
    "read_plan": "io.formats.plan_file",
    "read_problem": "io.formats.problem_file",
    "read_solution": "io.formats.netcdf",
    "solve": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fleetx' has no attribute {name!r}")
    return getattr(import_module(f"fleetx.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
