"""The Penrose inverse and what follows from it: projectors, linear equations and principal idempotents.

Theorem numbers are those of Gateley, "Application of the generalized inverse concept to the theory of linear
statistical models".
"""

import warnings
from dataclasses import dataclass
from typing import Any

import sympy

from estimkit.display import Shown
from estimkit.errors import EstimkitError, EstimkitWarning, listing
from estimkit.exact.arithmetic import Mat
from estimkit.exact.numbers import matrix
from estimkit.exact.routes import assumptions, by_factorization, route


@dataclass(frozen=True, repr=False)
class Conditions(Shown):
    """Which of the four Penrose conditions hold. True when all do."""

    holds: dict[str, bool]

    def __bool__(self) -> bool:
        return all(self.holds.values())


@dataclass(frozen=True, repr=False)
class Projectors(Shown):
    """The orthogonal projectors AA*, A*A, I - AA* and I - A*A."""

    column_space: sympy.Matrix
    row_space: sympy.Matrix
    residual: sympy.Matrix
    null_space: sympy.Matrix


@dataclass(frozen=True, repr=False)
class Solutions(Shown):
    """The solutions of AXB = C. `general` holds the free symbols Y, and is None when there is no solution."""

    is_consistent: bool
    best: sympy.Matrix
    general: sympy.Matrix | None


def penrose(a: Mat) -> Mat:
    """A* = (A'A)*A', worked on whichever of A'A and AA' is smaller."""
    if a.shape[0] < a.shape[1]:
        return penrose(a.T).T
    return by_factorization(a.T @ a, {}) @ a.T


def _inverse(a: Mat, method: str | None = None) -> Mat:
    inverse = penrose(a) if method is None else route(method)(a, {})
    if assumed := [] if a.is_rational else assumptions([a, inverse]):
        message = (
            f"The result assumes that {listing(assumed, most=50)} {'is' if len(assumed) == 1 else 'are'} not zero."
        )
        warnings.warn(message, EstimkitWarning, stacklevel=3)
    return inverse


def pinv(a: Any, method: str | None = None) -> sympy.Matrix:
    """The Penrose inverse, exactly. With symbols, a warning says what was assumed not to be zero.

    `method` names one of the routes of `pinv_steps`.

    >>> pinv([[1, 1], [0, 0]])
    Matrix([
    [1/2, 0],
    [1/2, 0]])
    """
    return _inverse(matrix(a), method).to_sympy()


def rank(a: Any) -> int:
    """The exact rank; with symbols, the rank at general values of them.

    >>> rank([[0.1, 0.2], [0.3, 0.6]])
    1
    """
    return matrix(a).rank()


def penrose_conditions(a: Any, g: Any) -> Conditions:
    """Check a candidate G against the four conditions that single out A* (Theorem 2.6).

    >>> bool(penrose_conditions([[1, 1]], [[1], [0]]))
    False
    """
    a, g = matrix(a, "A"), matrix(g, "G")
    if g.shape != a.T.shape:
        raise EstimkitError(
            "A is {} x {}, so G must be {} x {}, but it is {} x {}.".format(*a.shape, *a.T.shape, *g.shape)
        )
    ag, ga = a @ g, g @ a
    return Conditions(
        {
            "AGA = A": (ag @ a).equals(a),
            "GAG = G": (ga @ g).equals(g),
            "AG is symmetric": ag.equals(ag.T),
            "GA is symmetric": ga.equals(ga.T),
        }
    )


def projectors(a: Any) -> Projectors:
    """The four projectors of Theorem 2.7.

    >>> projectors([[1, 1]]).null_space.tolist()
    [[1/2, -1/2], [-1/2, 1/2]]
    """
    a = matrix(a)
    inverse = _inverse(a)
    onto = [a @ inverse, inverse @ a]
    return Projectors(*(p.to_sympy() for p in [*onto, *(Mat.eye(p.shape[0]) - p for p in onto)]))


def _equation(a: Any, c: Any, b: Any) -> tuple[Mat, Mat, Mat]:
    a, c = matrix(a, "A"), matrix(c, "C")
    b = Mat.eye(c.shape[1]) if b is None else matrix(b, "B")
    if c.shape != (a.shape[0], b.shape[1]):
        raise EstimkitError("The left side is {} x {}, but C is {} x {}.".format(a.shape[0], b.shape[1], *c.shape))
    return a, c, b


def best_approximate_solution(a: Any, c: Any, *, b: Any = None) -> sympy.Matrix:
    """The shortest of the X that bring AXB (or AX) nearest to C (Theorems 2.44 and 2.46).

    >>> best_approximate_solution([[1, 1], [1, 1]], [1, 3]).T
    Matrix([[1, 1]])
    """
    a, c, b = _equation(a, c, b)
    return (_inverse(a) @ c @ _inverse(b)).to_sympy()


def solve(a: Any, c: Any, *, b: Any = None) -> Solutions:
    """Whether AXB = C (or AX = C) has solutions, and all of them: A*CB* + Y - A*AYBB* (Theorem 2.41).

    >>> solve([[1, 1]], [2]).general.T
    Matrix([[Y_1_1/2 - Y_2_1/2 + 1, -Y_1_1/2 + Y_2_1/2 + 1]])
    """
    a, c, b = _equation(a, c, b)
    left, right = _inverse(a), _inverse(b)
    best = left @ c @ right
    if not (a @ best @ b).equals(c):
        return Solutions(False, best.to_sympy(), None)
    y = sympy.Matrix(*best.shape, lambda i, j: sympy.Symbol(f"Y_{i + 1}_{j + 1}"))
    general = best.to_sympy() + y - (left @ a).to_sympy() * y * (b @ right).to_sympy()
    return Solutions(True, best.to_sympy(), general.expand())


def principal_idempotents(a: Any) -> dict[sympy.Expr, sympy.Matrix]:
    """For each characteristic root r of a symmetric A, the projector I - (A - rI)*(A - rI) (Theorem 2.35).

    >>> principal_idempotents([[2, 1], [1, 2]])[3].tolist()
    [[1/2, 1/2], [1/2, 1/2]]
    """
    a = matrix(a)
    if not a.equals(a.T):
        raise EstimkitError("Principal idempotents need a symmetric matrix.")
    polynomial = a.to_sympy().charpoly(sympy.Dummy())
    if a.is_rational:
        roots = list(dict.fromkeys(sympy.Poly(polynomial.as_expr(), polynomial.gen).real_roots()))
    else:
        counts = sympy.roots(polynomial)
        if sum(counts.values()) < a.shape[0]:
            raise EstimkitError("The characteristic roots of this matrix have no closed form.")
        roots = list(counts)
    identity = Mat.eye(a.shape[0])
    shifted = {root: a - matrix(root * sympy.eye(a.shape[0])) for root in roots}
    return {root: (identity - _inverse(m) @ m).to_sympy() for root, m in shifted.items()}
