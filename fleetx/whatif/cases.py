"""The cases of a comparison: each problem with every combination of the varied values."""

import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import permutations, product
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from fleetx.io.read.problem_file import read_spec, read_unrouted
from fleetx.io.read.problem_spec import Edits, ProblemSpec
from fleetx.io.read.validation import KeyTypes, explain, key_name
from fleetx.io.read.written import with_value
from fleetx.io.roads.routing import with_tables
from fleetx.prepare.normalise import normalised
from fleetx.problem.calendar import with_visits_stated
from fleetx.problem.problem import Problem
from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import Finding
from fleetx.runtime.inquiry import ALL
from fleetx.whatif.keys import label_of, places_of

MOST_CASES = 200
LONGEST_NAME = 100
PROBLEM = "problem"
# The keys that an extract's tables depend on.
_MOVES_PLACES = re.compile(r"roads.*|depots?|customers|.*\.(lat|lon)")
# What a comparison's folder holds beside its cases.
TABLES = "tables"
FILE_NAMES = ("compare.csv", "compare.html")

Given = Problem | str | os.PathLike[str]
Values = dict[str, list[Any]]
"""By the key that is varied."""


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
    source: ProblemSpec | dict[str, Any]
    """A problem file as edited, or the fields of a `Problem`."""
    findings: tuple[Finding, ...] = ()
    """Those of that `Problem`, which its fields do not hold."""

    def read(self) -> Problem:
        if isinstance(self.source, ProblemSpec):
            return read_spec(self.source).problem
        try:
            problem = Problem.model_validate(self.source)
        except ValidationError as error:
            faults = explain(error, Problem)
            causes = (f"{key_name(place)}: {cause}" if place else cause for place, cause in faults)
            raise InputError(*causes) from None
        return with_tables(normalised(problem).with_findings(self.findings))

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
    values = {key: _listed(key, given) for key, given in varied.items()}
    _check_grid(problems, values)
    axes = [Axis(key, [label_of(value, key) for value in values[key]]) for key in values]
    for axis in axes:
        if len(set(axis.numbers or axis.labels)) < len(axis.labels):
            raise InputError(f"the values of {axis.key} repeat: {', '.join(axis.labels)}")
    if len(problems) > 1 or not axes:
        axes.insert(0, Axis(PROBLEM, _problem_names(problems)))

    sources: list[ProblemSpec | dict[str, Any]] = []
    findings: list[tuple[Finding, ...]] = []
    for given in problems:
        if isinstance(given, Problem):
            variants = [*_variants_of_problem(given, values)]
            sources += variants
            findings += [given.findings for _ in variants]
        else:
            specs = [*_variants_of_file(ProblemSpec.load(Path(given)), values, baseline)]
            sources += specs
            findings += [() for _ in specs]
    places = [*product(*(range(len(axis.labels)) for axis in axes))]
    return Grid(axes, [*map(Case, _case_names(axes, places), places, sources, findings)])


def _check_grid(problems: Sequence[Given], values: Values) -> None:
    if not problems:
        raise InputError("there is no problem to compare")
    count = len(problems) * math.prod(map(len, values.values()))
    if count > MOST_CASES:
        raise InputError(
            f"these are {count:,} cases, and the limit is {MOST_CASES}: vary fewer keys or values"
        )
    for one, other in permutations(values, 2):
        if other.startswith(f"{one}."):
            raise InputError(f"cannot vary both {one} and {other}, which is a part of it")


def _listed(key: str, given: Iterable[Any]) -> list[Any]:
    values = [*given] if isinstance(given, Iterable) and not isinstance(given, str) else []
    if not values:
        raise InputError(f"cannot vary {key}: expected a list of values, not {given!r}")
    return values


def _variants_of_problem(problem: Problem, values: Values) -> Iterator[dict[str, Any]]:
    fields = dict(problem)
    if problem.roads and any(_MOVES_PLACES.fullmatch(key) for key in values):
        fields |= {"distances": None, "durations": None}
    for edits in _edits_of_cases(values, Problem.model_fields, fields):
        variant = fields
        for place, value in edits.items():
            variant = with_value(variant, place, value)
        yield variant


def _variants_of_file(
    spec: ProblemSpec, values: Values, baseline: Path | None
) -> Iterator[ProblemSpec]:
    if baseline:
        spec = spec.set(("today",), baseline.absolute())
    varied_within = {key.partition(".")[0] for key in values if "." in key}
    if "vehicle_types" in varied_within and spec.vehicle_types:
        # A case can edit a list, but not a table.
        types = read_unrouted(spec).problem.vehicle_types
        spec = spec.set(("vehicle_types",), [kind.model_dump() for kind in types])
    if "calendar" in varied_within:
        spec = spec.set(("calendar",), with_visits_stated(spec.get(("calendar",)) or {}))
    try:
        cases = _edits_of_cases(values, ProblemSpec.all_keys(), spec.written)
    except InputError as error:
        raise InputError(*(f"{spec.path}: {cause}" for cause in error.causes)) from None
    for edits in cases:
        variant = spec.set_all(edits)
        if "carrier" in varied_within and "carrier" not in variant.written:
            # Without its last key it is still a carrier, at the customers' own prices.
            variant = variant.set(("carrier",), {})
        if any(value is None for value in edits.values()):
            # To take a key out, as the carrier, is meant to leave what goes with it unused.
            variant = variant.set(("confirmed", "unused"), ALL)
        yield variant


def _edits_of_cases(values: Values, keys: KeyTypes, data: Mapping[str, Any]) -> list[Edits]:
    """One set for each combination of the values."""
    places = []
    faults: list[str] = []
    for key in values:
        try:
            places.append(places_of(key, keys, data))
        except InputError as error:
            faults += error.causes
    if faults:
        raise InputError(*faults)
    cases = []
    for chosen in product(*values.values()):
        pairs = zip(places, chosen, strict=True)
        cases.append({place: value for its_places, value in pairs for place in its_places})
    return cases


def _problem_names(problems: Sequence[Given]) -> list[str]:
    """The files' names, or where those are alike their folders', or else both."""
    paths = [
        Path(f"problem-{n}") if isinstance(given, Problem) else Path(given).absolute()
        for n, given in enumerate(problems, start=1)
    ]
    for form in ("{0.stem}", "{0.parent.name}", "{0.parent.name}-{0.stem}"):
        names = [form.format(path) for path in paths]
        if len(set(names)) == len(names) and all(names):
            return names
    return [f"{path.stem}-{n}" for n, path in enumerate(paths, start=1)]


def _case_names(axes: list[Axis], places: list[tuple[int, ...]]) -> list[str]:
    """From the values, so that a case keeps its folder when others are added."""
    names = []
    taken = {TABLES, *FILE_NAMES}
    for place in places:
        parts = [
            axis.labels[n] if axis.key == PROBLEM else f"{axis.title}={axis.labels[n]}"
            for axis, n in zip(axes, place, strict=True)
        ]
        base = re.sub(r"[^\w.=+-]", "_", "_".join(parts))[:LONGEST_NAME].strip(".=+-") or "case"
        name = base
        copy = 1
        while name.casefold() in taken:
            copy += 1
            name = f"{base}-{copy}"
        taken.add(name.casefold())
        names.append(name)
    return names
