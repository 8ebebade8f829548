"""From a problem file to its problem: the tables, the schema, today's plan, and the questions."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fleetx.io.read.adjustments import adjusted
from fleetx.io.read.corrections import with_places_corrected
from fleetx.io.read.orders.seasonal import with_a_years_demand
from fleetx.io.read.plausibility import examine_the_day, examine_the_year
from fleetx.io.read.plausibility.origin import Origin
from fleetx.io.read.problem_spec import ProblemSpec
from fleetx.io.read.problem_tables import Tables, read_tables
from fleetx.io.read.reading import Reading
from fleetx.io.read.table_ref import path_of
from fleetx.io.read.validation import explain
from fleetx.io.stored.plan_file import read_plan_file
from fleetx.io.tables.source import Habits, Source
from fleetx.prepare.normalise import normalised
from fleetx.problem.plan import Plan
from fleetx.problem.problem import Problem


@dataclass(frozen=True)
class ProblemFile:
    problem: Problem
    habits: Habits
    path: Path
    tables: dict[str, tuple[Path, ...]]
    """The files that were read, by the key that names them."""
    baseline: Plan | None = None
    """The plan to set the result against, whether or not it is the problem's `today`."""
    routing_seconds: float = 0
    """Like compiling, routing is done once, and no time limit covers it."""

    @property
    def paths(self) -> tuple[Path, ...]:
        return (self.path, *(path for paths in self.tables.values() for path in paths))


def assemble(reading: Reading, baseline: Path | None) -> ProblemFile:
    """`baseline` is read in place of `today`."""
    spec = reading.spec
    files = spec.files()
    tables = read_tables(reading)
    plans = [Source(baseline, spec.habits)] if baseline else reading.sources("today")
    has_a_plan = bool(baseline) or "today" in reading.keys
    adjustments = reading.sources("adjustments")
    # They may end the pins that would need a plan, so that is checked only after them.
    problem = _problem_of(reading, tables, has_a_plan=has_a_plan or bool(adjustments))
    for source in adjustments:
        problem = _with_adjustments(reading, problem, source, has_a_plan)

    # A plan is read with the problem's own calendar and names, so it comes last.
    plan = None
    for source in plans:
        with reading.of_table("today"):
            plan = read_plan_file(source, problem)
        reading.raise_faults()
        is_needed = "today" in reading.keys or problem.prices_change or problem.pinned
        problem = problem.model_copy(update={"today": plan if is_needed else None})
        if is_needed:
            files["today"] = (source.path,)

    demand = tables.demand
    origin = _origin(spec, tables)
    if not spec.orders or spec.orders.gives_demand:
        if demand and demand.history and demand.orders:
            problem = with_a_years_demand(problem, demand.history, demand.orders)
        examine_the_year(problem, origin)
    examine_the_day(problem, origin)
    return ProblemFile(problem, spec.habits, spec.path, files, plan)


def _problem_of(reading: Reading, tables: Tables, has_a_plan: bool) -> Problem:
    """Raises `InputError` with all faults so far. An empty plan stands in for today's."""
    spec = reading.spec
    keys = reading.keys | tables.keys | {"today": Plan(()) if has_a_plan else None}
    if spec.roads:
        extract = {"file": str(path_of(spec.path.parent, spec.roads.file)), "sha256": None}
        keys["roads"] = spec.roads.model_copy(update=extract)
    return normalised(_validated(reading, with_places_corrected(keys, spec)))


def _with_adjustments(
    reading: Reading, problem: Problem, source: Source, has_a_plan: bool
) -> Problem:
    with reading.of_table("adjustments"):
        problem = adjusted(problem, source, has_a_plan)
    reading.raise_faults()
    stated = {key: getattr(problem, key) for key in problem.model_fields_set}
    return _validated(reading, stated | {"today": Plan(()) if has_a_plan else None})


def _validated(reading: Reading, keys: dict[str, Any]) -> Problem:
    try:
        problem = Problem.model_validate(keys)
    except ValidationError as error:
        for place, cause in explain(error, Problem, further=ProblemSpec.model_fields):
            reading.fail_unless_known(place, cause)
    reading.raise_faults()
    return problem


def _origin(spec: ProblemSpec, tables: Tables) -> Origin:
    table = tables.demand.table if tables.demand else None
    history = tables.demand.history if tables.demand else None
    return Origin(
        spec=spec,
        customers=table.place if table else str(spec.path),
        rows=table.rows if table else {},
        addresses=table.addresses if table else {},
        named_units=tables.named_units,
        product_title=history.product_title if history else "",
    )
