"""What the carrier asks for a delivery to each customer."""

from fleetx.problem.problem import Problem


def carrier_costs(problem: Problem) -> list[float | None]:
    """By customer: the price of a delivery without its units. None where no carrier goes."""
    if not problem.carrier:
        return [None] * len(problem.customers)
    usual = problem.carrier.delivery_cost
    # Where only the column gives prices, an empty cell means that the carrier does not go there.
    has_column = any(c.carrier_cost is not None for c in problem.whole_year.customers)
    if usual is None and not has_column:
        usual = 0
    return [usual if c.carrier_cost is None else c.carrier_cost for c in problem.customers]
