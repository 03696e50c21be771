"""A partitioned model under linear constraints: degrees of freedom, and a reparametrization of full rank.

Section 9 of Birkes, Dodge and Seely, "Spanning sets for estimable contrasts in classification models".
"""

from dataclasses import dataclass
from typing import Any

import sympy

from estimkit.display import Shown
from estimkit.errors import EstimkitError
from estimkit.exact import vectors
from estimkit.exact.vectors import Vector
from estimkit.methods.common import Side, classification
from estimkit.models.model import Model
from estimkit.models.restrictions import restrictions
from estimkit.models.terms import CONSTANT


@dataclass(frozen=True, repr=False)
class ConstrainedPartition(Shown):
    """The conditions C1 and C2, and the three degrees of freedom of (9.7): d = d_xi + d_theta."""

    theta: Side
    c1: bool
    c2: bool
    d: int
    d_xi: int
    d_theta: int

    def reparametrize(self) -> tuple[sympy.Matrix, sympy.Matrix]:
        """U = HB and W = TA of (9.9). Side by side they have full column rank and span the model's means."""
        if not (self.c1 and self.c2):
            raise EstimkitError(f"Statement (9.8) needs C1 and C2, but {'C2' if self.c1 else 'C1'} fails.")
        model = self.theta.model
        bases = model.submodel(self.theta.rest().terms).estimable().basis, model.estimable(*self.theta.terms).basis
        x = model.matrix()
        u, w = (x * vectors.dense([f.vector for f in basis], model.parameters).T.to_sympy() for basis in bases)
        return u, w


def _gain(rows: list[Vector], constraints: list[Vector]) -> int:
    """The dimension of the rows' span, as functions on the parameters that meet the constraints."""
    return vectors.rank(rows + constraints) - vectors.rank(constraints)


def constrained_partition(model: Model, theta: Any, constraints: Any = ()) -> ConstrainedPartition:
    """Split the terms into `theta` and the rest, under "sum", "zero" or your own constraints on either side.

    >>> from estimkit import Design, Model
    >>> result = constrained_partition(Model("a*b", Design.from_counts([[1, 1], [1, 2]])), "a:b", "sum")
    >>> result.c1, result.c2, result.d, result.d_xi, result.d_theta
    (True, True, 4, 3, 1)
    """
    side = Side(classification(model), model.select(theta))
    rest = side.rest()
    every = [row for row in restrictions(model, constraints).equations if row]
    on_theta, on_xi = ([row for row in every if all(p.term in s.terms for p in row)] for s in (side, rest))
    if len(on_theta + on_xi) < len(every):
        fault = "has a constant" if any(CONSTANT in row for row in every) else "mixes theta with other parameters"
        raise EstimkitError(f"A constraint {fault}, which model (9.1) does not allow.")
    x, h = model.spanning_rows, [model.cell_row(cell, rest.terms) for cell in model.design.cells]
    # (9.5): the combinations of observations whose part outside theta lies among the constraints on that part.
    t = [model.cell_row(cell, side.terms) for cell in model.design.cells] + [{}] * len(on_xi)
    functions = [vectors.mix(weights, t) for weights in vectors.relations(h + on_xi)]
    d, d_xi = _gain(x, every), _gain(h, on_xi)
    return ConstrainedPartition(
        side, d == vectors.rank(x), d_xi == vectors.rank(h), d, d_xi, _gain(functions, on_theta)
    )
