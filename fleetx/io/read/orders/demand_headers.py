"""Headers which say that a column of demand is money, or is for another period than was read."""

import re

from fleetx.io.read.orders.other_columns import holds_order_numbers
from fleetx.io.tables.header import Header
from fleetx.io.tables.numbers import readings
from fleetx.runtime.findings import ITS_TABLE, Answer
from fleetx.runtime.inquiry import ask_unless_confirmed

MOST_OFFERED = 6
# A `demand_scale` of so much, or its inverse, is no growth: it turns one period into another.
CONVERTING_SCALE = 4

_PER = r"(?:per|a|each|every|pro|je|par|por|al|/) (?:working |work |business )?"
_PERIODS = {
    "day": rf"{_PER}(?:day|workday|tag|werktag|jour|d[ií]a|dag)|daily|täglich|tages\w+|diari[ao]",
    "week": rf"{_PER}(?:week|wk|woche|semaine|semana)|weekly|wöchentlich|wochen\w+|semanal",
    "month": rf"{_PER}(?:month|mo|mth|monat|mois|mes|maand)|monthly|monatlich|monats\w+|mensual",
    "year": rf"{_PER}(?:year|yr|annum|jahr|an|año|jaar)|yearly|annual\w*|jährlich|jahres\w+|anual",
}
_PRICE = r"price|\w*preis|prix|precio|prijs"
# `Value` and `Amount` alone are not here, since many programs call any number so.
_MONEY = (
    r"revenue|turnover|cost|\w*umsatz|\w*betrag|omzet|montant|importe|line total"
    r"|(?:net|gross|line|order|sales|invoice) value|(?:netto|waren|auftrags)wert"
    r"|euros?|eur|usd|gbp|chf|[$€£¥₺₹]"
)
# So `EUR pallets` and `Umsatz in kg` are no money.
_GOODS = r"qty|quantity|menge|units|cases|pieces|pcs|stück|stk|kg|pal|pallets?|paletten?"


def ask_about_money(header: Header, column: str) -> None:
    """`column` is our name for the one that gives the units."""
    title = header.titles[header.columns[column]]
    if not _says_money(title):
        return
    answers = [
        Answer(ITS_TABLE, {"columns": {column: other}}, f"the units are in {other}")
        for other in _other_numbers(header)[:MOST_OFFERED]
    ]
    ask_unless_confirmed(
        f"{header.body.place}: the column {title} seems to hold money, and is taken for the "
        "units that fill a vehicle",
        *answers,
        topic="units",
        names=[title],
        meaning=f"{title} is in the same unit as the vehicles' capacity",
        rows=[header.row],
    )


def ask_about_period(header: Header, column: str, read_as: str, demand_scale: float) -> None:
    title = header.titles[header.columns[column]]
    named = [period for period, words in _PERIODS.items() if _mentions(title, words)]
    is_converted = not 1 / CONVERTING_SCALE < demand_scale < CONVERTING_SCALE
    if not named or read_as in named or is_converted:
        return
    ask_unless_confirmed(
        f"{header.body.place}: the column {title} seems to hold a {named[0]}'s demand, and is "
        f"read as a {read_as}'s",
        *(Answer("demand_per", period, f"it is a {period}'s demand") for period in named),
        topic="units",
        names=[title],
        meaning=f"it is a {read_as}'s demand",
        rows=[header.row],
    )


def _says_money(title: str) -> bool:
    return _mentions(title, _PRICE) or (_mentions(title, _MONEY) and not _mentions(title, _GOODS))


def _mentions(title: str, words: str) -> bool:
    """Whole words count, also in `cases_per_week`, `CasesPerWeek` and `cases/wk`."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).casefold()
    spaced = " ".join(re.findall(r"[^\W_]+|[/$€£¥₺₹]", parted))
    return bool(re.search(rf"(?<!\S)(?:{words})(?!\S)", spaced))


def _other_numbers(header: Header) -> list[str]:
    """The headers of the columns that are not read, and that could be a quantity."""
    titles = []
    for title in header.spare_titles:
        if _says_money(title) or holds_order_numbers(title):
            continue
        at = header.titles.index(title)
        cells = [row[at] for row in header.sample if at < len(row) and row[at]]
        if 2 * sum(bool(readings(cell)) for cell in cells) > len(cells):
            titles.append(title)
    return titles
