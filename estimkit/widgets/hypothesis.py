"""The box in which a student types a hypothesis."""

from typing import Any

from estimkit.inference.anova import NUMERALS
from estimkit.inference.power import f_test_power
from estimkit.models.hypothesis import Hypothesis
from estimkit.models.model import Model
from estimkit.views import pictures
from estimkit.views.blocks import Para, heading
from estimkit.views.descriptions.models import equations
from estimkit.widgets.editor import DesignPanel
from estimkit.widgets.panel import text_box

_ALPHA = 0.05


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
