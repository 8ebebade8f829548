"""The paper's sets and parameters, as labelled arrays."""

import numpy as np
import pandas as pd
import xarray as xr

from fleetx.core.arrays import ProblemArrays
from fleetx.core.calendar import WEEKS_PER_YEAR, Pattern, day_classes
from fleetx.core.problem import LOAD_TOLERANCE, Problem


class Parameters:
    """One problem and one pool of vehicles.

    The dimensions are the paper's: customer `i`, vehicle `v`, pattern `f`, coinciding set `j`,
    weekday `d` and week `h`; and cluster `c`.
    """

    def __init__(self, problem: Problem, arrays: ProblemArrays, pool: np.ndarray) -> None:
        self.type_of = np.repeat(np.arange(len(pool)), pool)
        names = [
            f"{kind.name}-{number + 1}"
            for kind, count in zip(problem.vehicle_types, pool, strict=True)
            for number in range(count)
        ]
        self.i = i = pd.Index([customer.id for customer in problem.customers], name="i")
        self.v = v = pd.Index(names, name="v")
        self.f = f = pd.Index([pattern.label for pattern in arrays.patterns], name="f")
        self.d = d = pd.Index(problem.calendar.weekdays, name="d")
        self.h = h = pd.RangeIndex(1, WEEKS_PER_YEAR + 1, name="h")

        self.deliveries = xr.DataArray(arrays.deliveries, [f])
        self.quantity = xr.DataArray(arrays.quantity(arrays.deliveries), [i, f])
        self.capacity = xr.DataArray(arrays.capacity[self.type_of], [v])
        self.cluster = xr.DataArray(arrays.cluster, [i], name="c")
        self.has_clusters = bool(arrays.cluster.any())
        self.max_stops = arrays.max_stops
        self.allowed = xr.DataArray(arrays.allowed, [i, f])
        self.fits = self.quantity <= self.capacity * (1 + LOAD_TOLERANCE)
        daily = problem.calendar.find(Pattern(problem.calendar.weekdays))
        self.is_daily = xr.DataArray([pattern == daily for pattern in arrays.patterns], [f])

        classes = day_classes(arrays.patterns)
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
