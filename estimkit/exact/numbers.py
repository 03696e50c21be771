"""Users' numbers and matrices, made exact. A float or a decimal text is the decimal that it prints as."""

import numbers
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import sympy

from estimkit import limits
from estimkit.errors import EstimkitError
from estimkit.exact.arithmetic import Mat, Scalar, is_rational, public, ratio, tidy

_DECIMAL = re.compile(r"([-+]?)(?=\.?[0-9])([0-9]*+)\.?([0-9]*+)(?:[eE]([-+]?[0-9]+))?")


def decimal_ratio(text: str) -> tuple[int, int] | None:
    """Decimal text as a numerator and a power of ten, or None if it is not a decimal.

    >>> decimal_ratio("-1.50"), decimal_ratio("2e3"), decimal_ratio("two")
    ((-150, 100), (2000, 1), None)
    """
    found = _DECIMAL.fullmatch(text)
    if not found:
        return None
    limits.DIGITS.check(len(text))
    sign, whole, fraction, exponent = found.groups()
    power = -len(fraction)
    if exponent:
        limits.EXPONENT.check(abs(int(exponent)))
        power += int(exponent)
    digits = int(sign + whole + fraction)
    return (digits * 10**power, 1) if power >= 0 else (digits, 10**-power)


def _from_text(text: str) -> Scalar:
    parts = [decimal_ratio(part.strip().replace("−", "-")) for part in text.split("/")]
    values = [ratio(*part) for part in parts if part]
    if len(parts) > 2 or len(values) < len(parts):
        raise EstimkitError(f"{text[:40]!r} is not a finite number. Write a decimal or a fraction, such as 0.5 or 1/2.")
    if len(values) == 2 and not values[1]:
        raise EstimkitError(f"{text[:40]!r} divides by zero.")
    return values[0] / values[1] if len(values) == 2 else values[0]


def exact(value: Any) -> Scalar:
    """One number, fraction, decimal text or sympy expression as a scalar. Symbols stand for real numbers."""
    if type(value) is int or (is_rational(value) and not isinstance(value, int)):
        return value
    if isinstance(value, numbers.Rational):
        return ratio(int(value.numerator), int(value.denominator))
    if isinstance(value, sympy.Expr) and not value.is_Matrix:
        if value.has(sympy.I, sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
            raise EstimkitError(f"{value} is not a finite real number.")
        return tidy(value.xreplace({x: public(_from_text(str(x))) for x in value.atoms(sympy.Float)}))
    if isinstance(value, str | numbers.Real | Decimal):
        return _from_text(str(value))
    if getattr(value, "shape", None) == ():
        return exact(value.item())
    raise EstimkitError(f"{str(value)[:40]} is not a real number.")


def is_sequence(value: Any) -> bool:
    """Whether this is a list, a tuple, an array or the like, as opposed to one value."""
    return hasattr(value, "__len__") and not isinstance(value, str | bytes | Mapping) and getattr(value, "ndim", 1) > 0


def as_lists(value: Any) -> Any:
    """An array, a DataFrame or a sympy matrix as nested lists; anything else as it is."""
    value = value.to_numpy() if hasattr(value, "to_numpy") else value
    if getattr(getattr(value, "dtype", None), "kind", "") == "f":
        value = value.astype(str)  # a float32 must keep the digits that it prints with
    return value.tolist() if hasattr(value, "tolist") else value


def matrix(value: Any, name: str = "The matrix") -> Mat:
    """A list of rows, a numpy array or a sympy matrix as a `Mat`. A flat list is one column."""
    if isinstance(value, Mat):
        return value
    shape: Any = getattr(value, "shape", ())
    if len(shape) == 2:
        limits.MATRIX_ENTRIES.check(shape[0] * shape[1])
    rows = as_lists(value)
    if not is_sequence(rows):
        raise EstimkitError(f"{name} must be a list of rows, not {type(value).__name__}.")
    if not any(map(is_sequence, rows)):
        rows = [[x] for x in rows]
    converted: list[list[Scalar]] = []
    for i, row in enumerate(rows, 1):
        if not is_sequence(row) or len(row) != len(rows[0]):
            raise EstimkitError(f"{name} is ragged: row {i} is not a list as long as the others.")
        limits.MATRIX_ENTRIES.check(len(rows) * len(row))
        try:
            converted.append([x if type(x) is int else exact(x) for x in row])
        except EstimkitError as error:
            raise EstimkitError(f"{name}, row {i}: {error}") from None
    return Mat.of(converted, shape[1] if len(shape) == 2 else 0)
