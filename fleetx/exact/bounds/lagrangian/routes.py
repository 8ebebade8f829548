"""Pricing by ng-routes, which keep the windows and seldom come back to a customer."""

from collections.abc import Iterator

import numpy as np

from fleetx.exact.bounds.lagrangian.master import Priced
from fleetx.exact.bounds.lagrangian.ng_routes import LABEL, Network, bits_of, cheapest_routes
from fleetx.exact.bounds.lagrangian.pooling import Pooling
from fleetx.exact.bounds.lagrangian.rows import YEAR_TRIPS, RelaxedRows
from fleetx.exact.bounds.lagrangian.trips import Roads, Trips
from fleetx.exact.bounds.lagrangian.walks import Visits, Walks, empty_walks, extend
from fleetx.exact.bounds.tuning import NG, ROUTES
from fleetx.problem.times import TIME_TOLERANCE


def route_pricers(relaxed: RelaxedRows, roads: Roads, pooling: Pooling) -> Iterator["Routes"]:
    """Each is slower and tighter than the last. With windows, load often plays no part."""
    if relaxed.prepared.travel.has_closing_times:
        yield from (TimedRoutes(relaxed, roads, pooling, loads) for loads in (0, NG.loads))
    else:
        yield Routes(relaxed, roads, pooling)


class Routes(Trips):
    """A label's clock is its load. The q-routes tell which labels can lead nowhere."""

    def __init__(self, relaxed: RelaxedRows, roads: Roads, pooling: Pooling) -> None:
        super().__init__(relaxed, roads, pooling)
        self._near: dict[int, np.ndarray] = {}
        self.steps = ROUTES
        self._loads = 0
        self._load = 0 * self._weight

    def price(self, duals: np.ndarray, prices: np.ndarray) -> Priced:
        """The price of a type's trips changes by what its cheapest route gains."""
        self._least = np.full(len(prices), np.inf)
        self._margin = NG.margin * abs(duals).mean() / self._weeks
        allowed, _, columns = super().price(duals, prices)
        if self._least.min() == -np.inf:
            return np.full(len(duals), -np.inf), prices, columns
        prices = prices.copy()
        prices[:, YEAR_TRIPS] = (-self._least * self._relaxed.days).clip(0)
        return allowed, prices, columns

    def _walks(self, kind: int, visits: Visits, minute: float, fixed: float) -> Walks:
        places = self._places(kind)
        count = len(visits.cost)
        most = self._margin - fixed
        cost = self._leg_costs(kind, minute)[np.ix_(places, places)]
        cost[:count, :count][~self._may_follow] = np.inf
        network = self._network(kind, cost, visits, most)
        table = np.full((count, self._loads + 1, 1 << network.neighbours.shape[1]), np.inf)
        visits = Visits(visits.cost, self._load[kind].copy())
        labels = np.empty(NG.labels, LABEL)
        walks = empty_walks(visits, len(network.cutoff))
        least = cheapest_routes(network, visits, table, labels, NG.work // len(self._load), walks)
        self._least[kind] = min(self._least[kind], least, most)
        width = walks.length.max(initial=1)
        return walks._replace(stops=walks.stops[:, :width], options=walks.options[:, :width])

    def _places(self, kind: int) -> np.ndarray:
        return np.r_[1 : len(self.weights) + 1, self._relaxed.prepared.travel.days.home[kind]]

    def _network(self, kind: int, cost: np.ndarray, visits: Visits, most: float) -> Network:
        """It may leave out the routes that cost `most` or more."""
        single = cost.astype(np.float32)
        capacity = len(self._home.best)
        extend(single[:-1, :-1].T.copy(), single[:-1, -1].copy(), visits, self._home)
        # By the weight that is left: the cheapest way home from leaving, and then from arriving.
        home = np.minimum.accumulate(self._home.best.astype(float), axis=0)
        left = capacity - np.arange(capacity + 1)[:, None, None] - visits.weight
        onward = home[left.clip(0), np.arange(len(visits.cost))[:, None]] + visits.cost
        onward = np.where(left < 0, np.inf, onward).min(axis=2)
        cutoff = most + self._rounding(kind, home, single) - onward
        if kind not in self._near:
            # A route likes best to come back to a customer who is near, and whose visit gains much.
            gain = NG.by_dual * visits.cost.min(axis=1)
            self._near[kind] = _nearest((cost + cost.T)[:-1, :-1] + gain)
        window = np.tile([0.0, capacity], (len(cost), 1))
        near = self._near[kind]
        return Network(
            cost=cost,
            drive=np.zeros(cost.shape),
            window=window,
            stay=visits.weight.astype(float),
            neighbours=near,
            bits=bits_of(near),
            cutoff=cutoff,
        )


class TimedRoutes(Routes):
    """A label's clock is the time of day. Beside that, it counts its load in so many steps."""

    def __init__(self, relaxed: RelaxedRows, roads: Roads, pooling: Pooling, loads: int) -> None:
        super().__init__(relaxed, roads, pooling)
        first = [options[0] for options in self._choices]
        share = relaxed.share[:, :, first].clip(max=1) * (1 - 1e-12)
        self._loads = loads
        self._load = np.floor(share * loads).astype(np.int64)
        self._networks = [self._timed(kind, relaxed.stay[:, first]) for kind in range(len(share))]
        # A visit that may take less than a step weighs nothing: no route needs it.
        itself = np.where(np.eye(len(self.weights) + 1, len(self.weights)), np.inf, 0)
        steps = [n.stay + (n.drive[:, :-1] + itself).min(axis=0)[:, None] for n in self._networks]
        self._weight = (np.array(steps) > 1 + 1e-9).astype(np.int64)

    def _network(self, kind: int, cost: np.ndarray, visits: Visits, most: float) -> Network:
        return self._networks[kind]._replace(cost=cost)

    def _timed(self, kind: int, stay: np.ndarray) -> Network:
        places = self._places(kind)
        rules = self._relaxed.prepared.travel.days
        km, drive = (table[np.ix_(places, places)] for table in self._roads)
        longest = (self._relaxed.most_stops[kind] + 1) * (stay.max() + drive.max())
        longest = min(longest, rules.max_minutes[kind])
        window = _trip_windows(rules.window[places], drive, stay, longest)
        # A customer is worth remembering only where a route has the time to come back to it.
        opens, closes = window[:-1].T
        between = drive[:-1, :-1]
        least = stay.min(axis=1)
        there = (opens + least)[:, None] + between
        back = np.maximum(there, opens) + least + between.T
        may_return = self._may_follow & (there <= closes) & (back <= closes[:, None])
        near = _nearest(np.where(may_return.T, (km + drive)[:-1, :-1], np.inf))
        scale = NG.steps / window[-1, 1]
        return Network(
            cost=km,
            drive=np.ascontiguousarray(scale * drive),
            window=np.ascontiguousarray(scale * window),
            stay=np.ascontiguousarray(scale * stay),
            neighbours=near,
            bits=bits_of(near),
            cutoff=np.full((NG.steps + 1, len(stay)), np.inf),
        )


def _nearest(apart: np.ndarray) -> np.ndarray:
    """For each customer, and last for the depot, which remembers nobody."""
    apart = np.where(np.eye(len(apart)), np.nan, apart)
    near = apart.argsort(axis=1)[:, : min(NG.neighbours, len(apart) - 1)]
    return np.vstack([near, near[:1]])


def _trip_windows(
    window: np.ndarray, drive: np.ndarray, stay: np.ndarray, longest: float
) -> np.ndarray:
    """`[place, 2]`, from the earliest that a trip need start to the latest that it need end."""
    opens, closes = window[:-1].T
    start, end = window[-1]
    start = max(start, (opens - drive[-1, :-1]).min())
    last = max(start, opens.max(), closes[np.isfinite(closes)].max())
    end = min(end, last + longest, (closes + stay.max(axis=1) + drive[:-1, -1]).max())
    window = np.vstack([window[:-1], [start, max(start, end)]]) - start
    return window + np.array([0, 2 * TIME_TOLERANCE])
