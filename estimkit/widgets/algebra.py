"""Widgets for inverses and hypotheses."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w
import sympy

from estimkit.errors import EstimkitError
from estimkit.exact import numbers, penrose_conditions, pinv_steps, routes
from estimkit.exact.arithmetic import Mat
from estimkit.inference.anova import NUMERALS
from estimkit.inference.power import f_test_power
from estimkit.models.hypothesis import Hypothesis
from estimkit.models.model import Model
from estimkit.views import pictures
from estimkit.views.blocks import Para, heading
from estimkit.views.descriptions import blocks_for
from estimkit.views.descriptions.exact import matrices
from estimkit.views.descriptions.models import equations
from estimkit.widgets.editor import DesignPanel
from estimkit.widgets.grid import Contents, Grid
from estimkit.widgets.panel import Panel, control, text_box

_ALPHA = 0.05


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


class HypothesisBox(DesignPanel):
    """Type a hypothesis, and see its testable part, its df and its power for the design in the editor."""

    def __init__(self, source: Any, hypothesis: str) -> None:
        self.text = text_box("Hypothesis", hypothesis, "min(620px, 95%)")
        super().__init__(source, [self.text])

    def show(self, model: Model) -> list[Any]:
        self.hypothesis = h = model.hypothesis(self.text.value)
        kind = f"Gateley's Type {NUMERALS[h.gateley_type - 1]} (no relation to the types of sums of squares)."
        typed = [heading("As typed"), equations(h), Para(kind)]
        if not h.df:
            return [*typed, heading("Testable part: 0 df"), Para("These cells say nothing about it.")]
        return [*typed, heading(f"Testable part: {h.df} df"), equations(h.testable_part), *_power(h.testable_part)]


def _power(part: Hypothesis) -> list[Any]:
    """Power as the first equation fails by more and more, while any others hold."""
    model = part.model
    residual_df = model.design.size - model.rank
    if not residual_df:
        return [Para("With no residual df there is no test, and no power curve. Raise a count above 1.")]
    inverse = model.covariance([f.vector for f in part.functions]).inverse()
    weight = float(inverse.entries()[0])

    def power(miss: float) -> float:
        return f_test_power(part.df, residual_df, weight * miss**2 / 2, _ALPHA)

    reach = next((x for x in (5, 10, 20, 50) if power(x) > 0.8), 100)
    points = [(reach * k / 40, power(reach * k / 40)) for k in range(41)]
    title = f"Power at the {_ALPHA:.0%} level, with {residual_df} residual df"
    others = ", and the other equations hold" if part.df > 1 else ""
    story = ["If ", part.functions[0], f" is off by 2σ{others}, the power is {power(2):.2f}."]
    return [pictures.curve(points, "how far the first equation is off, in units of σ", title), Para(story)]


class Sizes(Panel):
    """Show `function(**sizes)`, with a slider from 2 to 6 for each size."""

    def __init__(self, function: Callable[..., Any], **sizes: int) -> None:
        self._function = function
        self.sliders = {
            k: control(w.IntSlider, k, "220px", value=n, min=min(2, n), max=max(6, n)) for k, n in sizes.items()
        }
        super().__init__(None, list(self.sliders.values()))

    def blocks(self) -> list[Any]:
        return blocks_for(self._function(**{name: slider.value for name, slider in self.sliders.items()}))
