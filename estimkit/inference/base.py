"""Estimation and testing, for any fit that can put a value on an estimable function."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import sympy
from scipy import stats

from estimkit.display import Shown
from estimkit.errors import EstimkitError
from estimkit.exact import vectors
from estimkit.exact.arithmetic import Mat, Scalar, public, tidy
from estimkit.exact.vectors import Vector
from estimkit.inference.cells import CellSums
from estimkit.inference.power import power, sum_of_squares
from estimkit.inference.results import Estimate, FTest, Region, Residual, probability
from estimkit.models.base import LinearModel


class LinearFit(Shown, ABC):
    model: LinearModel
    sums: CellSums

    @abstractmethod
    def values(self, functions: Sequence[Vector]) -> list[Scalar]:
        """The estimates of estimable functions."""

    @property
    @abstractmethod
    def explained(self) -> Scalar:
        """The reduction in sum of squares for the whole model."""

    def residual_after(self, rank: int, explained: Scalar) -> Residual:
        squares = self.sums.squares
        return Residual(self.model.design.size - rank, None if squares is None else public(tidy(squares - explained)))

    @cached_property
    def residual(self) -> Residual:
        return self.residual_after(self.model.rank, self.explained)

    @property
    def residual_df(self) -> Any:
        return self.model.design.size - self.model.rank

    @property
    def residual_ss(self) -> sympy.Expr | None:
        return self.residual.ss

    def estimate(self, function: Any) -> Estimate:
        """The estimate of a function, with its standard error. Raises `NotEstimableError` if there is none."""
        function = self.model.function(function)
        self.model.require_estimable(function)
        value, factor = self.values([function.vector])[0], self.model.covariance([function.vector]).trace()
        return Estimate(function, public(value), public(factor), self.residual)

    def test(self, hypothesis: Any, constants: Any = None) -> FTest:
        """The F test of a hypothesis's testable part."""
        whole = self.model.hypothesis(hypothesis, constants)
        part = whole.testable_part
        remark = ""
        if not part.df:
            reasons = [self.model.explain(function).reason for function in whole.full_rank.functions[:1]]
            remark = " ".join(["No part of this hypothesis is testable.", *reasons])
        elif part.df < whole.rank:
            remark = f"This tests only the testable part: {part.df} of the hypothesis's {whole.rank} df."
        ss = sum_of_squares(part, self.values([f.vector for f in part.functions]))
        return FTest("hypothesis", part.df, public(ss), self.residual, lambda: part, remark)

    def region(self, functions: Any, level: float = 0.95) -> Region:
        """A joint confidence region for independent estimable functions (Gateley, chapter IV)."""
        chosen = self.model.functions(functions)
        for function in chosen:
            self.model.require_estimable(function)
        rows = [f.vector for f in chosen]
        if not rows or vectors.rank(rows) < len(rows):
            raise EstimkitError("A confidence region needs one or more linearly independent functions.")
        level, scale = probability(level, "level"), len(rows) * self.residual.numeric_ms()
        bound = scale * float(stats.f.ppf(level, len(rows), self.residual_df))
        centre, shape = Mat.column(self.values(rows)), self.model.covariance(rows).inverse()
        return Region(tuple(chosen), centre.to_sympy(), shape.to_sympy(), bound, level)

    def power(self, hypothesis: Any, truth: Any, sigma: Any = None, alpha: float = 0.05) -> float:
        """`ek.power` on this design; by default sigma is the residual standard deviation."""
        sigma = self.residual.numeric_ms() ** 0.5 if sigma is None else sigma
        return power(self.model.hypothesis(hypothesis), truth, sigma, alpha)
