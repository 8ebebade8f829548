"""Writing and reading solution.nc."""

import os
from collections import defaultdict
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from fleetx.core.errors import InputError
from fleetx.core.solution import Solution
from fleetx.io.atomic import atomic_path
from fleetx.io.formats.dataset import FORMAT_VERSION, from_dataset, to_dataset

# A larger X is cut into chunks of a few customers and one vehicle, most of which are never stored.
# Up to this size, compressing the zeros is quicker than writing so many chunks.
MOST_DENSE_CELLS, CELLS_PER_DENSE_CHUNK = 200_000_000, 1_000_000
CUSTOMERS_PER_CHUNK = 64


def write_solution(solution: Solution, path: Path) -> None:
    dataset = to_dataset(solution)
    with atomic_path(path) as draft:
        write_compressed(dataset, draft)
        _add_x(draft, dataset)


def write_compressed(dataset: xr.Dataset, path: Path) -> None:
    large = [n for n, v in dataset.data_vars.items() if v.size > 200 and v.dtype.kind in "iuf"]
    dataset.to_netcdf(path, engine="netcdf4", encoding={name: {"zlib": True} for name in large})


def read_solution(path: str | os.PathLike[str]) -> Solution:
    """Read a `solution.nc` of this or any earlier release. Its plan is checked and priced anew."""
    path = Path(path)
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    try:
        with xr.open_dataset(path.resolve(), engine="netcdf4") as dataset:
            if (found := dataset.attrs["format_version"]) > FORMAT_VERSION:
                raise InputError(
                    f"{path}: has format version {found}, and this fleetx reads up to "
                    f"{FORMAT_VERSION}. Upgrade fleetx."
                )
            solution = from_dataset(dataset)
    except (OSError, LookupError, ValueError, TypeError, RuntimeError, StopIteration):
        raise InputError(f"{path}: not a fleetx solution, or a damaged one") from None
    if faults := solution.evaluation.violations:
        raise InputError(*(f"{path}: {fault}" for fault in faults))
    return solution


def _add_x(path: Path, dataset: xr.Dataset) -> None:
    """Store `X[i, v, f]` without ever holding it: only chunks with a 1 in them are written."""
    shape = customers, vehicles, patterns = tuple(dataset.sizes[dim] for dim in "ivf")
    rows, columns = CUSTOMERS_PER_CHUNK, 1
    if np.prod(shape) <= MOST_DENSE_CELLS:
        rows, columns = max(CELLS_PER_DENSE_CHUNK // (vehicles * patterns), 1), vehicles
    rows = min(rows, customers)
    ones = defaultdict(list)
    pattern, shared = dataset["pattern_index"].values, dataset.get("weekday_vehicle")
    vehicle = dataset["vehicle_index"].values[:, None] if shared is None else shared.values
    for i, day in np.argwhere(vehicle >= 0).tolist():
        v, f = vehicle[i, day], pattern[i]
        ones[i - i % rows, v - v % columns].append((i % rows, v % columns, f))
    with netCDF4.Dataset(path, "a") as file:
        x = file.createVariable(
            "X", "i1", tuple("ivf"), zlib=True, chunksizes=(rows, columns, patterns), fill_value=0
        )
        x.set_auto_maskandscale(False)
        for (top, left), cells in ones.items():
            chunk = np.zeros((min(rows, customers - top), columns, patterns), np.int8)
            chunk[tuple(np.transpose(cells))] = 1
            x[top : top + rows, left : left + columns] = chunk
    # HDF5 keeps 0 as the value of unwritten chunks. With the attribute, readers would show NaN.
    with netCDF4.Dataset(path, "a") as file:
        file["X"].delncattr("_FillValue")
