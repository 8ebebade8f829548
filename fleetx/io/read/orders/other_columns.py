"""What an export says beside customer, date and quantity: a status, a unit, an order's number."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from fleetx.io.read.orders.blanks import has_no_date
from fleetx.io.tables.names import plain
from fleetx.io.tables.numbers import readings

_CANCELLED = (
    r"(?:order|is)?(?:cancel+(?:ed|ation)?|void(?:ed)?|rejected|deleted|refused|declined|storno"
    r"|storniert|annul+(?:ée?|ee?|at[oa]|e?ret|erad|ert)|geannuleerd|anul(?:ad[oa]|owan[eoy])"
    r"|cancelad[oa]|iptal|i̇ptal|отмен[её]н[оа]?|已取消|取消)"
)
_IS_CANCELLED = re.compile(rf"\d*{_CANCELLED}(?:order|by\w+)?|cxl|cncl|canc")
_FLAGS_CANCELLED = re.compile(
    rf"{_CANCELLED}(?:at|on|date|flag|am|yn|reason)?|reasonforrejection|absagegrund"
)
_OFFER = r"quot(?:e|ation)(?:sent)?|estimate|proforma|angebot|devis"
_IS_OFFER = re.compile(_OFFER)
_IS_VOID_STATUS = re.compile(
    rf"(?:wc)?(?:{_CANCELLED}.*|{_OFFER}|draft|entwurf|borrador|brouillon)"
)
_HINTS_AT_VOID = re.compile(rf"{_CANCELLED}|draft|failed|trash|notdelivered")
_STATUS = re.compile(r"status|state$|stage|estado|statut|[ée]tat|stato|durum|zustand")
_NO = re.compile(r"0*|f|false|falsch|faux|falso|n|no|non|nein|ne[eij]")
_PAYMENT = re.compile(r"pay|financ|terms|tender|zahl|pago|paiement")
_KIND = re.compile(r"type|kind|art$|tipo|soort|doc|beleg|transaction")
_RETURN = (
    r"(?:sales|customer|is)?(?:credit(?:note|memo|invoice)s?|return(?:s|ed|order|note)?"
    r"|refund(?:s|ed)?|rma|gutschrift|retoure?|avoir|abono|devoluci[oó]n|devolu[çc][aã]o|reso"
    r"|nota(?:de|di)?cr[eé]dito|creditnota|kreditnota|iade|rechnungskorrektur|stornorechnung)"
)
_IS_RETURN = re.compile(_RETURN)
_IS_RETURN_CODE = re.compile(r"credit|cn|cm|crn|ret|rtn|accreccredit|reversal")
_STREET_TITLE = re.compile(
    r"addr|adres|street|anschrift|strasse|direcci[oó]n|indirizzo|endere[çc]o"
)
_SHIP_TO_TITLE = re.compile(
    r"ship(?:ped)?to(?!tal)|deliver(?:ed)?to|consignee|warenempf"
    r"|(?:delivery|drop)(?:point|location|site|name|postcode|zip)"
)
_NO_DOOR = re.compile(r"mail|web|url|bill|invoice|rechnung|depot|from|date|time|phone|contact")
_OUTLET_TITLE = re.compile(
    r"(?:store|shop|outlet|site|branch|location|filiale)(?:name|code|id|no|number)?"
)
_UNIT_TITLE = re.compile(
    r"(?:sales|order|qty|quantity)?(?:units?|uom|unitofmeasure(?:ment)?)(?:code|name)?"
    r"|(?:mengen)?einheit|me|unidade?|unit[éeà]|eenheid|enhet|birim"
)
_IS_UNIT = re.compile(
    r"case|cs|pal(?:let|ette)?|plt|box|bx|carton|ctn|crate|each|ea|piece|pc|unit|pack|bag|sack|keg"
    r"|drum|tray|bottle|dozen|roll|cage|kg|g|lb|t|ton(?:ne)?|l|lit(?:re|er)|gal|stück|stk|caja"
)
_ORDER_TITLE = re.compile(
    r"(?:sales|purchase|n[oº]?|num(?:ber|ero)?)?(?:de)?(?:order|invoice|doc(?:ument)?|receipt|so|po"
    r"|bestell(?:ung)?|auftrags?|beleg|rechnungs?|pedido|factura|commande|facture|ordine)"
    r"(?:id|no|nr|num|number|nummer|ref|reference)?"
)


def cancelled_cells(title: str, cells: list[str]) -> list[str]:
    """Those that seem to say that a line was never delivered."""
    if _FLAGS_CANCELLED.fullmatch(plain(title)):
        says_so: Callable[[str], object] = _says_yes
    elif holds_statuses(title):
        says_so = _may_be_a_void_status
    elif _KIND.search(plain(title)):
        says_so = _is_a_void_kind
    else:
        says_so = _is_cancelled
    return [cell for cell in cells if says_so(cell)]


def _is_cancelled(cell: str) -> bool:
    return bool(_IS_CANCELLED.fullmatch(plain(cell)))


def _is_a_void_kind(cell: str) -> bool:
    return _is_cancelled(cell) or bool(_IS_OFFER.fullmatch(plain(cell)))


def _is_a_void_status(cell: str) -> bool:
    """Under such a header, `Draft` is no beer, and `Cancelled: no stock` is no remark."""
    return _is_cancelled(cell) or bool(_IS_VOID_STATUS.fullmatch(plain(cell)))


def _may_be_a_void_status(cell: str) -> bool:
    return _is_a_void_status(cell) or _mentions(_HINTS_AT_VOID, cell)


def _mentions(term: re.Pattern[str], cell: str) -> bool:
    """Whether one of its words, or two in a row, are the term."""
    words = re.findall(r"[^\W_]+", cell.casefold())
    return any(map(term.fullmatch, [*words, *map("".join, pairwise(words))]))


def is_unclear_about_cancelling(title: str, cells: Sequence[str]) -> bool:
    """Goods may go out though a payment failed, and `Cancelled: 2` may be two of ten cases.

    A document of the kind `Cancellation` may take back another, which then stays in the table.
    A status that only mentions the word may be `Partly cancelled`.
    """
    name = plain(title)
    if holds_statuses(title) and not all(map(_is_a_void_status, cells)):
        return True
    is_amount = any(readings(cell) and cell.strip("-0.,") != "1" for cell in cells)
    is_a_document = any(re.fullmatch("storno|cancel+ation", plain(cell)) for cell in cells)
    return bool(_PAYMENT.search(name) or is_amount or (is_a_document and _KIND.search(name)))


def returned_cells(title: str, cells: list[str]) -> list[str]:
    """Those that seem to say that goods came back, or were credited."""
    name = plain(title)
    is_flag = _IS_RETURN.fullmatch(name) and len(cells) <= 3
    holds_kinds = _KIND.search(name) and not _PAYMENT.search(name)
    found = []
    for cell in cells:
        word = plain(cell)
        is_named = _IS_RETURN.fullmatch(word) or (holds_kinds and _IS_RETURN_CODE.fullmatch(word))
        is_mentioned = (holds_kinds or holds_statuses(title)) and _mentions(_IS_RETURN, cell)
        if is_named or is_mentioned or (is_flag and _says_yes(cell)):
            found.append(cell)
    return found


def holds_statuses(title: str) -> bool:
    return bool(_STATUS.search(plain(title)))


def holds_measures(title: str) -> bool:
    """A pivot table may give each customer one row for its cases, and one for its sales."""
    return plain(title) in ("values", "werte", "measure", "measurenames", "metric")


def holds_streets(title: str) -> bool:
    return bool(_STREET_TITLE.search(plain(title)) and not _NO_DOOR.search(plain(title)))


def holds_addresses(title: str) -> bool:
    """Whether it says where the goods go, by a street or by a name."""
    is_ship_to = _SHIP_TO_TITLE.search(plain(title)) and not _NO_DOOR.search(plain(title))
    return bool(is_ship_to) or holds_streets(title)


def holds_outlets(title: str) -> bool:
    """These may be a customer's shops, or as well the distributor's own branches."""
    return bool(_OUTLET_TITLE.fullmatch(plain(title)))


def _says_yes(cell: str) -> bool:
    return not has_no_date(cell) and not _NO.fullmatch(plain(cell))


def unit_of(cell: str) -> str:
    """The same for `Case` and `cases`."""
    return re.sub(r"(?<=x)es$|(?<=..)s$", "", plain(cell))


def holds_units(title: str, cells: list[str]) -> bool:
    units = (unit_of(cell) for cell in cells if cell)
    if _UNIT_TITLE.fullmatch(plain(title)):
        return not any(map(readings, cells))
    return any(cells) and all(map(_IS_UNIT.fullmatch, units))


def holds_order_numbers(title: str) -> bool:
    return bool(_ORDER_TITLE.fullmatch(plain(title)))


def matters_by_its_header(title: str) -> bool:
    """Such a column counts however many different cells it has, as `Cancelled at` may."""
    marks_cancelling = _FLAGS_CANCELLED.fullmatch(plain(title)) or holds_statuses(title)
    return bool(marks_cancelling) or holds_addresses(title) or holds_outlets(title)
