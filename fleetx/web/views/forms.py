"""Fields that come from the schema, with its words as their help and its faults in place."""

import ast
import inspect
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from typing import Any, Literal, NamedTuple, get_args, get_origin

from nicegui import ui
from pydantic import BaseModel

from fleetx.io.read.validation import KeyPath, key_name
from fleetx.problem.calendar import WEEKDAYS, parse_weekdays
from fleetx.problem.schema import YES, types_in
from fleetx.report.words import counted
from fleetx.runtime.errors import InputError
from fleetx.web.checking import Remark
from fleetx.web.field_edits import VISITS, field_edits, in_doubt, number_in, stated_visits
from fleetx.web.record_edits import renaming
from fleetx.web.views.desk import Desk
from fleetx.web.views.labels import label_of, title_of
from fleetx.web.views.widgets import as_sentence, select, text_field, weekdays_field

# The first that fits a key gives its unit.
UNITS = {
    "ownership_cost": "a year",
    "rental_cost": "a week",
    "holding_cost": "a unit a year",
    "order_cost|delivery_cost": "a delivery",
    ".*change_cost": "a customer",
    "km_cost": "a km",
    "hour_cost": "an hour",
    "stop_cost": "a stop",
    "trip_cost": "a trip",
    "unit_cost": "a unit",
    "capacity|max_quantity": "units",
    ".*minutes.*": "min",
    ".*hours": "h",
    "max_km|x|y": "km",
    "speed": "km/h",
    "lat|lon": "°",
    "opens|closes": "hh:mm",
    ".*_level|max_fill": "of 1",
    ".*factor|.*scale|slowdown": "×",
}
# Where a field is typed otherwise than in the file.
HELPS = {
    "day_sets": "Further patterns that repeat every week, such as Mon+Thu or Tue+Fri.",
    "sheets": "Several sheets, such as Jan; Feb, or all for each that has the columns.",
}
# No one field of text will do for these, so they have forms of their own.
OWN_FORMS = ("compartments", "consignments", "holidays", "depot")
_PLAIN = str.maketrans("_", " ", "`")


class Separator(NamedTuple):
    typed: str
    """A regular expression."""
    shown: str


# The fields that hold a list, with what parts its items.
LISTS = {
    "every_weeks": Separator(r"[\s,;]+", ", "),
    "visits_per_week": Separator(r"[\s,;]+", ", "),
    "day_sets": Separator(r"\s+or\s+|\s*;\s*", " or "),
    "sheets": Separator(r"\s*;\s*", "; "),
}


@cache
def helps(model: type[BaseModel]) -> dict[str, str]:
    """The text below each field in the source. Pydantic could keep it, at a cost to every start."""
    found = {}
    for kind in reversed(model.__mro__):
        if not kind.__module__.startswith("fleetx"):
            continue
        (definition,) = ast.parse(inspect.getsource(kind)).body
        for field, below in pairwise(getattr(definition, "body", ())):
            if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr):
                found[ast.unparse(field.target)] = ast.literal_eval(below.value).translate(_PLAIN)
    return found | HELPS


def plain_fields(model: type[BaseModel]) -> list[str]:
    """Those that hold no record, table or mapping."""
    fields = model.model_fields.items()
    return [
        name
        for name, field in fields
        if get_origin(field.annotation) is not dict
        and name not in OWN_FORMS
        and all(kind.__module__ in ("builtins", "datetime") for kind in types_in(field.annotation))
    ]


class Form:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._fields: dict[str, tuple[Any, ui.expansion | None]] = {}
        self._fold: ui.expansion | None = None
        self._folds = Counter[str]()
        self._shown: set[KeyPath] = set()
        self._refused: dict[str, str] = {}
        """By field: why what was typed there is not in the problem as it was typed."""
        self.on_renamed: Callable[[], None] = lambda: None

    @contextmanager
    def folded(self, title: str) -> Iterator[ui.expansion]:
        """It stays open when the step is drawn anew."""
        self._folds[title] += 1
        key = (title, self._folds[title])
        open_folds = self._desk.open_folds

        def remember(is_open: bool) -> None:
            if is_open:
                open_folds.add(key)
            else:
                open_folds.discard(key)

        self._fold = ui.expansion(title, value=key in open_folds)
        self._fold.on_value_change(lambda event: remember(event.value))
        with self._fold.props("dense dense-toggle switch-toggle-side"):
            yield self._fold
        self._fold = None

    def fields(
        self, model: type[BaseModel], at: KeyPath, names: Iterable[str] | None = None
    ) -> None:
        """By default, all those of the record that are not on the form yet."""
        with ui.element().classes("fields"):
            for name in plain_fields(model) if names is None else names:
                place = (*at, model.model_fields[name].alias or name)
                if place not in self._shown:
                    self._shown.add(place)
                    self._fields[key_name(place)] = self._field(model, name, place), self._fold

    def amount(self, place: KeyPath, label: str) -> None:
        """A field for a number of units that no record has, such as a compartment's size."""
        field = self._text(place, label, self._desk.spec.get(place), is_a_number=True)
        field.props["suffix"] = "units"
        self._fields[key_name(place)] = field, self._fold

    def mark(self, remarks: Iterable[Remark]) -> list[Remark]:
        """Put faults on their fields, and return the other remarks."""
        causes: dict[str, str] = {}
        others = []
        is_due = self._desk.has_tried
        for remark in remarks:
            name = remark.field if remark.field in self._fields else remark.field.rpartition("[")[0]
            if name in self._fields and not isinstance(self._fields[name][0], ui.checkbox):
                causes[name] = remark.text
            elif is_due or not remark.is_unfinished:
                others.append(remark)
        for name, (field, fold) in self._fields.items():
            if field.is_deleted:
                continue
            # An empty field is no fault until the user has tried to solve.
            cause = self._refused.get(name) or (causes.get(name) if is_due or field.value else None)
            if not isinstance(field, ui.checkbox):
                field.error = as_sentence(cause) if cause else None
            if cause and fold:
                fold.open()
        if is_due and causes:
            others.append(Remark(f"to solve, mend {counted(len(causes), 'marked field')}", True))
        return others

    def _field(self, model: type[BaseModel], name: str, place: KeyPath) -> Any:
        desk = self._desk
        info = model.model_fields[name]
        label = label_of(str(place[-1]))
        given = stated_visits(desk.spec) if place == VISITS else desk.spec.get(place)
        usual = None if info.is_required() else info.default
        words = helps(model).get(name, "")
        choices = [choice for kind in get_args(info.annotation) for choice in _literals(kind)]

        def save(value: Any) -> None:
            self._save(place, value)

        field: Any
        if info.annotation is bool:
            is_on = str(usual if given is None else given).lower() in YES
            with ui.element():
                field = ui.checkbox(label, value=is_on).props("dense")
                ui.label(words).classes("help")
            return field.on_value_change(lambda event: save(str(event.value).lower()))
        if name == "weekdays":
            field = weekdays_field(label, WEEKDAYS, _days_in(given or usual)).classes("double")
            field.on_value_change(lambda event: save([d for d in WEEKDAYS if d in event.value]))
        elif choices:
            field = select(label, choices, given, save).props("clearable")
        else:
            marked = f"{label} *" if info.is_required() else label
            is_a_number = name not in LISTS and {int, float} & {*types_in(info.annotation)}
            field = self._text(place, marked, _as_text(name, given), bool(is_a_number))
            field.props["placeholder"] = _as_text(name, usual)
            field.props["suffix"] = _unit_of(name)
        field.props["hint"] = words
        return field.props("hide-bottom-space no-error-icon")

    def _text(self, place: KeyPath, label: str, text: Any, is_a_number: bool) -> ui.input:
        name = str(place[-1])

        def save(typed: str) -> None:
            self._refused.pop(key_name(place), None)
            try:
                if name == "name" and isinstance(place[-2], int):
                    self._rename(str(place[0]), place[-2], typed)
                elif is_a_number:
                    self._save(place, number_in(self._desk.spec, name, typed))
                else:
                    self._save(place, _from_text(name, typed))
            except InputError as error:
                self._refused[key_name(place)] = error.causes[0]
                field.error = as_sentence(error.causes[0])
                if is_a_number:
                    # Or else the problem would keep what was typed on the way, such as 14.0.
                    self._save(place, in_doubt(typed))

        field = text_field(label, str(text or "")).props("debounce=400 stack-label")
        return field.on_value_change(lambda event: save(event.value.strip()))

    def _save(self, place: KeyPath, value: Any) -> None:
        desk = self._desk
        words = title_of(key_name(place))
        desk.edit(field_edits(desk.spec, place, value), words[:1].lower() + words[1:], field=place)

    def _rename(self, key: str, number: int, name: str) -> None:
        desk = self._desk
        desk.edit(renaming(desk.spec, key, number, name), f"the name {name}", field=(key, number))
        self.on_renamed()


def _unit_of(name: str) -> str | None:
    return next((unit for keys, unit in UNITS.items() if re.fullmatch(keys, name)), None)


def _literals(kind: Any) -> tuple[Any, ...]:
    return get_args(kind) if get_origin(kind) is Literal else ()


def _days_in(given: Any) -> list[str]:
    try:
        return [*parse_weekdays(given)]
    except ValueError:
        return []


def _as_text(name: str, value: Any) -> str:
    if isinstance(value, list | tuple):
        between = LISTS[name].shown if name in LISTS else "+"
        return between.join(_as_text("", item) for item in value)
    return "" if value is None else str(value)


def _from_text(name: str, text: str) -> Any:
    if name not in LISTS:
        return text
    items = [item for item in re.split(LISTS[name].typed, text) if item]
    return [re.split(r"[\s+,]+", item) for item in items] if name == "day_sets" else items
