"""Places that a geocoder has missed, or whose two coordinates are swapped."""

from collections import defaultdict

import numpy as np

from fleetx.io.read.plausibility.origin import Origin, written_ids
from fleetx.io.tables.names import plain
from fleetx.problem.distances import coordinates, on_sphere
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import some
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ALL

# In multiples of the customers' typical distance from their middle.
FAR_DEPOT = 5
FAR_CUSTOMER = 30
# In kilometres. Nothing within `NEAR` is odd, and a depot may lie a drive out of town.
NEAR = 20
OUT_OF_TOWN = 100
LONG_DRIVE = 200
DAYS_DRIVE = 300
ABROAD = 1500
# A place seems swapped if that would bring it so many times nearer.
NEARER = 5


def ask_about_places(problem: Problem, origin: Origin) -> None:
    """With a table of distances, coordinates only draw the map."""
    if problem.has_coordinates and not problem.distances:
        _Places(problem, origin).examine()
        _name_shared_points(problem, origin)


class _Places:
    """Its arrays go by place: the first depot, the customers, and any other depots."""

    def __init__(self, problem: Problem, origin: Origin) -> None:
        self._origin = origin
        self._on_globe = problem.on_globe
        self._pair = "lat and lon" if problem.on_globe else "x and y"
        first, *others = problem.depot_names
        self._names = [first, *(c.part_of or c.id for c in problem.customers), *others]
        self._is_customer = np.zeros(len(self._names), bool)
        self._is_customer[1 : len(problem.customers) + 1] = True
        self._stated = stated = coordinates(problem)
        self._points = on_sphere(stated) if problem.on_globe else stated
        self._swapped = on_sphere(stated[:, ::-1]) if problem.on_globe else stated[:, ::-1]
        self._may_swap = (abs(stated[:, 0]) <= 90) | (not problem.on_globe)

    def examine(self) -> None:
        is_sound = ~self._at_zero()
        customers = self._is_customer & is_sound
        depots = ~self._is_customer & is_sound
        if customers.any() and depots.any() and not self._far_depots(customers, depots):
            self._far_customers(customers, depots)

    def _at_zero(self) -> np.ndarray:
        """0, 0 is a place like any other, unless it lies well off from the rest."""
        is_zero = np.count_nonzero(self._stated, axis=1) == 0
        if not is_zero.any():
            return is_zero
        others = self._points[~is_zero]
        km = np.linalg.norm(others - self._points[is_zero][0], axis=1).min(initial=np.inf)
        if self._on_globe:
            is_zero &= km > DAYS_DRIVE
        else:
            has_depot = is_zero[~self._is_customer].any()
            is_zero &= not has_depot and len(others) > 1 and km > 2 * np.ptp(others, axis=0).max()
        if names := self._named(is_zero):
            self._origin.ask_unless_confirmed(
                f"{self._pair} are 0 for {some(names)}, as when an address was not found",
                topic="places",
                names=names,
                meaning="they do lie there",
                remedy="Fill in their places, or take their rows out",
            )
        return is_zero

    def _far_depots(self, customers: np.ndarray, depots: np.ndarray) -> bool:
        """Returns whether all of them are far from every customer."""
        spread = np.median(self._from_middle(customers)[customers])
        far = 0
        for depot in np.flatnonzero(depots):
            km, swapped = (
                np.linalg.norm(self._points[customers] - points[depot], axis=1).min()
                for points in (self._points, self._swapped)
            )
            seems_swapped = km > NEARER * swapped and customers.sum() > 2
            if km <= max(FAR_DEPOT * spread, NEAR if seems_swapped else LONG_DRIVE):
                continue
            name = self._names[depot]
            answers = []
            if km > NEARER * swapped and self._may_swap[depot]:
                answers.append(self._swapping([name], f"its {self._pair} are swapped"))
            if km > NEARER * swapped and self._may_swap[customers].all():
                answers.append(self._swapping([ALL], "those of all customers are swapped"))
            title = "the depot" if name == "depot" else f"the depot {name}"
            self._origin.ask_unless_confirmed(
                f"{title} is {km:,.0f} km from the nearest customer",
                *answers,
                topic="places",
                names=[name],
                meaning="it does lie there",
                remedy="" if answers else f"Check its {self._pair}",
            )
            far += 1
        return far == depots.sum()

    def _far_customers(self, customers: np.ndarray, depots: np.ndarray) -> None:
        km, swapped = (
            np.min([np.linalg.norm(points - home, axis=1) for home in self._points[depots]], axis=0)
            for points in (self._points, self._swapped)
        )
        from_middle = self._from_middle(customers)
        is_far = from_middle > FAR_CUSTOMER * np.median(from_middle[customers])
        # Where most are wrong, their middle is wrong too.
        is_far |= km > max(ABROAD, FAR_CUSTOMER * np.quantile(km[customers], 0.25, method="lower"))
        is_far &= km > OUT_OF_TOWN
        # Where latitude and longitude are alike, a true place may be nearer when swapped.
        seems_swapped = self._may_swap & (km > NEARER * swapped)
        is_odd = customers & (is_far | (seems_swapped & (km > DAYS_DRIVE) & self._on_globe))
        for found in (is_odd & seems_swapped, is_odd & ~seems_swapped):
            if not (names := self._named(found)):
                continue
            away = {self._names[n]: km[n] for n in np.flatnonzero(found)}
            listed = some([f"{name} ({away[name]:,.0f} km)" for name in names])
            answers = []
            if seems_swapped[found].all():
                answers.append(self._swapping(names, f"their {self._pair} are swapped"))
            self._origin.ask_unless_confirmed(
                f"these customers lie far from the depot and the others: {listed}",
                *answers,
                topic="places",
                names=names,
                meaning="they do lie there",
                remedy="" if answers else f"Check their {self._pair}",
            )

    def _from_middle(self, customers: np.ndarray) -> np.ndarray:
        return np.linalg.norm(self._points - np.median(self._points[customers], axis=0), axis=1)

    def _named(self, places: np.ndarray) -> list[str]:
        return [*dict.fromkeys(self._names[n] for n in np.flatnonzero(places))]

    def _swapping(self, names: list[str], meaning: str) -> Answer:
        return Answer("swapped", [*self._origin.spec.swapped, *names], meaning)


def _name_shared_points(problem: Problem, origin: Origin) -> None:
    """A geocoder gives the middle of the town for an address that it cannot find."""
    by_point = defaultdict(list)
    for customer in problem.customers if origin.addresses else ():
        by_point[customer.x, customer.y, customer.lat, customer.lon].append(customer)
    shared = []
    for customers in by_point.values():
        names = written_ids(customers)
        if len({plain(origin.addresses.get(name, "")) for name in names} - {""}) > 1:
            shared.append(names)
    if shared:
        shared.sort(key=len, reverse=True)
        listed = some([some(names) for names in shared], 5, "; ")
        text = f"different addresses have one point, and are planned as next door: {listed}"
        origin.settle(text, [name for names in shared for name in names])
