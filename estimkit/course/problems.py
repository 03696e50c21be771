"""Practice problems drawn from a seed, so that each student can have a different one."""

import random
from dataclasses import dataclass
from typing import Any

from estimkit.course import checkers
from estimkit.course.exercises import Feedback, judge
from estimkit.display import Shown
from estimkit.errors import unknown
from estimkit.models.design import Design
from estimkit.models.model import Model
from estimkit.views.blocks import Para, describe, heading
from estimkit.views.descriptions.models import grid

KINDS = ("r-process", "contrasts", "testable part")
_ROWS, _COLUMNS = 5, 6


@dataclass(frozen=True, repr=False)
class Problem(Shown):
    """A question on an additive model. `solution` is one right answer, in the form that `check` takes."""

    kind: str
    seed: str
    model: Model
    question: str
    checker: checkers.Checker
    clue: str
    solution: Any

    def check(self, answer: Any = ...) -> Feedback:
        return judge(self.checker, answer, "problem.hint()")

    def hint(self) -> Feedback:
        return Feedback("hint", self.clue)


@describe.register
def _problem(problem: Problem) -> list[Any]:
    design = problem.model.design
    counts = grid(design, lambda cell: design.counts.get(cell, "·"))  # no marks: the parts are the student's to find
    return [heading(f"Practice: {problem.kind}, seed {problem.seed}"), counts, Para(problem.question)]


def _draw(seed: str) -> tuple[Model, int]:
    """A table with every level observed, in two or three parts, with two or more cells left to fill."""
    uniform = random.Random(seed).random  # the one method whose stream Python promises to keep
    while True:
        counts = [[1 + int(3 * uniform()) if uniform() < 0.3 else 0 for _ in range(_COLUMNS)] for _ in range(_ROWS)]
        if all(map(any, [*counts, *zip(*counts)])):
            model = Model("a + b", Design.from_counts(counts))
            if len(model.design.parts) in (2, 3) and 2 <= len(model.estimable_cells()) <= 9:
                return model, 1 + int(5 * uniform())


def practice(kind: str, seed: Any) -> Problem:
    """A problem on "r-process", "contrasts" or "testable part". The same seed always gives the same one.

    >>> problem = practice("contrasts", "seat 14")
    >>> problem.check(problem.solution).verdict
    'right'
    """
    if kind not in KINDS:
        raise unknown("kind of problem", kind, KINDS)
    model, gap = _draw(f"{kind}/{seed}")
    asked: tuple[str, checkers.Checker, str, Any]
    if kind == "r-process":
        question = "Which empty cells does the R-process fill? Answer with a list of (row, column) pairs."
        clue = "Two rows that share a column end up with the same columns."
        asked = question, checkers.added_cells(model), clue, list(model.estimable_cells())
    elif kind == "contrasts":
        question = 'Under the model a + b, give a basis for the estimable contrasts of b, as "b[1] - b[2]; ...".'
        clue = "Group the columns by connected part. A part with k columns gives k - 1 differences."
        asked = question, checkers.basis(model.estimable("b")), clue, "; ".join(map(str, model.estimable("b")))
    else:
        statement = " = ".join([f"b[1] - {gap}", *(f"b[{j}]" for j in range(2, _COLUMNS + 1))])
        question = f"Under the model a + b, what is the testable part of the hypothesis {statement}?"
        clue = "Keep what the hypothesis says about columns in the same part, constants included."
        whole = model.hypothesis(statement)
        asked = question, checkers.hypothesis(whole), clue, str(whole.testable_part)
    return Problem(kind, str(seed), model, *asked)
