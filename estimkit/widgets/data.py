"""The explorer for a student's own data."""

import warnings
from collections.abc import Callable
from typing import Any

import ipywidgets as w

from estimkit.errors import EstimkitError, EstimkitWarning
from estimkit.exact.expression import quote_name
from estimkit.inference.anova import NUMERALS
from estimkit.inference.fit import Fit, fit
from estimkit.tables import read_table
from estimkit.views.blocks import ORANGE, Beside, Marked, Para, heading
from estimkit.views.descriptions import blocks_for, inference, models
from estimkit.widgets.panel import Panel, control, text_box

_MARKS = {"detect": None, "point": ".", "comma": ","}


class DataExplorer(Panel):
    """Upload a file or pass data; choose the response and the terms; see the whole analysis. `fit` is the result."""

    def __init__(
        self, data: Any = None, formula: str | None = None, covariates: Any = (), *, sheet: str | None = None
    ) -> None:
        self.fit: Fit | None = None
        self._data, self._sheet = None, sheet
        self.upload = w.FileUpload(accept=".csv,.tsv,.txt,.xlsx", description="Upload", multiple=False)
        self.response = control(w.Dropdown, "Response")
        self.factors, self.covariates = (control(w.SelectMultiple, name, rows=4) for name in ("Factors", "Covariates"))
        self.terms = text_box("Terms", "", "400px")
        self.decimal = control(w.Dropdown, "Decimal mark", options=list(_MARKS))
        self.row, self.target = control(w.Dropdown, "Hypothesis of"), control(w.Dropdown, "Repair for")
        self._uploaded: Any = ()
        if data is not None:
            self._load(data)
        if formula is not None:
            self._preset(formula, covariates)
        self._picked = self.factors.value, self.covariates.value
        choices = [self.upload, self.response, self.factors, self.covariates, self.terms, self.decimal]
        super().__init__(None, [*choices, self.row, self.target])

    def _load(self, data: Any) -> None:
        data = data.read() if hasattr(data, "read") else data
        names = list(dict.fromkeys(filter(None, read_table(data, sheet=self._sheet).names)))
        self._data, self.fit, self.terms.value = data, None, ""
        self.factors.options = self.covariates.options = names
        self.offer(self.response, names[::-1])

    def _preset(self, formula: str, covariates: Any) -> None:
        first = self._fit(formula, covariates)[0]
        table = read_table(self._data, [first.response], sheet=self._sheet)

        def headers(names: Any) -> tuple[str, ...]:
            return tuple(
                header for name in names for header, c in zip(table.names, table.columns) if c is table.column(name)
            )

        self.factors.options = self.covariates.options = self.response.options = list(
            dict.fromkeys(filter(None, table.names))
        )
        (self.response.value,) = headers([first.response])
        self.factors.value, self.covariates.value = headers(first.model.design.factors), headers(first.model.covariates)
        self.terms.value = formula.partition("~")[2].strip()

    def _fit(self, formula: str, covariates: Any) -> tuple[Fit, list[str]]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", EstimkitWarning)
            result = fit(formula, self._data, covariates, sheet=self._sheet, decimal=_MARKS[self.decimal.value])
        return result, [str(each.message) for each in caught if each.category is EstimkitWarning]

    def blocks(self) -> list[Any]:
        self.message.value = "Working ..."  # large data take seconds; the result or an error replaces this
        if self.upload.value and self.upload.value is not self._uploaded:
            self._uploaded, self._sheet = self.upload.value, None
            self._load(bytes(self.upload.value[0]["content"]))
        if self._data is None:
            return [Para("Upload a CSV, TSV or xlsx file with one row for each observation.")]
        if (picked := (self.factors.value, self.covariates.value)) != self._picked:
            factors = "*".join(quote_name(name) for name in picked[0] if name not in picked[1])
            self._picked, self.terms.value = picked, " + ".join(filter(None, [factors, *map(quote_name, picked[1])]))
        if not self.terms.value.strip():
            return [Para("Choose the response and one or more factors (Ctrl-click for several), or type the terms.")]
        fitted, cautions = self._fit(f"`{self.response.value}` ~ {self.terms.value}", self.covariates.value)
        blocks = [*blocks_for(fitted), *(Para(Marked(text, ORANGE)) for text in cautions if text not in fitted.notes)]
        for section in (self._design, self._tables, self._hypothesis, self._repair):
            blocks += _or_reason(section, fitted)
        self.fit = fitted
        return blocks

    def _design(self, fitted: Fit) -> list[Any]:
        model = fitted.model
        counts = [heading("Counts"), models.counts(model.design, model)]
        return [Beside([counts, models.overview(model)]), Para(models.LEGEND)]

    def _tables(self, fitted: Fit) -> list[Any]:
        return [heading("Sums of squares"), inference.side_by_side([fitted.anova(name) for name in NUMERALS])]

    def _hypothesis(self, fitted: Fit) -> list[Any]:
        rows = {f"{term}, Type {name}": (name, term) for term in fitted.model.terms if term.names for name in NUMERALS}
        if (chosen := self.offer(self.row, rows)) is None:
            return []
        hypothesis = fitted.anova(rows[chosen][0])[rows[chosen][1].code].hypothesis
        forms = {"in cell means": hypothesis.in_cell_means(), "in parameters": hypothesis}
        return [
            b for form, h in forms.items() for b in (heading(f"Hypothesis of {chosen}, {form}"), models.equations(h, 6))
        ]

    def _repair(self, fitted: Fit) -> list[Any]:
        terms = [str(term) for term in fitted.model.without_covariates.terms if term.names]
        return blocks_for(fitted.model.repair(self.offer(self.target, ["full rank", *terms])))


def _or_reason(section: Callable[[Fit], list[Any]], fitted: Fit) -> list[Any]:
    """One section past a limit should not take the others with it."""
    try:
        return section(fitted)
    except EstimkitError as error:
        return [Para(Marked(f"A section is left out. {error}", ORANGE))]
