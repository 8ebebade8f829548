"""Adding, renaming and removing a product, a depot or the like, with all that refers to it."""

from typing import Any

from fleetx.io.read.problem_spec import Edits, ProblemSpec
from fleetx.io.read.reading import field_of, names_of
from fleetx.io.tables.names import Spellings
from fleetx.runtime.errors import InputError


def names_in(spec: ProblemSpec, key: str) -> list[str]:
    return names_of(spec.listed(key))


def adding(spec: ProblemSpec, key: str, noun: str) -> Edits:
    """It gets a name that is free. A second depot makes the one `depot` the first of `depots`."""
    edits: Edits = {}
    if key == "depots" and not spec.listed(key):
        edits = {("depot",): None, (key,): [{"name": "depot", **(spec.get(("depot",)) or {})}]}
        edits |= {("vehicle_types", n, "depot"): "depot" for n in _types(spec)}
    names = names_in(spec.set_all(edits), key)
    numbered = (f"{noun} {number}" for number in range(len(names) + 1, 2 * len(names) + 2))
    record = {"name": next(name for name in numbered if name not in names)}
    if key == "vehicle_types" and (depots := names_in(spec, "depots")):
        record["depot"] = depots[0]
    if key == "products" and (groups := consignments_in(spec)):
        edits["consignments", 0] = [*groups[0], record["name"]]
    return edits | {(key, len(names)): record}


def renaming(spec: ProblemSpec, key: str, number: int, name: str) -> Edits:
    names = names_in(spec, key)
    if not name:
        raise InputError("a name is needed")
    if name.casefold() in (other.casefold() for other in names[:number] + names[number + 1 :]):
        raise InputError("another has this name")
    return {(key, number, "name"): name} | _references(spec, key, names[number], name)


def removing(spec: ProblemSpec, key: str, number: int) -> Edits:
    """A vehicle type keeps the name of a depot that has gone, so that the user must choose anew."""
    name = names_in(spec, key)[number]
    edits = _references(spec, key, name, None) if key == "products" else {}
    return edits | {(key, number): None}


def consignments_in(spec: ProblemSpec) -> list[list[str]]:
    """With the products' own spellings. There are none if the key is missing, or has no lists."""
    stated = spec.get(("consignments",))
    if not isinstance(stated, list) or not all(isinstance(group, list) for group in stated):
        return []
    spellings = Spellings(names_in(spec, "products"))
    return [[spellings.spelt(str(name)) for name in group] for group in stated]


def consigning(spec: ProblemSpec, product: str, companion: str | None) -> Edits:
    """The product comes with that other one from now on, or else alone."""
    before = consignments_in(spec) or [names_in(spec, "products")]
    groups = [[name for name in group if name != product] for group in before]
    joined = next((group for group in groups if companion in group), None)
    if joined is None:
        groups.append([product])
    else:
        joined.append(product)
    return {("consignments",): _as_stated(groups)}


def compartment_key(spec: ProblemSpec, number: int, product: str) -> str:
    """The product's name, as this vehicle type spells it."""
    sizes = spec.get(("vehicle_types", number, "compartments"))
    return Spellings(sizes if isinstance(sizes, dict) else ()).spelt(product)


def _references(spec: ProblemSpec, key: str, old: str, new: str | None) -> Edits:
    edits: Edits = {}
    for number, kind in _types(spec).items():
        if key == "depots" and Spellings([old]).find(str(field_of(kind, "depot"))):
            edits["vehicle_types", number, "depot"] = new
        place = ("vehicle_types", number, "compartments")
        spelt = compartment_key(spec, number, old)
        if key == "products" and (size := spec.get((*place, spelt))) and spelt != new:
            others = [name for name in names_in(spec, key) if name != old]
            if new:
                edits[*place, new] = size
            elif others and len(spec.get(place)) == 1:
                edits[*place, others[0]] = "0"  # With no compartment left it would take any mix.
            edits[*place, spelt] = None
    if key == "products" and (groups := consignments_in(spec)):
        renamed = [[new if name == old else name for name in group] for group in groups]
        edits["consignments",] = _as_stated([list(filter(None, group)) for group in renamed])
    return edits


def _as_stated(groups: list[list[str]]) -> list[list[str]] | None:
    """One consignment is the default."""
    filled = list(filter(None, groups))
    return filled if len(filled) > 1 else None


def _types(spec: ProblemSpec) -> dict[int, Any]:
    return dict(enumerate(spec.listed("vehicle_types")))
