"""The paper's sets and parameters, as labelled arrays."""

import numpy as np
import pandas as pd
import xarray as xr

from fleetx.core.calendar import WEEKS_PER_YEAR
from fleetx.prepare.prepared import Prepared


class Parameters:
    """One problem and one pool of vehicles.

    The dimensions are the paper's: customer `i`, vehicle `v`, pattern `f`, coinciding set `j`,
    weekday `d` and week `h`; and cluster `c`.
    """

    def __init__(self, prepared: Prepared, pool: np.ndarray) -> None:
        services, resources = prepared.services, prepared.resources
        self.type_of = np.repeat(np.arange(len(pool)), pool)
        counts = zip(prepared.types, pool, strict=True)
        self.i = i = pd.Index(services.customers.tolist(), name="i")
        self.v = v = pd.Index([f"{t}-{n + 1}" for t, most in counts for n in range(most)], name="v")
        self.f = f = pd.Index([pattern.label for pattern in services.patterns], name="f")
        self.d = d = pd.Index(services.weekdays, name="d")
        self.h = h = pd.RangeIndex(1, WEEKS_PER_YEAR + 1, name="h")
        self.resources = r = pd.Index([rule.name for rule in resources.stated], name="resource")

        self.deliveries = xr.DataArray(services.deliveries, [f])
        self.quantity = xr.DataArray(services.quantity, [i, f])
        self.use = xr.DataArray(resources.use(services.quantity), [r, i, f])
        self.limit = xr.DataArray(resources.limit[:, self.type_of], [r, v])
        self.cluster = xr.DataArray(services.cluster, [i], name="c")
        self.has_clusters = bool(services.cluster.any())
        self.allowed = xr.DataArray(services.allowed, [i, f])
        self.fits = xr.DataArray(prepared.fits[self.type_of], [v, i, f])
        self.may_serve = xr.DataArray(services.may_serve[self.type_of], [v, i])
        self.minutes = xr.DataArray(prepared.travel.minutes(services.quantity), [i, f])
        weekly = np.array([pattern.every_weeks == 1 for pattern in services.patterns])
        self.is_daily = xr.DataArray(services.on_weekday.all(axis=0) & weekly, [f])

        classes = services.days
        peaks = np.flatnonzero(classes.is_peak)
        j = pd.Index([str(classes.days[peak][0]) for peak in peaks], name="j")
        self.coincides = xr.DataArray(classes.delivers[:, peaks], [f, j])

        delivers = np.zeros((len(f), len(d), len(h)), dtype=bool)
        stands_for = np.zeros((len(d), len(h)), dtype=int)
        for days, patterns in zip(classes.days, classes.delivers.T, strict=True):
            weekday, weeks = d.get_loc(days[0].weekday), [day.week - 1 for day in days]
            delivers[:, weekday, weeks] = patterns[:, None]
            stands_for[weekday, weeks[0]] = len(days)
        self.delivers = xr.DataArray(delivers, [f, d, h])
        self.stands_for = xr.DataArray(stands_for, [d, h])
        """On the first of several identical days, their number; on the rest, 0."""

    def resource(self, name: str) -> tuple[xr.DataArray, xr.DataArray]:
        """What each service uses of it, and each vehicle's limit."""
        return self.use.sel(resource=name, drop=True), self.limit.sel(resource=name, drop=True)
