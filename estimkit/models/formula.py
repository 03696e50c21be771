"""Model formulas. formulaic parses the text; its tree is expanded here, within limits and without evaluating."""

import itertools
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from formulaic.errors import FormulaicError
from formulaic.parser import DefaultFormulaParser

from estimkit import limits
from estimkit.errors import EstimkitError, unknown
from estimkit.exact.expression import check_size
from estimkit.models.terms import INTERCEPT, Term, make_term

_Products = dict[frozenset[str], tuple[str, ...]]
"""Distinct products of names, in written order."""


@dataclass(frozen=True)
class Formula:
    response: str | None
    terms: tuple[Term, ...]

    @property
    def names(self) -> tuple[str, ...]:
        """The names on the right side, in order of first appearance."""
        return tuple(dict.fromkeys(name for term in self.terms for name in term.names))


def parse_formula(text: str, covariates: Iterable[str] = ()) -> Formula:
    """Expand a formula into terms, in written order except that none comes before a term it contains.

    >>> [str(term) for term in parse_formula("y ~ a:b + a/c + b - 1").terms]
    ['a', 'a:c', 'b', 'a:b']
    """
    if not isinstance(text, str) or not text.strip():
        raise EstimkitError("A formula is text such as 'a + b' or 'y ~ a*b'.")
    check_size(text)
    limits.FORMULA_NAMES.check(len(re.findall(r"`[^`]*`|[\w.]+|[-+*:/]", text)))
    try:
        tree: Any = DefaultFormulaParser(include_intercept=False).get_ast(text)
    except Exception as error:  # on some unbalanced brackets formulaic raises errors that are not its own
        cause = str(error).partition("\n")[0] if isinstance(error, FormulaicError) else "Check its brackets."
        raise EstimkitError(
            f"Cannot read the formula {text[:80]!r}: {cause} (A name with spaces needs `backticks`.)"
        ) from None
    response = None
    if _operator(tree) == "~":
        *left, tree = tree.args
        response = _name(left[0]) if left else None
    products = _extend(_distinct([()]), tree)
    covariates = tuple(covariates)
    formula = Formula(response, _in_order([make_term(names, covariates) for names in products.values()]))
    if not formula.terms:
        raise EstimkitError(f"The formula {text!r} has no terms left.")
    for name in covariates:
        if name not in formula.names:
            raise unknown("covariate in the formula", name, formula.names)
        if re.search(rf"\bC\(\s*`?{re.escape(name)}`?\s*\)", text):
            raise EstimkitError(f"C({name}) makes it a factor, but it is also listed among the covariates.")
    return formula


def _operator(node: Any) -> str | None:
    return node.operator.symbol if hasattr(node, "operator") else None


def _name(node: Any) -> str:
    kind = getattr(getattr(node, "kind", None), "value", None)
    if kind == "name":
        return node.token
    if kind == "python" and (wrapped := re.fullmatch(r"C\(\s*(?:([\w.]+)|`([^`]+)`)\s*\)", node.token)):
        return wrapped[1] or wrapped[2]
    found = node.token if kind else _operator(node)
    raise EstimkitError(
        f"{found!r} cannot stand here in a formula, where a single name is needed. "
        "Nothing in a formula is computed: put a transformed variable in a column of its own."
    )


def _distinct(products: Iterable[tuple[str, ...]]) -> _Products:
    found: _Products = {}
    for names in products:
        found.setdefault(frozenset(names), tuple(dict.fromkeys(names)))
        limits.TERMS.check(len(found))
    return found


def _cross(left: Iterable[tuple[str, ...]], right: _Products) -> _Products:
    return _distinct(a + b for a in left for b in right.values())


def _extend(terms: _Products, node: Any) -> _Products:
    """Apply a sum and difference of terms to those already there, so that `- 1` can take out the intercept."""
    if _operator(node) not in ("+", "-"):
        return _distinct([*terms.values(), *_expand(node).values()])
    *before, last = node.args
    terms = _extend(terms, before[0]) if before else terms
    if _operator(node) == "+":
        return _extend(terms, last)
    removed = _expand(last)
    return {key: names for key, names in terms.items() if key not in removed}


def _expand(node: Any) -> _Products:
    operator = _operator(node)
    if operator in ("+", "-"):
        return _extend({}, node)
    if operator not in ("**", "^", ":", "*", "/", "in"):
        return _distinct([() if getattr(node, "token", None) == "1" else (_name(node),)])
    left = _expand(node.args[0])
    if operator in ("**", "^"):
        return _power(list(left.values()), str(getattr(node.args[1], "token", "")))
    right = _expand(node.args[1])
    if operator == ":":
        return _cross(left.values(), right)
    if operator == "*":
        return _distinct([*left.values(), *right.values(), *_cross(left.values(), right).values()])
    outer, inner = (left, right) if operator == "/" else (right, left)
    return _distinct([*outer.values(), *_cross([sum(outer.values(), ())], inner).values()])


def _power(base: list[tuple[str, ...]], exponent: str) -> _Products:
    if not re.fullmatch(r"[1-9][0-9]{0,8}", exponent):
        raise EstimkitError("The power in a formula must be a positive whole number, as in (a + b + c)**2.")
    if len(base) == 1:
        raise EstimkitError("A power in a formula crosses terms, and squares nothing. Put a square in its own column.")
    orders = range(1, min(int(exponent), len(base)) + 1)
    limits.TERMS.check(sum(math.comb(len(base), k) for k in orders))
    return _distinct(sum(chosen, ()) for k in orders for chosen in itertools.combinations(base, k))


def _in_order(terms: list[Term]) -> tuple[Term, ...]:
    waiting, ordered = sorted(terms, key=lambda term: term != INTERCEPT), []
    while waiting:
        ordered.append(next(term for term in waiting if not any(map(term.contains, waiting))))
        waiting.remove(ordered[-1])
    return tuple(ordered)
