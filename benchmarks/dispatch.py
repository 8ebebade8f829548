"""A year of synthetic orders for 10,000 customers, dispatched by the command."""

import json
import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from benchmarks.problems import with_days
from benchmarks.tables import CUSTOMERS

WEEKS = 52
# A customer orders on this share of the working days, and each order swings about its mean.
ORDER_CHANCE = 0.4
GAMMA_SHAPE = 3


def write_year(folder: Path) -> Path:
    problem = with_days(CUSTOMERS)
    keys = problem.model_dump(mode="json", exclude_defaults=True)
    customers = pd.DataFrame(keys["customers"])
    demand = customers.pop("annual_demand").to_numpy()
    customers.to_csv(folder / "customers.csv", index=False)

    random = np.random.default_rng(0)
    dates = pd.bdate_range("2025-01-06", periods=5 * WEEKS)
    day, customer = np.nonzero(random.random((len(dates), CUSTOMERS)) < ORDER_CHANCE)
    mean = demand[customer] / (len(dates) * ORDER_CHANCE)
    quantity = mean * random.gamma(GAMMA_SHAPE, 1 / GAMMA_SHAPE, len(day))
    orders = {"id": customers["id"].to_numpy()[customer], "date": dates[day], "quantity": quantity}
    pd.DataFrame(orders).to_csv(folder / "orders.csv", index=False, float_format="%.3f")

    keys |= {"customers": "customers.csv", "orders": "orders.csv"}
    keys["calendar"] = problem.calendar.model_dump(mode="json")
    path = folder / "problem.yaml"
    path.write_text(yaml.safe_dump(keys))
    return path


def row(path: Path, planning_seconds: float) -> list[object]:
    """Call it in a new process, since the peak is that of all its children."""
    plan = path.parent / "plan"
    routes = path.parent / "routes"
    _run("solve", path, "--out", plan, "--time-limit", planning_seconds)
    started = time.perf_counter()
    _run("dispatch", path, plan / "plan.csv", "--out", routes)
    seconds = time.perf_counter() - started
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024
    summary = json.loads((routes / "summary.json").read_text())
    moved = summary["moved_stops"] / summary["stops"]
    figures = f"{summary['stops']:,}", f"{summary['fill_rate']:.1%}", f"{moved:.1%}"
    return [*figures, f"{summary['seconds']:.0f}", f"{seconds:.0f}", f"{megabytes:,}"]


def _run(*arguments: object) -> None:
    command = [sys.executable, "-m", "fleetx", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)
