"""The incidence editor, and the base for panels that follow one."""

import re
from collections.abc import Sequence
from typing import Any

import ipywidgets as w

from estimkit.errors import EstimkitError
from estimkit.models.design import Design
from estimkit.models.model import Model
from estimkit.views.blocks import Para
from estimkit.views.descriptions import models
from estimkit.widgets.grid import Contents, Grid
from estimkit.widgets.panel import Panel, text_box


def _read_count(text: str) -> int:
    if not re.fullmatch(r"[0-9]{0,9}", text):
        raise EstimkitError("a count is a whole number of at most nine digits.")
    return int(text or 0)


def _contents(design: Design) -> Contents:
    if not design.factors or not isinstance(design.size, int):
        raise EstimkitError("The editor needs at least one factor, and counts that are numbers.")
    return Contents(design.levels, design.counts)


class IncidenceEditor(Panel):
    """Edit a design's counts, and see what is estimable. Takes a Design, an array of counts, or a Model.

    >>> editor = IncidenceEditor([[1, 1], [1, 0]])
    >>> editor.grid.act("toggle", 0)
    >>> editor.design.to_counts(), editor.model.rank
    ([[0, 1], [1, 0]], 2)
    """

    def __init__(self, design: Any = ((1, 1, 0), (0, 1, 0), (0, 0, 1)), formula: str | None = None) -> None:
        if isinstance(design, Model):
            design, formula = design.design, formula or design.without_covariates.formula
        design = design if isinstance(design, Design) else Design.from_counts(design)
        self.grid = Grid(_contents(design), _read_count, lambda n: str(n or ""))
        self.model = Model(formula or "+".join(f"`{factor}`" for factor in design.factors), design)
        self.formula = text_box("Model", formula or self.model.formula)
        self._good_formula = self.formula.value
        self.grid.observe(self._rebuild, "contents")
        super().__init__(self.grid, [self.formula])

    @property
    def design(self) -> Design:
        """What the grid holds now. Assigning to it is a step that can be undone."""
        return self.model.design

    @design.setter
    def design(self, design: Design) -> None:
        if design.factors != self.design.factors:
            raise EstimkitError("The editor keeps its factors. Make a new editor for a design with others.")
        self.grid.change(_contents(design))

    @property
    def code(self) -> str:
        return self.design.code

    def _rebuild(self, _change: Any) -> None:
        levels, counts = self.grid.contents.levels, self.grid.contents.entries
        self.model = Model(self._good_formula, Design.from_cells(counts, tuple(levels), levels))

    def blocks(self) -> list[Any]:
        try:
            if self.formula.value != self._good_formula:
                self.model = Model(self.formula.value, self.design)
                self._good_formula = self.formula.value
        finally:  # the grid's marks follow its counts even while the formula box holds a mistake
            self.grid.annotate(models.marks(self.design, self.model), self.code)
        return [*models.overview(self.model), Para(models.LEGEND)]

    def inputs(self) -> list[Any]:
        return [models.counts(self.design, self.model)]


class DesignPanel(Panel):
    """A panel for whatever an editor holds. Given a design or a model, it makes an editor of its own."""

    def __init__(self, source: Any, controls: Sequence[w.Widget]) -> None:
        self.editor = source if isinstance(source, IncidenceEditor) else IncidenceEditor(source)
        super().__init__(self.editor.grid, controls)
        self.editor.formula.observe(self.refresh, "value")

    @property
    def design(self) -> Design:
        return self.editor.design

    def show(self, model: Model) -> list[Any]:
        raise NotImplementedError

    def blocks(self) -> list[Any]:
        return self.show(self.editor.model) if self.design.cells else models.overview(self.editor.model)

    def inputs(self) -> list[Any]:
        return self.editor.inputs()
