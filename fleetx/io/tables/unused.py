"""The columns of a table that are not read. One that is nearly ours may hold a rule."""

from collections.abc import Collection, Sequence
from difflib import SequenceMatcher

from fleetx.io.tables.header import Header, Shape, disowned
from fleetx.io.tables.names import plain
from fleetx.io.tables.source import Habits
from fleetx.runtime.errors import some
from fleetx.runtime.findings import Answer
from fleetx.runtime.inquiry import ask, ask_unless_confirmed, settle

# A header is nearly a name if so large a share of their letters agree.
NEARLY = 0.82
# A name of so many letters is not part of a header by chance.
TELLING_LENGTH = 7


def account_for_unused(
    header: Header, empty: Collection[int], shape: Shape, habits: Habits
) -> None:
    """`empty` has the positions of the columns with no cell, on which no plan can depend."""
    place = header.body.place
    taken = {*header.columns, *shape.by_content, *disowned(shape, habits)}
    absent = [name for name in shape.optional if name not in taken]
    ignored = set(map(plain, shape.ignored))
    misplaced = {plain(name): name for name in shape.misplaced}
    unused = []
    for at, title in enumerate(header.titles):
        if not title or at in header.columns.values() or plain(title) in ignored:
            continue
        if at in empty:
            unused.append(title)
        elif name := misplaced.get(plain(title)):
            ask_unless_confirmed(
                f"{place}: the column {title} has no effect here",
                topic="unused",
                names=[title],
                meaning="it may stay unused",
                remedy=f"Give {name} {shape.misplaced[name]}",
                rows=[header.row],
            )
        elif name := _nearly_named(title, absent, shape):
            ask(
                f"{place}: the header {title} is nearly {name}",
                Answer("columns", {name: title}, f"it means {name}"),
                Answer("columns", {name: None}, "it means something else"),
                rows=[header.row],
                key=f"columns.{name}",
            )
        else:
            unused.append(title)
    if unused:
        settle(f"{place}: these columns are not used: {some(unused, 20)}", [header.row], "columns")


def _nearly_named(title: str, names: Sequence[str], shape: Shape) -> str | None:
    letters = plain(title)
    likeness = {name: _likeness(letters, name, shape) for name in names}
    return max(
        (name for name in names if likeness[name] >= NEARLY), key=likeness.__getitem__, default=None
    )


def _likeness(letters: str, name: str, shape: Shape) -> float:
    ours = plain(name)
    if letters in shape.hints.get(name, ()):
        return 1
    likeness = SequenceMatcher(None, letters, ours).ratio()
    if len(ours) >= TELLING_LENGTH and ours in letters:
        return max(likeness, NEARLY)
    # `quantity` is no slip for `max_quantity`.
    return 0 if ours.endswith(letters) else likeness
