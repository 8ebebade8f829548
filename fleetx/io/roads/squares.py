"""`fleetx roads`: a problem's road tables, as the squares that a problem can name."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fleetx.io.atomic import staged_folder
from fleetx.io.ownership import is_no_later
from fleetx.io.roads.osrm import from_osrm
from fleetx.io.roads.places import places_of
from fleetx.io.roads.progress import Tell
from fleetx.io.roads.road_table import require_own_names
from fleetx.io.roads.routing import DECIMALS, Tables, finished, from_extract
from fleetx.io.tables.writing import csv_lines, write_lines
from fleetx.problem.problem import Problem
from fleetx.runtime.inquiry import inquiry, log_settled

FILE_NAMES = ("km.csv", "minutes.csv")
# A name, quoted or not, and then its lengths.
_ROW = re.compile(rf'("([^"]|"")*"|[^,"]*)(,(\d+\.\d{{{DECIMALS}}}|null))+')


def write_tables(problem: Problem, folder: Path, server: str | None, tell: Tell) -> int:
    """From the OSRM server, or else from the problem's extract. Returns the count of places."""
    assert problem.roads
    places = places_of(problem)
    ids = [customer.part_of or customer.id for customer in problem.customers]
    require_own_names(folder / FILE_NAMES[0], ids, problem.depot_names)
    with inquiry(dict(problem.confirmed or {})) as routing:
        if server is None:
            tables = from_extract(problem.roads, places, tell)
        else:
            tables = finished(from_osrm(server, places, tell), problem.roads)
    log_settled(routing.findings)
    _write_squares(folder, places.names, tables)
    return len(places.names)


def is_our_square(path: Path) -> bool:
    """With no record of it: one of a pair that was written at once, in just our form."""
    pair = [path.with_name(name) for name in FILE_NAMES]
    if not all(table.is_file() and is_no_later(path, table) for table in pair):
        return False
    text = path.read_bytes().decode("utf-8-sig", errors="replace")
    if not (text.startswith(",") and text.endswith("\r\n")):
        return False
    rows = text.split("\r\n")[1:-1]
    return bool(rows) and all(_ROW.fullmatch(row) for row in rows)


def _write_squares(folder: Path, names: list[str], tables: Tables) -> None:
    """Both or neither."""
    with staged_folder(folder, outdated=(), recognises=is_our_square) as draft:
        for name, table in zip(FILE_NAMES, tables, strict=True):
            write_lines(draft / name, _lines(names, table))


def _lines(names: list[str], table: np.ndarray) -> Iterator[str]:
    """One format takes a whole row, since a table may have 24 million cells."""
    yield from csv_lines([["", *names]])
    row_format = f",%.{DECIMALS}f" * len(names)
    for label, row in zip(csv_lines([name] for name in names), table, strict=True):
        cells = row_format % tuple(row.tolist())
        yield label.removesuffix("\r\n") + cells.replace("inf", "null") + "\r\n"
