"""A column of labels as levels and codes, with a look for the slips that make one level into two."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from estimkit.errors import listing
from estimkit.tables.names import MISSING, TOTALS, as_levels, clean, fold, level_number, sort_levels
from estimkit.tables.numeric import factorize
from estimkit.tables.table import Table

_MANY_LEVELS = 8


@dataclass(frozen=True)
class Factor:
    """Row i is at `levels[codes[i]]`; the code -1 marks a missing value."""

    levels: list[Any]
    codes: np.ndarray


def _label(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():  # pandas turns whole numbers to floats beside a gap
        return str(int(value))
    return clean(str(value))


def factor(table: Table, name: str) -> Factor:
    """The named column as a factor. A Categorical keeps its own order."""
    column = table.column(name)
    categorical = isinstance(column.dtype, pd.CategoricalDtype)
    codes, values = (column.cat.codes.to_numpy(), column.cat.categories) if categorical else factorize(column, name)
    labels = list(map(_label, values))
    comma = table.decimal == "," or (table.decimal is None and table.delimiter == ";")
    if comma and all(label in MISSING or re.fullmatch(r"-?\d+(,\d+)?", label) for label in labels):
        labels = [label.replace(",", ".") for label in labels]
    present = [label for label in dict.fromkeys(labels) if label not in MISSING]
    ordered = present if categorical else sort_levels(present)
    position = {label: i for i, label in enumerate(ordered)}
    return Factor(as_levels(ordered), np.array([*(position.get(label, -1) for label in labels), -1])[codes])


def doubts(name: str, levels: list[Any], rows: int) -> list[str]:
    """Warnings about levels that look like misspellings of each other, totals or measurements."""
    numbers = [level_number(level) for level in levels]
    alike = defaultdict(list)
    for level, number in zip(levels, numbers):
        alike[fold(str(level)).strip(". ") if number is None else str(number)].append(level)
    found = [
        f"Column {name!r} has the levels {listing(map(repr, twins))}, which differ only in letter case, spacing, "
        "a full stop or zeros. They were kept apart."
        for twins in alike.values()
        if len(twins) > 1
    ]
    if totals := [level for level in levels if fold(str(level)) in TOTALS]:
        found.append(f"Column {name!r} has the level {totals[0]!r}. If that row holds totals, delete it.")
    if all(number is not None for number in numbers) and len(levels) >= _MANY_LEVELS:
        fractional = any(number.denominator != 1 for number in numbers)
        scattered = max(numbers) - min(numbers) >= 2 * len(levels)
        if fractional or (scattered and 2 * len(levels) > rows):
            found.append(
                f"Column {name!r} is used as a factor but looks like a measurement: it has {len(levels)} different "
                f"numbers in {rows} rows. If it is one, pass covariates=[{name!r}]."
            )
    return found
