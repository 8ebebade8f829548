"""The names that `split_into` gives, and what can be wrong with it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from fleetx.problem.records import Customer

MOST_CUSTOMERS = 100_000
# A table of this many places takes 200 MB.
MOST_PLACES_IN_A_TABLE = 5_000


def part_names(customer: Customer) -> list[str]:
    """`A #1` to `A #3`. A customer that stays whole keeps its id."""
    count = customer.split_into or 1
    if count == 1:
        return [customer.id]
    return [f"{customer.id} #{number}" for number in range(1, count + 1)]


def whole_name(name: str) -> str:
    """`A` for the part `A #2`. Any other name stays as it is."""
    return re.sub(r" #\d+$", "", name)


def split_faults(customers: Sequence[Customer], depots: int, has_table: bool) -> Iterator[str]:
    if not any(customer.split_into for customer in customers):
        return
    count = sum(customer.split_into or 1 for customer in customers)
    if count > MOST_CUSTOMERS:
        yield f"split_into makes more than the limit of {MOST_CUSTOMERS:,} customers"
        return
    names = Counter(name for customer in customers for name in part_names(customer))
    name, times = names.most_common(1)[0]
    if times > 1:
        yield f"split_into makes a second customer {name}: rename the first"
    if has_table and count + depots > MOST_PLACES_IN_A_TABLE:
        yield "split_into makes too many customers for a table; use coordinates"
