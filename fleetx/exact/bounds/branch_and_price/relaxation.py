"""The problem as a choice of routes: the data of the bound's LP."""

from collections import defaultdict
from copy import copy
from itertools import product
from typing import Self

import numpy as np

from fleetx.exact.bounds.branch_and_price.aggregation import group_customers
from fleetx.exact.bounds.branch_and_price.columns import Node, Routes
from fleetx.exact.bounds.branch_and_price.pricing import Goods, workspace
from fleetx.exact.bounds.pooled import Pooled
from fleetx.exact.bounds.tuning import AGGREGATION
from fleetx.prepare.prepared import Prepared
from fleetx.prepare.resources import LOAD


class Relaxation:
    """Groups of customers to cover, and the kinds of route that can cover them.

    An *option* is a group with one of its choices. A *route kind* has a vehicle type, a class of
    weekdays that the rules treat alike, a cluster and a schedule. A *slot* is a type with a
    weekday class: each vehicle of the type brings one route for each weekday in the class.

    A group of unlike customers takes the lightest weight, the lowest cost and every permission of
    its members. Costs are in `unit`s, which keeps the LP well scaled, and leave out `constant`.
    A route keeps the limits on load and stops. Any other resource is relaxed.
    """

    def __init__(self, prepared: Prepared, pooled: Pooled) -> None:
        self.view = pooled.view
        self.services = prepared.services
        self.unit = unit = pooled.mean_cost / 100
        self.size = pooled.mean_cost * len(self.services)
        """About what a plan costs. Tolerances are shares of it."""
        self.ownership = prepared.ownership_cost / unit
        self.max_count = prepared.max_count
        self.most_stops = prepared.resources.most_stops
        self.same_vehicle = prepared.travel.days.same_vehicle
        inventory = self.view.least(self.services.cost)
        open_on, surcharge, cluster = self._classify(inventory)
        self._allowed = open_on.any(axis=0)
        base = self._base_costs(inventory)
        self.constant = float(base.sum())
        extra = inventory - base[:, None]
        self._group_customers(prepared, extra, open_on, surcharge, cluster)
        self._list_options()
        self._list_route_kinds(prepared, cluster)
        offered = self._offered(prepared, open_on, cluster)
        self._price_options(prepared, base, extra, surcharge, offered)
        charges = (pooled.charges - base) / unit
        duals = np.array([charges[members].min() for members in self.groups])
        no_routes = Routes(np.zeros(0, np.int64), np.zeros((0, len(self.group)), np.int32))
        self.root = Node(bound=0, rules=(), routes=no_routes, duals=duals)
        self.space = workspace(self.goods, self.most_stops)

    def with_hired_routes(self) -> Self:
        """Each route pays for one weekday of a vehicle."""
        hired = copy(self)
        hired.trip_cost = self.trip_cost + self.ownership[self.type] / self.days_per_week
        return hired

    def riders(self, loads: np.ndarray) -> np.ndarray:
        """Sum `loads[route, option]` by group."""
        return loads @ self._membership

    def have_room(self, kind: int, loads: np.ndarray) -> np.ndarray:
        """By route: whether `loads[route, option]` fit with their swings.

        A stop is offered to a kind of route only if it may ride there alone.
        """
        filled = loads @ self.goods.weight + np.sqrt(loads @ self.goods.spread**2)
        return (loads.sum(axis=1) == 1) | (filled <= self.capacity[kind])

    def by_daily_riders(self, routes: Routes) -> list[np.ndarray]:
        """Sort the routes that have daily riders into sets that could share a vehicle."""
        daily = routes.load[:, self.is_daily]
        which = np.flatnonzero(daily.any(axis=1))
        keys = np.column_stack([self.type[routes.kind], self.cluster[routes.kind], daily])
        alike = defaultdict(list)
        for route, key in zip(which, keys[which], strict=True):
            alike[key.tobytes()].append(route)
        return [np.array(members) for members in alike.values()]

    def _base_costs(self, inventory: np.ndarray) -> np.ndarray:
        """By customer: the part of its cost that the LP leaves out, as a constant."""
        if self.services.changing is not None:
            return inventory.min(axis=1)  # A high cost of change would drown the LP's other digits.
        return inventory[:, np.argsort(self.view.deliveries)[len(self.view.deliveries) // 2]]

    def _group_customers(
        self,
        prepared: Prepared,
        extra: np.ndarray,
        open_on: np.ndarray,
        surcharge: np.ndarray,
        cluster: np.ndarray,
    ) -> None:
        """Customers are alike in size, costs and rules, each put in terms of money."""
        services = self.services
        view = self.view
        unit = self.unit
        quantity = view.least(services.quantity)
        price = max(prepared.capacity_price.min(), unit / quantity.mean())
        size = services.demand * price / view.deliveries.max()
        rules = np.column_stack([cluster, *open_on, *services.may_serve]) * 100 * unit
        wages = prepared.travel.wages(quantity, view.deliveries).max(axis=0)
        swings = [] if services.spread is None else [view.least(services.spread) * price / 5]
        charge = services.carried - services.least(services.cost)
        others = [*surcharge / 5, *swings, np.nan_to_num(charge / 5, posinf=-100 * unit)]
        features = np.column_stack([size, extra / 5, rules, wages / 5, *others])
        self.groups, self.identical = group_customers(features)
        self.group_cluster = np.array([cluster[members[0]] for members in self.groups])
        """By group, if `identical`."""
        self.knows_clusters = self.identical and cluster.max() == services.cluster.max()
        knows_rules = prepared.is_whole and not prepared.resources.has_further
        self.is_exact = view.lossless and self.knows_clusters and knows_rules
        """Whether branching can close the gap."""

    def _least(self, values: np.ndarray) -> np.ndarray:
        """From `[customer, choice]` to `[group, choice]`. Infinite where no member may choose."""
        masked = np.where(self._allowed, values, np.inf)
        return np.array([masked[members].min(axis=0) for members in self.groups])

    def _list_options(self) -> None:
        weight = self._least(self.view.least(self.services.quantity))
        self.group, self.choice = np.nonzero(np.isfinite(weight) & (self.view.coverage > 0))
        self.coverage = self.view.coverage[self.choice]
        self.days_per_week = len(self.services.weekdays)
        self.is_daily = (self.coverage < 1) & np.isclose(self.coverage * self.days_per_week, 1)
        """By option: whether it rides on each route of a vehicle that has several."""
        self._membership = np.equal.outer(self.group, np.arange(len(self.groups))).astype(float)
        options = (self.group, self.choice)
        spread = self.services.spread
        self.goods = Goods(
            start=np.searchsorted(self.group, np.arange(len(self.groups) + 1)),
            copies=np.array([len(members) for members in self.groups]),
            weight=weight[options],
            spread=np.zeros(0) if spread is None else self._least(self.view.least(spread))[options],
        )

    def _list_route_kinds(self, prepared: Prepared, cluster: np.ndarray) -> None:
        classes = len(self.weekdays)
        schedules = range(len(self.view.trips))
        types = np.flatnonzero(self.max_count)
        clusters = range(cluster.max() + 1)
        kinds = np.array([*product(types, range(classes), clusters, schedules)])
        self.type, self.weekday_class, self.cluster, self.schedule = kinds.T.copy()
        self.capacity = prepared.resources.room[LOAD, self.type]
        self.trip_cost = prepared.travel.trip_cost * self.view.trips[self.schedule] / self.unit
        self.slot = self.type * classes + self.weekday_class
        self.slot_type = np.repeat(np.arange(len(self.ownership)), classes)
        self.slot_routes = np.tile([len(days) for days in self.weekdays], len(self.ownership))

    def _price_options(
        self,
        prepared: Prepared,
        base: np.ndarray,
        extra: np.ndarray,
        surcharge: np.ndarray,
        offered: np.ndarray,
    ) -> None:
        view = self.view
        travel = prepared.travel
        unit = self.unit
        wages = travel.wages(view.least(self.services.quantity), view.deliveries)
        by_type = np.array([self._least(extra + wage) for wage in wages])
        by_type += travel.stop_cost[:, None, None] * view.deliveries
        by_class = np.array([*map(self._least, surcharge)])
        options = slice(None), self.group, self.choice
        cost = by_type[options][self.type] + by_class[options][self.weekday_class]
        self.option_cost = cost * self.coverage / unit
        """`[route kind, option]`: what a rider adds to the route's cost."""
        self.option_value = np.where(offered, -self.option_cost, -np.inf)
        """Its negative, or minus infinity where the option is not on offer."""
        off_peak = np.where(view.coverage == 0, by_type, np.inf).min(axis=(0, 2))
        carried = self.services.carried - base
        by_carrier = [carried[members].min() for members in self.groups]
        self.routeless = np.minimum(off_peak, by_carrier) / unit
        """By group: the cost of its cheapest choice that needs no route, such as the carrier."""
        self.penalty = 10 * (1 + self.ownership.max() + abs(self.option_cost).max(initial=0)) * unit
        """In money: a cost for breaking a row of the LP that seldom pays."""

    def _classify(self, inventory: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Sets `weekdays`. Returns permissions, surcharges and clusters.

        The first two are `[class, customer, choice]`. A surcharge is what a choice costs beyond
        `inventory`, where today's days are on another weekday.
        """
        classes: dict[bytes, tuple[np.ndarray, np.ndarray, list[int]]] = {}
        services = self.services
        most = AGGREGATION.most_route_kinds
        for number, on_it in enumerate(services.on_weekday):
            allowed = self.view.allows(services.allowed & on_it)
            more = 0 * inventory
            if services.changing is not None:
                cost = self.view.least(np.where(on_it, services.cost, np.inf))
                more = np.where(allowed, cost - inventory, 0)
            key = allowed.tobytes() + more.tobytes()
            classes.setdefault(key, (allowed, more, []))[2].append(number)
        open_on = np.array([allowed for allowed, _, _ in classes.values()])
        surcharge = np.array([more for _, more, _ in classes.values()])
        self.weekdays = [days for *_, days in classes.values()]
        kinds = np.count_nonzero(self.max_count) * len(self.view.trips)
        if kinds * len(open_on) > most:
            open_on = open_on.max(axis=0, keepdims=True)
            surcharge = 0 * surcharge[:1]
            self.weekdays = [list(range(len(services.weekdays)))]
        keep_clusters = kinds * len(open_on) * (services.cluster.max() + 1) <= most
        cluster = services.cluster if keep_clusters else np.zeros_like(services.cluster)
        return open_on, surcharge, cluster

    def _offered(self, prepared: Prepared, open_on: np.ndarray, cluster: np.ndarray) -> np.ndarray:
        is_open = np.stack([open_on[:, members].any(axis=1) for members in self.groups], axis=1)
        clusters = np.arange(cluster.max() + 1)
        belongs = np.column_stack([np.isin(clusters, cluster[members]) for members in self.groups])
        fits = self.view.allows(self.services.allowed & prepared.fits)
        types = np.stack([fits[:, members].any(axis=1) for members in self.groups], axis=1)
        return (
            types[:, self.group, self.choice][self.type]
            & is_open[:, self.group, self.choice][self.weekday_class]
            & belongs[:, self.group][self.cluster]
            & self.view.offers[:, self.choice][self.schedule]
        )
