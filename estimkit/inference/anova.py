"""Analysis of variance tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from estimkit import progress
from estimkit.display import Tabular
from estimkit.errors import EstimkitError, listing
from estimkit.inference import type_hypotheses
from estimkit.inference.results import FTest
from estimkit.models.model import Model
from estimkit.models.terms import INTERCEPT, Term

if TYPE_CHECKING:
    from estimkit.inference.fit import Fit

NUMERALS = ("I", "II", "III", "IV")
NOT_UNIQUE = "Not unique: other Type IV hypotheses exist, and the order of the levels decides among them."


@dataclass(frozen=True, repr=False, eq=False)
class Anova(Tabular, Mapping[str, FTest]):
    """A row for each term but the intercept."""

    fit: "Fit"
    type: int
    rows: tuple[FTest, ...]

    def __getitem__(self, term: str) -> FTest:
        name = str(self.fit.model.term(term))
        for row in self.rows:
            if row.term == name:
                return row
        raise EstimkitError("The table has no row for the intercept; fit.reduction('mu') gives its sum of squares.")

    def __contains__(self, term: object) -> bool:
        try:
            return bool(self[str(term)])
        except EstimkitError:
            return False

    def __iter__(self) -> Iterator[str]:
        return (row.term for row in self.rows)

    def __len__(self) -> int:
        return len(self.rows)


def anova_table(fit: "Fit", kind: int | str) -> Anova:
    numbers = {name: n for n, numeral in enumerate(NUMERALS, 1) for name in (str(n), numeral)}
    if str(kind).upper() not in numbers:
        raise EstimkitError(f"The type of sums of squares is 1, 2, 3 or 4, not {kind!r}.")
    number = numbers[str(kind).upper()]
    terms = [term for term in fit.model.terms if term != INTERCEPT]
    return Anova(fit, number, tuple(_row(fit, term, number) for term in progress.track(terms, "sums of squares")))


def _row(fit: "Fit", term: Term, kind: int) -> FTest:
    model = fit.model
    earlier = model.terms[: model.terms.index(term)]
    given = earlier if kind == 1 else [other for other in model.terms if other != term and not other.contains(term)]
    if kind < 3 or not model.containing(term):
        row = fit.adjusted(str(term), [term], given)
    else:
        hypothesis, unique = (
            (type_hypotheses.type_3(model, term), True) if kind == 3 else type_hypotheses.type_4(model, term)
        )
        row = replace(fit.test(hypothesis), term=str(term), unique=unique, remark="" if unique else NOT_UNIQUE)
    return row if row.df else replace(row, remark=f"0 df: {_why_no_df(model, term, given)}.")


def _why_no_df(model: Model, term: Term, given: Sequence[Term]) -> str:
    if single := [factor for factor in term.factors if len(model.design.levels[factor]) == 1]:
        return f"{listing(single)} has only one level"
    for other in given:
        if model.rank_of([other, term]) == model.rank_of([other]):
            if other == INTERCEPT:
                return f"{term} is the same in every observation"
            if model.rank_of([term]) == model.rank_of([other]):
                return f"{term} duplicates {other}"
            return f"{other} already determines {term}"
    if not model.rank_of([term]):
        return f"{term} is zero in every observation"
    if len(term.factors) > 1:
        return f"the filled cells leave no contrast of {term} that is free of the other terms"
    return f"{term} is confounded with {listing(other for other in given if other != INTERCEPT)}"
