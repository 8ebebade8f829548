"""The forms that no record's fields give: compartments, a type's depot, consignments, holidays."""

import datetime
from functools import partial

from nicegui import ui

from fleetx.io.read.problem_spec import Edits
from fleetx.io.tables.names import Spellings
from fleetx.web.record_edits import compartment_key, consigning, consignments_in, names_in
from fleetx.web.views.desk import Desk
from fleetx.web.views.forms import Form
from fleetx.web.views.widgets import button, date_field, select

ALONE = "Alone"


def type_references(desk: Desk, form: Form, number: int) -> None:
    """A vehicle type's depot and compartments, where the problem has depots or products."""
    place = ("vehicle_types", number)
    depots = names_in(desk.spec, "depots")
    products = names_in(desk.spec, "products")
    if not depots and not products:
        return

    def move(depot: str) -> None:
        desk.edit({(*place, "depot"): depot}, "a type's depot", field=(*place, "depot"))

    with ui.element().classes("fields"):
        if depots:
            stated = Spellings(depots).spelt(str(desk.spec.get((*place, "depot"))))
            select("Depot", depots, stated, move)
        for product in products:
            key = compartment_key(desk.spec, number, product)
            form.amount((*place, "compartments", key), f"Room for {product}")
    if products:
        words = "A product with an empty field cannot ride. With all of them empty, any mix can."
        ui.label(words).classes("help")


def consignment_fields(desk: Desk) -> None:
    products = names_in(desk.spec, "products")
    if len(products) < 2:
        return
    groups = consignments_in(desk.spec) or [products]

    def consign(product: str, companion: int) -> None:
        edits = consigning(desk.spec, product, products[companion] if companion >= 0 else None)
        desk.edit(edits, f"how {product} comes")

    with ui.element().classes("fields"):
        for product in products:
            others = [[name for name in group if name != product] for group in groups]
            options = {-1: ALONE}
            chosen = -1
            for group, rest in zip(groups, others, strict=True):
                if rest and rest[0] in products:
                    options[products.index(rest[0])] = f"With {' and '.join(rest)}"
                    chosen = products.index(rest[0]) if product in group else chosen
            select(f"{product} comes", options, chosen, partial(consign, product))


def holiday_fields(desk: Desk) -> None:
    stated = desk.spec.get(("holidays",))
    dates = [str(date) for date in stated] if isinstance(stated, list) else []

    def save(new: list[str], words: str) -> None:
        edits: Edits = {("holidays",): sorted(set(new)) or None}
        desk.edit(edits, words)

    def add() -> None:
        try:
            date = datetime.date.fromisoformat(field.value)
        except ValueError:
            return desk.tell("First give the date.")
        save([*dates, str(date)], f"the holiday {date}")

    ui.label("Nobody goes out on these dates, when orders are dispatched.").classes("note")
    with ui.row().classes("line"):
        field = date_field("Holiday")
        button("Add this holiday", add)
        for date in dates:
            rest = [other for other in dates if other != date]
            chip = ui.chip(date, removable=True, color="grey-3")
            chip.props["remove-aria-label"] = f"Remove {date}"
            chip.on("remove", partial(save, rest, f"removing the holiday {date}"), args=[])
