"""A comparison in the terminal: its progress, and its table."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column, Table

from fleetx.whatif import words
from fleetx.whatif.results import Results
from fleetx.whatif.run import Listener

MOST_CHANGES = 6
# Output that goes to a file or a pipe is not folded.
UNFOLDED = 1000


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


def print_cases(results: Results) -> None:
    header, *rows = words.case_table(results)
    table, keys = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False), len(results.axes)
    for number, title in enumerate(header):
        table.add_column(title, justify="right" if number > keys else "left", overflow="fold")
    for row, cells in zip(results.rows, rows, strict=True):
        table.add_row(*(cells if row.answer else [*row.labels, row.status]))
    width = None if sys.stdout.isatty() else UNFOLDED
    Console(width=width, markup=False, emoji=False, highlight=False).print(table)
    changes = words.fleet_changes(results)
    lines = [f"{words.headline(results)}.", *(changes if len(changes) <= MOST_CHANGES else [])]
    lines += [words.DOUBT] * any(words.IN_DOUBT in cell for cells in rows for cell in cells)
    lines += [f"{row.name}: {row.cause}" for row in results.rows if row.cause]
    print("", *filter(None, [*lines, words.faults_of_today(results)]), sep="\n")
