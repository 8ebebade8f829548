"""Cutting names short for a sheet's tab or a chart, so that they can still be told apart."""

from collections.abc import Sequence

CUT = "…"


def short_names(names: Sequence[str], letters: int) -> list[str]:
    """The words that all the long names share go first. After those, the middle goes."""
    long_names = [set(name.split()) for name in names if len(name) > letters]
    shared = set.intersection(*long_names) if len(long_names) > 1 else set()
    return [_without_middle(_without_words(name, shared, letters), letters) for name in names]


def _without_words(name: str, spare: set[str], letters: int) -> str:
    """From the last word back, until it fits."""
    words = name.split()
    for position in reversed(range(len(words))):
        if len(name) > letters and words[position] in spare:
            follows_cut = words[position + 1 : position + 2] == [CUT]
            words[position : position + 1] = [] if follows_cut else [CUT]
            name = " ".join(words)
    return name


def _without_middle(name: str, letters: int) -> str:
    """The end stays, since it has a vehicle's number."""
    if len(name) <= letters:
        return name
    end = (letters - 1) // 2
    return name[: letters - 1 - end] + CUT + name[len(name) - end :]
