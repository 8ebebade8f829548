"""One payer with several delivery addresses. A chain's shops each need a stop of their own."""

import numpy as np
import pandas as pd

from fleetx.io.read.orders.lines import Lines
from fleetx.io.read.orders.other_columns import holds_addresses, holds_outlets
from fleetx.io.read.orders.shares import NEGLIGIBLE
from fleetx.io.tables.frames import filled, renamed
from fleetx.io.tables.names import loosely
from fleetx.runtime.errors import some
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask_unless_confirmed


def ask_about_addresses(lines: Lines, used: np.ndarray) -> None:
    titles = [title for title in lines.further if holds_addresses(title)]
    titles = titles or [title for title in lines.further if holds_outlets(title)]
    if not titles:
        return
    title = max(titles, key=lambda title: lines.further[title].nunique())
    is_named = used & filled(lines.customers)
    has_address = filled(lines.further[title])
    stops = _stops(lines, title, is_named & has_address)
    by_payer = stops.groupby("payer", observed=True)["units"]
    away_from_the_usual = stops["units"].sum() - by_payer.max().sum()
    if away_from_the_usual <= NEGLIGIBLE * abs(lines["quantity"][used]).sum():
        return
    # Outlets that customers share are the distributor's own branches.
    has_one_payer_each = stops["address"].is_unique
    if not has_one_payer_each and not holds_addresses(title):
        return

    counts = by_payer.size()
    chains = counts[counts > 1]
    names = [f"{payer} ({count})" for payer, count in chains.items()]
    firsts = stops.loc[stops["payer"].isin(chains.index), "position"].sort_values()
    answers = []
    if has_one_payer_each and has_address[is_named].all():
        answers = [Answer("orders", {"columns": {"id": title}}, "each is a stop of its own")]
    ask_unless_confirmed(
        f"{lines.place}: {title} gives these customers several addresses: {some(names, 5)}",
        *answers,
        topic="lines",
        names=[title],
        meaning="each customer is one stop",
        remedy="" if answers else "To plan a stop at each, give each an id of its own",
        rows=lines.rows(firsts.to_numpy()),
    )


def _stops(lines: Lines, title: str, used: np.ndarray) -> pd.DataFrame:
    """A row for each payer and address, with its units and the position of its first line."""
    table = pd.DataFrame(
        {
            "payer": lines.customers,
            "address": renamed(lines.further[title], loosely),
            "units": abs(lines["quantity"]),
            "position": np.arange(len(lines)),
        }
    )
    pairs = table[used].groupby(["payer", "address"], observed=True)
    return pairs.agg({"units": "sum", "position": "min"}).reset_index()
