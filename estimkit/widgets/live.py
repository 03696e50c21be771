"""Widgets that show the result of any function, as its input is edited."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w

from estimkit.models.model import Model
from estimkit.views.descriptions import blocks_for
from estimkit.widgets.editor import DesignPanel
from estimkit.widgets.panel import Panel, control


class Live(DesignPanel):
    """Show `function(model)`, a result or a list of results, for the design in the editor."""

    def __init__(self, source: Any, function: Callable[[Model], Any]) -> None:
        self._function = function
        super().__init__(source, [])

    def show(self, model: Model) -> list[Any]:
        return blocks_for(self._function(model))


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
