"""The ways to read a problem file: whole, or without its road tables."""

import os
import time
from dataclasses import replace
from pathlib import Path

from fleetx.io.read.answers import to_show
from fleetx.io.read.assembly import Assembly, ProblemFile, Tell
from fleetx.io.read.yaml_file import YamlFile
from fleetx.io.roads.road_layouts import MEASURES
from fleetx.io.roads.routing import with_tables
from fleetx.io.tables.source import Source
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import without_folders
from fleetx.runtime.inquiry import inquiry, log_settled


def read_problem(path: str | os.PathLike[str]) -> Problem:
    """Read a problem file. Raises `FleetxError` with every fault and question."""
    return read_problem_file(Path(path)).problem


def read_problem_file(
    path: Path, tell: Tell | None = None, baseline: Path | None = None
) -> ProblemFile:
    """`tell` hears how a long read is going. `baseline` stands for `today`, where that matters."""
    return read_keys(problem_keys(path), tell, baseline)


def problem_keys(path: Path) -> YamlFile:
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".nc"):
        raise InputError(f"{path}: expected a YAML problem file. `fleetx init DIR` writes one.")
    return YamlFile(path)


def read_keys(
    source: YamlFile, tell: Tell | None = None, baseline: Path | None = None
) -> ProblemFile:
    found, started = _read_aloud(source, tell, baseline), time.perf_counter()
    try:
        problem = with_tables(found.problem, tell or Source.tell)
    except InputError as error:
        raise InputError(*to_show(error, source.data)) from None
    return replace(found, problem=problem, routing_seconds=time.perf_counter() - started)


def read_to_route(path: Path, tell: Tell, server: str | None) -> ProblemFile:
    """Without its road tables, which may be the ones that are about to be made."""
    source = problem_keys(path)
    data = {key: own for key, own in source.data.items() if key not in MEASURES}
    if "roads" not in data and server is None:
        raise InputError(f"{path}: name an extract under the key roads, or give --osrm URL")
    return _read_aloud(source.with_data({"roads": "the server"} | data), tell)


def read_unrouted(
    source: YamlFile, tell: Tell | None = None, baseline: Path | None = None
) -> ProblemFile:
    """Everything but the tables that an extract gives."""
    try:
        with inquiry() as current:
            found = Assembly(source, current, tell or Source.tell).read(baseline)
    except InputError as error:
        raise InputError(*to_show(error, source.data)) from None
    findings = without_folders(current.findings, filter(None, (*found.paths, baseline)))
    return replace(found, problem=found.problem.with_findings(findings))


def _read_aloud(source: YamlFile, tell: Tell | None, baseline: Path | None = None) -> ProblemFile:
    """What is settled goes to the logger too, since it may explain a fault."""
    try:
        found = read_unrouted(source, tell, baseline)
    except InputError as error:
        log_settled(error.findings)
        raise
    log_settled(found.problem.findings)
    return found
