"""The designs, data and conditions that belong to single exercises."""

from functools import cache
from itertools import combinations
from typing import Any

import estimkit as ek
from estimkit.course import checkers as c
from estimkit.course.checkers import Checker, require
from estimkit.course.command import material
from estimkit.errors import listing
from estimkit.exact import numbers, vectors
from estimkit.models.design import Design, cell_text
from estimkit.models.model import Model


def table_model(counts: Any, formula: str = "a + b") -> Model:
    return Model(formula, Design.from_counts(counts))


def three_way(cells: str) -> Model:
    return Model("a + b + c", Design.from_cells(tuple(map(int, cell)) for cell in cells.split()))


def table_fit(table: list[list[list[int]]], formula: str = "a*b") -> Any:
    rows = [(i, j, y) for i, row in enumerate(table, 1) for j, cell in enumerate(row, 1) for y in cell]
    return ek.fit(f"y ~ {formula}", dict(zip("aby", zip(*rows))))


@cache
def penguins(formula: str) -> Any:
    return ek.fit(formula, material() / "lessons" / "data" / "penguins.csv")


def all_levels_seen(model: Model) -> None:
    for factor, seen in zip(model.design.factors, zip(*model.design.cells)):
        unseen = [level for level in model.design.levels[factor] if level not in seen]
        require(not unseen, f"No observation has {factor} = {listing(unseen)}.")


def rows_only(model: Model) -> None:
    require(model.is_estimable("a[1] - a[2]"), "a[1] - a[2] is not estimable: no column has data in both rows.")
    require(not model.is_estimable("b[1] - b[2]"), "b[1] - b[2] is estimable too: one row has data in both columns.")


def lean(model: Model) -> None:
    all_levels_seen(model)
    parts, spare = model.design.parts, len(model.design.cells) - model.rank
    require(len(parts) == 1, f"Your design falls into {len(parts)} parts: {listing(parts)}.")
    require(not spare, f"It is connected, but it would still be with {spare} fewer cells.")


def loop_without_rectangle(model: Model) -> None:
    filled = model.design.counts
    for (i, j), (h, k) in combinations(filled, 2):
        rectangle = i != h and j != k and (i, k) in filled and (h, j) in filled
        require(not rectangle, f"Rows {i} and {h} make a filled rectangle with columns {j} and {k}.")
    require(model.estimable("a:b").dim, "Your cells hold no loop, so no interaction contrast is estimable.")


def connected_but_deficient(model: Model) -> None:
    for pair, holds in ek.methods.pairwise_connected(model).holds.items():
        require(holds, f"It is not true that {pair}.")
    require(model.repair().missing, f"Your design has the full rank {model.rank}, so every contrast is estimable.")


def powerful(model: Model) -> None:
    require(model.design.size <= 16, f"You use {model.design.size} observations, and may use 16.")
    require(model.is_estimable("b[1] - b[2]"), "b[1] - b[2] is not estimable, so there is no test.")
    power = ek.power(model.hypothesis("b[1] = b[2]"), {"b[1]": 1.6})
    require(power >= 0.8, f"The power is only {power:.3f}.")
    all_levels_seen(model)


def orthogonal(model: Model) -> None:
    require(not model.design.empty_cells, "Fill every cell.")
    require(len(set(model.design.counts.values())) > 1, "Your counts are all equal. Find unequal ones.")
    first, second = (
        ek.methods.named_hypothesis(model, n) for n in ("weighted rows equal", "rows adjusted for columns")
    )
    require(first == second, f"Type I tests {first.in_cell_means()}, but Type II tests {second.in_cell_means()}.")


def interaction_contrast(answer: Any) -> None:
    model = table_model([[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 1]], "a*b")
    function = model.function(answer)
    c.estimable(function)
    require(
        function in model.estimable("a:b"), f"Main effects do not cancel: it works out to {function.in_parameters()}."
    )


def longer_solution(answer: Any) -> None:
    x, y, b = numbers.matrix([[1, 2], [1, 2]]), numbers.matrix([4, 6]), numbers.matrix(answer, "Your answer")
    require(b.shape == (2, 1), "Give two numbers, as [b1, b2].")
    require(
        (x.T @ (y - x @ b)).is_zero(), f"Your b fits {(x @ b).entries()}, and the residual is not at right angles to X."
    )
    require(b.to_sympy() != ek.exact.best_approximate_solution(x, y), "That is the shortest solution. Find another.")


def equivalent_but_different(answer: Any) -> None:
    model = table_model([[2, 2, 0, 0], [0, 0, 2, 2]])
    given, target = model.hypothesis(answer), model.hypothesis("b[1] = b[2]")
    require(given.is_equivalent(target), f"Its testable part is {given.testable_part}, which is not b[1] = b[2].")
    require(given != target, "That only restates b[1] = b[2]. Add a claim that the data cannot see.")


def constraints(answer: Any) -> None:
    model = table_model([[2, 1, 1], [1, 2, 1]])
    given = model.hypothesis(answer)
    require(not given.df, f"Your equations imply {given.testable_part}. That is estimable, so they change the model.")
    free = len(model.parameters) - model.rank - given.rank
    require(not free, f"They leave the model alone, but the solution can still move in {free} independent way(s).")


def true_restriction(answer: Any) -> None:
    given = table_model([[2, 1, 1], [1, 2, 1]]).hypothesis(answer)
    require(given.df, "No filled cell's mean is affected, so this is only a constraint: the fit does not change.")
    require(given.df == 1, f"That raises the residual df by {given.df}, not by 1.")


def fair_comparison(answer: Any) -> None:
    model = table_model([[2, 2, 0], [0, 2, 2], [2, 2, 2]], "a*b")
    function = model.function(answer)
    c.estimable(function)
    weights = function.cell_weights
    require(
        {i for i, _ in weights} == {1, 3}, f"Use rows 1 and 3; yours uses {listing(sorted({i for i, _ in weights}))}."
    )
    for j in model.design.levels["b"]:
        total = sum(x for (_, column), x in weights.items() if column == j)
        require(not total, f"The weights in column {j} add up to {total}, so a column effect stays in.")
    require(len({j for _, j in weights}) > 1, "That is fair, but it uses only one of the columns that both rows have.")


def tying_restriction(answer: Any) -> None:
    model = ek.CellMeansModel(Design.from_counts([[2, 2, 2], [2, 2, 0]]), answer)
    require(
        model.is_estimable("mean[2,3]"), "mean[2,3] is still free: your restriction does not tie it to filled cells."
    )
    require(model.rank == len(model.filled), "Your restrictions also bind the filled cells. Assume less.")
    row = next(f for f in model.restrictions if f.written)
    interactions = vectors.echelon([f.written for f in model.contrasts("a:b")])
    require(not vectors.residual(row.written, interactions), f"{row} is not an interaction contrast.")


def hole() -> Checker:
    value = table_fit([[[12], [15]], [[20], []]], "a + b").estimate("mean[2,2]").value
    slips = {17: "You subtracted the step from column 1 to column 2; add it.", 20: "That ignores the change of column."}
    return c.number(value, slips)


def rank() -> Checker:
    model = table_model([[1, 1, 0, 0, 0], [0, 0, 2, 0, 0], [1, 1, 0, 0, 0], [0, 0, 0, 1, 3]])
    slips = {
        8: "That would be the rank if the design were connected.",
        7: "Count the parts again; one has a single cell.",
    }
    return c.number(model.rank, slips | {10: "That is the number of parameters."})


def residual_ss() -> Checker:
    y = numbers.matrix([4, 6]).to_sympy()
    value = (y.T * ek.exact.projectors([[1, 2], [1, 2]]).residual * y)[0]
    return c.number(
        value, {50: "That is the squared length of the fit, not of the residual.", 0: "No b fits both exactly."}
    )


def type_2() -> Checker:
    fit = table_fit([[[4, 6], [9]], [[2], [3, 5, 4]]])
    slips = {fit.anova(k)["a"].ss: f"That is the Type {name} sum of squares." for k, name in ((1, "I"), (3, "III"))}
    return c.number(fit.anova(2)["a"].ss, slips, places=2)


def restricted_mu() -> Checker:
    fit = table_fit([[[4, 6], [9]], [[2], [3, 5, 4]]])
    mu = {kind: fit.restricted(kind).normal_equations.solution[0] for kind in ("sum", "weighted")}
    return c.number(
        mu["sum"], {mu["weighted"]: "That is the mean of all observations, which weights cells by their counts."}, 2
    )


def estimable_part() -> Checker:
    model = ek.CellMeansModel(Design.from_counts([[1, 1, 1, 0], [1, 1, 1, 1]]))
    return c.basis(model.span(model.estimability(model.contrasts("b")).functions), "is not a contrast of column totals")


def residual_df() -> Checker:
    model = ek.CellMeansModel(Design.from_counts([[2, 2, 2], [2, 2, 0]]), absent="a:b")
    slips = {
        5: "That is with no restriction on the filled cells.",
        7: "One of the two restrictions only defines the empty mean.",
    }
    return c.number(model.design.size - model.rank, slips)


def flippers() -> Checker:
    fit = penguins("flipper_length_mm ~ species*island")
    value = fit.estimate("mean[Gentoo,Biscoe] - mean[Adelie,Biscoe]").value
    pooled = penguins("flipper_length_mm ~ species").estimate("species[Gentoo] - species[Adelie]").value
    return c.number(
        value, {pooled: "That pools the Adelie penguins of all three islands.", -value: "The sign is reversed."}, 1
    )


def essential() -> Checker:
    model = penguins("body_mass_g ~ species + island").model
    right = model.repair("species[Gentoo] - species[Chinstrap]").essential

    def why_not(cell: Any) -> str:
        return f"The chain does not pass through {cell_text(cell)}." if cell in model.design.counts else "It is empty."

    return c.cells(model.design, right, why_not)
