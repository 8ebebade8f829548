"""The sentences on a comparison. They claim only what is proven."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count, product
from string import ascii_uppercase

from fleetx.plan.costing import Evaluation
from fleetx.report.words import (
    TOTAL,
    TOTAL_WITH_CHANGE,
    counted,
    fleet_words,
    gap_words,
    money,
    yearly_cost,
)
from fleetx.runtime.errors import some
from fleetx.whatif.cases import PROBLEM, Axis
from fleetx.whatif.results import Answer, Result, Results, Row, Step

MOST_NAMED = 4


def fleet_text(evaluation: Evaluation) -> str:
    parts = [fleet_words(evaluation.fleet)]
    for season, counts in evaluation.rented.items():
        if fleet := fleet_words(counts):
            parts.append(f"{fleet} rented in {season}" if season else f"{fleet} rented")
    if evaluation.by_carrier:
        parts.append("the carrier")
    return "; ".join(part for part in parts if part)


def fleet_letters(results: Results) -> dict[str, str]:
    """By the name of each case with a plan. Cases with the same fleet have the same letter."""
    fleets = {row.name: fleet_text(row.answer.evaluation) for row in results.rows if row.answer}
    letters = dict(zip(dict.fromkeys(fleets.values()), _letters(), strict=False))
    return {name: letters[fleet] for name, fleet in fleets.items()}


def _letters() -> Iterator[str]:
    """A to Z, and then AA, AB and so on."""
    for length in count(1):
        yield from map("".join, product(ascii_uppercase, repeat=length))


def gap_text(answer: Answer) -> str:
    if answer.is_optimal:
        return "optimal"
    return "no bound" if answer.gap is None else gap_words(answer.gap)


def outcome_words(result: Result) -> str:
    answer = result.answer
    if not answer:
        return result.status
    gap = gap_text(answer)
    if not answer.is_optimal and answer.gap is not None:
        gap = f"gap {gap}"
    return f"{fleet_text(answer.evaluation)}, {money(answer.cost)}, {gap}"


def headline(results: Results) -> str:
    answers = results.answers
    finished = len(results.finished)
    noun = "case" if finished == len(results.rows) else "finished case"
    cases = counted(finished, noun)
    if not answers:
        which = f"any of the {cases}" if finished > 1 else cases
        return f"No plan was found for {which}"
    costs = [yearly_cost(answer.evaluation) for answer in answers]
    least = money(min(costs))
    most = money(max(costs))
    at_cost = f"at {least} a year" if least == most else f"at {least} to {most} a year"
    if results.has_change:
        at_cost += " before the cost of change"
    is_proven = all(answer.is_optimal for answer in answers)
    best = "The best fleet" if is_proven else "The best fleet found"
    fleets = {fleet_text(answer.evaluation) for answer in answers}
    if len(fleets) > 1:
        return f"{best} depends on the case: {len(fleets)} fleets in {cases}, {at_cost}"
    where = ""
    if finished > 1:
        where = f" in every {noun}"
    elif len(results.rows) > 1:
        where = f" in the one {noun}"
    if len(answers) < finished:
        where += " with a plan"
    return f"{best} is {fleets.pop()}{where}, {at_cost}"


def stopped(results: Results) -> str:
    return (
        f"The comparison was stopped after {len(results.finished):,} of "
        f"{counted(len(results.rows), 'case')}. The rest are not solved."
    )


def cost_title(results: Results) -> str:
    """Of the cost that each case minimises."""
    return TOTAL_WITH_CHANGE if results.has_change else TOTAL


def fleet_changes(results: Results) -> list[str]:
    """A sentence for each step along a key at which the fleet changes, with where that holds."""
    places = defaultdict(list)
    for step in results.steps():
        before = fleet_text(step.before.evaluation)
        after = fleet_text(step.after.evaluation)
        if before != after:
            change = f"{_step_words(results, step)}: {before} gives way to {after}"
            places[change].append(_place_of(results, step))
    return [f"{change}{_where(found)}." for change, found in places.items()]


def doubts(results: Results) -> list[str]:
    """A sentence for each step along a key whose difference in cost is not proven."""
    found = []
    for step in results.steps():
        if is_in_doubt(step.before, step.after):
            more = step.after.cost - step.before.cost
            change = f"the cost {'rises' if more > 0 else 'falls'} by {money(abs(more))}"
            where = _where([_place_of(results, step)])
            found.append(f"{_step_words(results, step)}, {change}{where}.")
    return found


def is_in_doubt(one: Answer, other: Answer) -> bool:
    """Whether the dearer case may have a plan, not found, that is cheaper than the other's."""
    cheaper, dearer = sorted([one, other], key=lambda answer: answer.cost)
    if dearer.is_optimal or round(dearer.cost - cheaper.cost) == 0:
        return False
    return dearer.lower_bound is None or dearer.lower_bound < cheaper.cost


def faults_of_today(results: Results) -> str:
    """A sentence, where today's plan breaks a rule in some case."""
    broken = [
        row.name
        for row in results.rows
        if row.answer and row.answer.today and row.answer.today.baseline.violations
    ]
    if not broken:
        return ""
    which = "every case" if len(broken) == len(results.answers) else some(broken, MOST_NAMED)
    return f"Today's plan breaks rules in {which}, so it may look cheaper than it is."


def other_values(results: Results, axis: Axis, row: Row) -> list[str]:
    """Such as `max_stops 8`, for each key but this one that has several values."""
    return [
        _value_words(other, label)
        for other, label in zip(results.axes, row.labels, strict=True)
        if other != axis and len(other.labels) > 1
    ]


def _value_words(axis: Axis, label: str) -> str:
    return label if axis.key == PROBLEM else f"{axis.title} {label}"


def _step_words(results: Results, step: Step) -> str:
    position = results.axes.index(step.axis)
    start = _value_words(step.axis, step.start.labels[position])
    return f"From {start} to {step.end.labels[position]}"


def _place_of(results: Results, step: Step) -> str:
    return " and ".join(other_values(results, step.axis, step.start))


def _where(places: list[str]) -> str:
    return f" (with {some(places, MOST_NAMED, '; ')})" if any(places) else ""
