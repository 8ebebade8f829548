"""The numbers that steer the search. Kernels read them when they are compiled."""

from typing import NamedTuple


class Annealing(NamedTuple):
    hot_by_stop: float = 0.03  # The first temperature, as a share of a customer's mean cost.
    cold_by_stop: float = 0.0005  # The last one.
    hot_by_km: float = 2.0  # The first temperature, as a share of a year's drive of one leg.
    cold_by_km: float = 0.02  # The last one.
    routed_heat: float = 5  # Those two are at least so many times the ones by the stop.
    cohesion: float = 0.5  # In temperatures: a year of a near neighbour on another vehicle.
    loyalty: float = 1.5  # That falls with this power of a demand over the mean.
    near: int = 6  # So many of the nearest count.
    cooling_steps: int = 40  # The fewest temperatures in a long run.
    longest_batch: int = 1000  # The most moves before a run hands control back.
    first_penalty: float = 3  # On overload, in prices of load. It never falls below one.
    most_penalty: float = 1e4  # Nor rises above this.
    spare_price: float = 0.1  # The share of that price which is left where hours are scarcer.
    timed_heat: float = 4  # There the first temperature is so much higher, to share out the hours.
    timed_overtime: float = 0.3  # And overtime counts for less, or no large stop finds a new day.
    hot_overload: float = 0.03  # By the kilometre, this share of a load costs the first heat.
    unserved: float = 1e3  # The charge for an unserved customer, in prices of the largest load.
    least_overload: float = 0.01  # This share of the limit is added, or a tiny one never mends.
    convexity: float = 15.0  # By the kilometre: an overload of the limit over this counts twice.
    barred_as_load: float = 0.1  # A customer on a barred type counts as this share of a load.
    day_as_load: float = 6.0  # A whole day late or over counts as so many full loads.
    least_late: float = 0.003  # This share of a load is added, or a tiny delay never mends.
    batch_seconds: float = 0.1  # With shifts: about how long a run takes to hand control back.
    long_trip: float = 10  # With fewer stops to a trip, moves shrink in proportion.
    least_move: float = 0.35  # But only to this share.
    trouble_chance: float = 0.2  # That a move starts at an unserved or overloading customer.
    markup_chance: float = 0.4  # That a move overrates the carrier, so that new trips can start.
    fleet_chance: float = 0.1  # That a move buys, sells or retypes a vehicle, if it may.
    spare_vehicles: float = 0.1  # The share of its first vehicles that such a run may add.


class Penalties(NamedTuple):
    loose: float = 0.2  # The share of vehicles to leave overloaded. By the kilometre, of days.
    loosest: float = 0.8  # The most vehicles that those days may belong to.
    tight: float = 0.02  # The share at the end of a run.
    loose_share: float = 0.85  # By the stop: of a run, before that end.
    ramp: tuple[float, float] = (0.5, 0.9)  # By the kilometre: from loose to tight.
    step: float = 0.1  # How fast a vehicle's penalty adapts.
    late_steps: float = 60  # From the ramp on: the step, times the epochs of the run.
    late_range: tuple[float, float] = (0.02, 1)  # The least and the most of that step.


class Strings(NamedTuple):
    removed: int  # A move takes out from two customers to about so many.
    longest: int  # The most stops to take from one trip.
    split_chance: float  # That some stops in the middle of those stay.
    few_lanes: int  # Up to so many lanes, all are offered.
    random_lanes: int  # Among more, so many are offered at random.
    neighbours: int  # For each removed customer, whose lanes are offered.
    lane_chance: float = 0.05  # That a lane is emptied, in place of a string.
    local_chance: float = 0.0  # That a move is local, as in `Gaps` and `Tails`.


class Ruin(NamedTuple):
    mate_chance: float = 0.7  # That the next trip is of the same cluster, and so can trade.
    purchase_chance: float = 0.3  # That a change of fleet buys a vehicle.
    sale_chance: float = 0.43  # That any other sells one, and does not just retype it.
    weekday_chance: float = 0.5  # That a move keeps to one weekday, where each has its vehicle.
    most_removed: int = 64  # Room for the customers of one move.


class Tails(NamedTuple):
    chance: float = 0.4  # That a move tries to swap the ends of two trips, if it may.
    alone_chance: float = 0.85  # That it then ruins nothing.
    cut_chance: float = 0.1  # That the other trip is a new one.
    neighbours: int = 10  # Of the nearest, one is the seed's next stop.
    sifted: int = 20  # A local move looks through so many, for one that may be accepted.
    most_moved: int = 192  # The stops in the two ends together.


class Gaps(NamedTuple):
    """A local move tries a long trip only at its ends, and beside the customer's neighbours."""

    long_trip: int = 8  # With more stops than this.
    neighbours: int = 32  # Those that are looked for on the trip.
    most_found: int = 4  # The nearest of them that count.


class Recreate(NamedTuple):
    blink: float = 0.01  # The chance to overlook a place.
    largest_first_chance: float = 0.35  # That customers return by demand.
    distance_chance: float = 0.25  # Or by their distance from the depot.
    nearest_first_chance: float = 0.07  # The part of that which starts at the depot.
    new_route_chance: float = 0.15  # That the first to return must take a free, idle vehicle.
    leaning_chance: float = 0.5  # That a move misjudges holding costs, so intervals can change.
    most_leaning: float = 2.0  # By up to this factor, either way.
    most_labels: int = 32  # The ways through a day's windows and breaks that are kept at a stop.
    timed_days: int = 2**16  # The days whose labels need not be set again.
    fill_lanes: int = 60  # The lanes offered to each customer of a first plan.
    fill_mates: int = 16  # And those of so many of its cluster.
    neighbours: int = 64  # The nearest customers that each one knows.
    trusted_changes: int = 1000  # After so many, a shift's running sums are made anew.
    largest_table: int = 500  # Up to so many places, looking a distance up beats working it out.


class FleetSearch(NamedTuple):
    greedy_seconds: float = 1  # After so long, one greedy plan will do.
    first_run: int = 25  # Moves for each customer, in a fleet's first run.
    shares: tuple[float, ...] = (0.3, 0.5, 0.2, 0.5)  # Suggested, best, neighbours, restarts.
    restart_run: int = 6  # In first runs, where a pool of routes joins what restarts find.
    heavy: int = 20  # With more customers to a vehicle, runs keep the fleet and start from zones.
    hope_power: float = 3  # By the kilometre: how fast a higher bound lowers a fleet's effort.
    hopes: tuple[float, float] = (0.02, 2)  # The least and the most of that, before the power.
    likely_gain: float = 0.2  # Of the proven gap: what more runs may gain on a fleet's first.
    least_race: float = 0.25  # The factor on the hope of a fleet that is far behind.
    largest_swap: int = 3  # The most vehicles that a neighbour trades for another type.
    short_heat: float = 0.75  # From 0 (cold) to 1 (hot): where a short run starts.
    last_run: float = 2.5  # A run takes all the time, unless that is so many times its own.
    last_routed_run: float = 4  # The same by the kilometre, where no pool joins short runs.
    long_run: int = 8  # A run of more than so many first runs starts hot.
    roomy_fleet: float = 1.1  # The vehicles of a first plan, over those of the estimate.
    roomy_time: float = 5  # It needs so many times the seconds so far to be left.
    roomy_shares: tuple[float, ...] = (0.6, 0.5, 0.4, 0.3)  # Of a trip, filled at first.
    other_fleets: int = 5  # The fleets to report beside the best.
    priced_customers: int = 20_000  # In all of those together, since pricing a plan is slow.


class RoutePooling(NamedTuple):
    most_customers: int = 500  # With more, partitioning finds nothing in its time.
    sampled_stops: int = 300_000  # In the plans that wait for the pool. The oldest go first.
    routes: int = 3000  # Those of least reduced cost stay, and may be chosen.
    time_share: float = 0.25  # Of a run's time, at most, for the partitioning after it.
    most_seconds: float = 0.5  # For one partitioning.
    work_per_second: float = 4e8  # About what the partitioning gets through.


class Periodic(NamedTuple):
    """With a fleet that is free, and a vehicle for each day, a run soon settles who goes when."""

    most_customers: int = 500  # Up to so many, restarts get the effort that other fleets would.
    restart_run: int = 30  # In first runs.
    least_runs: float = 3  # A restart needs time for so many of its length.
    last_run: float = 10  # As `FLEETS.last_run`. The earlier runs only choose a start for the last.
    heat: float = 2.5  # A factor on the first temperature, since a move spans several days.
    later_heat: float = 0.67  # After a restart: where the best plan's runs start, to keep its days.
    large_chance: float = 0.3  # That a batch has large moves, which can shift a whole trip.
    large: tuple[float, float] = (2.2, 1.7)  # Their factors on `removed` and `longest`.
    large_until: float = 0.6  # The share of a run in which it may.


class Factors(NamedTuple):
    hot: float  # On the first temperature.
    cold: float  # On the last.
    penalty: float  # On the mean cost of a unit of load, for the first penalty.


class LargeDay(NamedTuple):
    """One day that repeats, by the kilometre, with many customers."""

    least_customers: int = 300  # It has more than these.
    least_mixed: int = 500  # With several types, whose mix needs overloads in order to change.
    last_run: float = 10  # As `FLEETS.last_run`. The earlier runs only give a plan to show.
    speed: float = 60_000  # The moves a second to reckon with, until a run has shown them.
    plain: Factors = Factors(hot=1.5, cold=2, penalty=10)
    timed: Factors = Factors(hot=4, cold=7, penalty=1)  # Windows set neighbours further apart.
    last_penalty: float = 500  # In the mean cost of a unit of load.
    penalty_until: float = 0.8  # The share of a run in which the penalty grows, ever faster.
    spare_vehicles: float = 1  # With windows, many more trips than the load needs may be shortest.
    lane_stops: float = 10  # On longer trips, a lane is emptied less often.
    savings_shape: float = 1.3  # The weight of a new leg, against the two that it saves.
    candidates: int = 256  # With windows: the nearest, from which the neighbours are chosen.
    most_pairs: int = 5_000_000  # Of a customer and a candidate, in all.
    wait_weight: float = 0.03  # Of a minute's wait between neighbours, beside a minute's drive.
    late_weight: float = 0.3  # And of a minute late.


class NestedRuns(NamedTuple):
    """By the kilometre, a run keeps to intervals that nest, and is then released to all."""

    most_loss: float = 0.015  # Unless the estimate by the stop would rise by this share.
    least_stops: float = 3  # Or its trips have fewer stops, and so need every size of load.
    moves: float = 1.6  # The first part's, as a share of the run's. They are faster.
    release_moves: float = 0.2  # The second part's.
    release_time: float = 0.15  # Its share of the time, where that is short.
    release_heat: float = 0.4  # Where it starts.


class Compaction(NamedTuple):
    moves: int = 300  # For each customer.
    leg_price: float = 1e-8  # A year's drive of a leg, in a customer's cost: it buys nothing.
    cooling: float = 30  # The first temperature over the last.


class Ties(NamedTuple):
    moves: int = 300  # For each customer.
    price: float = 1e-8  # Of a customer on another vehicle, in the plan's cost: it buys nothing.
    heat: float = 0.5  # The first temperature, in that price.
    cooling: float = 5  # The first temperature over the last.


class GivenVehicles(NamedTuple):
    heat: float = 1.0  # The first temperature, in the cost of a leg.
    cooling: float = 30  # The first temperature over the last.
    fault_price: float = 1e4  # Of a load too many, in prices of leaving the dearest stop out.


class StopOrder(NamedTuple):
    most_enumerated: int = 7  # Up to so many stops, every order is tried. PyVRP takes the rest.
    patience: int = 4  # PyVRP's iterations with no gain, for each stop.
    most_patience: int = 200  # And at most.


ANNEALING = Annealing()
PENALTIES = Penalties()
BY_STOP = Strings(
    removed=7, longest=4, split_chance=0.0, few_lanes=12, random_lanes=4, neighbours=0
)
BY_PLACE = Strings(
    removed=14, longest=10, split_chance=0.5, few_lanes=0, random_lanes=2, neighbours=8
)
LOCAL = BY_PLACE._replace(
    longest=20, split_chance=0.3, random_lanes=1, neighbours=6, local_chance=0.99
)
RUIN = Ruin()
GAPS = Gaps()
TAILS = Tails()
RECREATE = Recreate()
FLEETS = FleetSearch()
POOL = RoutePooling()
PERIODIC = Periodic()
LARGE = LargeDay()
NESTED = NestedRuns()
COMPACTION = Compaction()
TIES = Ties()
GIVEN_FLEET = GivenVehicles()
STOP_ORDER = StopOrder()
