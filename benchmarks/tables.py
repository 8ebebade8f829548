"""Reading and writing files of the largest sizes that users bring."""

import datetime
import json
import subprocess
import sys
import time
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
import xlsxwriter
import yaml

import fleetx
from benchmarks.problems import synthetic

CUSTOMERS = 10_000
SECONDS_IN_A_YEAR = 365 * 86_400

Form = Literal["plain", "wide", "workbook"]


class Effort(NamedTuple):
    cpu_seconds: float
    peak_megabytes: int


def write_problem(folder: Path, routed: bool = False, orders: Path | None = None) -> Path:
    """The synthetic problem of 10,000 customers, as files."""
    problem = synthetic(CUSTOMERS, True, routed)
    keys = problem.model_dump(mode="json", exclude_defaults=True)
    pd.DataFrame(keys["customers"]).to_csv(folder / "customers.csv", index=False)
    keys["customers"] = "customers.csv"
    keys["calendar"] = problem.calendar.model_dump(mode="json")
    if orders:
        keys["orders"] = orders.name
    path = folder / "problem.yaml"
    path.write_text(yaml.safe_dump(keys))
    return path


def write_orders(folder: Path, lines: int, form: Form) -> Path:
    """A year of synthetic orders. In `wide`, nearly every line has another time and weight."""
    random = np.random.default_rng(0)
    seconds = np.sort(random.integers(SECONDS_IN_A_YEAR, size=lines))
    times = datetime.datetime(2025, 1, 1) + pd.to_timedelta(seconds, "s")
    ids = np.char.add("c", random.integers(CUSTOMERS, size=lines).astype(str))
    table = pd.DataFrame({"id": ids, "date": times.date, "quantity": random.integers(1, 9, lines)})
    if form == "wide":
        table["date"] = times.strftime("%d/%m/%Y %H:%M:%S")
        table["quantity"] = random.random(lines)
        for number in range(9):
            table[f"note {number}"] = f"Łódź {number}, chilled"
    if form == "workbook":
        path = folder / "orders.xlsx"
        _write_workbook(path, table)
    else:
        path = folder / "orders.csv"
        table.to_csv(path, index=False)
    return path


def _write_workbook(path: Path, table: pd.DataFrame) -> None:
    """Row by row, so that it takes little memory. pandas writes by column."""
    options = {"constant_memory": True, "default_date_format": "dd/mm/yyyy"}
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, table.columns)
        for number, row in enumerate(table.itertuples(index=False), start=1):
            sheet.write_row(number, 0, row)


def effort_to_read(path: Path) -> Effort:
    """Call it in a new process, since the peak is that of the whole process."""
    started = time.process_time()
    fleetx.read_problem(path)
    return Effort(time.process_time() - started, _peak_megabytes())


def _peak_megabytes() -> int:
    """getrusage would count the parent's peak too."""
    lines = Path("/proc/self/status").read_text().splitlines()
    peak = next(line for line in lines if line.startswith("VmHWM:"))
    kilobytes = int(peak.split()[1])
    return kilobytes // 1024


def beside_the_search(path: Path, limit: float) -> float:
    """The seconds of `fleetx solve` outside its method: starting, reading and writing."""
    out = path.parent / "out"
    command = [sys.executable, "-m", "fleetx", "solve", path, "--out", out]
    started = time.perf_counter()
    subprocess.run([*command, "--time-limit", str(limit)], check=True, capture_output=True)
    whole = time.perf_counter() - started
    summary = json.loads((out / "summary.json").read_text())
    return whole - summary["seconds"]
