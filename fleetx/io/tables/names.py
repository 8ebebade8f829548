"""Matching names that are written in slightly different ways."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches


def as_seen(name: str) -> str:
    """The same for names that look the same: accents composed, and any white space one space."""
    return " ".join(unicodedata.normalize("NFC", name).replace("\u200b", "").split())


def plain(title: str) -> str:
    """A header without its case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFC", title).casefold())


def closest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_plain = {plain(choice): choice for choice in choices}
    matches = get_close_matches(plain(word), by_plain, 1, cutoff)
    return by_plain[matches[0]] if matches else None


class Spellings:
    """Names as their own table spells them, to be found from how another table does."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = set(names)
        self._alike = defaultdict[str, list[str]](list)

    def find(self, text: str) -> str | None:
        """The text itself, or else the one name that looks the same, or else nearly so."""
        if text in self._names:
            return text
        if not self._alike:
            for name in self._names:
                self._alike[loosely(name)].append(name)
        alike = self._alike.get(loosely(text), [])
        alike = [name for name in alike if as_seen(name) == as_seen(text)] or alike
        return alike[0] if len(alike) == 1 else None

    def spelt(self, text: str) -> str:
        return self.find(text) or text


def loosely(name: str) -> str:
    """In any case, and as a number: programs turn 007 into 7 or 7.0."""
    return re.sub(r"^0*([0-9]+?)(?:\.0)?$", r"\1", as_seen(name).casefold())
