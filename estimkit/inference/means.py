"""Least-squares means and their differences."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any

import sympy

from estimkit import limits
from estimkit.display import Tabular
from estimkit.errors import unknown
from estimkit.exact.arithmetic import Scalar, public, tidy
from estimkit.exact.numbers import is_sequence
from estimkit.inference.results import Estimate
from estimkit.models.design import Cell
from estimkit.models.explanation import Explanation
from estimkit.models.functions import LinearFunction
from estimkit.models.margins import with_parents

if TYPE_CHECKING:
    from estimkit.inference.fit import Fit


@dataclass(frozen=True, repr=False)
class Mean(Tabular):
    """A mean or a difference of two. If it is not estimable, `estimate`, `value` and `se` are None."""

    label: str
    function: LinearFunction
    estimate: Estimate | None

    @property
    def is_estimable(self) -> bool:
        return self.estimate is not None

    @property
    def value(self) -> sympy.Expr | None:
        return self.estimate.value if self.estimate else None

    @property
    def se(self) -> Any:
        return self.estimate.se if self.estimate else None

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        self.function.model.require_estimable(self.function)
        assert self.estimate
        return self.estimate.interval(level)

    @cached_property
    def explanation(self) -> Explanation:
        return self.function.model.explain(self.function)

    @property
    def needs(self) -> tuple[Cell, ...]:
        """The empty cells that stand in the way."""
        return () if self.estimate else self.explanation.empty_cells


@dataclass(frozen=True, repr=False, eq=False)
class MeanTable(Tabular, Mapping[Any, Mean]):
    """Rows keyed by level, by a tuple of levels, or (for differences) by a pair of those."""

    title: str
    heading: str
    rows: dict[Any, Mean]

    def __getitem__(self, key: Any) -> Mean:
        found = self.rows.get(key) if not isinstance(key, list) else None
        found = found or next((row for other, row in self.rows.items() if _label(other) == _label(key)), None)
        if found is None:
            raise unknown("row", _label(key), map(_label, self.rows))
        return found

    def __contains__(self, key: object) -> bool:
        return _label(key) in map(_label, self.rows)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)


@dataclass(frozen=True, repr=False, eq=False)
class Means(MeanTable):
    """Least-squares means: plain averages of the fitted cell means, with covariates at their overall means."""

    fit: "Fit"

    def differences(self) -> MeanTable:
        """Every pairwise difference, with no adjustment for multiplicity. It can be estimable when neither mean is."""
        limits.GRID_CELLS.check(len(self) * (len(self) - 1) // 2)
        keys, means = list(self.rows), list(self.rows.values())
        values, v = _moments(self.fit, [mean.function for mean in means])
        gaps = [self.fit.model.obstruction(mean.function.vector) for mean in means]
        rows = {}
        for i, j in combinations(range(len(keys)), 2):
            function, factor = means[i].function - means[j].function, v[i][i] + v[j][j] - v[i][j] - v[j][i]
            label = f"{means[i].label} - {means[j].label}"
            rows[keys[i], keys[j]] = _row(self.fit, label, function, values[i] - values[j], factor, gaps[i] == gaps[j])
        return MeanTable("Differences of least-squares means", self.heading, rows)


def _label(key: Any) -> str:
    return ", ".join(map(_label, key)) if is_sequence(key) else str(key)


def _moments(fit: "Fit", functions: Sequence[LinearFunction]) -> tuple[list[Scalar], list[list[Scalar]]]:
    """Values and covariances from one solution. They mean something only in estimable combinations."""
    rows = [function.vector for function in functions]
    return fit.values(rows), fit.model.covariance(rows).rows()


def _row(fit: "Fit", label: str, function: LinearFunction, value: Scalar, factor: Scalar, estimable: bool) -> Mean:
    estimate = Estimate(function, public(tidy(value)), public(tidy(factor)), fit.residual) if estimable else None
    return Mean(label, function, estimate)


def least_squares_means(fit: "Fit", names: Sequence[str]) -> Means:
    factors = with_parents(fit.model, names)
    functions = fit.model.marginal_means(*factors)
    values, v = _moments(fit, list(functions.values()))
    rows = {}
    for i, (cell, function) in enumerate(functions.items()):
        row = _row(fit, _label(cell) or "overall", function, values[i], v[i][i], fit.model.is_estimable(function))
        rows[cell[0] if len(cell) == 1 else cell] = row
    return Means(f"Least-squares means of {fit.response}", ", ".join(factors), rows, fit)
