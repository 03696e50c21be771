"""Every estimable function at once, in the layout that SAS prints."""

from dataclasses import dataclass

import sympy

from estimkit.display import Shown
from estimkit.exact import vectors
from estimkit.exact.arithmetic import public
from estimkit.models.base import LinearModel
from estimkit.models.functions import LinearFunction


@dataclass(frozen=True, repr=False)
class GeneralForm(Shown):
    """A function is estimable exactly when it is the sum of these `rows`, each times its free number L."""

    model: LinearModel
    rows: dict[str, LinearFunction]

    @property
    def matrix(self) -> sympy.Matrix:
        return vectors.dense([row.vector for row in self.rows.values()], self.model.parameters).to_sympy()

    @property
    def coefficients(self) -> dict[str, sympy.Expr]:
        """The coefficient of each parameter, in terms of the free numbers."""
        return {
            str(p): sympy.Add(*(public(row.vector.get(p, 0)) * sympy.Symbol(name) for name, row in self.rows.items()))
            for p in self.model.parameters
        }
