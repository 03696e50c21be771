"""The editor for a matrix and its Penrose inverse."""

from typing import Any

import ipywidgets as w
import sympy

from estimkit.errors import EstimkitError
from estimkit.exact import numbers, penrose_conditions, pinv_steps, routes
from estimkit.exact.arithmetic import Mat
from estimkit.views.blocks import heading
from estimkit.views.descriptions import blocks_for
from estimkit.views.descriptions.exact import matrices
from estimkit.widgets.grid import Contents, Grid
from estimkit.widgets.panel import Panel, control


class MatrixEditor(Panel):
    """Edit a matrix of fractions, and see its Penrose inverse, the steps to it, and the four conditions."""

    def __init__(self, matrix: Any = ((1, 1), (0, 0)), method: str = "factorization") -> None:
        start = numbers.matrix(matrix)
        if not start.is_rational or 0 in start.shape:
            raise EstimkitError("The matrix editor needs a matrix of numbers.")
        routes.route(method)
        levels = {name: tuple(range(1, n + 1)) for name, n in zip(("row", "column"), start.shape)}
        entries = {(i, j): x for i, row in enumerate(start.rows(), 1) for j, x in enumerate(row, 1) if x}
        self.grid = Grid(
            Contents(levels, entries), lambda text: numbers.exact(text.strip() or 0), lambda x: str(x or 0), 6
        )
        self.method = control(w.Dropdown, "Route", options=list(routes.ROUTES), value=method)
        super().__init__(self.grid, [self.method])

    @property
    def matrix(self) -> sympy.Matrix:
        (rows, columns), entries = self.grid.contents.levels.values(), self.grid.contents.entries
        return Mat.of([[entries.get((i, j), 0) for j in columns] for i in rows]).to_sympy()

    def blocks(self) -> list[Any]:
        steps = pinv_steps(self.matrix, self.method.value)
        checked = penrose_conditions(self.matrix, steps.inverse)
        return [*blocks_for(steps), heading("The four conditions, with G = A*"), *blocks_for(checked)]

    def inputs(self) -> list[Any]:
        return [matrices({"A": self.matrix})]
