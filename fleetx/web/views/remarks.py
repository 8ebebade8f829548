"""Notes, questions and faults, with a button for each answer."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from nicegui import ui

from fleetx.io.read.validation import KeyPath
from fleetx.io.read.written import with_value
from fleetx.runtime.errors import InputError
from fleetx.runtime.findings import BLANK, Answer
from fleetx.web.checking import Remark
from fleetx.web.field_edits import number_in
from fleetx.web.views.desk import Desk
from fleetx.web.views.labels import title_of
from fleetx.web.views.widgets import as_sentence, button, text_field

MOST_REMARKS = 12


def list_remarks(remarks: Iterable[Remark], desk: Desk | None = None) -> None:
    """The faults and questions first. With a desk, each answer has a button."""
    ordered = sorted(remarks, key=lambda remark: not remark.is_fault)
    for remark in ordered[:MOST_REMARKS]:
        text = f"{title_of(remark.field)}: {remark.text}" if remark.field else remark.text
        # A file's name or a key stays as it is spelt.
        starts_with_a_word = text.split(" ")[0].isalpha()
        with ui.element().classes("fault" if remark.is_fault else "notice"):
            ui.label(as_sentence(text) if starts_with_a_word else text)
            if desk and remark.answers:
                _offer(desk, remark.answers)
    if len(ordered) > MOST_REMARKS:
        ui.label(f"And {len(ordered) - MOST_REMARKS:,} more.").classes("note")


def _offer(desk: Desk, answers: Iterable[Answer]) -> None:
    with ui.row().classes("line answers"):
        for answer in answers:
            if answer.has_a_blank:
                _offer_with_blanks(desk, answer)
            else:
                button(as_sentence(answer.meaning), partial(desk.answer, answer))


def _offer_with_blanks(desk: Desk, answer: Answer) -> None:
    """Such as the size of a pallet, which only the user knows."""
    fields = {}
    for place in _blanks_in(answer.value):
        fields[place] = text_field(f"Size of {place[-1]}").classes("narrow")

    def give() -> None:
        with desk.telling_of_faults():
            value = answer.value
            for place, field in fields.items():
                if not field.value.strip():
                    raise InputError(f"first give the size of {place[-1]}")
                value = with_value(value, place, number_in(desk.spec, "", field.value.strip()))
            desk.answer(Answer(answer.key, value, "sizes of units"))

    button(as_sentence(answer.meaning.replace(BLANK, "so many")), give)


def _blanks_in(value: Any, place: KeyPath = ()) -> Iterator[KeyPath]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _blanks_in(inner, (*place, key))
    elif value == BLANK:
        yield place
