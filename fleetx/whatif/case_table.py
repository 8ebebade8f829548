"""The table of a comparison's cases, for people to read."""

from collections.abc import Callable, Iterator
from urllib.parse import quote

from fleetx.report.blocks import (
    MONEY,
    PAGE,
    PERCENT,
    WHOLE,
    Block,
    Cell,
    Column,
    Paragraph,
    Section,
    Table,
    Value,
)
from fleetx.report.words import TOTAL, TOTAL_WITH_CHANGE, money, share_down, yearly_cost
from fleetx.whatif.results import Answer, Results, Row
from fleetx.whatif.words import fleet_letters, fleet_text, gap_text, is_in_doubt

IN_DOUBT = "≈"


def case_section(results: Results) -> Section:
    return Section(_blocks(results), "The cases")


def _blocks(results: Results) -> Iterator[Block]:
    differences = _differences(results)
    yield Table("cases", list(_columns(results, differences)), layout="cards")
    if any(text.startswith(IN_DOUBT) for text in differences):
        yield Paragraph(
            f"{IN_DOUBT} marks a difference that is smaller than the proven gaps, and may be none.",
            "note",
        )
    if results.answers:
        yield Paragraph(" ".join(_explanations(results)), "note", shown=PAGE)


def _columns(results: Results, differences: list[str]) -> Iterator[Column]:
    rows = results.rows

    def of_answers(figure: Callable[[Answer], Value]) -> list[Value]:
        return [figure(row.answer) if row.answer else None for row in rows]

    for position, axis in enumerate(results.axes):
        yield Column(axis.title, [row.labels[position] for row in rows])
    letters = fleet_letters(results)
    yield Column("", [letters.get(row.name) for row in rows], shown=PAGE, style="strong")
    yield Column("Fleet", [_fleet_or_cause(row) for row in rows])
    yield Column(TOTAL, of_answers(lambda answer: yearly_cost(answer.evaluation)), MONEY)
    if results.has_change:
        yield Column(TOTAL_WITH_CHANGE, of_answers(lambda answer: answer.cost), MONEY)
    yield Column("Beside first", differences, MONEY)
    yield Column("Gap", of_answers(gap_text), PERCENT)
    if results.has_carrier:
        yield Column("By carrier", of_answers(lambda answer: answer.by_carrier), WHOLE)
    if results.has_today:
        yield Column("Moved", of_answers(lambda answer: answer.moved), WHOLE)
        yield Column("Running saving", of_answers(lambda answer: answer.running_saving), MONEY)
    if results.has_orders:
        yield Column("On the day", of_answers(_on_the_day), PERCENT)
        yield Column("Overloaded trips", of_answers(_overloaded), WHOLE)


def _fleet_or_cause(row: Row) -> Cell:
    if not row.answer:
        return Cell(row.status, note=row.cause, ends_row=True)
    return Cell(fleet_text(row.answer.evaluation), link=f"./{quote(row.name)}/report.html")


def _differences(results: Results) -> list[str]:
    """What each case costs more than the first that has a plan."""
    first = next((row for row in results.rows if row.answer), None)
    return [_difference(first, row) if first else "" for row in results.rows]


def _difference(first: Row, row: Row) -> str:
    if row is first or not row.answer or not first.answer:
        return ""
    more = row.answer.cost - first.answer.cost
    text = f"+{money(more)}" if round(more) > 0 else money(more)
    return f"{IN_DOUBT} {text}" if is_in_doubt(first.answer, row.answer) else text


def _on_the_day(answer: Answer) -> str | None:
    replay = answer.evaluation.replay
    return share_down(replay.fill_rate) if replay and replay.fill_rate is not None else None


def _overloaded(answer: Answer) -> str | None:
    replay = answer.evaluation.replay
    return f"{replay.overloaded_trips:,} of {replay.trips:,}" if replay else None


def _explanations(results: Results) -> Iterator[str]:
    yield "The gap is how far above the best possible a plan may be."
    if results.has_change:
        yield "The gap and the difference from the first are of the total with change."
    if results.has_today:
        yield (
            "Moved customers get other days than today's, and the running saving is before the "
            "cost of that."
        )
    if results.has_orders:
        yield (
            "Overloaded trips are those that would have overflowed on the past orders. "
            "The plans were made from those, so this flatters them."
        )
    yield "Each fleet links to its plan."
