"""Clusters and swings that look like slips."""

import unicodedata
from collections import defaultdict
from statistics import median

from fleetx.io.read.plausibility.origin import Origin, written_ids
from fleetx.io.tables.names import plain
from fleetx.problem.levels import FAIR_DAYS
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import some
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask_unless_confirmed, settle

# A customer who orders once in ten weeks has about this `demand_cv`.
USUAL_CV = 3


def ask_about_clusters(problem: Problem, origin: Origin) -> None:
    clusters = {customer.cluster for customer in problem.customers}
    if None in clusters and len(clusters) > 1:
        names = written_ids(c for c in problem.customers if c.cluster is None)
        text = f"{len(names):,} customers have no cluster, so they share trips only with each other"
        origin.settle(text, names)
    spellings = defaultdict(list)
    for name in sorted(filter(None, clusters)):
        spellings[plain(unicodedata.normalize("NFKC", name))].append(name)
    if alike := [names for names in spellings.values() if len(names) > 1]:
        pairs = some([" and ".join(names) for names in alike], 5, "; ")
        ask_unless_confirmed(
            f"{origin.customers}: the clusters {pairs} look alike",
            topic="clusters",
            names=[name for names in alike for name in names],
            meaning="they are different clusters",
            remedy="If they are one, spell it in one way",
        )


def ask_about_swings(problem: Problem, origin: Origin) -> None:
    if not problem.levels:
        return
    swings = [*zip(problem.customers, problem.each("demand_cv"), strict=True)]
    unstated = written_ids(customer for customer, cv in swings if cv is None)
    if unstated and not problem.orders:
        usual = median(cv for _, cv in swings if cv is not None)
        origin.ask(
            f"{problem.levels[0]} needs a demand_cv for these customers: {some(unstated)}",
            Answer("demand_cv", f"{usual:.2g}", "they swing like the others"),
            Answer("demand_cv", "0", "they order the same each week"),
            names=unstated,
        )
    elif unstated and problem.orders and problem.orders.length < FAIR_DAYS:
        text = f"the swings are estimated from only {problem.orders.length} days of orders"
        settle(f"{origin.file}: {text}. Eight weeks or more are better", key=problem.levels[0])
    if wild := written_ids(customer for customer, cv in swings if cv and cv > USUAL_CV):
        origin.ask_unless_confirmed(
            f"demand_cv is over {USUAL_CV} for {some(wild, 5)}",
            topic="swings",
            names=wild,
            meaning="a week's SD is that many times its mean",
            remedy="If it is in per cent, write 5% or 0.05",
        )
