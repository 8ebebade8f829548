"""Digests of the source code that makes a result, by which a study knows what to run again."""

import hashlib
import sys
from collections.abc import Collection, Iterable
from pathlib import Path

from fleetx.problem.options import Options
from fleetx.problem.problem import Problem
from fleetx.runtime.user_code import load, name_of

PACKAGE = Path(__file__).parents[1]
CLOSING_MIP = "closing_mip"
"""A statistic that `exact` gives if its plan or its bound may come from the linopy model."""

# What every run goes through. The commands, the page and the reports cannot change a result.
_SHARED = ("api.py", "io/", "plan/", "prepare/", "problem/", "runners/", "runtime/")
# The rest of `paper/` serves all three of its methods.
_ONLY_FOR = {
    "paper/heuristics.py": "pss",
    "paper/problem_space_search.py": "pss",
    "paper/mip.py": "mip",
}


def _file_digest(path: Path) -> str:
    """The same whichever line ends the checkout has."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


# Read as the code is loaded, so that an edit during a run is not taken for the code that ran.
# An editor's hidden files and links are no code.
_FILES = {
    path.relative_to(PACKAGE).as_posix(): _file_digest(path) for path in PACKAGE.rglob("[!.]*.py")
}


def digest_of(*parts: str) -> str:
    """Of these files and folders of the package."""
    return _joined(_FILES[name] for name in _files_in(parts))


def run_digest(problem: Problem, options: Options, statistics: Collection[str] = ()) -> str:
    """Of the files that this run depends on, and the modules of the user's functions."""
    digests = [_FILES[name] for name in files_of_run(problem, options, statistics)]
    for role, function in options.user_code.items():
        load(function, role)
        module = sys.modules.get(name_of(function).partition(":")[0])
        path = Path(getattr(module, "__file__", None) or "")
        if path.is_file():
            digests.append(_file_digest(path))
    return _joined(digests)


def files_of_run(problem: Problem, options: Options, statistics: Collection[str] = ()) -> list[str]:
    parts = [*_SHARED]
    if problem.orders:
        parts.append("dispatching/")
    # For any method, it is the search of `exact` that orders the stops and routes real days.
    if options.method == "exact" or problem.has_places or problem.orders:
        parts.append("exact/")
    method = "mip" if CLOSING_MIP in statistics else options.method
    if method != "exact":
        parts.append("paper/")
    return [name for name in _files_in(parts) if _ONLY_FOR.get(name, method) == method]


def _files_in(parts: Iterable[str]) -> list[str]:
    prefixes = tuple(parts)
    return sorted(name for name in _FILES if name.startswith(prefixes))


def _joined(digests: Iterable[str]) -> str:
    return hashlib.sha256("".join(digests).encode()).hexdigest()[:16]
