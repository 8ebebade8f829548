"""Our results beside the paper's, on the rows where both measure the same thing."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fleetx.study.design import label_of
from fleetx.study.formats import Number, Row, Table
from fleetx.study.outputs import PAPER_CUSTOMERS, PAPER_SETTINGS
from fleetx.study.results import Results

ALL = "All"
NOTE = (
    "The paper's figures are of its own algorithm. Its instances are not published, so ours only "
    "follow the same design. Gaps are means over those of its rows that are from proven optima, "
    "and over our instances with the same scenario and setting, where we prove the optimum too."
)


class Published(NamedTuple):
    runs: pd.DataFrame
    """By algorithm, scenario and setting."""
    vehicles: pd.DataFrame
    """By algorithm and scenario."""

    @classmethod
    def read(cls, runs: Path, vehicles: Path) -> "Published":
        return cls(
            pd.read_csv(runs, comment="#", index_col=["algorithm", "scenario", "setting"]),
            pd.read_csv(vehicles, comment="#", index_col=["algorithm", "scenario"]),
        )


class Pair(NamedTuple):
    paper: float
    ours: float


class Compared(NamedTuple):
    scenario: str
    title: str
    rows: int
    """Of the paper's, in which both gaps are from proven optima."""
    gap: Pair
    seconds: Pair
    vehicles: Pair


def compared(results: Results, published: Published) -> Iterator[Compared]:
    """Each of our variants that the paper has a method for, by scenario and over all."""
    known = published.runs.index.unique("algorithm")
    matched = {
        title: _matched(results, title, published, results.algorithms[variant])
        for variant, title in results.titles.items()
        if results.algorithms[variant] in known
    }
    scenarios = [*published.runs.index.unique("scenario"), ALL]
    for scenario, (title, every_row) in product(scenarios, matched.items()):
        rows = every_row if scenario == ALL else every_row[every_row["scenario"] == scenario]
        if rows.empty:
            continue
        proven = rows[(rows["proven"] == 1) & rows["our_gap"].notna()]
        # The paper gives only each scenario's mean fleet.
        has_all_settings = rows["setting"].nunique() == PAPER_SETTINGS
        fleets = rows[["vehicles", "our_vehicles"]].mean() if has_all_settings else (np.nan, np.nan)
        yield Compared(
            scenario,
            title,
            len(proven),
            gap=Pair(*proven[["gap", "our_gap"]].mean()),
            seconds=Pair(*rows[["seconds", "our_seconds"]].mean()),
            vehicles=Pair(*fleets),
        )


def _matched(results: Results, title: str, published: Published, algorithm: str) -> pd.DataFrame:
    """A row for each instance of the paper that this variant ran on."""
    runs = results.runs
    measures = runs[[]].assign(
        our_gap=results.gaps().where(results.proven()),
        our_seconds=runs["cpu_seconds"],
        our_vehicles=runs["fleet"].sum("type", min_count=1),
    )
    chosen = measures.sel(
        variant=title, customers=PAPER_CUSTOMERS, extend=label_of(None), drop=True
    )
    ours = chosen.mean(["seed", "method_seed"], skipna=False).to_dataframe().reset_index()
    theirs = published.runs.loc[algorithm].reset_index()
    theirs["vehicles"] = theirs["scenario"].map(published.vehicles.loc[algorithm].sum(axis=1))
    return theirs.merge(ours.dropna(subset="our_seconds"), on=["scenario", "setting"])


def table(results: Results, published: Published) -> Table:
    rows: list[Row] = []
    for line in compared(results, published):
        pairs = [(line.gap, ".2%"), (line.seconds, ",.1f"), (line.vehicles, ".2f")]
        numbers = [Number(value, style) for pair, style in pairs for value in pair]
        rows.append([line.scenario, line.title, Number(line.rows), *numbers])
    columns = [
        ("", "Scenario"),
        ("", "Method"),
        ("Gap", "rows"),
        *product(["Gap", "Seconds", "Vehicles"], ["paper", "ours"]),
    ]
    note = (
        f"{NOTE} Seconds are means over all the rows that we ran, on other hardware and with "
        "another solver. Vehicles need all settings."
    )
    return Table("Our results beside the paper's", note, columns, rows)
