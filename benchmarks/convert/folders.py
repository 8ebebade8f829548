"""A folder for each instance, and a table of their best known costs."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import fleetx
from benchmarks.convert.cordeau_files import read_cordeau
from benchmarks.convert.instance import Instance, Rounding
from benchmarks.convert.solutions import read_known
from benchmarks.convert.vrplib_files import read_solomon, read_vrplib
from benchmarks.convert.week import problem_files
from fleetx.io.atomic import draft_folder, write_text
from fleetx.runtime.errors import FleetxError, InputError


class Converted(NamedTuple):
    name: str
    best_known: float | None
    """For a year."""
    notes: list[str]


def convert(paths: Sequence[Path], out: Path, rounding: Rounding | None = None) -> list[Converted]:
    """Make the folder `out`, with all the instances or, if one is refused, not at all."""
    if os.path.lexists(out):
        raise InputError(f"{out} exists already: choose a new --out folder")
    out.parent.mkdir(parents=True, exist_ok=True)
    with draft_folder(out.parent) as draft:
        stage = draft / "problems"
        converted = []
        refusals: list[str] = []
        for path in paths:
            try:
                converted.append(_convert_one(path, stage, rounding))
            except InputError as error:
                refusals += error.causes
        if refusals:
            raise InputError(*refusals)
        known = pd.DataFrame(
            [(each.name, each.best_known) for each in converted], columns=["problem", "best_known"]
        )
        table = known.dropna().to_csv(index=False, float_format="%.2f", lineterminator="\n")
        write_text(stage / "known.csv", table)
        stage.rename(out)
    return converted


def _convert_one(path: Path, parent: Path, rounding: Rounding | None) -> Converted:
    with _blamed_on(path):
        instance = _read_instance(path.read_text(encoding="utf-8-sig"))
        # Not any suffix: a name such as C201R0.25 has a dot of its own.
        stem = path.stem if path.suffix.lower() in (".vrp", ".txt") else path.name
        folder = parent / f"{instance.family.name}-{stem}"
        if folder.exists():
            raise InputError(f"another of the files is also called {folder.name}")
        notes = list(instance.notes)
        if rounding is None:
            rounding = instance.usual_rounding
            if rounding != instance.family.rounding:
                notes.append("at this size, distances are not rounded as for the published costs")
        for name, text in problem_files(instance, rounding).items():
            write_text(folder / name, text)
        # So that anything which fleetx refuses shows now, and not in a benchmark.
        problem = fleetx.read_problem(folder / "problem.yaml")
        notes += [finding.text for finding in problem.findings]

    for solution in (path.with_name(f"{stem}.sol"), path.with_name(f"{stem}.res")):
        if solution.exists():
            with _blamed_on(solution):
                known = read_known(solution, instance, rounding)
            best_known = known.cost * instance.family.cost_factor
            return Converted(folder.name, best_known, [*notes, *known.notes])
    notes.append(f"it has no best known cost, with no {stem}.sol or {stem}.res beside it")
    return Converted(folder.name, None, notes)


def _read_instance(text: str) -> Instance:
    if "_SECTION" in text:
        return read_vrplib(text)
    if "XCOORD." in text:
        return read_solomon(text)
    first_words = text.split()[:4]
    if len(first_words) == 4 and all(word.isdecimal() for word in first_words):
        return read_cordeau(text)
    raise InputError("it is no instance in VRPLIB's, Solomon's or Cordeau's format")


@contextmanager
def _blamed_on(path: Path) -> Iterator[None]:
    try:
        yield
    except FleetxError as error:
        raise InputError(*(f"{path}: {cause}" for cause in error.causes)) from None
    except OSError as error:
        raise InputError(f"{error.filename or path}: {error.strerror}") from None
    except (ValueError, IndexError, TypeError, RuntimeError) as error:
        # vrplib has no error of its own for a damaged file.
        raise InputError(f"{path}: it cannot be read: {error}") from None
