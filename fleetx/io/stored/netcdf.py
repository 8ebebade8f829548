"""Writing and reading solution.nc."""

import os
import shutil
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from tempfile import gettempdir
from typing import TYPE_CHECKING, Any

import netCDF4
import numpy as np

from fleetx.io.atomic import atomic_path, new_folder, removed_after
from fleetx.io.stored.dataset import (
    FORMAT_VERSION,
    attributes_of,
    from_dataset,
    order_dates,
    variables_of,
)
from fleetx.io.stored.plan_variables import Variables
from fleetx.io.stored.standing import LAST_UNCORRECTED_VERSION, as_stored
from fleetx.plan.solution import Solution
from fleetx.runtime.errors import FleetxError, InputError

if TYPE_CHECKING:
    from xarray import Dataset

# A larger X is cut into chunks of a few customers and one vehicle, most of which are never stored.
# Up to this size, compressing the zeros is quicker than writing so many chunks.
MOST_DENSE_CELLS = 200_000_000
CELLS_PER_DENSE_CHUNK = 1_000_000
CUSTOMERS_PER_CHUNK = 64
QUICKLY_COMPRESSED: dict[str, Any] = {"zlib": True, "complevel": 1}
_UNREADABLE = (OSError, LookupError, ValueError, TypeError, RuntimeError, StopIteration)


def write_solution(solution: Solution, path: Path) -> None:
    """Without xarray, which with the libraries that it loads would add a second to each run."""
    variables = variables_of(solution)
    with _draft_of(path) as draft:
        with netCDF4.Dataset(draft, "w") as file:
            file.setncatts(attributes_of(solution))
            for name, variable in variables.items():
                _add(file, name, *variable)
            _add_x(file, variables)
        # HDF5 keeps 0 as the value of unwritten chunks. With the attribute, readers show NaN.
        with netCDF4.Dataset(draft, "a") as file:
            file["X"].delncattr("_FillValue")


def write_dataset(dataset: "Dataset", path: Path) -> None:
    large = [name for name, variable in dataset.data_vars.items() if _is_large(variable.values)]
    with _draft_of(path) as draft:
        dataset.to_netcdf(
            draft, engine="netcdf4", encoding=dict.fromkeys(large, QUICKLY_COMPRESSED)
        )


@contextmanager
def open_dataset(path: Path) -> Iterator["Dataset"]:
    import xarray as xr

    with _plainly_named(path) as plain:
        if plain != path.resolve():
            shutil.copyfile(path, plain)
        with xr.open_dataset(plain, engine="netcdf4") as dataset:
            yield dataset


def read_solution(path: str | os.PathLike[str]) -> Solution:
    """Read a `solution.nc` of this or any earlier release, and check its plan and its costs.

    It keeps its stored cost. If it breaks a rule that was corrected since, `violations` says which.
    """
    path = Path(path)
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    try:
        with open_dataset(path) as dataset:
            if (found := dataset.attrs["format_version"]) > FORMAT_VERSION:
                raise InputError(
                    f"has format version {found}, and this fleetx reads up to "
                    f"{FORMAT_VERSION}. Upgrade fleetx."
                )
            return as_stored(from_dataset(dataset), dataset)
    except InputError as error:
        raise InputError(*(f"{path}: {cause}" for cause in error.causes)) from None
    except _UNREADABLE:
        raise InputError(f"{path}: not a fleetx solution, or a damaged one") from None


def is_outdated(path: Path) -> bool:
    """Whether today's rules judge this solution otherwise. Only an earlier format is read whole."""
    with suppress(*_UNREADABLE, InputError), open_dataset(path) as dataset:
        is_earlier = dataset.attrs["format_version"] <= LAST_UNCORRECTED_VERSION
        return is_earlier and as_stored(from_dataset(dataset), dataset).outdated is not None
    return False


def stored_order_dates(path: Path) -> tuple[date, date] | None:
    """None unless the file is a solution that was made from orders."""
    with suppress(*_UNREADABLE), open_dataset(path) as dataset:
        return order_dates(dataset)
    return None


@contextmanager
def _plainly_named(path: Path) -> Iterator[Path]:
    """This path, or a temporary one where the NetCDF library would misread it.

    The library takes a backslash for a separator, and may fail on any character beyond ASCII.
    """
    if _is_plain(path):
        yield path.resolve()
        return
    # A user's temporary folder has the user's name in it, so others are tried too.
    parents = (gettempdir(), os.environ.get("PUBLIC"), os.environ.get("PROGRAMDATA"), "/tmp")
    for parent in parents:
        if not parent or not _is_plain(Path(parent)):
            continue
        try:
            folder = new_folder(Path(parent).resolve(), "fleetx-", is_private=True)
        except OSError:
            continue
        with removed_after(folder):
            yield folder / "copy.nc"
        return
    yield path.resolve()


def _is_plain(path: Path) -> bool:
    name = path.resolve().as_posix()
    return name.isascii() and "\\" not in name


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    with atomic_path(path) as draft, _plainly_named(draft) as plain:
        try:
            yield plain
        except (RuntimeError, PermissionError) as error:  # The library's words for any failure.
            raise FleetxError(f"cannot write {path.name}: {error}. Is the disk full?") from None
        if plain != draft.resolve():
            shutil.copyfile(plain, draft)


def _is_large(values: np.ndarray) -> bool:
    return values.size > 200 and values.dtype.kind in "iuf"


def _add(file: netCDF4.Dataset, name: str, dims: Any, given: Any, attributes: Any = ()) -> None:
    dims = (dims,) if isinstance(dims, str) else dims
    values = np.asarray(given)
    for dim, size in zip(dims, values.shape, strict=True):
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    options = QUICKLY_COMPRESSED if _is_large(values) else {}
    options = options | ({"fill_value": np.nan} if values.dtype.kind == "f" else {})
    kind = str if values.dtype == object else values.dtype
    variable = file.createVariable(name, kind, dims, **options)
    variable.setncatts(dict(attributes))
    if values.size:
        variable[...] = values


def _add_x(file: netCDF4.Dataset, variables: Variables) -> None:
    """Store `X[i, v, f]` without ever holding it: only chunks with a 1 in them are written."""
    customers, vehicles, patterns = (len(file.dimensions[dim]) for dim in "ivf")
    is_dense = customers * vehicles * patterns <= MOST_DENSE_CELLS
    rows = CELLS_PER_DENSE_CHUNK // (vehicles * patterns) if is_dense else CUSTOMERS_PER_CHUNK
    rows = min(max(rows, 1), customers)
    columns = vehicles if is_dense else 1
    ones = defaultdict(list)  # By the corner of their chunk.
    for i, v, f in _ones_of_x(variables):
        ones[i - i % rows, v - v % columns].append((i % rows, v % columns, f))
    layout = {"chunksizes": (rows, columns, patterns), "fill_value": 0, **QUICKLY_COMPRESSED}
    x = file.createVariable("X", "i1", tuple("ivf"), **layout)
    x.set_auto_maskandscale(False)
    if labels := [name for name in ("season", "rented") if name in variables]:
        x.coordinates = " ".join(labels)
    for (top, left), cells in ones.items():
        chunk = np.zeros((min(rows, customers - top), columns, patterns), np.int8)
        chunk[tuple(np.transpose(cells))] = 1
        x[top : top + rows, left : left + columns] = chunk


def _ones_of_x(variables: Variables) -> Iterator[tuple[int, int, int]]:
    _, pattern = variables["pattern_index"]
    _, vehicle = variables.get("weekday_vehicle") or variables["vehicle_index"]
    for where in np.argwhere(vehicle >= 0).tolist():
        # A customer, and then any season and any weekday. A pattern has no weekday.
        yield where[0], vehicle[*where], pattern[*where[: pattern.ndim]]
