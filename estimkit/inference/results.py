"""Estimates, F tests and confidence regions. Only what needs a distribution or a square root is a float."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy
from scipy import stats

from estimkit.display import Shown, Tabular
from estimkit.errors import EstimkitError
from estimkit.exact import numbers
from estimkit.models.functions import LinearFunction
from estimkit.models.hypothesis import Hypothesis


def probability(value: Any, name: str) -> float:
    number = numbers.exact(value)
    if not numbers.is_rational(number) or not 0 < number < 1:
        raise EstimkitError(f"{name} must lie between 0 and 1, not {value!r}.")
    return float(number)


@dataclass(frozen=True)
class Residual:
    """What a fit leaves unexplained. `ss` is None when the data came without their sums of squares."""

    df: Any
    ss: sympy.Expr | None

    @property
    def ms(self) -> sympy.Expr | None:
        return None if self.ss is None or self.df == 0 else self.ss / self.df

    @property
    def lack(self) -> str:
        """Why there is no estimate of the error variance, if there is none."""
        if self.df == 0:
            return "The model leaves no residual degrees of freedom, so there are no tests or standard errors."
        return "No sums of squares were given, so there are no tests or standard errors." if self.ss is None else ""

    @property
    def no_tests(self) -> str:
        """Why there are no F ratios, if there are none."""
        perfect = "The model fits the data exactly, so the error variance is 0 and F is not defined."
        return self.lack or (perfect if self.ss == 0 else "")

    def numeric_ms(self) -> float:
        if self.ms is None or self.ms.free_symbols:
            raise EstimkitError(self.lack or "This needs numbers, but the data hold symbols.")
        return float(self.ms)


@dataclass(frozen=True, repr=False)
class Estimate(Tabular):
    """The best linear unbiased estimate. Its variance is `variance_factor` times the error variance."""

    function: LinearFunction
    value: sympy.Expr
    variance_factor: sympy.Expr
    residual: Residual

    @property
    def variance(self) -> sympy.Expr | None:
        """The estimated variance, exactly."""
        return None if self.residual.ms is None else self.variance_factor * self.residual.ms

    @property
    def se(self) -> Any:
        """The standard error: a float, an expression if the data hold symbols, or None without residual df."""
        if self.variance is None:
            return None
        return sympy.sqrt(self.variance) if self.variance.free_symbols else float(self.variance.evalf(20) ** 0.5)

    @property
    def p(self) -> float | None:
        """The two-sided p-value for a true value of zero."""
        return _p_value(self.value**2 / self.variance, 1, self.residual.df) if self.variance else None

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """A confidence interval from Student's t."""
        self.residual.numeric_ms()
        half = float(stats.t.isf((1 - probability(level, "level")) / 2, self.residual.df)) * self.se
        return float(self.value) - half, float(self.value) + half


def _p_value(f: sympy.Expr | None, df: int, residual_df: Any) -> float | None:
    return None if f is None or f.free_symbols else float(stats.f.sf(float(f), df, float(residual_df)))


@dataclass(frozen=True, repr=False)
class FTest(Tabular):
    """A sum of squares with its F test. `f` and `p` are None where they do not exist, and `note` says why."""

    term: str
    df: int
    ss: sympy.Expr
    residual: Residual
    find_hypothesis: Callable[[], Hypothesis] = field(compare=False)
    remark: str = ""
    unique: bool = True

    @cached_property
    def hypothesis(self) -> Hypothesis:
        """What this sum of squares tests. It is worked out when first asked for."""
        return self.find_hypothesis()

    @property
    def ms(self) -> sympy.Expr | None:
        return self.ss / self.df if self.df else None

    @property
    def f(self) -> sympy.Expr | None:
        return self.ms / self.residual.ms if self.ms is not None and self.residual.ms else None

    @property
    def p(self) -> float | None:
        return _p_value(self.f, self.df, self.residual.df)

    @property
    def note(self) -> str:
        return " ".join(filter(None, [self.remark, self.residual.no_tests]))


@dataclass(frozen=True, repr=False)
class Region(Shown):
    """The confidence ellipsoid (v - centre)' shape (v - centre) <= bound. `v in region` tests a list of values."""

    functions: tuple[LinearFunction, ...]
    centre: sympy.Matrix
    shape: sympy.Matrix
    bound: float
    level: float

    def __contains__(self, values: Any) -> bool:
        point = numbers.matrix(values).entries()
        if len(point) != len(self.functions):
            raise EstimkitError(
                f"The region is for {len(self.functions)} functions, but {len(point)} values were given."
            )
        gap = numbers.matrix(point).to_sympy() - self.centre
        return bool((gap.T * self.shape * gap)[0] <= self.bound)
