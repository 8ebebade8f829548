"""The groups of customers that both phases of fix-and-optimize go through (its step 1)."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from fleetx.paper.tuning import FO
from fleetx.prepare.prepared import Prepared
from fleetx.problem.options import Groups
from fleetx.runtime.errors import InputError, some
from fleetx.runtime.user_code import Function, described, load, name_of


def customer_groups(prepared: Prepared, given: Groups | None) -> list[list[str]]:
    """The ids in each. Every customer is in at least one."""
    if given is None or isinstance(given, int):
        return _equal_groups(prepared, given)
    if isinstance(given, tuple):
        return _checked(prepared, given, "groups")
    source = f"the grouping {name_of(given)}"
    return _checked(prepared, _returned_by(load(given, "grouping"), prepared, source), source)


def _equal_groups(prepared: Prepared, count: int | None) -> list[list[str]]:
    """As equal as possible, in file order within each cluster."""
    rows = prepared.services.customers[np.argsort(prepared.services.cluster, kind="stable")]
    ids = np.array([*dict.fromkeys(rows)], dtype=object)
    count = min(count or math.ceil(len(ids) / FO.group_size), len(ids))
    return [group.tolist() for group in np.array_split(ids, count)]


def _returned_by(function: Function, prepared: Prepared, source: str) -> list[list[object]]:
    try:
        groups = function(prepared.problem)
        listed = list(groups) if _is_a_list(groups) else [groups]
        if all(map(_is_a_list, listed)):
            return [list(group) for group in listed]
    except (Exception, SystemExit) as error:
        raise InputError(f"{source} raised {described(error)}") from error
    raise InputError(f"{source} should return lists of ids, such as [['c1', 'c2'], ['c3']]")


def _is_a_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _checked(
    prepared: Prepared, groups: Iterable[Iterable[object]], source: str
) -> list[list[str]]:
    """The id of a split customer stands for all its parts."""
    meant = defaultdict(list)
    for customer in prepared.problem.customers:
        meant[customer.id].append(customer.id)
        if customer.part_of:
            meant[customer.part_of].append(customer.id)
    named = [[str(name) for name in group] for group in groups]
    if unknown := [name for group in named for name in group if name not in meant]:
        raise InputError(f"{source}: there is no customer {some(unknown)}")
    served = dict.fromkeys(prepared.services.customers)
    found = [[part for name in group for part in meant[name] if part in served] for group in named]
    grouped = {name for group in found for name in group}
    if left_out := [name for name in served if name not in grouped]:
        raise InputError(
            f"{source}: every customer needs a group, and these have none: {some(left_out)}"
        )
    return [group for group in found if group]
