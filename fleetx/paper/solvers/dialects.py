"""What linopy leaves to each solver: the names of its limits, its bound, and its own words."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from typing import Any

from fleetx.paper.solvers.adapter import STRICT_TOLERANCE, Limits, SolverOptions


@dataclass(frozen=True)
class Dialect:
    """A solver that has no option for a limit, or none that is known here, goes without."""

    title: str
    install: str
    gap: str | None = None
    nodes: str | None = None
    seconds: str | None = None
    has_whole_seconds: bool = False
    threads: str | None = None
    seed: str | None = None
    tolerances: tuple[str, ...] = ()
    usual: SolverOptions = field(default_factory=dict)
    """Set for every solve."""
    quick: SolverOptions = field(default_factory=dict)
    """Set for the subproblems of `fo` and `pss`, where they have a node limit."""
    bound: Callable[[Any], float] | None = None
    """Of a MIP, from the solver's own model."""
    infeasible: str | None = None
    """A pattern for the statuses that prove it, where linopy takes others for such a proof."""
    refusal: str | None = None
    """A pattern in its log for a fault that linopy does not raise."""
    too_large: str | None = None
    """A pattern in its log or its error, where the licence does not cover the model."""
    free_size: str = ""
    """What its free licence covers."""

    def options(self, limits: Limits, threads: int, seed: int, is_quick: bool) -> dict[str, Any]:
        seconds = limits.seconds
        if seconds is not None and self.has_whole_seconds:
            seconds = max(int(seconds), 1)
        settings = [
            (self.gap, float(limits.gap)),
            (self.nodes, limits.nodes),
            (self.seconds, seconds),
            (self.threads, threads),
            # CBC takes 0 for the time of day, and CPLEX takes nothing near 2**31.
            (self.seed, 1 + seed % 10**9),
        ]
        if limits.strict:
            settings += [(name, STRICT_TOLERANCE) for name in self.tolerances]
        named = {name: value for name, value in settings if name and value is not None}
        quick = self.quick if is_quick and limits.nodes else {}
        return {**self.usual, **quick, **named}


_DIALECTS = {
    "scip": Dialect(
        title="SCIP",
        install="Run `pip install pyscipopt`",
        gap="limits/gap",
        nodes="limits/totalnodes",
        seconds="limits/time",
        threads="lp/threads",
        seed="randomization/randomseedshift",
        tolerances=("numerics/feastol",),
        # On the study's clusters, SCIP otherwise takes up to seven times as long.
        quick={
            "limits/stallnodes": 200,
            "separating/maxroundsroot": 3,
            "separating/maxrounds": 0,
            "presolving/maxrestarts": 0,
            "propagating/probing/maxprerounds": 0,
            "misc/usesymmetry": 0,
            "branching/pscost/priority": 100_000,
            "conflict/enable": False,
        },
        bound=lambda model: model.getDualbound(),
    ),
    "cplex": Dialect(
        title="CPLEX",
        install="Run `pip install cplex`",
        gap="mip.tolerances.mipgap",
        nodes="mip.limits.nodes",
        seconds="timelimit",
        threads="threads",
        seed="randomseed",
        tolerances=("mip.tolerances.integrality", "simplex.tolerances.feasibility"),
        bound=lambda model: model.solution.MIP.get_best_objective(),
        infeasible=r"(integer )?infeasible",
        refusal=r"CPLEX Error +1016.*",
        too_large=r"CPLEX Error +1016",
        free_size="1,000 variables or rows",
    ),
    "xpress": Dialect(
        title="Xpress",
        install="Run `pip install xpress`",
        gap="miprelstop",
        nodes="maxnode",
        seconds="timelimit",
        threads="threads",
        seed="randomseed",
        tolerances=("miptol", "feastol"),
        bound=lambda model: model.attributes.bestbound if model.attributes.mipsols else -inf,
        too_large=r"too many rows and columns",
        free_size="5,000 variables and rows together",
    ),
    "copt": Dialect(
        title="COPT",
        install="Run `pip install coptpy`",
        gap="RelGap",
        nodes="NodeLimit",
        seconds="TimeLimit",
        threads="Threads",
        tolerances=("IntTol", "FeasTol"),
        too_large=r"(?i)size limitations?[\s\S]*CoptError.*licen[cs]e",
        free_size="2,000 variables or rows",
    ),
    "mosek": Dialect(
        title="MOSEK",
        install="Run `pip install mosek`",
        gap="MSK_DPAR_MIO_TOL_REL_GAP",
        nodes="MSK_IPAR_MIO_MAX_NUM_BRANCHES",
        seconds="MSK_DPAR_OPTIMIZER_MAX_TIME",
        threads="MSK_IPAR_NUM_THREADS",
        seed="MSK_IPAR_MIO_SEED",
        tolerances=("MSK_DPAR_MIO_TOL_ABS_RELAX_INT", "MSK_DPAR_MIO_TOL_FEAS"),
    ),
    "cbc": Dialect(
        title="CBC",
        install="Put its program `cbc` on the path",
        gap="ratioGap",
        nodes="maxNodes",
        seconds="seconds",
        seed="randomCbcSeed",
        tolerances=("integerTolerance", "primalTolerance"),
        usual={"timeMode": "elapsed"},
        infeasible=r"Infeasible|Integer infeasible",
        refusal=r"No match for.*|.* was provided for .* valid range.*|.* is illegal for .*",
    ),
    "glpk": Dialect(
        title="GLPK",
        install="Put its program `glpsol` on the path",
        gap="mipgap",
        seconds="tmlim",
        has_whole_seconds=True,
        seed="seed",
        # Its presolver gives an infeasible LP the status of one that ran out of time.
        usual={"nopresol": "--simplex"},
        infeasible=r"integer empty|infeasible \(final\)",
        refusal=r"Invalid .*",
    ),
}


def dialect_of(solver: str) -> Dialect:
    return _DIALECTS.get(solver) or Dialect(title=solver, install="Install it for linopy")
