"""The map of the trips."""

from collections.abc import Iterator

from fleetx.report.blocks import PAGE, Block, Drawing, Section
from fleetx.report.map_fragment import map_fragment
from fleetx.report.solved import Solved


def sections(solved: Solved) -> Iterator[Section]:
    yield Section(_map(solved), "Routes", shown=PAGE)


def _map(solved: Solved) -> Iterator[Block]:
    if fragment := map_fragment(solved.solution, solved.streets):
        yield Drawing(fragment.html, fragment.script)
