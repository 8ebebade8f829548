"""The folder of a comparison: which of its files are ours, and one comparison at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import Timeout

from fleetx.io.atomic import lock_at
from fleetx.io.ownership import Recogniser, is_no_later
from fleetx.report.recognising import EarlierSolve, is_our_page, rows_as_written
from fleetx.runtime.errors import InputError
from fleetx.whatif import stating

LOCK = ".fleetx-compare.lock"


@contextmanager
def reserved(out: Path) -> Iterator[None]:
    """Cases are written one by one, so two comparisons at once would mix theirs."""
    out.mkdir(parents=True, exist_ok=True)
    try:
        held = lock_at(out / LOCK, waits=False).acquire()
    except Timeout:
        raise InputError(
            f"another comparison is writing to {out}: wait for it, or choose another --out folder"
        ) from None
    with held:
        yield


def is_our_overview(path: Path) -> bool:
    """compare.html or compare.csv, where there is no record of it."""
    page = path.with_name("compare.html")
    if not (page.is_file() and is_our_page(page) and is_no_later(path, page)):
        return False
    if path == page:
        return True
    rows = rows_as_written(path)
    return bool(rows) and rows[0][:1] == ["case"] and rows[0][-1] == "cause"


def case_recogniser(folder: Path) -> Recogniser:
    """For the files of a case of which there is no record."""
    solve, stored = EarlierSolve(folder), folder / "solution.nc"

    def recognises(path: Path) -> bool:
        if path.name != stating.FILE_NAME:
            return solve.wrote(path)
        has_heading = path.read_text("utf-8", errors="replace").startswith(stating.HEADING)
        return has_heading and (not stored.is_file() or is_no_later(path, stored))

    return recognises
