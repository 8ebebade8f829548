"""`fleetx roads`: a problem's road tables, as the squares that a problem can name."""

import re
from pathlib import Path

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
_ROW = re.compile(rf'("([^"]|"")*"|[^,"]*)(,(\d+\.\d{{{DECIMALS}}}|null))+')


def write_tables(problem: Problem, folder: Path, server: str | None, tell: Tell) -> int:
    """From the OSRM server, or else from the problem's extract. Returns the count of places."""
    assert problem.roads
    places, ids = places_of(problem), [own.part_of or own.id for own in problem.customers]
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
    header, *rows = path.read_bytes().decode("utf-8-sig", errors="replace").split("\r\n")
    is_whole = header.startswith(",") and len(rows) > 1 and not rows.pop()
    return is_whole and all(map(_ROW.fullmatch, rows))


def _write_squares(folder: Path, names: list[str], tables: Tables) -> None:
    """Both or neither. A missing road is `null`."""
    labels = [line.removesuffix("\r\n") for line in csv_lines([name] for name in names)]
    cells = f",%.{DECIMALS}f" * len(names) + "\r\n"
    with staged_folder(folder, outdated=(), recognises=is_our_square) as draft:
        for name, table in zip(FILE_NAMES, tables, strict=True):
            rows = ((cells % tuple(row.tolist())).replace("inf", "null") for row in table)
            body = map(str.__add__, labels, rows)
            write_lines(draft / name, [*csv_lines([["", *names]]), *body])
