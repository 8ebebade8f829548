"""The cases of a comparison: each problem with every combination of the varied values."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import permutations, product
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from fleetx.io.read.assembly import AllKeys
from fleetx.io.read.problem_file import problem_keys, read_keys, read_unrouted
from fleetx.io.read.validation import explain, key_name
from fleetx.io.read.yaml_file import YamlFile
from fleetx.io.roads.routing import with_tables
from fleetx.prepare.normalise import normalised
from fleetx.problem.calendar import with_visits_stated
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import Finding
from fleetx.runtime.inquiry import ALL
from fleetx.whatif.keys import as_written, label_of, places_of, with_value

MOST_CASES, LONGEST_NAME = 200, 100
PROBLEM = "problem"
# The keys that an extract's tables depend on.
_MOVES_PLACES = re.compile(r"roads.*|depots?|customers|.*\.(lat|lon)")
# What a comparison's folder holds beside its cases.
TABLES, FILE_NAMES = "tables", ("compare.csv", "compare.html")

Given = Problem | str | os.PathLike[str]


class Axis(NamedTuple):
    """A varied key, or the problems where there are several."""

    key: str
    labels: list[str]

    @property
    def numbers(self) -> list[float] | None:
        with suppress(ValueError):
            numbers = [*map(float, self.labels)]
            return numbers if self.key != PROBLEM and all(map(math.isfinite, numbers)) else None
        return None

    @property
    def title(self) -> str:
        """`van.max_hours` for `vehicle_types.van.max_hours`."""
        return re.sub(r"^(vehicle_types\.(\*\.)?|calendar\.|seasons\.(?!\*))", "", self.key)


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    """Also that of its folder."""
    place: tuple[int, ...]
    """A position on each axis."""
    source: YamlFile | dict[str, Any]
    """A problem file as edited, or the fields of a `Problem`."""
    findings: tuple[Finding, ...] = ()
    """Those of that `Problem`, which its fields do not hold."""

    def read(self) -> tuple[Problem, dict[str, Path]]:
        """With the tables that it comes from."""
        if isinstance(self.source, YamlFile):
            found = read_keys(self.source)
            return found.problem, found.tables
        try:
            problem = normalised(Problem.model_validate(self.source))
            return with_tables(problem.with_findings(self.findings)), {}
        except ValidationError as error:
            faults = ((key_name(place), cause) for place, cause in explain(error, Problem))
            raise InputError(*(": ".join(filter(None, own)) for own in faults)) from None

    def steps_to(self, other: "Case") -> int:
        return sum(abs(a - b) for a, b in zip(self.place, other.place, strict=True))


class Grid(NamedTuple):
    axes: list[Axis]
    cases: list[Case]
    """The last axis changes fastest."""


def grid_of(
    problems: Sequence[Given], varied: Mapping[str, Iterable[Any]], baseline: Path | None = None
) -> Grid:
    """`baseline` is every case's `today`."""
    values = {key: _listed(key, own) for key, own in varied.items()}
    if not problems:
        raise InputError("there is no problem to compare")
    if (count := len(problems) * math.prod(map(len, values.values()))) > MOST_CASES:
        raise InputError(
            f"these are {count:,} cases, and the limit is {MOST_CASES}: vary fewer keys or values"
        )
    for one, other in permutations(values, 2):
        if other.startswith(f"{one}."):
            raise InputError(f"cannot vary both {one} and {other}, which is a part of it")
    axes = [Axis(key, [*map(label_of, own)]) for key, own in values.items()]
    for axis in axes:
        if len({*(axis.numbers or axis.labels)}) < len(axis.labels):
            raise InputError(f"the values of {axis.key} repeat: {', '.join(axis.labels)}")
    if len(problems) > 1 or not axes:
        axes.insert(0, Axis(PROBLEM, _problem_names(problems)))
    sources = [own for given in problems for own in _variants(given, values, baseline)]
    places = [*product(*(range(len(axis.labels)) for axis in axes))]
    findings = [
        given.findings if isinstance(given, Problem) else ()
        for given in problems
        for _ in range(count // len(problems))
    ]
    return Grid(axes, [*map(Case, _case_names(axes, places), places, sources, findings)])


def _listed(key: str, given: Iterable[Any]) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable) or not (values := [*given]):
        raise InputError(f"cannot vary {key}: expected a list of values, not {given!r}")
    return values


def _variants(
    given: Given, values: dict[str, list[Any]], baseline: Path | None
) -> list[YamlFile | dict[str, Any]]:
    file, faults, places = None, list[str](), []
    if isinstance(given, Problem):
        data = dict(given)
        if given.roads and any(_MOVES_PLACES.fullmatch(key) for key in values):
            data |= {"distances": None, "durations": None}
    else:
        file, values = problem_keys(Path(given)), as_written(values)
        data = file.data | ({"today": str(baseline.absolute())} if baseline else {})
        if any(key.startswith("vehicle_types.") for key in values):
            data = _with_types_listed(file.with_data(data))
    for key in values:
        try:
            places.append(places_of(key, AllKeys if file else Problem, data))
        except InputError as error:
            faults += [f"{file.path}: {cause}" if file else cause for cause in error.causes]
    if faults:
        raise InputError(*faults)
    if file and any(key.startswith("calendar.") for key in values):
        data = data | {"calendar": as_written(with_visits_stated(data.get("calendar") or {}))}
    variants = []
    for chosen in product(*values.values()):
        variant = data
        for its_places, value in zip(places, chosen, strict=True):
            for place in its_places:
                variant = with_value(variant, place, value)
        # To take a key out, as the carrier, is meant to leave what goes with it unused.
        if file and any(value is None for value in chosen):
            variant = with_value(variant, ("confirmed", "unused"), ALL)
        variants.append(file.with_data(variant) if file else variant)
    return variants


def _with_types_listed(file: YamlFile) -> dict[str, Any]:
    """A table of vehicle types becomes a list, which a case can edit."""
    if not isinstance(file.data.get("vehicle_types"), str | dict):
        return file.data
    types = read_unrouted(file).problem.vehicle_types
    return file.data | {"vehicle_types": [as_written(kind.model_dump()) for kind in types]}


def _problem_names(problems: Sequence[Given]) -> list[str]:
    """The files' names, or where those are alike their folders', or else both."""
    paths = [
        Path(f"problem-{n}") if isinstance(own, Problem) else Path(own).absolute()
        for n, own in enumerate(problems, start=1)
    ]
    for form in ("{0.stem}", "{0.parent.name}", "{0.parent.name}-{0.stem}"):
        if len({*(names := [*map(form.format, paths)])}) == len(paths) and all(names):
            return names
    return [f"{path.stem}-{n}" for n, path in enumerate(paths, start=1)]


def _case_names(axes: list[Axis], places: list[tuple[int, ...]]) -> list[str]:
    """From the values, so that a case keeps its folder when others are added."""
    names, taken = [], {TABLES, *FILE_NAMES}
    for place in places:
        pairs = zip(axes, place, strict=True)
        text = "_".join(f"{a.title}=" * (a.key != PROBLEM) + a.labels[n] for a, n in pairs)
        name = base = re.sub(r"[^\w.=+-]", "_", text)[:LONGEST_NAME].strip(".=+-") or "case"
        copy = 1
        while name.casefold() in taken:
            name = f"{base}-{(copy := copy + 1)}"
        taken.add(name.casefold())
        names.append(name)
    return names
