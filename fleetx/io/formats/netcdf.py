"""Writing and reading solution.nc."""

import os
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from fleetx.core.errors import FleetxError, InputError
from fleetx.core.solution import Solution
from fleetx.io.atomic import atomic_path
from fleetx.io.formats.dataset import FORMAT_VERSION, from_dataset, to_dataset

# A larger X is cut into chunks of a few customers and one vehicle, most of which are never stored.
# Up to this size, compressing the zeros is quicker than writing so many chunks.
MOST_DENSE_CELLS, CELLS_PER_DENSE_CHUNK = 200_000_000, 1_000_000
CUSTOMERS_PER_CHUNK = 64


def write_solution(solution: Solution, path: Path) -> None:
    dataset = to_dataset(solution)
    with _draft_of(path) as draft:
        _write_compressed(dataset, draft)
        _add_x(draft, dataset)


def write_dataset(dataset: xr.Dataset, path: Path) -> None:
    with _draft_of(path) as draft:
        _write_compressed(dataset, draft)


@contextmanager
def open_dataset(path: Path) -> Iterator[xr.Dataset]:
    with _plainly_named(path) as plain:
        if plain != path.resolve():
            shutil.copyfile(path, plain)
        with xr.open_dataset(plain, engine="netcdf4") as dataset:
            yield dataset


def read_solution(path: str | os.PathLike[str]) -> Solution:
    """Read a `solution.nc` of this or any earlier release. Its plan is checked and priced anew."""
    path = Path(path)
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    try:
        with open_dataset(path) as dataset:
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


@contextmanager
def _plainly_named(path: Path) -> Iterator[Path]:
    """This path, or a temporary one where the NetCDF library would misread it.

    The library takes a backslash for a separator, and may fail on any character beyond ASCII.
    """
    if (name := path.resolve().as_posix()).isascii() and "\\" not in name:
        yield path.resolve()
    else:
        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder, "copy.nc")


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    with atomic_path(path) as draft, _plainly_named(draft) as plain:
        try:
            yield plain
        except (RuntimeError, PermissionError) as error:  # The library's words for any failure.
            raise FleetxError(f"cannot write {path.name}: {error}. Is the disk full?") from None
        if plain != draft.resolve():
            shutil.copyfile(plain, draft)


def _write_compressed(dataset: xr.Dataset, path: Path) -> None:
    large = [n for n, v in dataset.data_vars.items() if v.size > 200 and v.dtype.kind in "iuf"]
    dataset.to_netcdf(path, engine="netcdf4", encoding={name: {"zlib": True} for name in large})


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
