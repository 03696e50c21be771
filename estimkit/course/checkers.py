"""Ways to judge an answer by its mathematics. A checker returns nothing, or raises with what is wrong."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from estimkit.errors import EstimkitError, counted
from estimkit.exact import numbers, penrose_conditions, vectors
from estimkit.exact.arithmetic import public
from estimkit.models.base import LinearModel
from estimkit.models.design import Cell, Design, cell_text
from estimkit.models.functions import LinearFunction
from estimkit.models.hypothesis import Hypothesis
from estimkit.models.model import Model
from estimkit.models.space import Space
from estimkit.models.terms import MEAN
from estimkit.views.blocks import decimal

Checker = Callable[[Any], None]
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")


def require(condition: Any, reason: str) -> None:
    if not condition:
        raise EstimkitError(reason)


def _nth(i: int) -> str:
    return _ORDINALS[i] if i < len(_ORDINALS) else f"number {i + 1}"


def estimable(function: LinearFunction, name: str = "Your function") -> None:
    require(function, f"{name} is zero, which says nothing.")
    explanation = function.model.explain(function)
    require(explanation, f"{name}, {function}, is not estimable. {explanation.reason}")


def basis(space: Space, outside: str = "involves parameters of other terms") -> Checker:
    """Any basis of the space."""

    def checker(answer: Any) -> None:
        functions = space.model.functions(answer)
        for i, f in enumerate(functions):
            estimable(f, f"Your {_nth(i)} contrast")
            require(f in space, f"Your {_nth(i)} contrast, {f}, is estimable but {outside}.")
            spare = f in space.model.span(functions[:i])
            require(not spare, f"Your {_nth(i)} contrast, {f}, follows from those before it. A basis has no spares.")
        missing = space.dim - len(functions)
        require(
            not missing, f"All of these are right, but a basis needs {counted(missing, 'more independent contrast')}."
        )

    return checker


def estimator(model: LinearModel, target: str) -> Checker:
    """Any combination of filled cells' means that equals the target."""

    def checker(answer: Any) -> None:
        function = model.function(answer)
        for p in function.written:
            require(p.term == MEAN, f"{p} is a parameter, which nobody observes. Use cell means, such as mean[1,1].")
            require(p.levels in model.design.counts, f"The cell {cell_text(p.levels)} is empty, so it has no average.")
        require(
            function == model.function(target),
            f"Your combination works out to {function.in_parameters()}, not {target}.",
        )

    return checker


def proof(model: Model, target: str) -> Checker:
    """Any change of the parameters that no filled cell notices and that moves the target."""

    def checker(answer: Any) -> None:
        require(isinstance(answer, Mapping), 'Give the change as a dict, such as {"mu": 1, "a[1]": -1}.')
        change = vectors.combine((numbers.exact(x), model.function(name).vector) for name, x in answer.items())
        for cell in model.design.cells:
            moved = vectors.dot(model.cell_row(cell), change)
            require(
                not moved, f"Your change moves the mean of cell {cell_text(cell)} by {moved}, so the data would notice."
            )
        require(
            vectors.dot(model.function(target).vector, change), f"No cell notices your change, but nor does {target}."
        )

    return checker


def hypothesis(target: Hypothesis) -> Checker:
    """Any estimable hypothesis that is equivalent to the target."""
    model, right = target.model, target.testable_part

    def checker(answer: Any) -> None:
        given = model.hypothesis(answer)
        for i, (f, row) in enumerate(zip(given.functions, given.equations)):
            if f:
                estimable(f, f"The left side of your {_nth(i)} equation")
            require(f in right.space, f"Your {_nth(i)} equation, on {f}, is testable, but it is not part of this test.")
            follows = Hypothesis(model, (row,)).in_parameters().equations[0]
            stated = vectors.echelon(right.in_parameters().equations, model.order)
            require(
                not vectors.residual(follows, stated),
                f"Your {_nth(i)} equation has the right function but the wrong constant.",
            )
        require(given.df == right.df, f"What you state is right, but it has {given.df} df and the test has {right.df}.")

    return checker


def number(value: Any, slips: Mapping[Any, str], places: int | None = None) -> Checker:
    """The value: exactly, or to so many decimal places. `slips` explain the answers that common mistakes give."""

    def near(given: Any, other: Any) -> bool:
        gap = abs(given - numbers.exact(other))
        return gap == 0 or (places is not None and 2 * gap * 10**places <= 1)

    def checker(answer: Any) -> None:
        given = numbers.exact(answer)
        require(numbers.is_rational(given), "Give a number.")
        if not near(given, value):
            slip = next((reason for wrong, reason in slips.items() if near(given, wrong)), None)
            side = "high" if given > numbers.exact(value) else "low"
            raise EstimkitError(slip or f"{decimal(public(given))} is too {side}.")

    return checker


def cell_set(design: Design, answer: Any) -> set[Cell]:
    require(
        numbers.is_sequence(answer) and all(map(numbers.is_sequence, answer)), "Give a list of cells, such as [(1, 2)]."
    )
    return set(map(design.cell, answer))


def cells(design: Design, right: Iterable[Cell], why_not: Callable[[Cell], str]) -> Checker:
    """Exactly these cells, in any order."""
    wanted = set(right)

    def checker(answer: Any) -> None:
        given = cell_set(design, answer)
        for cell in sorted(given - wanted, key=design.position):
            raise EstimkitError(f"The cell {cell_text(cell)} does not belong. {why_not(cell)}")
        for cell in sorted(wanted - given, key=design.position):
            where = f"{design.factors[0]} = {cell[0]}"
            raise EstimkitError(
                f"Those are right, but you are {counted(len(wanted - given), 'cell')} short. Look again at {where}."
            )

    return checker


def added_cells(model: Model) -> Checker:
    """The empty cells whose means are estimable."""

    def why_not(cell: Cell) -> str:
        return (
            "It was filled from the start."
            if cell in model.design.counts
            else "Its row and its column are in different parts."
        )

    return cells(model.design, model.estimable_cells(), why_not)


def repair(model: Model) -> Checker:
    """Any shortest list of cells that gives the model its full rank."""
    missing = model.repair().missing

    def checker(answer: Any) -> None:
        given = cell_set(model.design, answer)
        for cell in given.intersection(model.design.cells):
            raise EstimkitError(f"The cell {cell_text(cell)} already has data.")
        gain = Model(model.formula, model.design.with_counts(dict.fromkeys(given, 1))).rank - model.rank
        require(gain == missing, f"Your cells raise the rank by {gain}, but it must rise by {missing}.")
        require(len(given) == missing, f"That works, but it can be done with {counted(missing, 'cell')}.")

    return checker


def design(shape: tuple[int, ...], formula: str, conditions: Callable[[Model], None]) -> Checker:
    """Any array of counts (or Design) of this shape whose model meets the conditions."""

    def checker(answer: Any) -> None:
        given = Design.from_counts(answer.to_counts() if isinstance(answer, Design) else answer)
        found, wanted = (" x ".join(map(str, sizes)) for sizes in (given.shape, shape))
        require(given.shape == shape, f"Your table is {found}, but it should be {wanted}.")
        require(given.cells and isinstance(given.size, int), "Your table needs some observations, counted in numbers.")
        conditions(Model(formula, given))

    return checker


def inverse(a: Any, *, penrose: bool) -> Checker:
    """The Penrose inverse; or, with `penrose` false, any other G with AGA = A."""

    def checker(answer: Any) -> None:
        holds = penrose_conditions(a, answer).holds
        for name in list(holds)[: 4 if penrose else 1]:
            require(holds[name], f"With your matrix as G, the condition '{name}' fails.")
        require(penrose or not all(holds.values()), "That is the Penrose inverse itself. Find a different G.")

    return checker
