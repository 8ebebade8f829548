"""Products on small random problems, and what they mean, worked out apart from the product."""

import math

from fleetx.problem.problem import Problem

NAMES = ("Dry", "Chilled", "Frozen")
APART = [["Dry"], ["Chilled", "Frozen"]]


def add_products(fields, seed, rng):
    """In turn the small type takes any mix, only dry goods, or no frozen ones."""
    fields["products"] = [
        {"name": "Dry"},
        {"name": "Chilled", "holding_cost": 2 * fields["holding_cost"]},
        {"name": "Frozen", "unit_weight": 22},
    ]
    fields["products"][1] |= {"max_weeks": 1 + seed % 2}
    for n, customer in enumerate(fields["customers"]):
        is_dry = customer.get("vehicle_types") == "small" or "min_weeks" in customer
        bought = [(1, 1, 1), (1, 0, 0), (1, 1, 0), (0, 1, 1)][1 if is_dry else n % 4]
        shares = rng.dirichlet([2, 2, 2]) * bought
        demands = customer.pop("annual_demand") * shares / shares.sum()
        customer |= {f"{name}_demand": units for name, units in zip(NAMES, demands, strict=True)}
    small, large = fields["vehicle_types"]
    # Each takes the largest of the customers' smallest deliveries, and not much more.
    room = rng.uniform(1.1, 1.7, 3) / fields.get("max_fill", 1)
    customers = fields["customers"]
    most = [max(c[f"{name}_demand"] / _most_deliveries(c) for c in customers) for name in NAMES]
    large["compartments"] = dict(zip(NAMES, room * most, strict=True))
    size = small["capacity"]
    small["compartments"] = [{"Dry": size}, {"Dry": size / 2, "Chilled": size / 3}, None][seed % 3]
    if seed % 3 == 2:
        small["ownership_cost"] *= 2.5


def _most_deliveries(customer):
    if "min_weeks" in customer:
        return 26
    return 52 if customer.keys() & {"day_sets", "visits_per_week", "pinned"} else 104


def share(customer, product):
    return dict(customer.mix or ()).get(product, 0)


def term(problem, customer, key):
    """The customer's own value or the problem's, under those of its products."""
    usual = getattr(problem, key) if getattr(customer, key) is None else getattr(customer, key)
    if not problem.products or key not in ("holding_cost", "unit_weight"):
        return usual
    values = {
        p.name: usual if getattr(p, key) is None else getattr(p, key) for p in problem.products
    }
    return sum(part * values[name] for name, part in customer.mix)


def shelf_life(problem, customer):
    """52 stands for no limit."""
    lives = [p.max_weeks for p in problem.products or () if share(customer, p.name)]
    return min(life or 52 for life in [customer.max_weeks, *lives])


def can_carry(kind, customer):
    return not kind.compartments or all(kind.compartments.get(name) for name, _ in customer.mix)


def fits_compartments(problem, kind, drops, swings):
    """Both hold pairs of a customer and units."""
    for product in problem.products if kind.compartments else ():
        load = sum(share(c, product.name) * units for c, units in drops)
        load += math.hypot(*(share(c, product.name) * units for c, units in swings))
        if load > problem.max_fill * (1 + 1e-8) * kind.compartments.get(product.name, 0):
            return False
    return True


def written_out(problem):
    """With a customer for each consignment, as a user could have listed them."""
    customers = []
    for customer in problem.customers:
        fields = customer.model_dump(exclude={"annual_demand", "mix"})
        for names in problem.consignments:
            demands = {f"{n}_demand": share(customer, n) * customer.annual_demand for n in names}
            if any(demands.values()):
                customers.append(fields | demands | {"id": f"{customer.id} ({'+'.join(names)})"})
    return Problem.model_validate(dict(problem) | {"customers": customers, "consignments": None})
