"""What an export says beside customer, date and quantity: a status, a unit, an order's number."""

import re
from collections.abc import Collection, Iterator

import numpy as np

from fleetx.io.tables.columns import Block, Coder, Column
from fleetx.io.tables.names import plain
from fleetx.io.tables.numbers import readings
from fleetx.io.tables.totals import is_total_label

# Past so many lines, a column is read only if its header or those lines give a reason.
PROBED_LINES = 20_000

_CANCELLED = (
    r"(?:order|is)?(?:cancel+(?:ed|ation)?|void(?:ed)?|rejected|deleted|refused|declined|storno"
    r"|storniert|annul+(?:ée?|ee?|at[oa]|e?ret|erad|ert)|geannuleerd|anul(?:ad[oa]|owan[eoy])"
    r"|cancelad[oa]|iptal|i̇ptal|отмен[её]н[оа]?|已取消|取消)"
)
_IS_CANCELLED = re.compile(rf"\d*{_CANCELLED}(?:order|by\w+)?|cxl|cncl|canc")
_FLAGS_CANCELLED = re.compile(rf"{_CANCELLED}(?:at|on|date|flag|am|yn)?")
_IS_UNSETTLED = re.compile(
    r"draft|quot(?:e|ation)(?:sent)?|entwurf|angebot|borrador|brouillon|devis"
)
_STATUS = re.compile(r"status|state$|stage|estado|statut|[ée]tat|stato|durum|zustand")
_NO = {"", "0", "false", "no", "n", "nein", "non", "falsch", "faux", "falso", "na", "none", "null"}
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


class OtherColumns:
    """Reads those that matter, and a hash of each row that tells it from a copy."""

    def __init__(self, titles: dict[int, str], wanted: Collection[int], date: int) -> None:
        """`titles` and `wanted` go by position in a row, and `date` is one."""
        self._titles, self._wanted = titles, wanted
        self._coders = {at: Coder(at) for at in titles}
        self._hashed, self._hashes, self._count = (date, *titles), list[np.ndarray](), 0
        self.order = next((at for at in titles if _ORDER_TITLE.fullmatch(plain(titles[at]))), None)
        """The position of the orders' numbers."""

    def __len__(self) -> int:
        return self._count

    def add(self, block: Block) -> None:
        rows = zip(*(block[at] for at in self._hashed), strict=True)
        self._hashes.append(np.fromiter(map(hash, rows), np.int64, len(block[0])))
        self._count += len(block[0])
        for coder in self._coders.values():
            coder.add(block)

    def narrow(self, has_gaps: bool) -> None:
        """Read no more of the columns that seem to say nothing. Gaps need the orders' numbers."""
        self._coders = {
            at: coder
            for at, coder in self._coders.items()
            if at in self._wanted
            or (has_gaps if at == self.order else _may_matter(self._titles[at], coder.cells))
        }

    def columns(self) -> dict[int, Column]:
        return {at: coder.column() for at, coder in self._coders.items()}

    def hashes(self) -> np.ndarray:
        return np.concatenate(self._hashes).view(np.uint64)


def cancelled_cells(title: str, cells: list[str]) -> Iterator[str]:
    """Those that seem to say that a line was never delivered."""
    is_flag, is_status = _FLAGS_CANCELLED.fullmatch(plain(title)), _STATUS.search(plain(title))
    for cell in cells:
        word = plain(cell)
        if is_flag:
            if word not in _NO:
                yield cell
        elif _IS_CANCELLED.fullmatch(word) or (
            is_status and (_IS_UNSETTLED.fullmatch(word) or re.match(_CANCELLED, word))
        ):
            yield cell


def unit_of(cell: str) -> str:
    """The same for `Case` and `cases`."""
    return re.sub(r"(?<=x)es$|(?<=..)s$", "", plain(cell))


def holds_units(title: str, cells: list[str]) -> bool:
    units = (unit_of(cell) for cell in cells if cell)
    if _UNIT_TITLE.fullmatch(plain(title)):
        return not any(map(readings, cells))
    return any(cells) and all(map(_IS_UNIT.fullmatch, units))


def _may_matter(title: str, cells: list[str]) -> bool:
    is_flag = _FLAGS_CANCELLED.fullmatch(plain(title))
    return bool(
        is_flag
        or _STATUS.search(plain(title))
        or holds_units(title, cells)
        or any(cancelled_cells(title, cells[:100]))
        or any(map(is_total_label, cells[:100]))
    )
