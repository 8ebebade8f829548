"""What a new plan remembers of its problem, so that a later replay can tell what has changed."""

from fleetx.problem.plan import Basis
from fleetx.problem.problem import Problem


def basis_of(problem: Problem) -> Basis:
    demand = {customer.id: problem.demand_of(customer) for customer in problem.customers}
    dates = (problem.orders.first, problem.orders.last) if problem.orders else None
    return Basis(demand, dates)
