"""Splitting a node on a count that its LP leaves fractional.

Branching on a count over many customers only shifts the knapsacks' values, and moves the bound
far more than branching on one customer, whose place a similar one would take.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fleetx.exact.bounds.branch_and_price.columns import Node, Rule
from fleetx.exact.bounds.branch_and_price.master import Priced
from fleetx.exact.bounds.branch_and_price.relaxation import Relaxation

WHOLE = 1e-4


class Family(NamedTuple):
    """Counts for each pair of a set of route kinds and a set of options, or of routes alone."""

    kinds: np.ndarray
    """`[set, route kind]`."""
    options: np.ndarray | None
    """`[set, option]`: what one rider adds."""


def families_of(r: Relaxation) -> list[Family]:
    """The counts to branch on, the broadest first."""

    def by(*labels: np.ndarray) -> np.ndarray:
        distinct, which = np.unique(np.column_stack(labels), axis=0, return_inverse=True)
        return (np.arange(len(distinct))[:, None] == which.ravel()).astype(float)

    anywhere = by(0 * r.type)
    cluster = by(r.cluster)
    kind = by(r.type)
    both = by(r.type, r.cluster)
    choice = by(r.choice) * r.coverage
    families = [
        Family(cluster, None),
        Family(both, None),
        Family(anywhere, choice),
        Family(cluster, choice),
        Family(kind, choice),
        Family(by(r.schedule), None),
        Family(by(r.type, r.schedule), None),
        Family(both, choice),
        Family(by(r.type, r.cluster, r.schedule), None),
        Family(by(r.type, r.schedule), choice),
    ]
    if r.services.changing is not None and r.view.whole_routes:
        # These count stops, since a customer of several weekdays is only in part on each.
        weekday = by(r.weekday_class)
        lanes = by(r.type, r.weekday_class, r.schedule)
        families.insert(5, Family(weekday, np.sign(choice)))
        families += [Family(lanes, None), Family(weekday, np.eye(len(r.group)))]
    if not r.services.needs_vehicle.all():
        families.insert(5, Family(anywhere, by(r.group) * r.coverage))
    if not r.same_vehicle:
        # A customer may then ride on vehicles of several types, and count in part for each.
        families = [f for f in families if f.options is None or f.kinds is anywhere]
    return [family for family in families if r.view.whole_routes or family.options is not None]


def split_count(families: list[Family], node: Node, priced: Priced) -> list[Node]:
    """Children that part the most fractional count of the broadest family that has one."""
    node = priced.passed_to(node)
    used = priced.uses > 0
    routes = priced.routes[used]
    for kinds, options in families:
        uses = kinds[:, routes.kind] * priced.uses[used]
        counts = uses.sum(1, keepdims=True) if options is None else uses @ routes.load @ options.T
        row, column = divmod(int(_fraction(counts).argmax()), counts.shape[1])
        count = counts[row, column]
        if _fraction(count) > WHOLE:
            per_option = np.zeros(routes.load.shape[1]) if options is None else options[column]
            rule = Rule(kinds[row], float(options is None), per_option)
            sides = replace(rule, most=np.floor(count)), replace(rule, least=np.ceil(count))
            return [replace(node, rules=(*node.rules, side)) for side in sides]
    return []


def _fraction(count: np.ndarray) -> np.ndarray:
    return np.abs(count - np.round(count))
