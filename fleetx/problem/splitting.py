"""The names that `consignments` and `split_into` give, and what can be wrong with them."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from fleetx.problem.products import Consignments, consignment_name, label_of
from fleetx.problem.records import Customer, mix_of

MOST_CUSTOMERS = 100_000
# A table of this many places takes 200 MB.
MOST_PLACES_IN_A_TABLE = 5_000


def whole_name(name: str) -> str:
    """`A` for the part `A #2`. Any other name stays as it is."""
    return re.sub(r" #\d+$", "", name)


def split_faults(
    customers: Sequence[Customer], consignments: Consignments, depots: int, has_table: bool
) -> Iterator[str]:
    labels = [label_of(consignment) for consignment in consignments]
    for customer in customers:
        if customer.consignment and customer.consignment not in labels:
            yield (
                f"customer {customer.id} was made for other consignments: change them in the "
                "problem file"
            )
    is_split = any(customer.split_into for customer in customers)
    if not is_split and len(consignments) < 2:
        return
    cause = "split_into" if is_split else "consignments"
    wholes = [whole for customer in customers for whole in consignments_of(customer, consignments)]
    count = sum(whole.split_into or 1 for whole in wholes)
    if count > MOST_CUSTOMERS:
        yield f"{cause} makes more than the limit of {MOST_CUSTOMERS:,} customers"
        return
    name, times = Counter(name for whole in wholes for name in _part_names(whole)).most_common(1)[0]
    if times > 1:
        yield f"{cause} makes a second customer {name}: rename the first"
    if has_table and count + depots > MOST_PLACES_IN_A_TABLE:
        yield f"{cause} makes too many customers for a table; use coordinates"


def is_consigned_apart(customer: Customer, consignments: Consignments) -> bool:
    return len(consignments) > 1 and not customer.consignment


def consignments_of(customer: Customer, consignments: Consignments) -> list[Customer]:
    """One for each that it has demand for."""
    if not is_consigned_apart(customer, consignments):
        return [customer]
    name = customer.part_of or customer.id
    number = customer.id.removeprefix(name)  # It may have been split already.
    found = []
    for consignment in consignments:
        shares = {product: customer.share_of(product) for product in consignment}
        if any(shares.values()):
            changes = {
                "id": consignment_name(name, consignment) + number,
                "part_of": name,
                "consignment": label_of(consignment),
                "annual_demand": customer.annual_demand * sum(shares.values()),
                "mix": mix_of(shares),
            }
            found.append(customer.model_copy(update=changes))
    return found


def parts_of(customer: Customer) -> list[Customer]:
    """Those that `split_into` makes of it."""
    count = customer.split_into
    if not count:
        return [customer]
    if count == 1:
        return [customer.model_copy(update={"split_into": None})]
    share = {
        "split_into": None,
        "part_of": customer.part_of or customer.id,
        "annual_demand": customer.annual_demand / count,
        "max_quantity": customer.max_quantity and customer.max_quantity / count,
    }
    return [customer.model_copy(update=share | {"id": name}) for name in _part_names(customer)]


def _part_names(customer: Customer) -> list[str]:
    """`A #1` to `A #3`. A customer that stays whole keeps its id."""
    count = customer.split_into or 1
    if count == 1:
        return [customer.id]
    return [f"{customer.id} #{number}" for number in range(1, count + 1)]
