"""A table in long form, with its header found and its columns still as the user wrote them."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from estimkit.errors import EstimkitError, listing, unknown
from estimkit.exact.numbers import is_sequence
from estimkit.tables.files import SAMPLE, Row, Sheet, read_sheet
from estimkit.tables.names import MISSING, clean, fold


@dataclass(frozen=True, repr=False, eq=False)
class Table:
    """Columns under their headers. `rows` holds each row's number in the source, for messages."""

    names: tuple[str, ...]
    columns: tuple[pd.Series, ...]
    rows: np.ndarray
    header_row: int | None = None
    delimiter: str | None = None
    decimal: str | None = None

    def __repr__(self) -> str:
        return f"<Table of {len(self.rows):,} rows: {listing(filter(None, self.names))}>"

    def column(self, name: str) -> pd.Series:
        """The column with this header, in any letter case if no header matches exactly."""
        found = [j for j, header in enumerate(self.names) if header == clean(name)]
        found = found or [j for j, header in enumerate(self.names) if fold(header) == fold(name)]
        if not found:
            raise unknown("column", name, filter(None, self.names))
        if len(found) > 1:
            where = f" in row {self.header_row}" if self.header_row else ""
            raise EstimkitError(
                f"Duplicate header {name!r}{where}: columns {listing(j + 1 for j in found)} have it. Rename one."
            )
        return self.columns[found[0]]


def read_table(
    source: Any, names: Sequence[str] = (), *, sheet: str | None = None, decimal: str | None = None
) -> Table:
    """Read a path, bytes, pasted text, a DataFrame or a dict of columns.

    `names` are headers known to be there; they find the header under any title rows. `decimal` is "." or ","
    and settles numbers such as 1,234.

    >>> read_table("Trial 7\\ndose;yield\\nlow;1,5\\nhigh;2,25")
    <Table of 2 rows: dose and yield>
    """
    if decimal not in (None, ".", ","):
        raise EstimkitError(f"decimal must be '.' or ',', not {decimal!r}.")
    if isinstance(source, Table):
        return source
    if isinstance(source, pd.DataFrame | Mapping):
        return _from_columns(source, decimal)
    return _from_sheet(read_sheet(source, names, sheet), names, decimal)


def _from_columns(source: Any, decimal: str | None) -> Table:
    names, columns = [], []
    for name, values in source.items():
        if not is_sequence(values) or getattr(values, "ndim", 1) != 1:
            raise EstimkitError(f"Column {name!r} must be a list of values.")
        names.append(clean(str(name)))
        columns.append(pd.Series(values) if hasattr(values, "dtype") else pd.Series(list(values), dtype=object))
    if len(set(map(len, columns))) > 1:
        lengths = listing(f"{name!r} has {len(column)}" for name, column in zip(names, columns))
        raise EstimkitError(f"The columns differ in length: {lengths}.")
    return Table(tuple(names), tuple(columns), np.arange(1, len(columns[0]) + 1 if columns else 1), decimal=decimal)


def _header_index(rows: list[Row], names: Sequence[str]) -> int:
    """The first row with most of the wanted names; failing that, the last full row of words above the numbers."""
    wanted = set(map(fold, names))
    hits = [len(wanted.intersection(map(fold, cells))) for _, cells in rows]
    if max(hits):
        return hits.index(max(hits))
    filled = [sum(cell not in MISSING for cell in cells) for _, cells in rows]
    usual = Counter(filled[len(rows) // 2 :]).most_common(1)[0][0]
    wide = [i for i, count in enumerate(filled) if count >= usual]
    numeric = next((i for i in wide if any(re.fullmatch(r"[-+]?[\d.,]*\d", cell) for cell in rows[i][1])), 0)
    above = [i for i in wide if i < numeric]
    return max(reversed(above), key=filled.__getitem__) if above else wide[0]


def _from_sheet(sheet: Sheet, names: Sequence[str], decimal: str | None) -> Table:
    at = _header_index(sheet.rows[:SAMPLE], names)
    header_row, header = sheet.rows[at]
    body = [row for row in sheet.rows[at + 1 :] if row[1] != header]
    width = len(header)
    if sheet.delimiter == " " and body and all(len(cells) == width + 1 for _, cells in body):
        header, width = ["", *header], width + 1  # R writes row names under no header
    named = max(j for j, name in enumerate(header, 1) if name)
    for number, cells in body:
        if sheet.delimiter and any(cells[width:]):
            raise EstimkitError(
                f"Row {number} has a value in column {len(cells)}, but the header ends at column {named}. "
                f"A value with {sheet.delimiter!r} in it, such as 1,234, needs quotation marks."
            )
        if sheet.delimiter == " " and len(cells) < width:
            raise EstimkitError(f"Row {number} has {len(cells)} of {width} columns. Write NA for a missing value.")
    columns = [pd.Series([cells[j] if j < len(cells) else "" for _, cells in body], dtype=object) for j in range(named)]
    numbers = np.array([number for number, _ in body], dtype=int)
    return Table(tuple(map(clean, header[:named])), tuple(columns), numbers, header_row, sheet.delimiter, decimal)
