"""The sections of a comparison, for compare.html and the terminal."""

from collections.abc import Iterator

from fleetx.report.blocks import (
    PAGE,
    TERMINAL,
    Block,
    Bullets,
    Headline,
    Link,
    Paragraph,
    Section,
    opening,
)
from fleetx.report.renderers.html import as_page
from fleetx.report.renderers.terminal import as_text
from fleetx.report.words import EXTENSION_LEFT_OUT, counted
from fleetx.whatif import words
from fleetx.whatif.case_table import case_section
from fleetx.whatif.results import Results

# More changes of fleet than these get a section of their own on the page.
MOST_CHANGES_IN_OPENING = 4
MOST_CHANGES_IN_TERMINAL = 6


def compare_page(results: Results) -> str:
    # Matplotlib is slow to load, and the processes that solve the cases do not need it.
    from fleetx.whatif.charts import chart_sections

    sections = [
        case_section(results),
        *chart_sections(results),
        *_answer(results),
        *_doubts(results),
        opening(_troubles(results)),
    ]
    return as_page("Comparison of cases", sections)


def compare_summary(results: Results) -> str:
    return as_text([case_section(results), *_answer(results), opening(_troubles(results))])


def _answer(results: Results) -> Iterator[Section]:
    keys = " and ".join(axis.key for axis in results.axes)
    subject = f"Comparison of {counted(len(results.rows), 'case')}, by {keys}"
    yield opening([Paragraph(subject, "note", shown=PAGE), Headline(words.headline(results))])
    if len(results.finished) < len(results.rows):
        yield opening([Paragraph(words.stopped(results), "warning")])
    yield opening(_extension(results))
    changes = words.fleet_changes(results)
    if len(changes) <= MOST_CHANGES_IN_TERMINAL:
        yield Section([Paragraph(change) for change in changes], shown=TERMINAL)
    if len(changes) > MOST_CHANGES_IN_OPENING:
        yield Section([Bullets(changes)], "Where the best fleet changes", shown=PAGE)
    elif changes:
        yield opening([Bullets(changes, shown=PAGE)])


def _extension(results: Results) -> Iterator[Block]:
    if results.answers and (name := results.answers[0].extension):
        yield Paragraph(f"The plans and any bounds are for the model as extended by {name}.")
        if results.has_today:
            yield Paragraph(EXTENSION_LEFT_OUT)


def _doubts(results: Results) -> Iterator[Section]:
    doubts = words.doubts(results)
    if not doubts:
        return
    link = Link("smaller than the proven gaps", anchor="in-doubt")
    if len(doubts) == 1:
        text = f"One difference between neighbouring cases is {link.words}."
    else:
        text = f"{len(doubts)} differences between neighbouring cases are {link.words}."
    yield opening([Paragraph(text, link=link)])
    lead = (
        "In each of these pairs, the dearer case may have a plan that was not found, and that "
        "costs no more than the other's. A longer time limit may settle it."
    )
    yield Section([Bullets(doubts, lead)], f"Differences {link.words}", anchor=link.anchor)


def _troubles(results: Results) -> Iterator[Block]:
    failed = [row for row in results.finished if not row.answer]
    if failed and results.answers:
        verb = "has" if len(failed) == 1 else "have"
        yield Paragraph(f"{counted(len(failed), 'case')} {verb} no plan.", shown=PAGE)
    # The page has these in its table.
    for row in failed:
        yield Paragraph(f"{row.name}: {row.cause}", shown=TERMINAL)
    if faults := words.faults_of_today(results):
        yield Paragraph(faults, "warning")
