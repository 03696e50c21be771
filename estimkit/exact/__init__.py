"""Floor 1: exact numbers, matrices, subspaces and inverses. It knows no statistics."""

from estimkit.exact.inverse import (
    best_approximate_solution,
    penrose_conditions,
    pinv,
    principal_idempotents,
    projectors,
    rank,
    solve,
)
from estimkit.exact.routes import pinv_steps

__all__ = [
    "best_approximate_solution",
    "penrose_conditions",
    "pinv",
    "pinv_steps",
    "principal_idempotents",
    "projectors",
    "rank",
    "solve",
]
