"""The ways to read a problem file: to plan, to dispatch, or without its road tables."""

import os
import time
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from fleetx.io.read.answers import to_show
from fleetx.io.read.assembly import ProblemFile, assemble
from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.io.read.reading import Reading, Tell
from fleetx.io.read.yaml_file import no_keys
from fleetx.io.roads.road_layouts import MEASURES
from fleetx.io.roads.routing import with_tables
from fleetx.io.tables.source import Source
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import with_its_file, without_folders
from fleetx.runtime.inquiry import inquiry, log_settled

Dates = tuple[date | None, date | None]
"""A first and a last one."""
# These need a history of some weeks, and a dispatcher's export may have one day.
_ONLY_TO_PLAN = ("service_level", "in_stock_level", "fill_rate")


def read_problem(path: str | os.PathLike[str]) -> Problem:
    """Read a problem file. Raises `FleetxError` with every fault and question."""
    return read_problem_file(Path(path)).problem


def read_problem_file(
    path: Path, tell: Tell | None = None, baseline: Path | None = None
) -> ProblemFile:
    """`tell` hears how a long read is going. `baseline` stands for `today`, where that matters."""
    return read_spec(ProblemSpec.load(path), tell, baseline)


def read_spec(
    spec: ProblemSpec, tell: Tell | None = None, baseline: Path | None = None
) -> ProblemFile:
    found = _read_aloud(spec, tell, baseline)
    started = time.perf_counter()
    try:
        problem = with_tables(found.problem, tell or Source.tell)
    except InputError as error:
        raise InputError(*to_show(error, spec)) from None
    return replace(found, problem=problem, routing_seconds=time.perf_counter() - started)


def read_to_route(path: Path, tell: Tell, server: str | None) -> ProblemFile:
    """Without its road tables, which may be the ones that are about to be made."""
    spec = ProblemSpec.load(path).set_all({(key,): None for key in MEASURES})
    if "roads" not in spec.written:
        if server is None:
            raise InputError(f"{path}: name an extract under the key roads, or give --osrm URL")
        spec = spec.set(("roads",), "the server")
    return _read_aloud(spec, tell)


def read_to_dispatch(path: Path, tell: Tell | None, dates: Dates) -> tuple[ProblemFile, Dates]:
    """With every order that could be due on these dates, and all who placed them.

    `from` and `to` under `orders` stand in for dates that are not given. Also returns the dates.
    """
    spec = ProblemSpec.load(path).set_all({(key,): None for key in _ONLY_TO_PLAN})
    if not spec.orders:
        return read_spec(spec, tell), dates
    stated = spec.orders
    first = dates[0] or stated.first
    last = dates[1] or stated.last
    if first and last and first > last:
        first, last = dates
    # An order waits for one interval at most, or for two where a season or the year ends.
    longest_wait = timedelta(weeks=2 * max(spec.calendar.every_weeks, default=1))
    orders = stated.to_deliver(first and max(first, date.min + longest_wait) - longest_wait, last)
    return read_spec(spec.model_copy(update={"orders": orders}), tell), (first, last)


def read_unrouted(
    spec: ProblemSpec, tell: Tell | None = None, baseline: Path | None = None
) -> ProblemFile:
    """Everything but the tables that an extract gives."""
    if not spec.written:
        raise no_keys(spec.path)
    try:
        with inquiry(confirmed=dict(spec.confirmed)) as current:
            found = assemble(Reading(spec, current, tell or Source.tell), baseline)
    except InputError as error:
        raise InputError(*to_show(error, spec)) from None
    placed = (with_its_file(note, found.tables.get(note.table, ())) for note in current.findings)
    findings = without_folders(placed, filter(None, (*found.paths, baseline)))
    return replace(found, problem=found.problem.with_findings(findings))


def _read_aloud(spec: ProblemSpec, tell: Tell | None, baseline: Path | None = None) -> ProblemFile:
    """What is settled goes to the logger too, since it may explain a fault."""
    try:
        found = read_unrouted(spec, tell, baseline)
    except InputError as error:
        log_settled(error.findings)
        raise
    log_settled(found.problem.findings)
    return found
