"""Routes to the Penrose inverse that show their working.

From Gateley, "Application of the generalized inverse concept to the theory of linear statistical models",
chapter II. He writes A* for the inverse.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import sympy

from estimkit.display import Shown
from estimkit.errors import unknown
from estimkit.exact.arithmetic import ONE, Mat, is_rational
from estimkit.exact.numbers import matrix

Working = dict[str, Mat]


@dataclass(frozen=True, repr=False)
class InverseSteps(Shown):
    """An inverse, the named matrices met on the way, and the expressions that must not be zero for them to hold."""

    method: str
    inverse: sympy.Matrix
    steps: dict[str, sympy.Matrix]
    assumed_nonzero: tuple[sympy.Expr, ...]


def assumptions(matrices: Iterable[Mat]) -> tuple[sympy.Expr, ...]:
    """The factors of every denominator with a symbol in it.

    The four conditions are identities between rational functions, so they hold wherever no denominator vanishes.
    """
    denominators = {sympy.denom(x) for m in matrices for x in m.entries() if not is_rational(x) and x.free_symbols}
    factors = {factor for d in denominators if d.free_symbols for factor, _ in sympy.factor_list(d)[1]}
    return tuple(sorted((f for f in factors if f.free_symbols), key=sympy.default_sort_key))


def by_factorization(a: Mat, working: Working) -> Mat:
    """Definition 2.1: with A = BC, both of full rank, A* = C'(CC')⁻¹(B'B)⁻¹B'."""
    c, pivots = a.rref()
    b = a.pick(columns=pivots)
    left, right = (b.T @ b).inverse(), (c @ c.T).inverse()
    working.update({"B": b, "C": c, "(B'B)⁻¹": left, "(CC')⁻¹": right})
    return c.T @ right @ left @ b.T


def by_traces(a: Mat, working: Working) -> Mat:
    """Theorem 2.32: C(j+1) = tr(Cj A'A)/j I - Cj A'A, until C(j+1) A'A is zero and j is the rank."""
    gram = working["A'A"] = a.T @ a
    identity = current = working["C1"] = Mat.eye(a.shape[1])
    if gram.is_zero():
        return a.T
    j = 1
    while True:
        product = current @ gram
        following = working[f"C{j + 1}"] = identity * (product.trace() * ONE / j) - product
        if (following @ gram).is_zero():
            return current @ a.T * (ONE * j / product.trace())
        current, j = following, j + 1


def by_columns(a: Mat, working: Working) -> Mat:
    """Theorem 2.33, Greville's: bring in one column at a time, and correct the inverse found so far."""
    inverse = Mat.of([], a.shape[0])
    for k in range(1, a.shape[1] + 1):
        column = a.pick(columns=[k - 1])
        d = inverse @ column
        new = column - a.pick(columns=range(k - 1)) @ d
        b = (Mat.eye(1) + d.T @ d).solve(d.T @ inverse) if new.is_zero() else (new.T @ new).solve(new.T)
        inverse = (inverse - d @ b).above(b)
        if k > 1:
            working.update({f"d{k}": d, f"b{k}": b})
        working[f"A{k}*"] = inverse
    return inverse


def by_null_space(a: Mat, working: Working) -> Mat:
    """Theorem 2.37: S* = (S + P)⁻¹ - P for a symmetric S, where P projects on its null space.

    P is N(N'N)⁻¹N' for any null basis N, so no square root is needed. Any other A goes through S = A'A.
    """
    symmetric = a.equals(a.T)
    s = working["S = A" if symmetric else "S = A'A"] = a if symmetric else a.T @ a
    null = s.null_space()
    projector = null @ (null.T @ null).solve(null.T)
    shifted = (s + projector).inverse()
    working.update({"N": null, "P": projector, "(S + P)⁻¹": shifted, "S*": shifted - projector})
    return working["S*"] if symmetric else working["S*"] @ a.T


ROUTES: dict[str, Callable[[Mat, Working], Mat]] = {
    "factorization": by_factorization,
    "trace": by_traces,
    "greville": by_columns,
    "null_space": by_null_space,
}


def route(method: str) -> Callable[[Mat, Working], Mat]:
    if method not in ROUTES:
        raise unknown("method", method, ROUTES)
    return ROUTES[method]


def pinv_steps(a: Any, method: str = "factorization") -> InverseSteps:
    """The Penrose inverse by "factorization", "trace", "greville" or "null_space", with its steps.

    >>> pinv_steps([[1, 1], [0, 0]], "greville").steps["d2"]
    Matrix([[1]])
    """
    source = matrix(a)
    working: Working = {}
    inverse = route(method)(source, working)
    steps = {name: step.to_sympy() for name, step in working.items()}
    return InverseSteps(method, inverse.to_sympy(), steps, assumptions([source, inverse, *working.values()]))
