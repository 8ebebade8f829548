"""Print each benchmark as a Markdown table. Run it on an idle machine."""

import tempfile
from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import fleetx
from benchmarks.moves import moves_per_second
from benchmarks.problems import study_problems, synthetic, with_days, with_doors
from benchmarks.runs import measured, new_pool, side_by_side
from benchmarks.tables import beside_the_search, effort_to_read, write_orders, write_problem
from fleetx.problem.problem import Problem

Rows = Iterator[list[object]]
"""The header, and then the rows."""

SAMPLE = ("Sc1-01", "Sc2-14", "Sc3-09", "Sc4-20")


class Case(NamedTuple):
    """A synthetic problem."""

    customers: int
    stagger: bool
    routed: bool = False
    cluster_size: int | None = None
    timed: bool = False
    doors: bool = False

    def problem(self) -> Problem:
        problem = with_days(self.customers) if self.timed else synthetic(*self[:-2])
        return with_doors(problem) if self.doors else problem

    @property
    def words(self) -> str:
        kind = "staggered" if self.stagger else "aligned"
        kind += f", clusters of {self.cluster_size}" if self.cluster_size else ""
        kind += ", by kilometre" * self.routed + ", hours and windows" * self.timed
        return kind + ", breaks and opening hours" * self.doors


def proofs(flags: Namespace) -> Rows:
    """`exact` on all study instances, one core each, for several demand seeds."""
    yield ["Demand seed", "Proven", "Median s", "Longest s"]
    for seed in flags.seeds:
        runs = side_by_side(
            [(p, {"threads": 1}) for p in study_problems(seed).values()], flags.cores
        )
        seconds, proven = (
            [run.seconds for run in runs],
            sum(run.status == "optimal" for run in runs),
        )
        yield [seed, f"{proven} of {len(runs)}", f"{np.median(seconds):.2f}", f"{max(seconds):.1f}"]


def methods(flags: Namespace) -> Rows:
    """Every method on one instance of each scenario, one core each."""
    yield ["Method", "Mean s", "Mean cost over the optimum", "Mean proven gap"]
    problems, limit = [study_problems()[name] for name in SAMPLE], flags.seconds or 20
    variants: dict[str, dict[str, Any]] = {
        "exact": {},
        "mip, tight": {"method": "mip", "time_limit": limit},
        "mip, printed": {"method": "mip", "time_limit": limit, "formulation": "printed"},
        "fo": {"method": "fo"},
        "fo, --subproblems solver": {"method": "fo", "subproblems": "solver"},
        "pss": {"method": "pss"},
    }
    jobs = [
        (problem, options | {"threads": 1})
        for options, problem in product(variants.values(), problems)
    ]
    runs = iter(side_by_side(jobs, flags.cores))
    found = {name: [next(runs) for _ in problems] for name in variants}
    for name, own in found.items():
        excess = np.mean(
            [a.total_cost / b.lower_bound - 1 for a, b in zip(own, found["exact"], strict=True)]
        )
        gaps = [run.gap for run in own]
        proven = None if None in gaps else np.mean(gaps)
        yield [
            name,
            f"{np.mean([run.seconds for run in own]):.1f}",
            _percent(excess),
            _percent(proven),
        ]


def extension(flags: Namespace) -> Rows:
    """`pss` on all cores beside `mip` on one, under a budget on stops."""
    from benchmarks.extension import rows

    return rows(flags.seconds or 600, flags.cores)


def scale(flags: Namespace) -> Rows:
    """`exact` on synthetic problems, each in a process of its own so that memory can be told."""
    yield ["Customers", "Problem", "First plan s", "Total s", "Proven gap", "Peak MB"]
    cases = [Case(n, stagger) for n, stagger in product((40, 400, 4000, 10_000), (False, True))]
    cases += [Case(10_000, stagger, cluster_size=10) for stagger in (False, True)]
    cases += [Case(5000, True, routed=True), Case(5000, True, routed=True, timed=True)]
    cases += [Case(10_000, True, routed=True)]
    for case in cases:
        limit = flags.seconds or (120 if case.customers == 10_000 else 20)
        with new_pool(1) as pool:
            options = {"threads": flags.cores, "time_limit": limit}
            run, megabytes = pool.submit(measured, case.problem(), options).result()
        first = next(entry.seconds for entry in run.history if entry.cost is not None)
        yield [
            f"{case.customers:,}",
            case.words,
            f"{first:.1f}",
            f"{run.seconds:.1f}",
            _percent(run.gap),
            megabytes,
        ]


def moves(flags: Namespace) -> Rows:
    """The speed of the search in a solve on one core."""
    yield ["Customers", "Problem", "Moves a second"]
    cases = [Case(40, False), Case(400, True), Case(10_000, True)]
    cases += [Case(400, True, routed=True), Case(5000, True, routed=True)]
    cases += [Case(400, True, routed=True, timed=True, doors=doors) for doors in (False, True)]
    for case in cases:
        speed = moves_per_second(case.problem(), flags.seconds or 5)
        yield [f"{case.customers:,}", case.words, f"{round(speed, -2):,.0f}"]


def files(flags: Namespace) -> Rows:
    """The default method on problem files; where kilometres are priced, beside the baseline."""
    from benchmarks.baseline import baseline_cost

    yield ["Problem", "Cost", "Proven gap", "Seconds", "Baseline", "Saving"]
    limit = flags.seconds or 60
    named = {
        f"{path.parent.name}/{path.name}": fleetx.read_problem(path) for path in flags.problems
    }
    for name, problem in (named or {"synthetic, 400": synthetic(400, True, True)}).items():
        run = fleetx.solve(problem, threads=flags.cores, time_limit=limit)
        row: list[object] = [
            name,
            f"{run.total_cost:,.0f}",
            _percent(run.gap),
            f"{run.seconds:.0f}",
        ]
        if problem.priced_by_km and not problem.day_rules:
            other = baseline_cost(problem, limit, flags.cores).cost
            yield [*row, f"{other:,.0f}", _percent(1 - run.total_cost / other)]
        else:
            yield [*row, "–", "–"]


def days(flags: Namespace) -> Rows:
    """The default method on files with a driver's day, and with `--peer` PyVRP where it can."""
    from benchmarks.peer import can_state, peer_cost
    from fleetx.report.outputs import write_outputs

    header = ["Problem", "Cost", "Proven gap", "Seconds", "Above best known"]
    yield [*header, *["PyVRP above it"] * flags.peer]
    known = pd.read_csv(flags.known, index_col="problem")["best_known"] if flags.known else {}
    named = {path.parent.name: fleetx.read_problem(path) for path in flags.problems}
    for name, problem in (named or {"synthetic, 400": with_days(400)}).items():
        limit = flags.seconds or 60
        run = fleetx.solve(problem, threads=flags.cores, time_limit=limit)
        if flags.out:
            write_outputs(flags.out / name, run)
        costs: list[float | None] = [run.total_cost]
        if flags.peer:
            costs.append(peer_cost(problem, limit, flags.cores) if can_state(problem) else None)
        above = (cost / known[name] - 1 if cost and name in known else None for cost in costs)
        row = [name, f"{run.total_cost:,.0f}", _percent(run.gap), f"{run.seconds:.0f}"]
        yield [*row, *map(_percent, above)]


def tables(flags: Namespace) -> Rows:
    """Reading orders, and all of a command but its search, at 10,000 customers."""
    yield ["Input", "MB", "Seconds", "Peak MB"]
    with tempfile.TemporaryDirectory() as name:
        for lines, form in ((2_000_000, "plain"), (2_000_000, "wide"), (1_000_000, "workbook")):
            orders = write_orders(Path(name), lines, form)
            path = write_problem(Path(name), orders=orders)
            with new_pool(1) as pool:
                effort = pool.submit(effort_to_read, path).result()
            yield [
                f"{lines:,} lines, {form}",
                orders.stat().st_size // 10**6,
                f"{effort.cpu_seconds:.1f} of CPU",
                effort.peak_megabytes,
            ]
        for routed in (False, True):
            path = write_problem(Path(name), routed)
            seconds = np.median([beside_the_search(path, flags.seconds or 10) for _ in range(3)])
            yield [
                f"A command, by the {'kilometre' if routed else 'stop'}",
                "–",
                f"{seconds:.1f}",
                "–",
            ]


def dispatch(flags: Namespace) -> Rows:
    """`fleetx dispatch` on a year of orders of 10,000 customers, with hours and windows."""
    from benchmarks import dispatch

    yield ["Stops", "Fill rate", "Moved", "Routing s", "Total s", "Peak MB"]
    with tempfile.TemporaryDirectory() as name, new_pool(1) as pool:
        path = dispatch.write_year(Path(name))
        yield pool.submit(dispatch.row, path, flags.seconds or 60).result()


def fill_rate(flags: Namespace) -> Rows:
    """The per cent of the next year's units that arrive on their day, where 99 was asked for."""
    from benchmarks.fill_rate import rows

    return rows(flags.seeds, flags.seconds or 10, flags.cores)


def roads(flags: Namespace) -> Rows:
    """`fleetx roads` for 2,000 places on synthetic maps of a million nodes; with `--peer`, OSRM."""
    from benchmarks import roads

    yield ["Crossings", "Run", "Seconds", "Peak MB", "Ratio of km, 5 to 95%", "Of minutes"]
    for side, bends in (378, 3), (1000, 0):
        with tempfile.TemporaryDirectory() as name, new_pool(1) as pool:
            # In another process, since a child's peak memory starts at its parent's.
            pool.submit(roads.write_city, Path(name) / "city.osm.pbf", side, bends).result()
            for row in roads.rows(
                roads.write_problem(Path(name), side, 1999), flags.peer and bends > 0
            ):
                yield [f"{side**2:,}", *row]


def mechanisms(flags: Namespace) -> Rows:
    """`exact` on one core with one mechanism left out, beside the same runs with all."""
    from benchmarks.mechanisms import MECHANISMS, rows

    names = [name for name in MECHANISMS if any(word in name for word in flags.without)]
    trials = [tuple(names)] if flags.together else [(name,) for name in names]
    own = defaultdict[str, list[Problem]](list)
    for path in flags.problems:
        own[path.stem].append(fleetx.read_problem(path))
    return rows(trials, own, flags.seconds or 8, flags.cores)


def swings(flags: Namespace) -> Rows:
    """The per cent of full trips that fit in the next year; in brackets, by a plain SD."""
    from benchmarks.swings import rows

    return rows(flags.seeds, flags.cores)


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{share:.2%}"


def main() -> None:
    every = proofs, methods, extension, scale, moves, files, days, swings, tables, dispatch
    every += fill_rate, roads, mechanisms
    parts: dict[str, Callable[[Namespace], Rows]] = {part.__name__: part for part in every}
    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--problems", nargs="+", type=Path, default=[], help="in place of ours")
    parser.add_argument("--known", type=Path, help="for days: a CSV of problem and best_known")
    parser.add_argument("--peer", action="store_true", help="run PyVRP for days, OSRM for roads")
    parser.add_argument("--out", type=Path, help="for days: a folder for the plans")
    parser.add_argument(
        "--seeds", nargs="+", type=int, default=[2022, 1, 2], help="for proofs, swings, fill_rate"
    )
    parser.add_argument("--without", nargs="+", default=[""], help="for mechanisms: their words")
    parser.add_argument("--together", action="store_true", help="leave those out all at once")
    parser.add_argument("--seconds", type=float, help="replaces each part's time limit")
    parser.add_argument("--cores", type=int, default=2)
    flags = parser.parse_args()
    for name in flags.only:
        print(f"\n{parts[name].__doc__}\n")
        for number, row in enumerate(parts[name](flags)):
            print("|", " | ".join(map(str, row)), "|", flush=True)
            if number == 0:
                print("|" + " --- |" * len(row))


if __name__ == "__main__":
    main()
