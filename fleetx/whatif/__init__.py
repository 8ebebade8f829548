"""What if: solving the cases of a problem, and setting them side by side."""

import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fleetx.io.atomic import staged_folder
from fleetx.io.tables.writing import write_csv
from fleetx.problem.options import Method, Options
from fleetx.problem.problem import Problem
from fleetx.whatif.cases import Given, Grid, grid_of
from fleetx.whatif.folder import is_our_overview, reserved
from fleetx.whatif.page import compare_page
from fleetx.whatif.results import UNFINISHED, Results
from fleetx.whatif.run import Listener, Run
from fleetx.whatif.tables import as_dataset, csv_rows
from fleetx.whatif.workers import workers

if TYPE_CHECKING:
    from xarray import Dataset


class Stopped(KeyboardInterrupt):
    """Ctrl-C came after some cases had finished, and their overview is written."""

    def __init__(self, results: Results) -> None:
        super().__init__()
        self.results = results


def compare(
    problems: Given | Sequence[Given],
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    method: Method = "exact",
    progress: Listener | None = None,
    **options: Any,
) -> "Dataset":
    """Solve each problem, or problem file, with every combination of the values in `vary`.

    The result has a dimension for each varied key. With `out`, that folder gets the files of
    `fleetx compare`, and its finished cases are kept. The other keywords are those of `solve`.
    Ctrl-C writes those files for the cases that are finished, and raises `KeyboardInterrupt`.
    """
    given = [problems] if isinstance(problems, Problem | str | os.PathLike) else [*problems]
    checked = Options.checked(method=method, **options)
    grid = grid_of(given, vary or {})
    with tempfile.TemporaryDirectory() if out is None else nullcontext(out) as folder:
        return as_dataset(run_cases(grid, checked, Path(folder), progress))


def run_cases(grid: Grid, options: Options, out: Path, listener: Listener | None) -> Results:
    with workers(min(options.cores, len(grid.cases))) as pool:
        run = Run(grid, options, out, pool, listener)
        run.check()
        with reserved(out):
            run.resume()
            try:
                run.solve()
                run.share_plans()
                return _write_overview(out, grid, run)
            except KeyboardInterrupt:
                # First, so that no case is written while the overview calls it unsolved.
                pool.shutdown(kill_workers=True)
                if not run.results:
                    raise
                raise Stopped(_write_overview(out, grid, run)) from None


def _write_overview(out: Path, grid: Grid, run: Run) -> Results:
    results = Results(grid, [run.results.get(case, UNFINISHED) for case in grid.cases])
    with staged_folder(out, outdated=(), recognises=is_our_overview) as draft:
        write_csv(draft / "compare.csv", csv_rows(results))
        (draft / "compare.html").write_text(compare_page(results), encoding="utf-8")
    return results
