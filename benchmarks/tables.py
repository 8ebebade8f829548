"""Reading and writing files of the largest sizes that users bring."""

import datetime
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter
import yaml

import fleetx
from benchmarks.problems import synthetic

CUSTOMERS = 10_000


def write_problem(folder: Path, routed: bool = False, **keys: object) -> Path:
    """The synthetic problem of 10,000 customers, as files."""
    problem = synthetic(CUSTOMERS, True, routed)
    fields = problem.model_dump(mode="json", exclude_defaults=True)
    fields["calendar"] = problem.calendar.model_dump(mode="json")
    pd.DataFrame(fields.pop("customers")).to_csv(folder / "customers.csv", index=False)
    (path := folder / "problem.yaml").write_text(
        yaml.safe_dump(fields | {"customers": "customers.csv"} | keys)
    )
    return path


def write_orders(folder: Path, lines: int, form: str) -> Path:
    """A year of synthetic orders. `wide` has twelve columns, and a time and a weight of its own."""
    random, start = np.random.default_rng(0), datetime.datetime(2025, 1, 1)
    times = start + pd.to_timedelta(np.sort(random.integers(365 * 86_400, size=lines)), "s")
    ids = np.char.add("c", random.integers(CUSTOMERS, size=lines).astype(str))
    table = pd.DataFrame({"id": ids, "date": times.date, "quantity": random.integers(1, 9, lines)})
    if form == "wide":
        table["date"], table["quantity"] = times.strftime("%d/%m/%Y %H:%M:%S"), random.random(lines)
        table = table.assign(**{f"note {n}": f"Łódź {n}, chilled" for n in range(9)})
    name = "orders.xlsx" if form == "workbook" else "orders.csv"
    if form == "workbook":
        options = {"constant_memory": True, "default_date_format": "dd/mm/yyyy"}
        with xlsxwriter.Workbook(folder / name, options) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate([table.columns, *table.itertuples(index=False)]):
                sheet.write_row(number, 0, row)
    else:
        table.to_csv(folder / name, index=False)
    return write_problem(folder, orders=name)


def read_only(path: Path) -> tuple[float, int]:
    """The seconds to read a problem, and the peak megabytes of this process."""
    started = time.perf_counter()
    fleetx.read_problem(path)
    status = Path("/proc/self/status").read_text()  # getrusage would count the parent's peak.
    return time.perf_counter() - started, int(status.split("VmHWM:")[1].split()[0]) // 1024


def beside_the_search(path: Path, limit: float) -> float:
    """The seconds of `fleetx solve` outside its method: starting, reading and writing."""
    command = [sys.executable, "-m", "fleetx", "solve", path, "--out", path.parent / "out"]
    started = time.perf_counter()
    subprocess.run([*command, "--time-limit", str(limit)], check=True, capture_output=True)
    whole = time.perf_counter() - started
    return whole - json.loads((path.parent / "out/summary.json").read_text())["seconds"]
