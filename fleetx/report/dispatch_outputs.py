"""All the files of a dispatch, written together."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from fleetx.io.atomic import check_folder, staged_folder
from fleetx.io.stored.routes_file import late_rows, route_rows
from fleetx.io.tables.writing import write_csv
from fleetx.plan.dispatch import Dispatch
from fleetx.report.dispatch_report import dispatch_sections
from fleetx.report.renderers.html import as_page
from fleetx.report.renderers.workbook import write_workbook
from fleetx.runtime.errors import InputError

FILE_NAMES = ("routes.html", "routes.xlsx", "routes.csv", "late.csv", "summary.json")
# Up to so many stops, holding the workbook's cells is quicker than streaming them.
MOST_IN_MEMORY = 20_000


def check_outputs(folder: Path, inputs: Iterable[Path]) -> None:
    """Raises if `write_outputs` would be refused, or would replace what another run needs."""
    if (folder / "solution.nc").exists():
        raise InputError(
            f"{folder} holds a plan, whose summary.json would be lost: choose another --out folder"
        )
    check_folder(folder, FILE_NAMES, inputs)


def write_outputs(folder: Path, dispatch: Dispatch) -> None:
    with staged_folder(folder, FILE_NAMES) as draft:
        (draft / "summary.json").write_text(json.dumps(_summary(dispatch), indent=2) + "\n")
        write_csv(draft / "routes.csv", route_rows(dispatch))
        write_csv(draft / "late.csv", late_rows(dispatch))
        is_large = dispatch.stops > MOST_IN_MEMORY
        write_workbook(draft / "routes.xlsx", dispatch_sections(dispatch), streams=is_large)
        page = as_page("Routes", dispatch_sections(dispatch))
        (draft / "routes.html").write_text(page, encoding="utf-8")


def _summary(dispatch: Dispatch) -> dict[str, Any]:
    return {
        "from": dispatch.first.isoformat(),
        "to": dispatch.last.isoformat(),
        "units": dispatch.units,
        "fill_rate": dispatch.fill_rate,
        "late_units": dispatch.late_units,
        "undelivered_units": dispatch.undelivered_units,
        "waiting_units": dispatch.waiting_units,
        "stops": dispatch.stops,
        "moved_stops": dispatch.moved_stops,
        "cost": dispatch.cost,
        "costs": dispatch.costs,
        "seconds": dispatch.seconds,
        "interrupted": dispatch.interrupted,
    }
