"""The explorer for sums of squares."""

import re
from collections.abc import Sequence
from typing import Any

import ipywidgets as w
import pandas as pd

from estimkit.errors import EstimkitError, unknown
from estimkit.exact.arithmetic import public
from estimkit.exact.numbers import exact, is_sequence
from estimkit.inference.fit import Fit, fit
from estimkit.inference.results import FTest
from estimkit.models.design import Design
from estimkit.views.blocks import BLUE, ORANGE, Beside, Marked, Para, decimal, heading
from estimkit.views.descriptions import models
from estimkit.widgets.grid import Contents, Grid
from estimkit.widgets.panel import Panel, control


def _read_observations(text: str) -> tuple[str, ...]:
    """The numbers as typed, so that 0.1 is not shown back as 1/10."""
    if re.search(r"\d,\d", text):
        raise EstimkitError("separate observations with a space, and write decimals with a point.")
    values = tuple(re.findall(r"[^\s,;]+", text))
    for value in values:
        exact(value)
    return values


class SumsExplorer(Panel):
    """Edit the observations of a two-way table; see each sum of squares beside its weights on the cell means.

    `observations` has a list of numbers for each cell, row by row. With `restrictions`, the sums of squares are
    those from deleting the term under each kind of restriction.
    """

    def __init__(
        self,
        observations: Sequence[Sequence[Sequence[Any]]],
        factors: Sequence[str] = ("a", "b"),
        levels: Any = None,
        *,
        term: str | None = None,
        restrictions: bool = False,
    ) -> None:
        rows: Any = observations if is_sequence(observations) else [None]
        if len(factors) != 2 or not all(is_sequence(row) and all(map(is_sequence, row)) for row in rows):
            raise EstimkitError("Give two factors and a list for each cell, as in [[[7, 9], [6]], [[8], []]].")
        frame = Design.from_counts([list(map(len, row)) for row in observations], factors, levels)
        typed = (_read_observations(" ".join(map(str, cell))) for row in observations for cell in row)
        entries = {cell: values for cell, values in zip(frame.grid, typed) if values}
        self.grid = Grid(Contents(frame.levels, entries), _read_observations, lambda values: " ".join(values or ()), 13)
        terms = [*factors, ":".join(factors)]
        if term not in (None, *terms):
            raise unknown("term", term, terms)
        self.term = control(w.Dropdown, "Term", options=terms, value=term or terms[0])
        self._restrictions = restrictions
        super().__init__(self.grid, [self.term])
        self.output.layout.flex = "1 1 720px"  # wide enough to set the types side by side

    @property
    def fit(self) -> Fit:
        """The fit of the full model to what the grid holds."""
        levels = self.grid.contents.levels
        rows = [(*cell, exact(x)) for cell, values in self.grid.contents.entries.items() for x in values]
        data = {name: pd.Categorical([row[k] for row in rows], own) for k, (name, own) in enumerate(levels.items())}
        response = next(name for name in ("y", "response", "value") if name not in map(str.casefold, levels))
        return fit("{} ~ `{}` * `{}`".format(response, *levels), {**data, response: [row[2] for row in rows]})

    def _tests(self, fitted: Fit) -> dict[str, FTest]:
        model = fitted.model
        term = model.term(self.term.value)
        if self._restrictions:
            kinds = {"sum": "sum to zero", "zero": "first levels zero", "weighted": "weighted by counts"}
            return {f"Restrictions: {words}": fitted.restricted(kind).test(term.code) for kind, words in kinds.items()}
        ignoring = fitted.adjusted("", [term], model.terms[:1])
        found = {"Type I, entered first": ignoring} if len(term.factors) == 1 else {}
        names = {2: "Type II, or Type I entered second" if found else "Types I to IV"}
        names |= {3: "Type III", 4: "Type IV"} if found else {}
        return found | {name: fitted.anova(kind)[term.code] for kind, name in names.items()}

    def blocks(self) -> list[Any]:
        if not self.grid.contents.entries:
            return [Para("Every cell is empty. Type some observations, separated by spaces.")]
        fitted = self.fit
        design = fitted.model.design
        means = {cell: decimal(public(t) / n) for (cell, n), t in zip(design.counts.items(), fitted.sums.totals[()])}
        columns = [[heading("Cell means"), models.grid(design, lambda cell: means.get(cell, "·"))]]
        columns += [[heading(name), *_weights(design, test)] for name, test in self._tests(fitted).items()]
        return [Para("Each table of weights is one equation: the weighted sum of cell means is zero."), Beside(columns)]

    def inputs(self) -> list[Any]:
        levels, entries = self.grid.contents.levels, self.grid.contents.entries
        return [models.grid(Design(tuple(levels), levels, {}), lambda cell: " ".join(entries.get(cell, "·")))]


def _weights(design: Design, test: FTest) -> list[Any]:
    exactly = [" = ", test.ss] if 1 < test.ss.q < 10**4 else []
    blocks = [Para([f"SS {decimal(test.ss)}", *exactly, f" on {test.df} df{'' if test.unique else ', not unique'}"])]
    for function in test.hypothesis.in_cell_means().functions:
        weights = {p.levels: Marked(public(x), BLUE if x > 0 else ORANGE) for p, x in function.items()}
        blocks.append(
            models.grid(design, (dict.fromkeys(design.grid, "·") | dict.fromkeys(design.cells, 0) | weights).get)
        )
    return blocks
