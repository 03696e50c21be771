"""When two pieces of text name the same thing, and the order in which levels sort."""

import re
import unicodedata
from collections.abc import Hashable, Iterable
from typing import Any

from estimkit.exact.arithmetic import ratio
from estimkit.exact.numbers import decimal_ratio

MISSING = frozenset({"", "NA", "."})
TOTALS = frozenset({"total", "totals", "grand total"})


def clean(text: str) -> str:
    """Text without outer spaces, and with accents and non-breaking spaces in one form."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").strip()


def fold(name: str) -> str:
    """The form in which headers are compared when no exact match exists."""
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()


def as_levels(texts: Iterable[str]) -> list[Any]:
    """Labels as ints if all are plainly written whole numbers, else unchanged."""
    texts = list(texts)
    whole = all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) for text in texts)
    return [int(text) for text in texts] if whole else texts


def level_number(level: Hashable) -> Any:
    """The number that a level spells, or None. A label such as 1e999 is a name, not a number."""
    text = str(level)
    found = None if len(text) > 40 or re.search(r"[eE][-+]?\d{3}", text) else decimal_ratio(text)
    return ratio(*found) if found else None


def sort_levels(levels: Iterable[Hashable]) -> list[Any]:
    """Distinct levels in numerical order when all are numbers, else in the order of their text.

    >>> sort_levels(["10", "9"]), sort_levels(["10", "9", "x"])
    (['9', '10'], ['10', '9', 'x'])
    """
    numbers = {level: level_number(level) for level in sorted(set(levels), key=str)}
    return list(numbers) if any(n is None for n in numbers.values()) else sorted(numbers, key=numbers.__getitem__)
