"""What estimkit raises or warns about, and the wording that its messages share."""

import difflib
from collections.abc import Iterable
from typing import Any


class EstimkitError(ValueError):
    """Something in the user's input cannot be used; the message names the cause."""


class NotEstimableError(EstimkitError):
    """A number was asked for a function that the data cannot estimate. `explanation` holds the proof."""

    def __init__(self, message: str, explanation: Any = None) -> None:
        super().__init__(message)
        self.explanation = explanation


class EstimkitWarning(UserWarning):
    """The result stands, but rests on something that the user should check."""


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join items as prose, cutting a long list short.

    >>> listing("abc"), listing(range(9), most=2)
    ('a, b and c', '0, 1 and 7 more')
    """
    words = [str(item) for item in items]
    if len(words) > most:
        words[most:] = [f"{len(words) - most} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    """A count with its noun: '1 row', '2 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def unknown(kind: str, name: object, known: Iterable[object]) -> EstimkitError:
    """The error for a name that does not exist, with the nearest one that does."""
    names = {str(choice).casefold(): str(choice) for choice in known}
    nearest = difflib.get_close_matches(str(name).casefold()[:200], names, n=1, cutoff=0.5)
    guess = f" Did you mean {names[nearest[0]]!r}?" if nearest else ""
    choices = f" The choices are {listing(map(repr, names.values()))}." if names else " There are none."
    return EstimkitError(f"Unknown {kind}: {str(name)[:80]!r}.{guess}{choices}")
