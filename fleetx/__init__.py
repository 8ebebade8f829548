"""Which vehicles to own, and how often and on which day to deliver, at least annual cost."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fleetx.runtime.version import __version__ as __version__

if TYPE_CHECKING:
    from fleetx.api import dispatch, evaluate, solve
    from fleetx.io.read.problem_file import read_problem
    from fleetx.io.stored.netcdf import read_solution
    from fleetx.io.stored.plan_file import read_plan
    from fleetx.paper.model.live import LiveModel
    from fleetx.problem.problem import Problem
    from fleetx.runtime.errors import FleetxError
    from fleetx.whatif import compare

__all__ = ["FleetxError", "LiveModel", "Problem", "compare", "dispatch", "evaluate", "solve"]
__all__ += ["read_plan", "read_problem", "read_solution"]

# Each name loads on first use, so that `fleetx --help` need not wait for the solvers.
_HOMES = {
    "FleetxError": "runtime.errors",
    "LiveModel": "paper.model.live",
    "Problem": "problem.problem",
    "compare": "whatif",
    "dispatch": "api",
    "evaluate": "api",
    "read_plan": "io.stored.plan_file",
    "read_problem": "io.read.problem_file",
    "read_solution": "io.stored.netcdf",
    "solve": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fleetx' has no attribute {name!r}")
    return getattr(import_module(f"fleetx.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
