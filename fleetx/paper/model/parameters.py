"""The paper's sets and parameters, as labelled arrays."""

import numpy as np
import pandas as pd
import xarray as xr

from fleetx.prepare.prepared import Prepared
from fleetx.problem.calendar import WEEKS_PER_YEAR
from fleetx.problem.records import CARRIER

# The first array makes xarray import dask, which takes half a second that is no method's own.
xr.DataArray([0])


class Parameters:
    """One problem and one pool of vehicles.

    The dimensions are the paper's: customer `i`, vehicle `v`, pattern `f`, coinciding set `j`,
    weekday `d` and week `h`; and cluster `c`. On `X` alone, `v` ends with any carrier.
    """

    def __init__(self, prepared: Prepared, pool: np.ndarray, is_literal: bool = False) -> None:
        self.is_literal = is_literal
        """Whether each variable has every label, and means just what its name says on each."""
        services = prepared.services
        resources = prepared.resources
        self.type_of = np.repeat(np.arange(len(pool)), pool)
        self.has_next = np.append(self.type_of[:-1] == self.type_of[1:], False)
        """By vehicle: whether the next one is of its type."""
        counts = zip(prepared.types, pool, strict=True)
        self.i = i = pd.Index([*dict.fromkeys(services.customers)], name="i")
        self.v = v = pd.Index([f"{t}-{n + 1}" for t, most in counts for n in range(most)], name="v")
        self.has_carrier = services.carrying is not None
        self.servers = pd.Index([*v, CARRIER], name="v") if self.has_carrier else v
        self.min_count = prepared.min_count
        self.f = f = pd.Index([pattern.label for pattern in services.patterns], name="f")
        self.d = d = pd.Index(services.weekdays, name="d")
        self.h = h = pd.RangeIndex(1, WEEKS_PER_YEAR + 1, name="h")
        self.resources = r = pd.Index([rule.name for rule in resources.stated], name="resource")

        self.deliveries = xr.DataArray(services.deliveries, [f])
        year = prepared.year
        spans = year.spans if year else (services.span,)
        self.season = xr.DataArray(
            [pattern.season for pattern in services.patterns], [f], name="season"
        )
        self.customer_of = i.get_indexer(services.customers)
        within = np.array([[p.span == span for p in services.patterns] for span in spans])
        self.own_patterns = within[year.season if year else np.zeros(len(services), int)]
        """Booleans `[row of the services, pattern]`: of the row's season."""
        _, first_row = np.unique(self.customer_of, return_index=True)
        self._row = np.repeat(first_row[:, None], len(f), axis=1)
        rows, patterns = self.own_patterns.nonzero()
        self._row[self.customer_of[rows], patterns] = rows
        self.is_rented = xr.DataArray(prepared.is_rented[self.type_of], [v])
        self.changeovers = _changeovers(prepared, i, f)
        self.stock = self.by_customer(services.stock)
        self.use = self.by_customer(resources.use(services.quantity), r)
        self.limit = xr.DataArray(resources.limit[:, self.type_of], [r, v])
        self.cluster = xr.DataArray(services.cluster[self._row[:, 0]], [i], name="c")
        self.has_clusters = bool(services.cluster.any())
        self.allowed = self.by_customer(services.allowed)
        carrying = services.carrying
        if carrying is None:
            carrying = np.full(services.quantity.shape, np.inf)
        self.carrying = self.by_customer(np.nan_to_num(carrying, posinf=0))
        self.may_carry = self.by_customer(np.isfinite(carrying))
        self.fits = self.by_customer(prepared.fits[self.type_of], v)
        self.may_serve = self.by_customer(services.may_serve[self.type_of, :, None], v)
        self.minutes = self.by_customer(prepared.travel.minutes(services.quantity))
        weekly = np.array([pattern.every_weeks == 1 for pattern in services.patterns])
        self.is_daily = xr.DataArray(services.on_weekday.all(axis=0) & weekly, [f])

        classes = services.days
        peaks = np.flatnonzero(classes.is_peak)
        j = pd.Index([str(classes.days[peak][0]) for peak in peaks], name="j")
        self.coincides = xr.DataArray(classes.delivers[:, peaks], [f, j])

        delivers = np.zeros((len(f), len(d), len(h)), dtype=bool)
        stands_for = np.zeros((len(d), len(h)), dtype=int)
        first_alike = np.tile(np.arange(len(h)), (len(d), 1))
        for days, by_pattern in zip(classes.days, classes.delivers.T, strict=True):
            weekday = d.get_loc(days[0].weekday)
            weeks = [day.week - 1 for day in days]
            delivers[:, weekday, weeks] = by_pattern[:, None]
            stands_for[weekday, weeks[0]] = len(days)
            first_alike[weekday, weeks] = weeks[0]
        self.delivers = xr.DataArray(delivers, [f, d, h])
        self.first_alike = xr.DataArray(first_alike, [d, h])
        """The position in `h` of the first day on which just the same patterns deliver."""
        self.is_first_alike = self.first_alike == np.arange(len(h))
        self.stands_for = xr.DataArray(
            np.ones_like(stands_for) if is_literal else stands_for, [d, h]
        )
        """The number of days that an entry of `R` counts for, where identical days are merged."""

    def by_customer(self, values: np.ndarray, *first: pd.Index) -> xr.DataArray:
        """From `[..., row of the services, pattern]`. A pattern takes the row of its season."""
        full = np.broadcast_to(values, (*values.shape[:-1], len(self.f)))
        return xr.DataArray(full[..., self._row, np.arange(len(self.f))], [*first, self.i, self.f])

    def with_carrier(self, by_vehicle: xr.DataArray, by_carrier: xr.DataArray) -> xr.DataArray:
        """For `X`, from its entries on the vehicles and those on the carrier."""
        if not self.has_carrier:
            return by_vehicle
        vehicles = by_vehicle.broadcast_like(self.fits).transpose("v", "i", "f").values
        values = np.concatenate([vehicles, by_carrier.transpose("i", "f").values[None]])
        return xr.DataArray(values, [self.servers, self.i, self.f])

    def resource(self, name: str) -> tuple[xr.DataArray, xr.DataArray]:
        """What each service uses of it, and each vehicle's limit."""
        return self.use.sel(resource=name, drop=True), self.limit.sel(resource=name, drop=True)


def _changeovers(prepared: Prepared, i: pd.Index, f: pd.Index) -> xr.DataArray | None:
    """Booleans `[i, wait, f]`: sets of patterns of which a customer may have only one.

    Each holds those that end so many weeks before a changeover, and those that then start too late.
    """
    year = prepared.year
    if not year or not year.longest_wait:
        return None
    patterns = prepared.services.patterns
    lead, tail = np.array([(pattern.lead, pattern.tail) for pattern in patterns]).T
    within = [np.array([pattern.span == span for pattern in patterns]) for span in year.spans]
    longest = np.array([year.longest_wait.get(name, np.inf) for name in i])[:, None]
    sets = [
        (within[before] & (tail >= weeks)) | (within[after] & (weeks + lead > longest))
        for before, after in year.changeovers
        for weeks in range(1, tail[within[before]].max() + 1)
    ]
    wait = pd.RangeIndex(len(sets), name="wait")
    return xr.DataArray(np.stack(sets, axis=1) & np.isfinite(longest)[:, None], [i, wait, f])
