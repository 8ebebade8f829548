"""The progress of a comparison in the terminal."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column

from fleetx.whatif.run import Listener


@contextmanager
def case_progress(stream: TextIO, is_quiet: bool) -> Iterator[Listener | None]:
    """A bar in a terminal, and in a log a line for each piece of news."""
    if is_quiet:
        yield None
    elif not (console := Console(file=stream)).is_interactive:
        yield lambda done, count, news: print(f"{done}/{count}  {news}", file=stream, flush=True)
    else:
        text = TextColumn(
            "{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1)
        )
        columns = BarColumn(20), MofNCompleteColumn(), TimeElapsedColumn(), text
        with Progress(*columns, console=console, transient=True, expand=True) as bar:
            task = bar.add_task("")
            yield lambda done, count, news: bar.update(
                task, completed=done, total=count, description=news
            )
