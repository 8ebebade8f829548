"""The numbers that steer the bounds. None has a say in whether a bound is valid."""

from typing import NamedTuple


class Aggregation(NamedTuple):
    most_exact_groups: int = 130  # Past so many kinds of customer, similar ones are merged.
    merged_groups: int = 80  # Into so many groups.
    most_route_kinds: int = 600  # Past this, clusters and then weekday rules are left out.
    cluster_splits: int = 6  # The most branchings for a lone cluster.
    owning_mixes: tuple[float, ...] = (1, 0.75, 0.5, 0)  # Pooled: load's weight in a vehicle.
    driving_mixes: tuple[float, ...] = (1, 0.5, 0)  # And in a trip.


class ColumnGeneration(NamedTuple):
    full_effort: int = 16  # The knapsacks' effort, when a quick pricing finds no column.
    last_effort: int = 128  # The same at a node that breaks a row, and has not been cut off.
    loads_per_kind: int = 4  # The most columns from one knapsack.
    kept_per_row: int = 4  # The columns that a node passes on, for each row.
    least_gain: float = 1e-5  # The reduced cost that makes a column worth adding.


class Pricing(NamedTuple):
    bisections: int = 14  # In finding the price on weight.
    small_knapsack: int = 700  # With more entries times stops, swaps are tried before the table.
    table_work: int = 400_000  # The cells to fill, at the least effort.
    narrowest: int = 64  # The fewest steps that weights are rounded to.
    widest: int = 256  # And the most, at the least effort.
    table_cells: int = 4_000_000  # Room for one table.
    search_steps: int = 30_000  # In the search for the best load, at the least effort.
    listing_steps: int = 3_000_000  # In the search for all good loads.


class BranchAndPrice(NamedTuple):
    closed: float = 3e-6  # A node this near the best plan is closed, as a share of the cost.
    gap_share: float = 0.03  # How near an LP comes to its bound, as a share of the gap.
    finest: float = 2e-6  # But no nearer than this share of the cost.
    roughest: float = 5e-4  # And no farther than this.
    penalties: tuple[float, ...] = (1, 1e2, 1e4)  # On breaking a row, tried until none is broken.
    dive_share: float = 0.3  # Of the rounds of column generation.
    dive_retries: int = 3  # The dead ends that one dive may back out of.
    stall_share: float = 0.1  # Of the time limit with no gain, until an inexact tree gives way.


class Enumeration(NamedTuple):
    table_reach: float = 20  # The first list's reach from the bound, in the relaxation's units.
    table_growth: float = 2  # The factor on it for each further list.
    most_tabled: int = 100_000  # The longest list for the dynamic programme.
    most_cells: int = 400_000  # In its table of one cluster.
    most_route_counts: int = 20_000  # In its table of the routes that all clusters use.
    pieces_per_turn: int = 200  # Its work between two looks at the clock.
    mip_reach: float = 0.02  # As `table_reach`, for set partitioning.
    mip_growth: float = 4  # As `table_growth`.
    most_in_mip: int = 20_000  # The longest list for set partitioning.
    mip_seconds: float = 5  # Its time for one node.


class Benders(NamedTuple):
    tolerance: float = 5e-4  # How near a fleet's LP comes to its bound.
    effort: int = 4  # The knapsacks', in turning duals into a cut.
    closed: float = 1e-5  # A year this near the best plan is closed.
    lagrangian_share: float = 0.3  # Of one thread's time, at most, for the Lagrangian bound.
    shifts_share: float = 0.3  # And for listed shifts.
    choice_seconds: float = 2  # The most for one choice of the fleet.
    turn: float = 4  # A season's shortest turn, in multiples of the time of that choice.
    longest_turn: float = 0.2  # The further seconds that it may take to show a gain.


class Lagrangian(NamedTuple):
    most_day_groups: int = 40  # Past this, days that differ only in who takes them are merged.
    neighbours: int = 16  # The nearest customers that count towards a stop's least driving.
    depth_weights: tuple[float, ...] = (1, 0.95, 0.85, 0.7, 0.5, 0)  # Tried for that driving.
    least_load: float = 0.25  # Load's weight in a stop's share, beside what some stops do not use.
    most_customers: int = 3000  # For pricing by trips.
    rounds: int = 4  # For one fleet, before the cheapest is chosen again.
    first_review: int = 8  # The round at which a pricing that lags may first be given up.
    catching_up: float = 3  # It is, if it lags by so many times its gain in the last half of them.
    trace: float = 0.001  # The part of a vehicle that stands in for an absent type.
    rounding: float = 1e-11  # The share of the duals by which a cut is lowered.
    blocks: int = 40  # The rows that the customers share while they are pooled.


class Steps(NamedTuple):
    """Of the Lagrangian master. A radius is a share of what a customer or a vehicle costs."""

    smoothing: float  # The weight of the best duals so far, in a mix with the LP's.
    first_radius: float  # How far the LP's duals may stray from those.
    least_radius: float
    tolerance: float  # The hoped gain at which it ends, as a share of the cost.
    patience: int = 8  # Or after so many rounds with no gain.
    vehicle_share: float = 0.02  # Of the whole cost, added to a vehicle's for its radius.
    good_step: float = 0.3  # With this share of the hoped gain, a radius that binds grows.
    growth: float = 1.5
    shrinking: float = 0.8  # After a round with no gain.
    boxed_hope: float = 4  # The factor on the hoped gain, where the radius binds.
    added_per_row: float = 0.6  # The most columns from one round.
    kept_per_row: float = 3  # The columns that stay when the LP is cleared out.


class ForestSteps(NamedTuple):
    """A step is a share of a customer's legs, for each unit of its subgradient."""

    most_customers: int = 20_000  # With more, too few rounds fit into the time.
    time_share: float = 0.4  # Of the Lagrangian bound's time, at most.
    rounds_per_customer: int = 3
    most_rounds: int = 1200
    first_height: float = 0.9  # As a share of the way from the depot.
    step: float = 0.6  # The first, for the multipliers on leaving and arriving.
    height_step: float = 0.2  # And for the heights.
    last_step: float = 0.008  # As a share of those.
    momentum: float = 0.9  # The weight of the earlier subgradients.
    neighbours: int = 8  # Those over which the heights' subgradient is averaged.
    smoothings: int = 5  # How often, in each direction.
    smoothed: float = 15  # The weight of that average, beside a customer's own subgradient.
    steepest: float = 10  # The most that any subgradient counts for.


class WalkPricing(NamedTuple):
    work: float = 4e8  # The legs to try in one round, which sets the steps of a trip's weight.
    coarsest: int = 48  # The fewest such steps.
    finest: int = 256  # And the most.
    sampled_shares: int = 5000  # Of the stops' shares: those by which fewer steps may be chosen.
    light_margin: float = 0.02  # A year of weightless visits this near its dual is a column.


class NgPricing(NamedTuple):
    most_customers: int = 500  # For pricing by ng-routes.
    neighbours: int = 8  # Those that a route can remember at each customer.
    steps: int = 400  # Of the clock.
    loads: int = 64  # The steps of load, where the clock is time.
    margin: float = 0.05  # Of a visit: routes that lose more than this are not looked for.
    by_dual: float = 2  # The weight of what a visit gains, beside the way, in choosing those.
    least_start: float = 0.7  # Of the bound so far: what a pricing must prove at its duals.
    labels: int = 2_000_000  # Room for those that are settled or waiting.
    work: int = 200_000_000  # The most extensions to try in one round.


class LanePricing(NamedTuple):
    largest: int = 8  # The most customers in a cluster whose lanes are listed.
    work: float = 2e8  # The most lanes to list in all, the smallest clusters first.


class ShiftListing(NamedTuple):
    most_customers: int = 300  # For listing the shifts of any of them.
    narrow_minutes: float = 180  # The longest window that counts as narrow.
    most_wide: int = 25  # With more customers who have longer ones, those are not listed.
    shrinking: float = 0.6  # The share of the customers to try next, after too many shifts.
    labels: int = 800_000  # The most for one type on one weekday.
    labels_a_second: int = 1_000_000  # And for all of them, by the time that the bound has.
    load_prices: tuple[float, ...] = (0.1, 0.25, 0.5, 0.75, 1, 1.5)  # Of a load's usual gain.
    quick_branches: int = 150  # Those that go on at each stop, in choosing sizes of delivery.
    branches: int = 3000  # The same, once that finds no column.
    added: int = 10  # The most columns from one round, for each type, group and number of stops.
    least_gain: float = 1e-5  # That makes a column worth adding, as a share of a customer's cost.
    tolerance: float = 2e-5  # How near the LP comes to its bound.


LAGRANGIAN = Lagrangian()
FOREST = ForestSteps()
WALKS = WalkPricing()
NG = NgPricing()
LANES = LanePricing()
SHIFTS = ShiftListing()
POOLING = Steps(smoothing=0.0, first_radius=0.3, least_radius=0.01, tolerance=2e-5, patience=40)
TRIPS = Steps(smoothing=0.7, first_radius=0.006, least_radius=0.002, tolerance=2e-4)
ROUTES = Steps(smoothing=0.7, first_radius=0.03, least_radius=0.002, tolerance=2e-4, patience=40)
AGGREGATION = Aggregation()
MASTER = ColumnGeneration()
PRICING = Pricing()
TREE = BranchAndPrice()
ENUMERATION = Enumeration()
BENDERS = Benders()
