"""A column of measurements as whole numbers over one denominator, so that sums are both exact and quick."""

import math
import re
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from estimkit import progress
from estimkit.errors import EstimkitError, EstimkitWarning
from estimkit.exact.arithmetic import is_rational, public
from estimkit.exact.numbers import decimal_ratio, exact
from estimkit.tables import floats
from estimkit.tables.names import MISSING
from estimkit.tables.table import Table

_COMMA = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_SPACED = re.compile(r"[-+−]?[1-9]\d{0,2}([\xa0\u202f]\d{3})+([.,]\d*)?")
_MISSING_NUMBER = MISSING | {"NaN", "nan"}


@dataclass(frozen=True)
class Numeric:
    """Row i holds `numerators[i] / denominator`, unless it is missing. A numerator may be a sympy expression."""

    numerators: np.ndarray
    denominator: int
    missing: np.ndarray


def factorize(column: pd.Series, name: str) -> tuple[np.ndarray, list[Any]]:
    """The distinct values, and each row's position among them (-1 where it is null)."""
    try:
        codes, values = pd.factorize(column)
    except TypeError:
        raise EstimkitError(f"Column {name!r} holds lists or the like; each row needs one value.") from None
    narrow = getattr(values.dtype, "kind", "") == "f" and values.dtype.itemsize < 8
    return codes, list(values.to_numpy().astype(str)) if narrow else values.tolist()


def numeric(table: Table, name: str) -> Numeric:
    """The named column as exact numbers. A value that is not one raises an error with its row and column."""
    column = table.column(name)
    plain = column.to_numpy()
    if plain.dtype.kind in "ib":
        return Numeric(plain.astype(np.int64), 1, np.zeros(len(plain), dtype=bool))
    if plain.dtype == np.float64 and column.dtype.kind == "f" and not np.isinf(plain).any():
        missing = np.isnan(plain)
        return Numeric(*floats.scaled(np.where(missing, 0.0, plain)), missing)
    codes, values = factorize(column, name)
    values = ["".join(x.split()) if isinstance(x, str) and _SPACED.fullmatch(x) else x for x in values]

    def place(i: int) -> str:
        return f"Row {table.rows[np.argmax(codes == i)]}, column {name!r}"

    mark = table.decimal or _decimal_mark(values, table.delimiter, place)
    ratios: list[tuple[Any, int] | None] = []
    for i, value in enumerate(progress.track(values, "reading numbers")):
        try:
            ratios.append(_ratio(value, mark))
        except EstimkitError as error:
            raise EstimkitError(f"{place(i)}: {error}") from None
    ratios.append(None)  # the code -1 picks this
    denominator = math.lcm(*{pair[1] for pair in ratios if pair})
    numerators = np.array([pair[0] * (denominator // pair[1]) if pair else 0 for pair in ratios], dtype=object)
    return Numeric(numerators[codes], denominator, np.array([pair is None for pair in ratios])[codes])


def _decimal_mark(values: list[Any], delimiter: str | None, place: Any) -> str:
    """Whether the column uses a decimal point or a decimal comma, going by the values that leave no doubt."""
    texts = {i: value.strip() for i, value in enumerate(values) if isinstance(value, str)}
    commas = [i for i, text in texts.items() if "," in text and _COMMA.fullmatch(text)]
    if not commas:
        return "."
    points = [i for i, text in texts.items() if "." in text and text != "." and "," not in text]
    settled = any(not _GROUPED["."].fullmatch(texts[i]) for i in commas)
    if settled and points:
        raise EstimkitError(
            f"{place(points[0])}: {texts[points[0]]!r} has a point, but {texts[commas[0]]!r} in the same column "
            f"({place(commas[0]).lower()}) has a decimal comma. Use one mark throughout."
        )
    if not settled:
        doubt = f"{place(commas[0])}: {texts[commas[0]]!r} may have a decimal comma or a thousands separator."
        if delimiter != ";" or len(commas) < sum(text not in _MISSING_NUMBER for text in texts.values()):
            raise EstimkitError(f"{doubt} Say which with decimal=',' or decimal='.'.")
        advice = "It was read as a decimal comma, as is usual with semicolons; decimal='.' reads it the other way."
        warnings.warn(f"{doubt} {advice}", EstimkitWarning, stacklevel=2)
    return ","


def _ratio(value: Any, mark: str) -> tuple[Any, int] | None:
    """One value as a numerator and a denominator, or None if it is missing."""
    if not isinstance(value, str | float):
        number = exact(value)
        return (int(number.numerator), int(number.denominator)) if is_rational(number) else (public(number), 1)
    if isinstance(value, float):
        text = str(value)
    else:
        text = value.strip().replace("−", "-")
        if text in _MISSING_NUMBER:
            return None
        if mark == "," or "," in text:
            text = _with_point(text, mark)
    found = decimal_ratio(text)
    if found:
        return found
    if text.lstrip("+-").casefold() in ("inf", "infinity", "∞"):
        raise EstimkitError(f"the value {value!r} is infinite.")
    raise EstimkitError(f"{str(value)[:40]!r} is not a number. For a missing value leave the cell empty or write NA.")


def _with_point(text: str, mark: str) -> str:
    """The text with any thousands separators gone and a point as its decimal mark; empty if it breaks the rule."""
    separator = "," if mark == "." else "."
    if _GROUPED[mark].fullmatch(text):
        text = text.replace(separator, "")
    return "" if separator in text else text.replace(mark, ".")
