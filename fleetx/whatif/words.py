"""What the terminal and compare.html say of a comparison. They claim only what is proven."""

import math
from collections import defaultdict
from collections.abc import Iterator

from fleetx.plan.costing import Evaluation
from fleetx.report.words import counted, fleet_words, money
from fleetx.runtime.errors import some
from fleetx.whatif.cases import PROBLEM, Axis
from fleetx.whatif.results import Answer, Result, Results, Row

IN_DOUBT = "≈"
DOUBT = f"{IN_DOUBT} marks a difference that is smaller than the proven gaps, and may be none."


def fleet_text(evaluation: Evaluation) -> str:
    rented = (
        f"{fleet} rented{f' in {season}' * bool(season)}"
        for season, counts in evaluation.rented.items()
        if (fleet := fleet_words(counts))
    )
    carrier = "the carrier" * bool(evaluation.by_carrier)
    return "; ".join(filter(None, [fleet_words(evaluation.fleet), *rented, carrier]))


def gap_text(status: str, answer: Answer) -> str:
    if status == "optimal":
        return status
    return "no bound" if answer.gap is None else f"{math.ceil(answer.gap * 1e4) / 1e4:.2%}"


def outcome_words(result: Result) -> str:
    if not (answer := result.answer):
        return result.status
    gap = "gap " * (result.status != "optimal" and answer.gap is not None)
    gap += gap_text(result.status, answer)
    return f"{fleet_text(answer.evaluation)}, {money(answer.cost)}, {gap}"


def headline(results: Results) -> str:
    answers, cases = results.answers, counted(len(results.rows), "case")
    if not answers:
        return f"No plan was found for {'any of the ' * (len(results.rows) > 1)}{cases}"
    costs, fleets = [own.cost for own in answers], {fleet_text(own.evaluation) for own in answers}
    at = f"at {' to '.join(dict.fromkeys(map(money, (min(costs), max(costs)))))} a year"
    is_proven = all(row.status == "optimal" for row in results.rows if row.answer)
    best = "The best fleet" + " found" * (not is_proven)
    if len(fleets) > 1:
        return f"{best} depends on the case: {len(fleets)} fleets in {cases}, {at}"
    every = " in every case" * (len(results.rows) > 1) + " with a plan" * (
        len(answers) < len(results.rows)
    )
    return f"{best} is {fleets.pop()}{every}, {at}"


def fleet_changes(results: Results) -> list[str]:
    """A sentence for each step along a key at which the fleet changes, with where that holds."""
    found = defaultdict(list)
    for axis, one, other in results.steps():
        before, after = (fleet_text(row.answer.evaluation) for row in (one, other) if row.answer)
        if before != after:
            step = f"{_step_words(results, axis, one, other)}: {before} gives way to {after}"
            found[step].append(_other_values(results, axis, one))
    return [step + _where(places) for step, places in found.items()]


def doubts(results: Results) -> list[str]:
    """A sentence for each step along a key whose difference in cost is not proven."""
    return [
        f"{_step_words(results, axis, one, other)}, the cost {'rises' if more > 0 else 'falls'} "
        f"by {money(abs(more))}{_where([_other_values(results, axis, one)])}"
        for axis, one, other in results.steps()
        if one.answer and other.answer and is_in_doubt(one, other)
        for more in [other.answer.cost - one.answer.cost]
    ]


def is_in_doubt(one: Row, other: Row) -> bool:
    """Whether the dearer case may have a plan, not found, that is cheaper than the other's."""
    assert one.answer and other.answer
    cheaper, dearer = (
        (one.answer, other) if one.answer.cost < other.answer.cost else (other.answer, one)
    )
    assert dearer.answer
    is_open = dearer.status != "optimal" and money(dearer.answer.cost - cheaper.cost) != "0"
    return is_open and (dearer.answer.lower_bound or 0) < cheaper.cost


def case_table(results: Results) -> Iterator[list[str]]:
    """The header, and then each case. One with no plan has its cause after its values."""
    header = ["Fleet", "Annual cost", "Beside first", "Gap"]
    header += ["By carrier"] * results.has_carrier + ["Moved", "Running saving"] * results.has_today
    yield [
        *(axis.title for axis in results.axes),
        *header,
        *["Overloaded trips"] * results.has_orders,
    ]
    first = next((row for row in results.rows if row.answer), None)
    for row in results.rows:
        if not (answer := row.answer) or not first or not first.answer:
            yield [*row.labels, f"{row.status.capitalize()}: {row.cause}"]
            continue
        more, today, replay = (
            answer.cost - first.answer.cost,
            answer.today,
            answer.evaluation.replay,
        )
        mark = f"{IN_DOUBT} " * is_in_doubt(first, row) + "+" * (more > 0 and money(more) != "0")
        cells = [fleet_text(answer.evaluation), money(answer.cost)]
        cells += [(mark + money(more)) * (row is not first), gap_text(row.status, answer)]
        cells += [f"{len(answer.evaluation.by_carrier):,}"] * results.has_carrier
        if results.has_today:
            cells += [f"{len(today.moved):,}", money(today.running_saving)] if today else ["", ""]
        if results.has_orders:
            cells.append(f"{replay.overloaded_trips:,} of {replay.trips:,}" if replay else "")
        yield [*row.labels, *cells]


def faults_of_today(results: Results) -> str:
    """A sentence, where today's plan breaks a rule in some case."""
    broken = [
        row.name
        for row in results.rows
        if row.answer and row.answer.today and row.answer.today.baseline.violations
    ]
    which = "every case" if len(broken) == len(results.answers) else some(broken, 4)
    return f"Today's plan breaks rules in {which}, so it may look cheaper than it is." * bool(
        broken
    )


def value_words(axis: Axis, label: str) -> str:
    return label if axis.key == PROBLEM else f"{axis.title} {label}"


def _step_words(results: Results, axis: Axis, one: Row, other: Row) -> str:
    at = results.axes.index(axis)
    return f"From {value_words(axis, one.labels[at])} to {other.labels[at]}"


def _other_values(results: Results, axis: Axis, row: Row) -> str:
    pairs = zip(results.axes, row.labels, strict=True)
    return " and ".join(
        value_words(own, label) for own, label in pairs if own != axis and own.labels[1:]
    )


def _where(places: list[str]) -> str:
    return f" (with {some(places, 4, '; ')})." if any(places) else "."
