"""The numbers that steer the paper's heuristics.

Subproblems stop by gap and node count, never by the clock, so that a seed gives one result.
"""

from typing import NamedTuple


class FixAndOptimize(NamedTuple):
    group_size: int = 10  # Customers in a group, unless the number of groups is given.
    early_gap: float = 0.02  # Where a subproblem of Phase I may stop.
    last_gap: float = 0.01  # The same for its last group.
    phase_one_nodes: int = 20  # The solver's node limit in Phase I.
    phase_two_gap: float = 0.0005  # Where a subproblem of Phase II may stop.
    phase_two_nodes: int = 100  # The solver's node limit in Phase II.
    solver_gap: float = 1e-4  # In both phases, with `subproblems: solver`. It is CPLEX's default.
    solver_nodes: int = 2000  # The node limit then, or HiGHS may take hours with clusters.


class Subproblems(NamedTuple):
    most_fleets: int = 3  # Fleets to try, once the subproblem has a solution.
    most_listed: int = 400  # Up to so many fleets are bounded one by one, with no LP.
    packing_gap: float = 0.003  # Where a MIP that packs one group into its trips may stop.
    early_share: float = 0.5  # With this share relaxed, a fleet that won't round is passed over.


class ModelParts(NamedTuple):
    most_spare: float = 2.5  # An LP goes on in a part with up to so many times its own columns.
    most_kept: int = 8  # Parts to keep, each with its basis.


class BestFit(NamedTuple):
    """The weights of a place, where a rounding packs trips. Amounts are in the largest capacity."""

    lost: float = 3  # Against the room that no later customers are likely to fill.
    in_use: float = 0.5  # For a vehicle that has a customer already.
    large: float = 0.2  # For the vehicle's capacity.
    left: float = 0.1  # Against the room that is left.
    usual_size: float = 0.6  # The quantile of the later deliveries that is taken to fill a room.


class CheapHeuristics(NamedTuple):
    prices: tuple[float, float] = (0.25, 2)  # The range of the factor on the price of capacity.


class VehiclePool(NamedTuple):
    price_factors: tuple[float, ...] = (0.25, 0.5, 1, 4)  # First fit's, on the price of capacity.
    price_steps: int = 21  # Prices of capacity to try, in limiting the pool.
    fleet_price_steps: int = 40  # The same, in bounding a fleet.


class Extended(NamedTuple):
    """For a model with a user's rows and costs."""

    share_of_the_limit: float = 0.25  # Of the largest model, for the pool that an extension gets.
    most_assignments: int = 20_000  # A pool that proves the optimum is taken up to so many `X`.
    first_seconds: float = 20  # For a first plan, even past the time limit, or there would be none.
    first_gap: float = 0.1  # Where the solver may stop, in looking for a first plan.
    nodes: int = 200  # It then tries a larger pool after so many nodes.
    most_places: int = 12  # A careful rounding tries so many places for a customer.


FO = FixAndOptimize()
SUBPROBLEMS = Subproblems()
BEST_FIT = BestFit()
CHEAP = CheapHeuristics()
POOL = VehiclePool()
EXTENDED = Extended()
PARTS = ModelParts()
