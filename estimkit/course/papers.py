"""Holding computed results against the values that the papers print.

The printed values are data, in printed/*.toml, and are only ever the expected side of a comparison. An entry has a
`place`, a `what` and the `printed` value. A known discrepancy adds the `correct` value and a `note`.
"""

import re
import tomllib
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import sympy

from estimkit.display import Shown
from estimkit.errors import unknown
from estimkit.exact import expression
from estimkit.exact.arithmetic import is_rational, public, tidy
from estimkit.models.functions import LinearFunction
from estimkit.models.hypothesis import Hypothesis
from estimkit.models.space import Space
from estimkit.views import text
from estimkit.views.blocks import GREEN, ORANGE, Break, Marked, Table, describe

_PRINTED = files("estimkit.course") / "printed"


class Mismatch(AssertionError):
    """A computed value differs from the printed one, or a known discrepancy is no longer what it was."""


@dataclass(frozen=True, repr=False)
class Comparison(Shown):
    """For each value: its entry in the data, the printed value as it was read, and the computed value."""

    rows: tuple[tuple[dict[str, Any], Any, Any], ...]


class Paper:
    """The printed values of one paper.

    >>> Paper("gateley").check(ix_rank=4).rows[0][1:]
    (4, 4)
    """

    def __init__(self, name: str, **names: Any) -> None:
        known = sorted(path.name.removesuffix(".toml") for path in _PRINTED.iterdir())
        if name not in known:
            raise unknown("paper", name, known)
        self.name, self._names = name, names
        self.entries = tomllib.loads((_PRINTED / f"{name}.toml").read_text(encoding="utf-8"))

    def where(self, **names: Any) -> "Paper":
        """The same paper, with numbers or matrices for the names in its printed formulas."""
        return Paper(self.name, **self._names | names)

    def check(self, **computed: Any) -> Comparison:
        """Show each value beside the printed one with that key. Raises `Mismatch` if they do not agree."""
        rows = []
        for key, value in computed.items():
            if key not in self.entries:
                raise unknown("printed value", key, self.entries)
            entry = self.entries[key]
            printed = self._read(entry["printed"], value)
            expected = self._read(entry["correct"], value) if "correct" in entry else printed
            where = f"{entry['place']}, {entry['what']}"
            if "correct" in entry and _agree(printed, value):
                raise Mismatch(f"{where}: this is recorded as a discrepancy, but now agrees with the printed value.")
            if not _agree(expected, value):
                shown = (text.inline(_shown(x)) for x in (expected, value))
                raise Mismatch("{}: expected {}, but computed {}.".format(where, *shown))
            rows.append((entry, printed, value))
        return Comparison(tuple(rows))

    def _formula(self, source: str) -> Any:
        def resolve(names: tuple[str, ...], levels: tuple[str, ...] | None) -> Any:
            name = ":".join(names) + (f"[{','.join(levels)}]" if levels else "")
            value = self._names.get(name, sympy.Symbol(name))
            return sympy.Integer(value) if isinstance(value, int) else value

        value = expression.parse(source, resolve)[0][0]
        return public(value) if is_rational(value) else value

    def _read(self, printed: Any, like: Any) -> Any:
        """A printed value as the same kind of thing as the computed one."""
        if isinstance(like, list | tuple | set | frozenset) and isinstance(printed, list):
            items = [self._read(item, next(iter(like), None)) for item in printed]
            return set(items) if isinstance(like, set | frozenset) else items
        if isinstance(like, set | frozenset):
            return {tuple(map(int, cell)) for cell in printed.split()}
        if isinstance(like, Space):
            return _Spanned(like.model, tuple(f.vector for f in like.model.functions(printed)))
        if isinstance(like, Hypothesis):
            return like.model.hypothesis(printed)
        if isinstance(like, LinearFunction):
            return like.model.function(printed)
        if isinstance(like, sympy.MatrixBase) and (found := re.fullmatch(r"([\d/]*) ?\[(.*)\]", printed, re.DOTALL)):
            rows = [[self._formula(x) for x in row.split()] for row in found[2].split(";")]
            matrix = sympy.Matrix(rows) * self._formula(found[1] or "1")
            return matrix.T if matrix.rows == 1 == like.cols else matrix
        return self._formula(printed) if isinstance(printed, str) and not isinstance(like, str | None) else printed


class _Spanned(Space):
    """A space that shows the functions as they were printed."""

    @property
    def basis(self) -> tuple[LinearFunction, ...]:
        return tuple(LinearFunction(self.model, row) for row in self.spanning)


def _agree(expected: Any, value: Any) -> bool:
    if isinstance(expected, list):
        return isinstance(value, list | tuple) and len(expected) == len(value) and all(map(_agree, expected, value))
    if isinstance(expected, sympy.MatrixBase):
        return expected.shape == value.shape and not any(map(tidy, expected - value))
    if isinstance(expected, sympy.Expr):
        return value is not None and not tidy(expected - value)
    return bool(expected == value)


def _shown(value: Any) -> Any:
    if isinstance(value, set | frozenset):
        cells = all(isinstance(item, tuple) for item in value)
        return (
            " ".join(sorted("".join(map(str, c)) for c in value)) or "none" if cells else _shown(sorted(value, key=str))
        )
    if isinstance(value, Space):
        return ["the span of", Break(), _shown(value.basis)] if value.dim else "only zero"
    if isinstance(value, Hypothesis):
        return [piece for f, c in zip(value.functions, value.constants) for piece in (Break(), f, " = ", c)][1:]
    if isinstance(value, list | tuple):
        short = all(isinstance(item, int | str | sympy.Rational) for item in value)
        return [piece for item in value for piece in (", " if short else Break(), _shown(item))][1:]
    return ("yes" if value else "no") if isinstance(value, bool) else value


def _sides(entry: dict[str, Any], printed: Any, value: Any) -> list[Any]:
    """A matrix printed as a formula is shown as that formula, with the first entry in dispute if there is one."""
    if not isinstance(value, sympy.MatrixBase) or entry["printed"].endswith("]"):
        return [_shown(printed), _shown(value)]
    if "correct" not in entry:
        return [entry["printed"], f"the same in all {value.rows} x {value.cols} entries"]
    if printed.shape != value.shape:
        return [[entry["printed"], f", which is {printed.rows} x {printed.cols}"], f"{value.rows} x {value.cols}"]
    i, j = next((i, j) for i in range(value.rows) for j in range(value.cols) if printed[i, j] != value[i, j])
    sides = ((entry["printed"], printed), (entry["correct"], value))
    return [[formula, Break(), f"entry ({i + 1}, {j + 1}) is ", matrix[i, j]] for formula, matrix in sides]


@describe.register
def _comparison(comparison: Comparison) -> list[Any]:
    rows = [
        [
            [Marked(entry["what"], bold=True), Break(), entry["place"]],
            *_sides(entry, printed, value),
            Marked("≠\N{NO-BREAK SPACE}discrepancy", ORANGE) if "correct" in entry else Marked("✓", GREEN),
        ]
        for entry, printed, value in comparison.rows
    ]
    notes = [entry.get("note", "") for entry, _, _ in comparison.rows]
    return [Table(["", "as printed in the copy we used", "computed", ""], rows, notes=notes)]
